//! What the initial state adds to a solver's own checks and warnings.

use super::resolution::Resolution;
use super::{Solution, Warning, manufactured};
use crate::case::method::characteristics::Outcome;
use crate::case::{Case, Initial, Method, Problem};
use crate::error::Result;
use crate::physics::wave_function::NormalisedWave;

/// The share of a wave function's mass that may lie outside a box without a warning.
const OUTSIDE: f64 = 1e-5;

pub fn check(problem: &Problem) -> Result<()> {
    problem.manufactured().map_or(Ok(()), |_| manufactured::check(problem).map(drop))
}

pub fn warn(case: &Case, solution: &mut Solution) -> Result<()> {
    match &case.problem.initial {
        Initial::Manufactured(_) => {
            solution.warnings = manufactured::check(&case.problem)?;
            let is_ours = match &case.method {
                Method::Characteristics(method) => method.result == Outcome::Wigner,
                Method::Moments(_) | Method::VelocityGrid(_) | Method::Schrodinger(_) => true,
                Method::Exact(_) | Method::Program(_) => false,
            };
            if is_ours {
                solution.warnings.extend(manufactured::judge(&case.problem, solution)?);
            }
        }
        Initial::WaveFunction(wave) => drop(solution.warnings.splice(..0, misfits(&wave.normalised(&case.problem)?))),
        Initial::Maxwellian(_) | Initial::Saved(_) | Initial::Packets(_) | Initial::Formula(_) => {}
        Initial::Hydrogen1s {} => {}
    }
    Ok(())
}

fn misfits(wave: &NormalisedWave) -> impl Iterator<Item = Warning> {
    let cut =
        "the wave function does not fit the x box: it does not decay, so it is cut off at the ends of `problem.x`";
    let boxes = [(Resolution::PositionBox, "x"), (Resolution::WavenumberBox, "k")].into_iter().zip(wave.outside);
    let outside = boxes.filter(|(_, share)| *share > OUTSIDE).map(|((resolution, name), share)| {
        let cause = format!("the wave function does not fit the {name} box: {share:.1e} of its mass is outside");
        Warning::of(resolution, format!("{cause}; widen `problem.{name}`"))
    });
    wave.is_cut.then(|| Warning::new(cut)).into_iter().chain(outside)
}
