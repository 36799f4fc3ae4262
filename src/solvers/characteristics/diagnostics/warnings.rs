//! The warnings of a finished run. Each resolution's error is estimated from the indicators that `WignerGauge` has
//! read.

use super::gauge::{GaugeReadings, WignerGauge, moved, through};
use super::log::RunLog;
use super::projection::{PhasePlane, mean_and_spread};
use crate::case::method::characteristics::Momentum;
use crate::solvers::diagnostics::{ErrorCause, Estimate, Factor, PhaseGrid, Scattering, Symptom, echo, finer_mesh};
use crate::solvers::resolution::Resolution;
use crate::solvers::wigner::Term;
use crate::solvers::{History, Warning, diagnostics};

pub const UNSTABLE_ENDS: &str = "\"not-a-knot\" ends are unstable where a force turns f round at the edge of the x box; \
                                 set `method.advection` to \"natural\"";
/// The share of f that the unstable mode of not-a-knot ends may reach without a warning.
const ZIGZAG: f64 = 3e-3;
/// Mass that leaves counts only up to this share, so that its warning hides no other.
const MOST_OUTFLOW: f64 = 0.015;

/// A potential energy, with an argument for each coordinate.
type Energy<'a> = &'a dyn Fn(&[f64]) -> f64;

pub struct ReadPotential<'a> {
    /// The potential as the solver samples it.
    pub read: Energy<'a>,
    /// The potential with its jumps rounded off over a shorter distance, if it has any.
    pub sharper: Option<Energy<'a>>,
    /// A term in several variables, whose jumps are not rounded off.
    pub unrounded: Option<&'a Term>,
}

