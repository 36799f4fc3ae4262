//! What can be refined in the Schrödinger solver, and the mesh with which it starts as a reference.

use super::demands::{WaveDemands, step_at_a_jump};
use super::setup::WaveSetup;
use crate::case::method::characteristics::Schrodinger;
use crate::case::{Case, Count, Method, NonNegative, Positive, Problem};
use crate::error::Result;
use crate::solvers::resolution::{Declared, Refinable, Resolution, Times, foreign};
use crate::solvers::wigner::Hamiltonian;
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
                let longest = step_at_a_jump(&Hamiltonian::new(problem)?, line.span, by.halved(line.dx()).0);
                self.dt = if dt > longest { Some(Positive(longest)) } else { self.dt };
            }
            Resolution::Step => self.dt = Some(by.halved(dt.min(problem.duration()))),
            // The whole mesh grows, by more than its rounding to a fast size could undo.
            Resolution::Margin => {
                let whole = crate::case::Line {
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

/// The mesh holds the packets' wavenumbers, after a fall to the bottom of the potential, and the potential's features.
pub fn as_reference(problem: &Problem) -> Result<Case> {
    let (hamiltonian, span) = (Hamiltonian::new(problem)?, problem.x[0]);
    let WaveDemands { spans: [x, k], energy, fastest, spacing, .. } = WaveDemands::of(problem, &hamiltonian)?;
    let visited = span.hull(x);
    // One particle can afford the points between which cubics interpolate well, and a margin that it never crosses.
    let alone = hamiltonian.particles() == 1;
    let cells = span.length() / spacing.min(PI / fastest) * if alone { 2.0 } else { 1.0 };
    let flight =
        (hamiltonian.velocity(fastest) * problem.end() / 2.0).min(span.length() * if alone { 8.0 } else { 0.25 });
    let margin = (span.low - visited.low).max(visited.high - span.high) + flight.max(span.length() / 8.0);
    let longest = step_at_a_jump(&hamiltonian, span, span.length() / cells).min(problem.duration() / 16.0);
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
