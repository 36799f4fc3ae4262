//! The time steps of a run, and the times at which its history and its outputs are taken.

use crate::error::{Error, Result};
use crate::solvers::driver::time::steps_within;

/// The number of samples that the history aims at, unless they would come too close together.
const SAMPLES: usize = 25;
/// The fewest steps between two samples, since a sample costs about as much as a step.
const MIN_STEPS_BETWEEN_SAMPLES: usize = 10;
const MAX_STEPS: f64 = 1e12;

pub struct Schedule {
    /// The intervals between samples. The first has no steps, and ends at time zero.
    pub segments: Vec<Segment>,
    pub steps: usize,
}

/// An interval of equal steps, at whose end f is sampled.
#[derive(Debug, Clone, Copy)]
pub struct Segment {
    pub dt: f64,
    pub steps: usize,
    pub end: f64,
    /// Whether the end is an output time, and not just a sample of the history.
    pub output: bool,
}

impl Schedule {
    /// Plans steps of at most `longest` that reach each of the `output_times` exactly.
    pub fn new(output_times: &[f64], longest: f64) -> Result<Self> {
        let end_time = output_times.last().copied().unwrap_or_default();
        if end_time / longest > MAX_STEPS {
            return Err(Error::key("method.dt", format!("gives more than {MAX_STEPS:e} steps")));
        }
        let spacing = steps_within(end_time, longest).div_ceil(SAMPLES).max(MIN_STEPS_BETWEEN_SAMPLES);
        let mut segments = vec![Segment { dt: longest, steps: 0, end: 0.0, output: output_times.contains(&0.0) }];
        let (mut start, mut dt) = (0.0, longest);
        for &end in output_times.iter().filter(|&&time| time > 0.0) {
            let steps = steps_within(end - start, longest).max(1);
            // A change of dt restarts a multistep method, so round-off must not cause one.
            if ((end - start) / steps as f64 / dt - 1.0).abs() > 1e-11 {
                dt = (end - start) / steps as f64;
            }
            for done in (0..steps).step_by(spacing) {
                let (length, output) = (spacing.min(steps - done), done + spacing >= steps);
                segments.push(Segment {
                    dt,
                    steps: length,
                    end: if output { end } else { start + (done + length) as f64 * dt },
                    output,
                });
            }
            start = end;
        }
        Ok(Self { steps: segments.iter().map(|segment| segment.steps).sum(), segments })
    }

    pub fn end(&self) -> f64 {
        self.segments.last().map_or(0.0, |segment| segment.end)
    }

    /// The longest step that is taken.
    pub fn dt(&self) -> f64 {
        self.segments.iter().filter(|segment| segment.steps > 0).map(|segment| segment.dt).fold(0.0, f64::max)
    }
}
