//! Progress and time left on standard error: a bar on a terminal, and a line now and then in a log.

use super::watch::{self, Watch};
use indicatif::{HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const UNITS_PER_SECOND: f64 = 1e6;
const BETWEEN_LINES: [Duration; 2] = [Duration::from_secs(5), Duration::from_secs(600)];

pub struct Progress {
    bar: ProgressBar,
    /// Dropping it ends the lines.
    _logging: Option<mpsc::Sender<()>>,
    watch: Option<Arc<Watch>>,
}

/// How long work of so many planned seconds takes on all threads, in words.
pub fn wait(seconds: f64) -> String {
    match seconds / rayon::current_num_threads() as f64 {
        ..1.0 => "under a second".to_owned(),
        seconds => format!("about {}", HumanDuration(Duration::from_secs_f64(seconds.min(1e15)))),
    }
}

/// Writes lines by the clock, so that one long step or an outside program is no silence.
fn log(
    bar: ProgressBar,
    [shortest, longest]: [Duration; 2],
    mut out: impl Write + Send + 'static,
) -> Option<mpsc::Sender<()>> {
    let (sender, receiver) = mpsc::channel();
    let lines = move || {
        let pause = || (bar.elapsed() / 4).clamp(shortest, longest);
        while receiver.recv_timeout(pause()) == Err(RecvTimeoutError::Timeout) {
            let (elapsed, done) = (bar.elapsed(), watch::fraction(&bar));
            let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - done) / done).ok();
            let left = left.map_or(String::new(), |left| format!(", about {} left", HumanDuration(left)));
            let _ = writeln!(out, "{}: {:.0}% after {}{left}", bar.message(), 100.0 * done, HumanDuration(elapsed));
        }
    };
    std::thread::Builder::new().spawn(lines).ok().map(|_| sender)
}

fn bar(name: &str, seconds: f64, target: ProgressDrawTarget) -> ProgressBar {
    let units = ((seconds * UNITS_PER_SECOND) as u64).max(1);
    ProgressBar::with_draw_target(Some(units), target).with_message(name.to_owned())
}

impl Progress {
    /// Progress that is printed. `seconds` is the planned cost, of which each part takes its share.
    pub fn new(name: &str, seconds: f64) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
        let bar = bar(name, seconds, ProgressDrawTarget::stderr());
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self {
            _logging: bar.is_hidden().then(|| log(bar.clone(), BETWEEN_LINES, std::io::stderr())).flatten(),
            bar,
            watch: None,
        }
    }

    /// Progress that prints nothing. If this thread is watched, the watcher sees it and can stop the work.
    pub fn quiet(name: &str, seconds: f64) -> Self {
        let quiet =
            Self { bar: bar(name, seconds, ProgressDrawTarget::hidden()), _logging: None, watch: Watch::here() };
        quiet.watch.iter().for_each(|watch| watch.follow(&quiet.bar));
        quiet
    }

    /// Progress for work on the side, which not even a watcher sees.
    pub fn hidden() -> Self {
        Self { bar: ProgressBar::hidden(), _logging: None, watch: Watch::here() }
    }

    /// Takes work that needs no doing out of the total.
    pub fn skip(&self, seconds: f64) {
        self.bar.dec_length((seconds * UNITS_PER_SECOND) as u64);
    }

    /// A function that takes the fraction done of one part. A part that resumes says nothing of the pace with what it
    /// had done before, so its first fraction is skipped.
    pub fn part(&self, seconds: f64) -> impl Fn(f64) + Sync + '_ {
        let (units, counted, begun) = (seconds * UNITS_PER_SECOND, AtomicU64::new(0), AtomicBool::new(false));
        move |fraction| {
            self.watch.iter().for_each(|watch| watch.unwind_if_stopped());
            let done = ((fraction * 1e6).floor() * 1e-6 * units) as u64;
            let more = done.saturating_sub(counted.fetch_max(done, Relaxed));
            if !begun.swap(true, Relaxed) && fraction < 1.0 {
                self.bar.dec_length(more);
            } else if more > 0 {
                self.bar.inc(more);
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::{BufRead, BufReader};

    #[test]
    fn a_log_gets_a_line_even_while_nothing_is_known_of_the_progress() {
        let (reader, writer) = std::io::pipe().unwrap();
        let _logging = log(bar("case", 1.0, ProgressDrawTarget::hidden()), [Duration::from_millis(1); 2], writer);
        let line = BufReader::new(reader).lines().next().unwrap().unwrap();
        assert!(line.starts_with("case: 0% after ") && !line.contains("left"), "{line}");
    }

    #[test]
    fn a_resumed_run_counts_only_the_work_that_is_left() {
        let progress = Progress::new("run", 1.0);
        [0.5, 0.625].into_iter().for_each(progress.part(1.0));
        let done = progress.bar.position() as f64 / progress.bar.length().unwrap() as f64;
        approx::assert_abs_diff_eq!(done, 0.25, epsilon = 1e-3);
    }
}
