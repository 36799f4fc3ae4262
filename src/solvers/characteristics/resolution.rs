//! What can be refined in the characteristics solver, and the method with which it starts as a reference.

use super::grid::DEFAULT_STENCIL;
use crate::case::method::characteristics::{
    Advection, Characteristics, Integrator, Momentum, Outcome, PatchClosure, Storage,
};
use crate::case::{Case, Count, Interval, Line, Method, Positive, Problem};
use crate::error::Result;
use crate::solvers::domain::Domain;
use crate::solvers::resolution::{Bearing, Declared, Refinable, Resolution, Times, foreign};
use crate::solvers::wigner::support::Support;
use crate::solvers::wigner::{Hamiltonian, Term};

impl Integrator {
    fn order(self) -> f64 {
        match self {
            Self::Euler | Self::Splitting => 1.0,
            Self::Midpoint | Self::Lpc1 | Self::Strang => 2.0,
            Self::Adams3 | Self::Lapc2 => 3.0,
            Self::Lapc3 | Self::Yoshida4 => 4.0,
        }
    }
}

/// Whether there is neither a force nor a source. One step is then as good as many, and nothing is reflected.
fn is_free(problem: &Problem) -> bool {
    problem.manufactured().is_none() && Hamiltonian::new(problem).is_ok_and(|hamiltonian| hamiltonian.is_free())
}

fn supports(problem: &Problem) -> Result<Vec<Support>> {
    if problem.x.len() == 1 { Support::of(problem) } else { Ok(Vec::new()) }
}

impl Refinable for Characteristics {
    fn resolutions(&self, problem: &Problem) -> Result<Vec<Declared>> {
        let (forced, in_space) =
            (!is_free(problem), if self.advection == Advection::Fourier { f64::INFINITY } else { 4.0 });
        let mut declared = vec![Declared::mesh(&self.cells, self.dx, in_space)];
        declared.extend(forced.then(|| Declared::new(Resolution::Step, Some(self.dt), self.integrator.order())));
        match self.momentum {
            Momentum::Chebyshev { elements, y_max, .. } => {
                declared.push(Declared::spectral(Resolution::Elements, Some(elements)));
                declared.extend(forced.then(|| Declared::spectral(Resolution::Coherence, Some(y_max))));
            }
            Momentum::Fourier { points } | Momentum::TruncatedKernel { points } => {
                declared.push(Declared::spectral(Resolution::Wavenumbers, Some(points)));
            }
        }
        // A manufactured solution is exact in its own boxes, so they cut nothing off.
        let is_cut_off = problem.manufactured().is_none();
        if is_cut_off && supports(problem)?.iter().all(|support| support.decays[1]) {
            declared.push(Declared::spectral(Resolution::WavenumberBox, problem.k.clone()));
        }
        if is_cut_off && Support::is_whole_line(problem)? {
            declared.push(Declared::spectral(Resolution::PositionBox, Some(problem.x.clone())));
        }
        let matched = self.patches.iter().filter(|patches| patches.closure == PatchClosure::Pmbc);
        declared.extend(matched.map(|patches| Declared::spectral(Resolution::Stencil, patches.stencil)));
        // Double precision is declared too, so that a case which has been refined to it says so.
        let (name, bearing) = match self.storage {
            Storage::F32 => ("f32", Bearing::Solution),
            Storage::F64 => ("f64", Bearing::Exhausted),
        };
        declared.push(Declared { bearing, ..Declared::spectral(Resolution::Precision, Some(name)) });
        Ok(declared)
    }

