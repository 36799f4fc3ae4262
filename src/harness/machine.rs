//! The computer that this runs on.

use crate::error::{Error, Place, Result};
use std::sync::LazyLock;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

/// Bytes of memory, or a container's limit if that is lower.
pub fn memory() -> f64 {
    static BYTES: LazyLock<f64> = LazyLock::new(|| {
        let mut system = System::new();
        system.refresh_memory();
        let total = system.total_memory().min(system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory));
        if total == 0 { f64::MAX } else { total as f64 }
    });
    *BYTES
}

pub fn check_memory(needed: f64) -> Result<()> {
    let place = Place { key: Some("method".to_owned()), ..Place::default() };
    if needed <= memory() { Ok(()) } else { Err(Error::Memory { place, needed, available: memory() }) }
}

fn processors() -> System {
    System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()))
}

pub fn cpu() -> String {
    processors().cpus().first().map_or("unknown", |cpu| cpu.brand().trim()).to_owned()
}

/// The threads for each of the `ranks` on this computer: the cores that it is bound to, but no more than its share.
pub fn threads_for_one_of(ranks: usize) -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(processors().cpus().len() / ranks).max(1)
}

/// The most memory that this process has held, or 0 where the system does not say.
pub fn peak_bytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    1024.0 * kilobytes.unwrap_or(0.0)
}

/// Does `work` with a thread pool of its own.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
    Ok(pool.map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))?.install(work))
}
