//! The Schrödinger equation on a wide periodic mesh, as a reference for the Wigner equation.
//!
//! It evolves another unknown, on another mesh, with another integrator, so it shares no discretisation with the
//! characteristics solver. It stands for the whole line: what leaves the problem's box goes on, and may come back.

mod demands;
mod images;
mod propagator;
mod resolution;
mod setup;
mod transform;

pub use images::check_images;
pub(super) use resolution::as_reference;

use crate::case::method::characteristics::Schrodinger;
use crate::case::{Case, Line};
use crate::error::Result;
use crate::solvers::domain::{Domain, LEAKED, leaves_the_box};
use crate::solvers::driver::time::{same_time, steps_within};
use crate::solvers::resolution::Resolution;
use crate::solvers::wigner::{Points, wigner_maps};
use crate::solvers::{Axis, Plan, Run, Snapshot, Solution, Warning};
use propagator::Propagator;
use setup::WaveSetup;
use std::sync::Arc;
use std::time::Instant;
use transform::{Moment, Waves};

/// The wavenumbers of the solution's own maps.
const MAP_CELLS: usize = 128;
/// The share of the mass that may lie at the ends of the mesh, or at its highest wavenumbers, without a warning.
const NEGLIGIBLE: f64 = 1e-7;
/// How often the ends of the mesh are looked at between two output times, since a packet may pass right through them.
const LOOKS: usize = 64;

pub fn plan(case: &Case, method: &Schrodinger) -> Result<Plan> {
    let setup = WaveSetup::new(case, method)?;
    let (count, outputs) = (setup.mesh.count as f64, case.output_times().len() as f64);
    let points = count.powi(case.problem.particles() as i32);
    let stepped = if setup.is_product() { 2.0 * count } else { points };
    let map = method.wavenumbers.unwrap_or(MAP_CELLS) as f64;
    let (maps, mapped) = (3.0 * outputs * setup.line.cells as f64 * map, outputs * map.min(1.0));
    let lattice = if case.problem.particles() == 2 {
        12.0 * points
    } else {
        count * map.min(1.0) * (4.0 * map + setup.line.cells as f64)
    };
    Ok(Plan {
        bytes: 16.0 * (points * (outputs + 8.0) + lattice) + 8.0 * maps,
        seconds: 3e-8 * stepped * steps_within(case.problem.end(), setup.dt) as f64
            + mapped * count * (2e-9 * points + 3e-8 * count + 1e-10 * map * count),
        parallel: points > 1e4,
    })
}

pub fn solve(case: &Case, method: &Schrodinger, run: Run) -> Result<Solution> {
    let setup = WaveSetup::new(case, method)?;
    let whole = Propagator::new(&setup.hamiltonian, setup.mesh)?;
    let mut factors = setup.factors()?;
    let x = Axis::nodes("x", setup.line);
    let k_line = Line { span: case.problem.k_span()?, cells: method.wavenumbers.unwrap_or(MAP_CELLS) };
    let k = (k_line.cells > 0).then(|| Axis::nodes("k", k_line));

    let (mut solution, mut waves) = (Solution::default(), Waves { mesh: setup.mesh, moments: Vec::new() });
    let (mut time, mut worst) = (0.0, [0.0_f64; 3]);
    let mut times = case.output_times().into_iter().map(|time| (time, true)).collect::<Vec<_>>();
    if times[0].0 > 0.0 {
        times.insert(0, (0.0, false));
    }
    for (end, output) in times {
        let (clock, steps) = (Instant::now(), steps_within(end - time, setup.dt));
        for (propagator, wave) in &mut factors {
            propagator.advance(wave, end - time, steps, |step, wave| {
                (run.progress)((time + step as f64 / steps as f64 * (end - time)) / case.problem.end());
                if step.is_multiple_of(steps.div_ceil(LOOKS)) {
                    worst[0] = worst[0].max(setup.at_ends(wave));
                }
            });
        }
        (time, solution.steps) = (end, solution.steps + steps);
        solution.step_seconds += clock.elapsed().as_secs_f64();

        let wave = match &factors[..] {
            [(_, first), (_, second)] => first.t().dot(second),
            _ => factors[0].1.clone(),
        };
        let (mut fields, series, [fastest, outside]) = setup.observe(&whole, &wave, &x);
        solution.history.push(time, series);
        let shares = [setup.at_ends(&wave), fastest, outside];
        worst = std::array::from_fn(|i| worst[i].max(shares[i]));
        if output {
            if let Some(k) = &k {
                let points = Points { time, x: &x.points, k: &[&k.points] };
                fields.extend(wigner_maps(&transform::projections(setup.mesh, &wave, points), &x, k));
            }
            solution.snapshots.push(Snapshot { time, fields });
            let offered =
                method.wigner_times.as_ref().is_none_or(|times| times.iter().any(|wanted| same_time(wanted.0, time)));
            waves.moments.extend(run.is_reference.then_some(Moment { time, wave, offered }));
        }
    }
    // A caller that probes the run judges such a leak itself.
    if setup.domain == Domain::Periodic && worst[2] > LEAKED && solution.steps > 0 && !run.is_probed {
        return Err(leaves_the_box(worst[2]));
    }
    solution.warnings = warnings(worst, setup.domain);
    solution.phase_space = run.is_reference.then(|| Arc::new(waves) as _);
    Ok(solution)
}

fn warnings([ends, fastest, outside]: [f64; 3], domain: Domain) -> Vec<Warning> {
    let outside = if domain == Domain::Periodic { outside } else { 0.0 };
    [
        (
            ends,
            Resolution::Margin,
            "reaches the ends of the wave function's mesh, where it wraps round; widen `method.margin`",
        ),
        (fastest, Resolution::Cells, "is at the mesh's highest wavenumbers; reduce `method.dx`"),
        (outside, Resolution::PositionBox, "leaves the box, which this solver does not treat as periodic"),
    ]
    .into_iter()
    .filter(|(share, ..)| *share > NEGLIGIBLE)
    .map(|(share, resolution, what)| Warning::of(resolution, format!("a share of {share:.1e} of the mass {what}")))
    .collect()
}