    fn refine(&mut self, problem: &mut Problem, resolution: Resolution, by: Times) -> Result<()> {
        let lines = Line::all(problem, self.cells.as_deref(), self.dx)?;
        match (resolution, &mut self.momentum, &mut self.patches) {
            (Resolution::Cells | Resolution::Spacing, ..) => by.split(&lines, &mut self.cells, &mut self.dx),
            (Resolution::Step, ..) => self.dt = by.halved(self.dt.0.min(problem.duration())),
            (Resolution::Elements, Momentum::Chebyshev { elements, .. }, _) => *elements = by.doubled(elements.0),
            (Resolution::Coherence, Momentum::Chebyshev { y_max, .. }, _) => y_max.0 *= 1.5_f64.powf(by.0),
            (Resolution::Wavenumbers, Momentum::Fourier { points } | Momentum::TruncatedKernel { points }, _) => {
                *points = by.golden(points.0);
            }
            (
                Resolution::WavenumberBox,
                Momentum::Chebyshev { elements: count, .. }
                | Momentum::Fourier { points: count }
                | Momentum::TruncatedKernel { points: count },
                _,
            ) => widen_wavenumbers(problem, count, by)?,
            (Resolution::PositionBox, ..) => {
                // A part of the state that starts far outside may fly in, and a box that is half as wide again lacks it.
                let starts = supports(problem)?.into_iter().map(|support| support.spans[0]).reduce(Interval::hull);
                by.widen_box(problem, &lines, starts, &mut self.cells)?;
            }
            (Resolution::Stencil, _, Some(patches)) => {
                patches.stencil = Some(by.doubled(patches.stencil.map_or(DEFAULT_STENCIL, |stencil| stencil.0)));
            }
            (Resolution::Precision, ..) => self.storage = Storage::F64,
            (other, ..) => return Err(foreign(other)),
        }
        Ok(())
    }
}

/// Widens the range of k, with more points in proportion. On a line the new range also covers the whole initial state,
/// and its reflection if there is a force. Either could lie so far outside that a merely wider range would miss it.
fn widen_wavenumbers(problem: &mut Problem, count: &mut Count, by: Times) -> Result<()> {
    let wider = |&span: &Interval| by.widened(Line { span, cells: count.0 }, 1.5);
    let mut lines = problem.k.iter().flatten().map(wider).collect::<Result<Vec<_>>>()?;
    if let [line] = &mut lines[..] {
        for Support { spans: [_, k], .. } in supports(problem)? {
            let mirror = Interval { low: -k.high, high: -k.low };
            *line = line.covering(if is_free(problem) { k } else { k.hull(mirror) });
        }
    }
    count.0 = lines.first().map_or(count.0, |line| line.cells);
    problem.k = Some(lines.iter().map(|line| line.span).collect());
    Ok(())
}

/// Whether the force at an end of the box moves f through a tenth of the wavenumbers `k` during the run. Not-a-knot ends
/// may then be unstable.
fn is_turned_at_an_end(problem: &Problem, k: Interval) -> Result<bool> {
    let (hamiltonian, span) = (Hamiltonian::new(problem)?, problem.x[0]);
    let step = span.length() / 100.0;
    let force = |term: &Term, x: f64| (term.at(x + step) - term.at(x - step)).abs() / (2.0 * step);
    let mut forces =
        hamiltonian.potentials.iter().flatten().flat_map(|term| [span.low, span.high].map(|x| force(term, x)));
    Ok(forces.any(|force| force * problem.end() > 0.1 * hamiltonian.hbar * k.length()))
}

/// The most accurate method for a problem on a line, on the case's own grid if it has one.
pub fn as_reference(case: &Case) -> Result<Case> {
    let mut problem = case.problem.clone();
    let supports = Support::of(&problem)?;
    let k = problem.k_span().unwrap_or(supports[0].spans[1].hull(supports[supports.len() - 1].spans[1]));
    problem.k = Some(vec![k]);
    let needed = |d: usize, span: Interval| {
        let finest = supports.iter().map(|support| support.spacings[d]).fold(f64::INFINITY, f64::min);
        Count(((span.length() / finest).clamp(32.0, 4096.0) as usize).next_multiple_of(16))
    };
    let (cells, dt, momentum) = match &case.method {
        Method::Characteristics(own) => {
            (Count(Line::all(&problem, own.cells.as_deref(), own.dx)?[0].cells), own.dt, own.momentum)
        }
        _ => (Count(0), Positive(problem.duration() / 64.0), Momentum::Fourier { points: needed(1, k) }),
    };
    let method = Characteristics {
        cells: Some(vec![Count(cells.0.max(needed(0, problem.x[0]).0))]),
        dx: None,
        dt,
        advection: match Domain::of(&problem)? {
            Domain::Periodic => Advection::Fourier,
            Domain::Open if is_turned_at_an_end(&problem, k)? => Advection::Natural,
            Domain::Open => Advection::NotAKnot,
        },
        // The backward step of a fourth-order splitting would let nothing in again that had left an open box.
        integrator: if Domain::of(&problem)? == Domain::Periodic { Integrator::Yoshida4 } else { Integrator::Strang },
        momentum,
        patches: None,
        diagnostics: Vec::new(),
        result: Outcome::Wigner,
        storage: Storage::F64,
        fault: None,
    };
    Ok(Case::new(problem, Method::Characteristics(method)))
}
