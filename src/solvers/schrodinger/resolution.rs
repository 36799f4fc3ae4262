//! What can be refined in the Schrödinger solver, and the mesh with which it starts as a reference.

use super::setup::WaveSetup;
use crate::error::Result;
use crate::numerics::scan::Scan;
use crate::problem::characteristics::Schrodinger;
use crate::problem::{Case, Count, Interval, Method, NonNegative, Positive, Problem};
use crate::solvers::resolution::{Declared, Refinable, Resolution, Times, foreign};
use crate::solvers::support::Support;
use crate::solvers::wigner::{Hamiltonian, Term};
use std::f64::consts::PI;

impl Refinable for Schrodinger {
    fn resolutions(&self, _: &Problem) -> Result<Vec<Declared>> {
        let mut declared = vec![
            Declared::mesh(&self.cells, self.dx, f64::INFINITY),
            Declared::new(Resolution::Step, self.dt, 4.0),
            Declared::spectral(Resolution::Margin, self.margin.map(|margin| margin.0)),
        ];
        declared.extend(Declared::map(self.wavenumbers));
        Ok(declared)
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        let WaveSetup { line, dt, pad, .. } = WaveSetup::new(
            &Case::new(problem.clone(), Method::Schrodinger(self.clone())),
            &Self { wigner_times: None, ..self.clone() },
        )?;
        match resolution {
            Resolution::Cells | Resolution::Spacing => {
                by.split(&[line], &mut self.cells, &mut self.dx);
                let longest = longest_step(&Hamiltonian::new(problem)?, line.span, by.halved(line.dx()).0);
                self.dt = if dt > longest { Some(Positive(longest)) } else { self.dt };
            }
            Resolution::Step => self.dt = Some(by.halved(dt.min(problem.duration()))),
            // The whole mesh grows, by more than its rounding to a fast size could undo.
            Resolution::Margin => {
                let whole = crate::problem::Line {
                    span: line.span.scaled(1.0 + 2.0 * pad as f64 / line.cells as f64),
                    cells: line.cells + 2 * pad,
                };
                self.margin = Some(NonNegative(line.span.low - by.widened(whole, 1.618)?.span.low));
            }
            Resolution::Map => self.wavenumbers = self.wavenumbers.map(|count| by.doubled(count).0),
            other => return Err(foreign(other)),
        }
        Ok(())
    }
}

fn scan(term: &Option<Term>, span: Interval) -> Scan<1> {
    Scan::of([span.low, span.high], |x| [Term::value(term, &[x]).unwrap_or(f64::NAN)])
}

/// Split steps resonate with the waves that they turn by a whole cycle. A jump feeds every wavenumber of the mesh, so
/// with one the fastest may turn by half a cycle at most.
fn longest_step(hamiltonian: &Hamiltonian, span: Interval, dx: f64) -> f64 {
    let distances = Interval { low: -span.length(), high: span.length() };
    let mut terms =
        hamiltonian.potentials.iter().map(|term| (term, span)).chain([(&hamiltonian.interaction, distances)]);
    let jumps = |(term, Interval { low, high }): (&Option<Term>, _)| {
        term.as_ref().is_some_and(|term| !term.function.jumps(low, high).is_empty())
    };
    if !terms.any(jumps) {
        return f64::INFINITY;
    }
    PI * hamiltonian.hbar / (hamiltonian.particles() as f64 * hamiltonian.kinetic_energy(PI / dx))
}

/// The mesh holds the packets' wavenumbers, after a fall to the bottom of the potential, and the potential's features.
pub fn as_reference(problem: &Problem) -> Result<Case> {
    let (hamiltonian, supports, span) = (Hamiltonian::new(problem)?, Support::of(problem)?, problem.x[0]);
    let hull = |d: usize| supports[0].spans[d].hull(supports[supports.len() - 1].spans[d]);
    let (visited, k) = (span.hull(hull(0)), hull(1));
    // Each term over all that it may reach, and over the core of the initial state.
    let apart = |a: Interval, b: Interval| Interval { low: a.low - b.high, high: a.high - b.low };
    let core = |particle: usize| supports[particle.min(supports.len() - 1)].spans[0].scaled(0.4);
    let own = hamiltonian.potentials.iter().enumerate().map(|(particle, term)| (term, visited, core(particle)));
    let terms = own.chain([(&hamiltonian.interaction, apart(visited, visited), apart(core(0), core(1)))]);
    let (mut fall, mut spacing) = (0.0, span.length() / 64.0);
    for (term, reach, start) in terms.filter(|(term, ..)| term.is_some()) {
        let whole = scan(term, reach);
        fall += (scan(term, start).ranges[0][1] - whole.ranges[0][0]).max(0.0);
        spacing = spacing.min(whole.spacing);
    }
    let energy = hamiltonian.kinetic_energy(k.low.abs().max(k.high.abs())) + fall;
    let fastest = (2.0 * hamiltonian.mass * energy).sqrt() / hamiltonian.hbar;
    // One particle can afford the points between which cubics interpolate well, and a margin that it never crosses.
    let alone = hamiltonian.particles() == 1;
    let cells = span.length() / spacing.min(PI / fastest) * if alone { 2.0 } else { 1.0 };
    let flight =
        (hamiltonian.velocity(fastest) * problem.end() / 2.0).min(span.length() * if alone { 8.0 } else { 0.25 });
    let margin = (span.low - visited.low).max(visited.high - span.high) + flight.max(span.length() / 8.0);
    let longest = longest_step(&hamiltonian, span, span.length() / cells).min(problem.duration() / 16.0);
    let method = Schrodinger {
        cells: Some(vec![Count(cells.ceil().min(1e15) as usize)]),
        dx: None,
        dt: Some(Positive((hamiltonian.hbar / energy).min(longest))),
        margin: Some(NonNegative(margin)),
        wigner_times: None,
        wavenumbers: Some(0),
    };
    let mut problem = problem.clone();
    problem.k.get_or_insert(vec![k]);
    Ok(Case::new(problem, Method::Schrodinger(method)))
}
