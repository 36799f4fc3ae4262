//! Stopping an outside program together with the processes that it has started.

use std::time::{Duration, Instant};
use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, Signal, System};

/// The time that a process has to tidy up before it is killed.
const GRACE: Duration = Duration::from_secs(2);

/// Sends SIGTERM to the process `root` and its descendants, and kills those that do not end. This process is spared.
pub fn stop_tree(root: u32) {
    let (mut system, kind) = (System::new(), ProcessRefreshKind::nothing().without_tasks());
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, kind);
    let (mut tree, mut searched) = (vec![Pid::from_u32(root)], 0);
    while let Some(&parent) = tree.get(searched) {
        let children = system.processes().values().filter(|process| process.parent() == Some(parent));
        let children: Vec<Pid> = children.map(Process::pid).filter(|pid| !tree.contains(pid)).collect();
        tree.extend(children);
        searched += 1;
    }
    tree.retain(|pid| pid.as_u32() != std::process::id());
    tree.iter().filter_map(|&pid| system.process(pid)).for_each(|process| _ = process.kill_with(Signal::Term));
    let clock = Instant::now();
    while !tree.is_empty() && clock.elapsed() < GRACE {
        std::thread::sleep(Duration::from_millis(10));
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&tree), true, kind);
        tree.retain(|&pid| system.process(pid).is_some_and(|process| process.status() != ProcessStatus::Zombie));
    }
    tree.iter().filter_map(|&pid| system.process(pid)).for_each(|process| _ = process.kill());
}