pub fn resolution_warnings(
    gauge: &WignerGauge,
    log: &RunLog,
    history: &History,
    potential: Option<ReadPotential>,
) -> Vec<Warning> {
    let (readings, held) = (&log.readings, history.series["mass"][0]);
    let missing = gauge.pure.map_or(0.0, |mass| (held / mass - 1.0).abs());
    let mesh = finer_mesh(gauge.method.dx);
    let wavenumbers = match gauge.method.momentum {
        Momentum::Chebyshev { .. } => Resolution::Elements,
        _ => Resolution::Wavenumbers,
    };
    let points = format!("`{}`", wavenumbers.key());
    let holds = format!("the grid holds a mass of {held:.4} of the initial state's {:.4}", gauge.pure.unwrap_or(held));
    if gauge.pure.is_some_and(|mass| held < 1e-3 * mass) {
        let advice = format!("widen `problem.x` or `problem.k` to hold it, or {mesh} and raise {points}");
        let text = format!("{holds}: a box cuts it off, or it falls between the points; {advice}");
        return vec![Warning::of(Resolution::Cells, text)];
    }

    let potential = potential.filter(|_| gauge.forces.is_some() && gauge.schedule.steps > 0);
    let scattered = potential.as_ref().map(|potential| scattering(gauge, readings, potential)).unwrap_or_default();
    let aliased = Factor::Aliasing.times(readings.aliased.min(readings.fringes));
    let coarse_k = aliased.hypot(Factor::MissedCoherence.times(readings.missed[0])).hypot(returned(
        gauge,
        readings,
        PhasePlane::period,
    ));
    let (wider_k, (left, when)) = (format!("widen `problem.k`, and raise {points} in proportion"), log.edges.x);
    let wider_x = if gauge.method.dx.is_some() {
        "widen `problem.x`"
    } else {
        "widen `problem.x`, and raise `method.cells` in proportion"
    };
    let mut causes = vec![
        ErrorCause::new(
            Resolution::Cells,
            readings.rough.hypot(readings.spoilt),
            "f has waves along x that are too short for the mesh",
            mesh,
        ),
        ErrorCause::new(
            Resolution::Cells,
            scattered.beyond_mesh,
            "the potential changes too sharply for the mesh",
            mesh,
        ),
        ErrorCause::new(
            Resolution::Step,
            readings.stepping.hypot(scattered.by_steps),
            format!("the potential turns f too far in a step of {}", gauge.schedule.dt() as f32),
            "reduce `method.dt`",
        ),
        ErrorCause::new(
            wavenumbers,
            coarse_k,
            "f has fringes along k that are too fine for the grid",
            format!("raise {points}"),
        ),
        ErrorCause::new(
            Resolution::Coherence,
            Factor::MissedCoherence.times(readings.missed[1]),
            "f has coherences that are too long to feel the potential",
            "raise `method.momentum.y_max`",
        ),
        ErrorCause::new(
            Resolution::WavenumberBox,
            Factor::WavenumberEdge.times(readings.k_ends),
            "f reaches the edge of the k box, where it wraps round or is lost",
            &wider_k,
        ),
        ErrorCause::new(
            Resolution::WavenumberBox,
            scattered.beyond_box,
            "the potential scatters beyond the k box",
            &wider_k,
        ),
    ];
    if gauge.periodic {
        causes.push(ErrorCause::not_periodic(
            Factor::Seam.times(readings.mismatch.min(1.0) * readings.crossed.min(1.0).sqrt()),
        ));
        if gauge.pure.is_some() {
            // The coherence may be an alias, unless mass has gone around.
            let around = readings.around.min(2.0 * readings.crossed.sqrt());
            causes.push(ErrorCause::new(
                Resolution::PositionBox,
                returned(gauge, readings, PhasePlane::length).max(around).max(Factor::CutOff.times(readings.cut_off)),
                "the state meets its periodic images, which add without interfering: this is not a quantum ring",
                wider_x,
            ));
        }
    } else {
        // Mass that leaves is worth a word, but it is an error only if a force would have brought it back.
        let returning = if gauge.forces.is_some() { readings.x_ends } else { 0.0 };
        causes.push(ErrorCause::new(
            Resolution::PositionBox,
            Factor::Outflow.times(left.min(MOST_OUTFLOW)).max(Factor::CutOff.times(returning.max(readings.cut_off))),
            format!(
                "{:.2}% of the mass is at the edge of the x box or has left it, at t = {when:.4}, and cannot come back",
                100.0 * left
            ),
            wider_x,
        ));
    }

    let gain = largest_mass_change(history, 1.0).unwrap_or_default();
    let symptoms = [
        (Factor::MissingMass.times(missing), holds + ": a box cuts it off, or the points are too few"),
        (Factor::MassGain.times(gain), format!("the mass grows by {:.2}%, which is all error", 100.0 * gain)),
        (
            Factor::NegativeDensity.times(readings.negative),
            format!("the density is negative, by {:.2}% of the mass", 100.0 * readings.negative),
        ),
    ];
    let symptoms = symptoms.into_iter().map(|(estimate, text)| Symptom { estimate, text }).collect();
    let mut warnings = diagnostics::warnings(causes, symptoms);
    // The mode shows in the other indicators too, so its own advice comes first.
    if readings.zigzag > ZIGZAG {
        warnings.insert(0, Warning::new(UNSTABLE_ENDS));
    }
    warnings.extend(potential.and_then(|potential| sharp_jump(gauge, readings, potential.unrounded?)));
    warnings
}

/// In free flight a wave along x moves on in y. This is the most that shows at an output time, if y has a `period`.
fn returned(gauge: &WignerGauge, readings: &GaugeReadings, period: fn(&PhasePlane) -> f64) -> Estimate {
    let mut most = 0.0_f64;
    for (on, along) in gauge.coordinates.iter().zip(&readings.along) {
        let (spread, period) = (mean_and_spread(&on.k.points, &along.momenta).1, period(on));
        for segment in gauge.schedule.segments.iter().filter(|segment| segment.output && segment.end > 0.0) {
            for (mode, size) in along.waves.iter().enumerate().skip(1).filter(|(_, size)| **size > 1e-3) {
                let flown = on.spectrum.angle(mode) / on.dx * segment.end * gauge.hbar / gauge.mass;
                most = most.max(size * echo(flown, period, spread));
            }
        }
    }
    Factor::Recurrence.times(most)
}

