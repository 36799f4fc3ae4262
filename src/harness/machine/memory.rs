//! The memory that this process may use.

use crate::error::{Error, Place, Result};
use std::path::Path;
use std::sync::LazyLock;

/// The address space that the C library's allocator reserves for a thread, with that thread's stack.
const PER_THREAD: f64 = 72e6;

/// Bytes, and the words for what sets them if that is not the machine.
type Limit = (f64, &'static str);

/// The limit on all the processes of a job on this computer, and the limit on this process alone.
static LIMITS: LazyLock<[Limit; 2]> = LazyLock::new(|| {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let machine = Some((system.total_memory() as f64, "")).filter(|(bytes, _)| *bytes > 0.0);
    let read = |path: &str| std::fs::read_to_string(path).unwrap_or_default();
    let group = of_group(&read("/proc/self/cgroup"), Path::new("/sys/fs/cgroup"));
    let limits =
        [("Max address space", "VmSize:", " under `ulimit -v`"), ("Max data size", "VmData:", " under `ulimit -d`")];
    let own = limits.into_iter().filter_map(|(limit, used, words)| {
        let left = entry(&read("/proc/self/limits"), limit)? - 1024.0 * entry(&read("/proc/self/status"), used)?;
        Some(((left - PER_THREAD * rayon::current_num_threads() as f64).max(left / 2.0), words))
    });
    [least(machine.into_iter().chain(group.map(|bytes| (bytes, " for this job's control group")))), least(own)]
});

fn least(limits: impl Iterator<Item = Limit>) -> Limit {
    limits.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::MAX, ""))
}

/// The bytes that a run may use: the least of the machine's memory, a container's or batch job's, and what `ulimit`
/// leaves.
pub fn available() -> f64 {
    least(LIMITS.into_iter()).0
}

pub fn check(needed: f64) -> Result<()> {
    check_each(needed, 1)
}

/// Checks that so many `processes` fit on this computer, if each needs so many `bytes`.
pub fn check_each(bytes: f64, processes: usize) -> Result<()> {
    check_within(*LIMITS, bytes, processes)
}

fn check_within([shared, own]: [Limit; 2], bytes: f64, processes: usize) -> Result<()> {
    let together = (bytes * processes as f64, shared);
    let (needed, (available, limit)) = if own.0 * (processes as f64) < shared.0 { (bytes, own) } else { together };
    let place = Place { key: Some("method".to_owned()), ..Place::default() };
    if needed <= available { Ok(()) } else { Err(Error::Memory { place, needed, available, limit }) }
}

/// The most that this process has held, or 0 where the system does not say.
pub fn peak_bytes() -> f64 {
    1024.0 * entry(&std::fs::read_to_string("/proc/self/status").unwrap_or_default(), "VmHWM:").unwrap_or(0.0)
}

/// The number after `name` at the start of a line.
fn entry(text: &str, name: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok())
}

/// The least limit of the process's control group and of those above it, in either version of that interface. Inside
/// a container the path may be the host's, and then only the root is found. Above `memory.high` a job is not
/// killed, but slowed until it all but stands still.
fn of_group(membership: &str, root: &Path) -> Option<f64> {
    let limits = |line: &str| {
        let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
        let (mount, files) = match controllers {
            "" => (root.to_owned(), &["memory.max", "memory.high"][..]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (root.join(controllers), &["memory.limit_in_bytes"][..])
            }
            _ => return None,
        };
        let groups = Path::new(path.trim_start_matches('/')).ancestors().map(|group| mount.join(group));
        let paths = groups.flat_map(|group| files.iter().map(move |file| group.join(file)));
        paths.filter_map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok()).reduce(f64::min)
    };
    membership.lines().filter_map(limits).reduce(f64::min)
}

#[cfg(test)]
#[test]
fn ranks_share_the_machines_memory_and_each_has_its_own_ulimit() {
    let fits = |bytes, processes| check_within([(10.0, ""), (3.0, "")], bytes, processes).is_ok();
    assert!(fits(3.0, 3) && fits(2.5, 4));
    assert!(!fits(3.1, 1) && !fits(3.1, 3) && !fits(2.6, 4));
}

#[cfg(test)]
#[test]
fn a_batch_jobs_limit_stands_above_its_tasks_own_group() {
    let root = tempfile::tempdir().unwrap();
    let limits = [
        ("slurm/job_7/memory.max", "2000000000\n"),
        ("slurm/job_7/step_0/memory.max", "max\n"),
        ("slurm/job_8/memory.max", "1000\n"),
        ("slurm/job_8/memory.high", "900\n"),
        ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
        ("memory/job_7/memory.limit_in_bytes", "3000000000\n"),
    ];
    limits.iter().for_each(|(file, text)| crate::harness::output::files::write(&root.path().join(file), text).unwrap());
    assert_eq!(of_group("0::/slurm/job_7/step_0/task_0\n", root.path()), Some(2e9));
    assert_eq!(of_group("5:cpu,cpuacct:/job_8\n4:memory:/job_7/task\n", root.path()), Some(3e9));
    assert_eq!(of_group("0::/slurm/job_8\n", root.path()), Some(900.0));
    assert_eq!(of_group("0::/user.slice\n", root.path()), None);
}
