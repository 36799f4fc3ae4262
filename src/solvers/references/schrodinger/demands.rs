//! What a pure state and its potential demand of the mesh, the step and the margin.

use crate::case::{Interval, Problem};
use crate::error::Result;
use crate::numerics::scan::Scan;
use crate::solvers::wigner::support::Support;
use crate::solvers::wigner::{Hamiltonian, Term};
use std::f64::consts::{PI, TAU};

/// A wave has died out in a barrier once its amplitude has fallen by so many powers of e.
const OPAQUE: f64 = 18.0;
/// The steps in which a flight is followed through a length of the box, and the most in all.
const FLIGHT_STEPS: [usize; 2] = [256, 4000];

pub struct WaveDemands {
    /// Where the initial state lies, and its wavenumbers.
    pub spans: [Interval; 2],
    /// The largest kinetic energy, after a fall to the bottom of the potential, and the wavenumber that has it.
    pub energy: f64,
    pub fastest: f64,
    /// The spacing at which cubics resolve the features of the potential.
    pub spacing: f64,
    /// For each particle, the lowest potential in the box.
    bottoms: Vec<f64>,
}

impl WaveDemands {
    pub fn of(problem: &Problem, hamiltonian: &Hamiltonian) -> Result<Self> {
        let (supports, span) = (Support::of(problem)?, problem.x[0]);
        let spans = [0, 1].map(|d| supports[0].spans[d].hull(supports[supports.len() - 1].spans[d]));
        let visited = span.hull(spans[0]);
        // Each term over all that it may reach, and over the core of the initial state.
        let apart = |a: Interval, b: Interval| Interval { low: a.low - b.high, high: a.high - b.low };
        let core = |particle: usize| supports[particle.min(supports.len() - 1)].spans[0].scaled(0.4);
        let own = hamiltonian.potentials.iter().enumerate().map(|(particle, term)| (term, visited, core(particle)));
        let terms: Vec<_> =
            own.chain([(&hamiltonian.interaction, apart(visited, visited), apart(core(0), core(1)))]).collect();
        let scan = |term: &Term, span: Interval| Scan::of([span.low, span.high], |x| [term.at(x)]);
        let (mut energy, mut bottoms) =
            (hamiltonian.kinetic_energy(spans[1].low.abs().max(spans[1].high.abs())), Vec::new());
        for &(term, reach, start) in &terms {
            let [bottom, top] =
                term.as_ref().map_or([0.0; 2], |term| [scan(term, reach).ranges[0][0], scan(term, start).ranges[0][1]]);
            energy += (top - bottom).max(0.0);
            bottoms.push(bottom);
        }
        // The potential far above that energy is flattened, or the walls of a trap would hide a low barrier within it.
        let features = terms.iter().zip(&bottoms).filter_map(|(&(term, reach, _), bottom)| {
            let term = term.as_ref()?;
            Some(Scan::of([reach.low, reach.high], |x| [((term.at(x) - bottom) / (8.0 * energy)).atan()]).spacing)
        });
        let spacing = features.fold(span.length() / 64.0, f64::min);
        let fastest = (2.0 * hamiltonian.mass * energy).sqrt() / hamiltonian.hbar;
        Ok(Self { spans, energy, fastest, spacing, bottoms })
    }

    /// A Fourier series needs half as many points as cubics do.
    pub fn spectral_spacing(&self) -> f64 {
        2.0 * self.spacing
    }

    /// Split steps resonate with the waves that they turn by a whole cycle. This step keeps those beyond all that the
    /// potential feeds on a mesh of spacing `dx`.
    pub fn step_without_resonance(&self, hamiltonian: &Hamiltonian, span: Interval, dx: f64) -> f64 {
        let smooth = if hamiltonian.is_free() {
            f64::INFINITY
        } else {
            0.9 * cycle(hamiltonian, dx.max(self.spectral_spacing()))
        };
        smooth.min(step_at_a_jump(hamiltonian, span, dx))
    }

    /// How far beyond the box the fastest part of the state gets by the end time, and its largest wavenumber on the way.
    pub fn flight(&self, problem: &Problem, hamiltonian: &Hamiltonian) -> [f64; 2] {
        let (span, Hamiltonian { hbar, mass, .. }) = (problem.x[0], hamiltonian);
        let beyond = |x: f64| (span.low - x).max(x - span.high);
        let follow = |term: &Option<Term>, bottom: f64, start: f64, direction: f64| {
            let (mut x, mut time, mut decay, mut fastest) = (start, 0.0, 0.0, 0.0_f64);
            for _ in 0..FLIGHT_STEPS[1] {
                let step = span.length().max((x - start).abs()) / FLIGHT_STEPS[0] as f64;
                let kinetic = self.energy + bottom - term.as_ref().map_or(0.0, |term| term.at(x));
                let momentum = (2.0 * mass * kinetic.abs()).sqrt();
                if kinetic > 0.0 {
                    (time, fastest) = (time + step * mass / momentum, fastest.max(momentum / hbar));
                } else if beyond(x) > 0.0 {
                    decay += step * momentum / hbar;
                }
                x += direction * step;
                if time > problem.end() || decay > OPAQUE || !kinetic.is_finite() {
                    break;
                }
            }
            [beyond(x), fastest]
        };
        let edges = [(self.spans[0].low, -1.0), (self.spans[0].high, 1.0)];
        let particles = hamiltonian.potentials.iter().zip(&self.bottoms);
        particles
            .flat_map(|(term, &bottom)| edges.map(|(start, way)| follow(term, bottom, start, way)))
            .fold([0.0; 2], |most, own| [most[0].max(own[0]), most[1].max(own[1])])
    }
}

/// The time in which the shortest wave of a mesh turns once.
fn cycle(hamiltonian: &Hamiltonian, dx: f64) -> f64 {
    TAU * hamiltonian.hbar / (hamiltonian.particles() as f64 * hamiltonian.kinetic_energy(PI / dx))
}

pub fn has_jump(hamiltonian: &Hamiltonian, span: Interval) -> bool {
    let distances = Interval { low: -span.length(), high: span.length() };
    let mut terms =
        hamiltonian.potentials.iter().map(|term| (term, span)).chain([(&hamiltonian.interaction, distances)]);
    terms.any(|(term, Interval { low, high })| {
        term.as_ref().is_some_and(|term| !term.function.jumps(low, high).is_empty())
    })
}

/// A jump feeds every wavenumber of the mesh, so with one the fastest may turn by half a cycle at most in a step.
pub fn step_at_a_jump(hamiltonian: &Hamiltonian, span: Interval, dx: f64) -> f64 {
    if has_jump(hamiltonian, span) { cycle(hamiltonian, dx) / 2.0 } else { f64::INFINITY }
}
