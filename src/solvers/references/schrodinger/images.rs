//! The two meanings of a periodic box for a pure state.
//!
//! On a quantum ring the wave function is periodic, and the density is |sum of psi(x + n L)|². A periodic Wigner function
//! has the density sum of |psi(x + n L)|². The two agree until psi overlaps its own image, one length L away.

use super::demands::{WaveDemands, step_at_a_jump};
use super::propagator::{PeriodicMesh, Propagator, Wave};
use crate::case::{Initial, Problem};
use crate::error::{Error, Result};
use crate::solvers::domain::Domain;
use crate::solvers::driver::time::steps_within;
use crate::solvers::wigner::Hamiltonian;
use num_complex::Complex64;
use std::f64::consts::PI;

/// The share of the density by which the meanings may differ.
const ALIKE: f64 = 0.01;
/// The lengths of the box over which the wave function is followed, and the fewest times at which it is looked at.
const PERIODS: usize = 3;
const LOOKS: usize = 32;
/// The most points times steps. A state that needs more is left to the warnings of its run.
const MOST_WORK: f64 = 1e8;

/// Refuses a pure state on a periodic line that meets its images, unless the problem says what they do. Each particle is
/// followed by itself.
pub fn check_images(problem: &Problem) -> Result<()> {
    let is_pure = matches!(problem.initial, Initial::Packets(_) | Initial::WaveFunction(_));
    if !is_pure
        || problem.quantum().is_none_or(|keys| keys.images.is_some())
        || problem.x.len() > 1
        || Domain::of(problem)? == Domain::Open
    {
        return Ok(());
    }
    let (hamiltonian, span) = (Hamiltonian::new(problem)?, problem.x[0]);
    let demands = WaveDemands::of(problem, &hamiltonian)?;
    let needed = span.length() / demands.spectral_spacing().min(PI / (1.5 * demands.fastest));
    let dx = span.length() / needed;
    let dt = (2.0 * hamiltonian.hbar / demands.energy).min(step_at_a_jump(&hamiltonian, span, dx));
    let dt = dt.min(4.0 * demands.step_without_resonance(&hamiltonian, span, dx));
    let steps = if hamiltonian.is_free() { LOOKS } else { steps_within(problem.end(), dt).max(LOOKS) };
    if problem.end() == 0.0 || PERIODS as f64 * needed * steps as f64 > MOST_WORK {
        return Ok(());
    }
    let cells = PeriodicMesh::with_at_least(needed as usize, span.low, dx).count;
    let mesh =
        PeriodicMesh { count: PERIODS * cells, start: span.low - span.length(), spacing: span.length() / cells as f64 };
    let hamiltonian = hamiltonian.sampled([span.low, span.high], mesh.spacing);
    for (particle, potential) in hamiltonian.potentials.iter().enumerate() {
        let alone = Hamiltonian { potentials: vec![potential.clone()], ..hamiltonian.clone() };
        let folded = |x: &[f64]| alone.potential(&[span.low + (x[0] - span.low).rem_euclid(span.length())]);
        let (mut wave, propagator) =
            (initial_wave(problem, particle, mesh)?, Propagator::in_potential(&alone, mesh, folded)?);
        let mut phases = propagator.phases(problem.end() / steps as f64);
        let meets = |step: &usize| {
            propagator.step(&mut wave, &mut phases);
            (*step == steps || step.is_multiple_of(steps / LOOKS)) && 2.0 * overlap(&wave, cells) > ALIKE
        };
        let met = (1..=steps).find(meets).map(|step| problem.end() * step as f64 / steps as f64);
        if let Some(time) = met {
            let cause = format!(
                "by t = {time:.3} the state meets itself round the box, and \"periodic\" then has two meanings. On a \
                 quantum ring it would interfere with itself, which no solver here follows. For periodic images that \
                 add without interfering, set `problem.images = \"incoherent\"`. For a state by itself, widen `problem.x`"
            );
            return Err(Error::key("problem.boundary", cause));
        }
    }
    Ok(())
}

fn initial_wave(problem: &Problem, particle: usize, mesh: PeriodicMesh) -> Result<Wave> {
    match &problem.initial {
        Initial::WaveFunction(wave) => wave.normalised(problem).and_then(|wave| mesh.sample(1, |x| Ok(wave.at(x[0])))),
        Initial::Packets(packets) => {
            let packet = packets.pure_state(problem.particles())?.packets[particle];
            mesh.sample(1, |x| Ok(packet.wave(x[0])))
        }
        _ => Err(Error::key("problem.initial.kind", "is not a pure state")),
    }
}

/// The integral of |psi(x) psi(x + L)| over that of |psi|², where L is so many `cells`.
fn overlap(wave: &Wave, cells: usize) -> f64 {
    let products = wave.iter().zip(wave.iter().cycle().skip(cells)).map(|(a, b)| (a * b).norm_sqr().sqrt());
    products.sum::<f64>() / wave.iter().map(Complex64::norm_sqr).sum::<f64>()
}
