//! What can be refined in the velocity grid, and the grid with which it starts as a reference.

use super::distribution::numbers;
use super::{COURANT, crossing_time};
use crate::error::Result;
use crate::numerics::scan::Scan;
use crate::problem::gas::{Transport, VelocityGrid};
use crate::problem::{Case, Count, Interval, Line, Method, Positive, Problem};
use crate::solvers::gas::Gas;
use crate::solvers::resolution::{Declared, Refinable, Resolution, Times, foreign};

/// A spectral solution is written at so many points for each cell, so that cubics can interpolate it.
const SAMPLES_PER_CELL: usize = 8;
const WIDENING: f64 = 1.25;
/// With longer steps, in collision times, the heat flux is near zero at any step, and halving one would not show that.
const LONGEST_STEP: f64 = 3.0;

impl Refinable for VelocityGrid {
    fn resolutions(&self, _: &Problem) -> Result<Vec<Declared>> {
        let (in_space, in_time) = match self.transport {
            Transport::Upwind => (1.0, 1.0),
            Transport::FifthOrder | Transport::Positive => (5.0, 2.0),
            Transport::Spectral => (f64::INFINITY, 2.0),
        };
        let mut declared = vec![
            Declared::mesh(&self.cells, self.dx, in_space),
            Declared::new(Resolution::Step, self.dt, in_time),
            Declared::spectral(Resolution::Velocities, Some(self.velocities)),
            Declared::spectral(Resolution::VelocityRange, Some(self.range)),
        ];
        declared.extend(self.samples.map(|samples| Declared::new(Resolution::Samples, Some(samples), 4.0).of_output()));
        Ok(declared)
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        let line = |method: &Self| Line::all(problem, method.cells.as_deref(), method.dx).map(|lines| lines[0]);
        let (before, crossing) = (line(self)?, crossing_time(line(self)?, self.range));
        match resolution {
            Resolution::Cells | Resolution::Spacing => {
                by.split(&[before], &mut self.cells, &mut self.dx);
                let cells = line(self)?.cells;
                self.samples = self.samples.map(|samples| Count(samples.0.max(cells)));
                // A step that is too long for the new mesh keeps its Courant number.
                let shrinks =
                    |dt: &Positive| by.halved(crossing).0 < WIDENING * dt.0 && self.transport != Transport::Spectral;
                self.dt = self.dt.map(|dt| if shrinks(&dt) { by.halved(dt.0) } else { dt });
            }
            Resolution::Step => {
                self.dt = Some(by.halved(self.dt.map_or(COURANT * crossing, |dt| dt.0).min(problem.duration())));
            }
            Resolution::Velocities => self.velocities = by.golden(self.velocities.0),
            Resolution::VelocityRange => {
                let wider = by.widened(Line { span: self.range, cells: self.velocities.0 }, WIDENING)?;
                (self.range, self.velocities) = (wider.span, Count(wider.cells));
            }
            Resolution::Samples => self.samples = self.samples.map(|samples| by.doubled(samples.0)),
            other => return Err(foreign(other)),
        }
        if self.transport != Transport::Spectral {
            let longest = crossing_time(line(self)?, self.range);
            self.dt = self.dt.map(|dt| Positive(dt.0.min(longest)));
        }
        Ok(())
    }
}

/// Best first. The later ones are for a gas that steepens or cools so much that an earlier one diverges.
pub fn as_references(problem: &Problem) -> Result<Vec<Case>> {
    let (gas, span) = (Gas::new(problem, "velocity-grid")?, problem.x[0]);
    gas.sampled_states(&[Line { span, cells: 4096 }])?;
    let potential = |x: f64| gas.potential().map_or(0.0, |v| v.at(&[x]) / problem.mass());
    let (states, hills) =
        (Scan::of([span.low, span.high], |x| numbers(&gas, x)), Scan::of([span.low, span.high], |x| [potential(x)]));
    let [[_, dense], speeds, .., [cold, hot]] = states.ranges;
    let range = velocity_range(speeds, hot, hills.ranges[0][1] - hills.ranges[0][0], gas.velocity_dimension());
    let collision_time = gas.collisions.time(dense);
    let case = |transport, fewest_cells: usize, per_thermal_speed: f64| {
        let cells = ((span.length() / states.spacing.min(hills.spacing)) as usize).clamp(fewest_cells, 4096);
        let (line, spectral) = (Line { span, cells: cells.next_power_of_two() }, transport == Transport::Spectral);
        // The range can be widened once without a shorter step.
        let longest = crossing_time(line, range) * if spectral { 4.0 } else { 0.7 };
        let velocities = (per_thermal_speed * range.length() / cold.sqrt()).clamp(32.0, 1e15) as usize;
        let method = VelocityGrid {
            cells: Some(vec![Count(line.cells)]),
            dx: None,
            velocities: Count(velocities.next_multiple_of(8)),
            range,
            transport,
            samples: spectral.then_some(Count(SAMPLES_PER_CELL * line.cells)),
            dt: Some(Positive(longest.min(LONGEST_STEP * collision_time).min(problem.duration() / 32.0))),
        };
        Case::new(problem.clone(), Method::VelocityGrid(method))
    };
    // Half a period on, the ends meet in the middle.
    let turned = |x: f64| span.low + (x - span.low + span.length() / 2.0) % span.length();
    let joins = Scan::of([span.low, span.high], |x| numbers(&gas, turned(x))).jumps.is_empty();
    let smooth = problem.boundary.is_periodic(0) && joins && states.jumps.is_empty() && hills.jumps.is_empty();
    // A quantum gas's distribution is negative in earnest.
    let robust = if gas.potential().is_some() { Transport::FifthOrder } else { Transport::Positive };
    let spectral = smooth.then(|| case(Transport::Spectral, 64, 2.0));
    Ok(spectral.into_iter().chain([case(robust, 256, 1.5), case(robust, 256, 6.0)]).collect())
}

/// Streams that meet heat the gas, and a potential that falls by `drop` speeds it up or turns it round.
fn velocity_range([slow, fast]: [f64; 2], hot: f64, drop: f64, dimension: usize) -> Interval {
    let spread = 7.0 * (hot + (fast - slow).powi(2) / (4 * dimension) as f64).sqrt();
    let (low, high) = (slow - spread, fast + spread);
    let reach = |v: f64| v.signum() * (v * v + 2.0 * drop).sqrt();
    if drop > 0.0 && low.max(-high).max(0.0).powi(2) < 2.0 * drop {
        let top = reach(low.abs().max(high.abs()));
        return Interval { low: -top, high: top };
    }
    Interval { low: reach(low).min(low - drop.sqrt()), high: reach(high).max(high + drop.sqrt()) }
}
