//! Checks a case, and turns its keys into sizes. Nothing large is allocated here.

use super::hamiltonian::Hamiltonian;
use super::integrator::Scheme;
use super::schedule::Schedule;
use crate::error::{Error, Result};
use crate::numerics::chebyshev::Elements;
use crate::numerics::spline::{Ends, Junction, Spline};
use crate::problem::characteristics::{Advection, Characteristics, Closure, Diagnostic, Momentum, Outcome, Patches};
use crate::problem::packets::State;
use crate::problem::{Boundary, Case, Interval, Line, Problem};
use crate::solvers::Axis;
use std::f64::consts::TAU;

/// The stencil that Xiong, Zhang and Shao (2022) recommend.
const DEFAULT_STENCIL: usize = 15;
/// Setting up the oscillatory integrals costs the square of the number of modes.
const MAX_MODES: f64 = 4096.0;
const MAX_ELEMENT_POINTS: usize = 1024;
/// Beyond this a count of points could overflow before the memory plan refuses it.
const MAX_LINE_POINTS: f64 = 1e9;
/// Below this many points, handing out the work costs more than a second thread saves.
const PARALLEL_POINTS: f64 = 2e5;

pub struct Setup<'a> {
    pub method: &'a Characteristics,
    pub hamiltonian: Hamiltonian,
    pub initial: State,
    pub line: Line,
    pub periodic: bool,
    pub k: KGrid,
    pub scheme: Scheme,
    pub schedule: Schedule,
}

/// The wavenumbers of one particle, and the points y = m dy, for |m| below `modes`, that are dual to them.
#[derive(Debug, Clone, Copy)]
pub struct KGrid {
    pub span: Interval,
    pub points: usize,
    pub modes: usize,
    /// `None` for a uniform, periodic grid.
    pub elements: Option<Elements>,
}

impl<'a> Setup<'a> {
    pub fn new(case: &Case, method: &'a Characteristics) -> Result<Self> {
        let problem = &case.problem;
        let hamiltonian = Hamiltonian::new(problem)?;
        let setup = Self {
            method,
            initial: State::new(problem)?,
            line: Line::all(problem, method.cells.as_deref(), method.dx)?[0],
            periodic: problem.boundary == Boundary::Periodic,
            k: KGrid::new(problem, method.momentum)?,
            scheme: if hamiltonian.is_free() { Scheme::FREE_FLIGHT } else { Scheme::of(method.integrator) },
            schedule: Schedule::new(&case.output_times(), method.dt.0)?,
            hamiltonian,
        };
        setup.check()?;
        Ok(setup)
    }

    fn check(&self) -> Result<()> {
        let (method, cells) = (self.method, self.line.cells);
        if cells < Spline::MIN_CELLS || cells as f64 > MAX_LINE_POINTS {
            let key = if method.dx.is_some() { "method.dx" } else { "method.cells" };
            return Err(Error::key(
                key,
                format!("gives {cells} cells; this solver takes {} to 1e9", Spline::MIN_CELLS),
            ));
        }
        if method.advection == Advection::Fourier && !self.periodic {
            let cause = "\"fourier\" is periodic, so it needs `boundary = \"periodic\"`; an open box needs a spline";
            return Err(Error::key("method.advection", cause));
        }
        if self.wants(Diagnostic::Symmetry) && self.particles() != 2 {
            return Err(Error::key("method.diagnostics", "\"symmetry\" needs `particles = 2`"));
        }
        match &method.patches {
            Some(patches) => self.check_patches(patches),
            None if self.wants(Diagnostic::Junctions) => {
                Err(Error::key("method.diagnostics", "\"junctions\" needs `patches`"))
            }
            None => Ok(()),
        }
    }

    fn check_patches(&self, patches: &Patches) -> Result<()> {
        let refuse = |key: &str, cause: &str| Err(Error::key(format!("method.patches{key}"), cause));
        let least = if patches.closure == Closure::Pmbc { Spline::MIN_CELLS } else { Spline::DIFFERENCE_REACH };
        match patches.count[..] {
            _ if self.method.advection == Advection::Fourier => {
                refuse("", "only a spline can be cut into patches; \"fourier\" advection needs whole lines")
            }
            [count] if self.line.cells / count.0 < least => refuse(
                ".count",
                &format!("leaves patches of {} cells; this closure needs {least}", self.line.cells / count.0),
            ),
            [_] => Ok(()),
            _ => refuse(".count", "needs one entry for each space dimension"),
        }
    }

    pub fn wants(&self, diagnostic: Diagnostic) -> bool {
        self.method.diagnostics.contains(&diagnostic)
    }

    pub fn particles(&self) -> usize {
        self.hamiltonian.particles()
    }

    /// The distinct mesh points of one particle.
    pub fn nodes(&self) -> usize {
        self.line.cells + usize::from(!self.periodic)
    }

    pub fn points(&self) -> f64 {
        (self.nodes() as f64 * self.k.points as f64).powi(self.particles() as i32)
    }

    pub fn parallel(&self) -> bool {
        self.points() >= PARALLEL_POINTS
    }

    /// Whether the wavenumbers can evolve a few at a time, so that f is never whole.
    pub fn streams(&self) -> bool {
        self.particles() == 2 && self.hamiltonian.is_free() && self.method.result == Outcome::Wigner
    }

