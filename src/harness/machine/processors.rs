//! The computer that this runs on.

use crate::error::{Error, Result};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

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

/// Does `work` with a thread pool of its own.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
    Ok(pool.map_err(|error| Error::input(format!("cannot start {threads} threads: {error}")))?.install(work))
}
