//! Runs tasks on parts of f, in parallel if the grid is large enough.

use rayon::prelude::*;

/// Below this many points, handing out the work costs more than a second thread saves.
pub const PARALLEL_POINTS: f64 = 2e5;

/// Runs independent tasks, each thread with scratch space of its own.
pub fn each<T: Send, W>(
    parallel: bool,
    tasks: impl Iterator<Item = T> + Send,
    scratch: impl Fn() -> W + Send + Sync,
    work: impl Fn(&mut W, T) + Send + Sync,
) {
    if parallel && rayon::current_num_threads() > 1 {
        tasks.par_bridge().for_each_init(scratch, work);
    } else {
        let mut scratch = scratch();
        tasks.for_each(|task| work(&mut scratch, task));
    }
}