    /// Whether f(x1, x2, k1, k2) = f(x2, x1, k2, k1) at all times, by Proposition 1, and the solver may rely on it.
    pub fn exchanges(&self) -> bool {
        let Hamiltonian { potentials, interaction, coupling, .. } = &self.hamiltonian;
        let [first, second] = &potentials[..] else { return false };
        // The operator samples the interaction at a dx + b dy/2, for whole a and b. A huge grid is thinned.
        let (nodes, last) = (self.nodes(), 2 * self.k.modes as i64);
        let distances = || {
            let offsets =
                move || (-last..=last).step_by(1 + last as usize / 1000).map(|b| b as f64 * self.k.dy() / 2.0);
            (0..nodes)
                .step_by(1 + nodes / 1000)
                .flat_map(move |a| offsets().map(move |y| a as f64 * self.line.dx() + y))
        };
        self.initial.symmetric
            && !self.wants(Diagnostic::Symmetry)
            && coupling.is_none()
            && first.as_ref().map(|term| &term.function) == second.as_ref().map(|term| &term.function)
            && interaction
                .as_ref()
                .is_none_or(|term| distances().all(|r| term.function.at(&[r]) == term.function.at(&[-r])))
    }

    pub fn x_axis(&self) -> Axis {
        let points = (0..self.nodes()).map(|i| self.line.node(i)).collect();
        match self.periodic {
            true => Axis { name: "x".to_owned(), points, weights: vec![self.line.dx(); self.nodes()] },
            false => Axis::trapezoid("x", points),
        }
    }

    /// The spline without patches. On a periodic line it has no ends, so the three kinds are one.
    pub fn whole_spline(&self) -> Option<Spline> {
        let ends = match self.method.advection {
            Advection::Fourier => return None,
            _ if self.periodic => Ends::Periodic,
            Advection::NotAKnot => Ends::NotAKnot,
            Advection::Natural => Ends::Natural,
            Advection::Neumann => Ends::Neumann,
        };
        Some(Spline::new(self.line.cells, ends))
    }

    pub fn spline(&self) -> Option<Spline> {
        let whole = self.whole_spline()?;
        let Some(Patches { count, closure, stencil }) = &self.method.patches else { return Some(whole) };
        let junction = match closure {
            Closure::Pmbc => Junction::Matched(stencil.map_or(DEFAULT_STENCIL, |stencil| stencil.0)),
            Closure::Cls => Junction::Difference(1.0),
            Closure::ClsAsPrinted => Junction::Difference(self.line.dx()),
        };
        Some(whole.in_patches(count[0].0, junction))
    }
}

/// The one entry of `problem.k`.
pub fn k_span(problem: &Problem) -> Result<Interval> {
    let span = problem.k.as_ref().and_then(|spans| spans.first().copied());
    span.ok_or_else(|| Error::key("problem.k", "this solver needs a range of wavenumbers, such as `k = [[-5, 5]]`"))
}

impl KGrid {
    fn new(problem: &Problem, momentum: Momentum) -> Result<Self> {
        let refuse = |key: &str, cause: String| Err(Error::key(format!("method.momentum.{key}"), cause));
        let span = k_span(problem)?;
        let grid = match momentum {
            Momentum::TruncatedKernel { .. } => {
                return refuse(
                    "kind",
                    "\"truncated-kernel\" is for nuclei in three dimensions, which are not implemented".into(),
                );
            }
            Momentum::Fourier { points } => {
                Self { span, points: points.0, modes: points.0.div_ceil(2), elements: None }
            }
            Momentum::Chebyshev { points, .. } if points.0 > MAX_ELEMENT_POINTS => {
                return refuse("points", format!("must be at most {MAX_ELEMENT_POINTS}; use more elements"));
            }
            Momentum::Chebyshev { elements, points, y_max } => {
                let dy = TAU / span.length();
                let last = (y_max.0 / dy + 1e-9).floor();
                if !(1.0..=MAX_MODES).contains(&last) {
                    return refuse("y_max", format!("must be 1 to {MAX_MODES} times dy = 2 pi / (length of k) = {dy}"));
                }
                let elements = Elements { count: elements.0, points: points.0, length: span.length() };
                let points = elements.count.saturating_mul(elements.points);
                Self { span, points, modes: last as usize + 1, elements: Some(elements) }
            }
        };
        if grid.points < 3 || grid.points as f64 > MAX_LINE_POINTS {
            return refuse("points", format!("gives {} wavenumbers; this solver takes 3 to 1e9", grid.points));
        }
        Ok(grid)
    }

    /// (32) of Xiong, Chen and Shao (2016): the one spacing that conserves mass.
    pub fn dy(self) -> f64 {
        TAU / self.span.length()
    }

    pub fn axis(self) -> Axis {
        let (Interval { low, high }, dk) = (self.span, self.span.length() / self.points as f64);
        let (points, weights) = match self.elements {
            Some(elements) => (elements.nodes().iter().map(|k| k + (low + high) / 2.0).collect(), elements.weights()),
            None => ((0..self.points).map(|j| low + j as f64 * dk).collect(), vec![dk; self.points]),
        };
        Axis { name: "k".to_owned(), points, weights }
    }
}