/// The mean position along each coordinate, over the whole run.
fn centre(gauge: &WignerGauge, readings: &GaugeReadings) -> Vec<f64> {
    gauge
        .coordinates
        .iter()
        .zip(&readings.along)
        .map(|(on, along)| mean_and_spread(&on.x.points, &along.positions).0)
        .collect()
}

/// What the potential scatters beyond the mesh, beyond the k box and by resonance with the steps. It is summed over the
/// coordinates, each with the others at their mean positions.
fn scattering(gauge: &WignerGauge, readings: &GaugeReadings, potential: &ReadPotential) -> Scattering {
    let (centre, mut sum) = (centre(gauge, readings), Scattering::default());
    let (dt, time) = (gauge.schedule.dt(), gauge.schedule.end());
    for (index, (on, along)) in gauge.coordinates.iter().zip(&readings.along).enumerate() {
        let (x, k, hbar, mass) = (&on.x.points, &on.k.points, gauge.hbar, gauge.mass);
        let grid = PhaseGrid { x, k, span: on.grid.span, hbar, mass, dt, time };
        let [positions, momenta] = [&along.positions, &along.momenta].map(|shares| (shares / time).to_vec());
        let read = through(&centre, index, potential.read);
        let sharper = through(&centre, index, potential.sharper.unwrap_or(potential.read));
        let own = grid.scattering(&sharper, &positions, &momenta);
        let lost =
            potential.sharper.map_or(0.0, |_| grid.scattering(|x| sharper(x) - read(x), &positions, &momenta).all);
        // Jumps are rounded off for the mesh or for the k box, whichever is coarser.
        let by_mesh = f64::from(on.dx > on.grid.dy() / 2.0);
        sum.beyond_mesh += own.beyond_mesh + by_mesh * lost;
        sum.beyond_box += own.beyond_box + (1.0 - by_mesh) * lost;
        sum.by_steps += own.by_steps;
    }
    sum
}

/// Warns of a jump in a term of several variables. It searches along the lines through the state's mean position.
fn sharp_jump(gauge: &WignerGauge, readings: &GaugeReadings, term: &Term) -> Option<Warning> {
    let centre = centre(gauge, readings);
    let jumps = |(index, on): (usize, &PhasePlane)| {
        let (low, high) = (on.x.points[0], on.x.points[on.x.points.len() - 1]);
        !term.function.jumps_along(|x| moved(&centre, index, x), low, high).is_empty()
    };
    let cause = "a jump in several variables is placed only to within a cell";
    (gauge.coordinates.iter().enumerate().any(jumps))
        .then(|| Warning::new(format!("{cause}; smooth `{}`, with tanh for one", term.key)))
}

/// The share of the mass that may be missing from the box without a warning.
const NEGLIGIBLE: f64 = 1e-3;

/// For a method that is open in k too, so that lost mass may have gone either way.
pub fn leak_warning(history: &History, periodic: bool) -> Option<Warning> {
    let keys = if periodic { "`problem.k`" } else { "`problem.k` or `problem.x`" };
    let loss = 100.0 * largest_mass_change(history, -1.0)?;
    let text = format!("{loss:.2}% of the mass has left the grid, and cannot come back; widen {keys}");
    Some(Warning::of(Resolution::WavenumberBox, text))
}

/// The largest relative change of the mass with the given sign, unless it is negligible.
pub fn largest_mass_change(history: &History, sign: f64) -> Option<f64> {
    let masses = &history.series["mass"];
    let change = masses.iter().fold(0.0, |most: f64, now| most.max(sign * (now / masses[0] - 1.0)));
    (masses[0] > NEGLIGIBLE && change > NEGLIGIBLE).then_some(change)
}
