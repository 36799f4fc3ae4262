//! A long call that can be followed and abandoned.

use crate::error::{Error, Result};
use crate::harness::machine::processors::with_threads;
use crate::harness::output::watch::Watch;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Calls of this library, running on threads of their own. Dropping it stops the solvers at their next step, by
/// unwinding, and does not wait for that. Where panics abort, they run to their end.
///
/// ```
/// use std::time::Duration;
///
/// let case = phasecheck::Case::read("examples/smooth-gas.toml")?;
/// let solving = phasecheck::Background::start(0, move || case.solve())?;
/// let solution = loop {
///     match solving.wait(Duration::from_millis(100)) {
///         Some(result) => break result?,
///         None => eprintln!("{:?}", solving.progress()),
///     }
/// };
/// assert!(solution.steps() > 0);
/// # Ok::<(), phasecheck::Error>(())
/// ```
pub struct Background<T> {
    watch: Arc<Watch>,
    result: Receiver<std::thread::Result<Result<T>>>,
}

impl<T: Send + 'static> Background<T> {
    /// Starts `work` on a pool of `threads` threads. With 0 there is one for each core.
    pub fn start(threads: usize, work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<Self> {
        let (watch, (sender, result)) = (Arc::new(Watch::default()), mpsc::channel());
        let seen = watch.clone();
        let watched = move || {
            seen.attach();
            work()
        };
        let body = move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| with_threads(threads, watched)?))));
        std::thread::Builder::new()
            .spawn(body)
            .map_err(|error| Error::input(format!("cannot start a thread: {error}")))?;
        Ok(Self { watch, result })
    }

    /// Waits at most `time` for the result, which is returned only once. If the work panicked, this call panics too.
    pub fn wait(&self, time: Duration) -> Option<Result<T>> {
        self.result.recv_timeout(time).ok().map(|result| result.unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// The name of the stage under way, such as `case` or `reference`, and the fraction of it that is done.
    pub fn progress(&self) -> Option<(String, f64)> {
        self.watch.stage()
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.watch.stop();
    }
}
