//! Progress and time left on standard error: a bar on a terminal, and a line now and then in a log.

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const UNITS_PER_SECOND: f64 = 1e6;
const SECONDS_BETWEEN_LINES: u64 = 10;

pub struct Progress {
    bar: ProgressBar,
    /// When the next line is due, in seconds from the start.
    next_line: AtomicU64,
}

impl Progress {
    /// `seconds` is the planned cost, of which each part takes its share.
    pub fn new(name: &str, seconds: f64) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
        let bar = ProgressBar::new((seconds * UNITS_PER_SECOND) as u64).with_message(name.to_owned());
        bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self {
            bar,
            next_line: AtomicU64::new(if std::io::stderr().is_terminal() { u64::MAX } else { SECONDS_BETWEEN_LINES }),
        }
    }

    pub fn hidden() -> Self {
        Self { bar: ProgressBar::hidden(), next_line: AtomicU64::new(u64::MAX) }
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
            let done = ((fraction * 1e4).floor() * 1e-4 * units) as u64;
            let more = done.saturating_sub(counted.fetch_max(done, Relaxed));
            if !begun.swap(true, Relaxed) && fraction < 1.0 {
                self.bar.dec_length(more);
            } else if more > 0 {
                self.bar.inc(more);
                self.log();
            }
        }
    }

    fn log(&self) {
        let elapsed = self.bar.elapsed();
        if elapsed.as_secs() >= self.next_line.load(Relaxed) {
            self.next_line.store(elapsed.as_secs() + SECONDS_BETWEEN_LINES.max(elapsed.as_secs() / 4), Relaxed);
            let done = (self.bar.position() as f64 / self.bar.length().unwrap_or(1) as f64).clamp(1e-6, 1.0);
            let left = HumanDuration(Duration::from_secs((elapsed.as_secs_f64() * (1.0 - done) / done) as u64));
            let _ = writeln!(std::io::stderr(), "{}: {:.0}%, about {left} left", self.bar.message(), 100.0 * done);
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
    #[test]
    fn a_resumed_run_counts_only_the_work_that_is_left() {
        let progress = super::Progress::new("run", 1.0);
        [0.5, 0.625].into_iter().for_each(progress.part(1.0));
        let done = progress.bar.position() as f64 / progress.bar.length().unwrap() as f64;
        approx::assert_abs_diff_eq!(done, 0.25, epsilon = 1e-3);
    }
}
