//! The initial state carried along the classical paths.
//!
//! In a potential of degree two or less, the Wigner equation is Liouville's: f is constant along those paths. These are
//! (96) of Xiong, Chen and Shao (2016), and (40) and (52) of Xiong, Zhang and Shao (2022).

use crate::case::{Interval, Line, Problem};
use crate::error::{Error, Result};
use crate::physics::wigner_state::InitialWigner;
use crate::solvers::domain::{Domain, LEAKED, leaves_the_box};
use crate::solvers::wigner::support::Support;
use crate::solvers::wigner::{Hamiltonian, PhaseSpace, Points, Products, Sampler, Term};

/// The times at which a flight through a periodic box is looked at.
const LOOKS: usize = 256;

pub struct Flow {
    pub hamiltonian: Hamiltonian,
    pub initial: InitialWigner,
    supports: Vec<Support>,
    forces: Vec<Force>,
    period: Option<Interval>,
}

/// The force `constant - stiffness x`.
#[derive(Debug, Clone, Copy)]
struct Force {
    constant: f64,
    stiffness: f64,
}

impl Flow {
    pub fn new(problem: &Problem) -> Result<Self> {
        let hamiltonian = Hamiltonian::new(problem)?;
        if !hamiltonian.is_separable() {
            return Err(Error::key(
                "method.solver",
                "\"exact\" knows no solution with an interaction; use \"schrodinger\"",
            ));
        }
        let forces = hamiltonian.potentials.iter().map(|term| Force::of(term, problem.x[0])).collect::<Result<_>>()?;
        let period = (Domain::of(problem)? == Domain::Periodic).then_some(problem.x[0]);
        Ok(Self { hamiltonian, initial: InitialWigner::new(problem)?, supports: Support::of(problem)?, forces, period })
    }

    /// Where a point of phase space is after `time`.
    fn carry(&self, particle: usize, [x, k]: [f64; 2], time: f64) -> [f64; 2] {
        let Hamiltonian { hbar, mass, .. } = self.hamiltonian;
        let (x, velocity) = self.forces[particle].path(x, hbar * k / mass, mass, time);
        [x, mass * velocity / hbar]
    }

    /// The point of the initial state whose value has come to (x, k) at `time`. The map is affine, and is worked out
    /// once.
    pub fn origin(&self, particle: usize, time: f64) -> impl Fn(f64, f64) -> (f64, f64) + Sync + use<> {
        let ([x0, k0], [by_x, by_k]) = (self.carry(particle, [0.0; 2], -time), self.slopes(particle, -time));
        // A periodic box folds a path back only where the force, too, is periodic.
        let period = self.period.filter(|_| self.forces[particle].stiffness == 0.0);
        move |x, k| {
            let (x, k) = (x0 + by_x[0] * x + by_k[0] * k, k0 + by_x[1] * x + by_k[1] * k);
            (period.map_or(x, |span| span.low + (x - span.low).rem_euclid(span.length())), k)
        }
    }

    /// The derivatives of `carry` by x and by k.
    fn slopes(&self, particle: usize, time: f64) -> [[f64; 2]; 2] {
        let Hamiltonian { hbar, mass, .. } = self.hamiltonian;
        let linear = Force { constant: 0.0, ..self.forces[particle] };
        [(1.0, 0.0), (0.0, hbar / mass)].map(|(x, v)| linear.path(x, v, mass, time)).map(|(x, v)| [x, mass * v / hbar])
    }

    /// All particles' support at `time`. A flight shears it, so that a line of constant x cuts it ever more thinly.
    pub fn support(&self, time: f64) -> Support {
        let moved = |(particle, Support { spans: [x, k], spacings, decays }): (usize, &Support)| {
            let corners = [[x.low, k.low], [x.low, k.high], [x.high, k.low], [x.high, k.high]]
                .map(|corner| self.carry(particle, corner, time));
            let span = |d: usize| {
                let at = |corner: [f64; 2]| Interval { low: corner[d], high: corner[d] };
                corners.into_iter().map(at).fold(at(corners[0]), Interval::hull)
            };
            let spacing = |[x, k]: [f64; 2]| (x / spacings[0]).hypot(k / spacings[1]).recip();
            Support { spans: [span(0), span(1)], spacings: self.slopes(particle, -time).map(spacing), decays: *decays }
        };
        let [first, last] = [0, self.supports.len() - 1].map(|particle| moved((particle, &self.supports[particle])));
        Support {
            spans: [0, 1].map(|d| first.spans[d].hull(last.spans[d])),
            spacings: [0, 1].map(|d| first.spacings[d].min(last.spacings[d])),
            decays: [0, 1].map(|d| first.decays[d] && last.decays[d]),
        }
    }

    /// Whether the box changes nothing: an open one shuts out no part of the state, and a periodic one with a parabola
    /// is never reached.
    pub fn is_solution(&self, end: f64) -> bool {
        let Some(span) = self.period else { return self.support(0.0).decays[0] };
        let inside =
            |look: usize| span.hull(self.support(end * look as f64 / LOOKS as f64).spans[0].scaled(0.9)) == span;
        self.forces.iter().all(|force| force.stiffness == 0.0) || (0..=LOOKS).all(inside)
    }

    /// Refuses a state that leaves a periodic box in a parabola. The flow is that of the whole line, which brings nothing
    /// back through the other end.
    pub fn check_period(&self, end: f64) -> Result<()> {
        const CELLS: usize = 48;
        let Some(span) = self.period else { return Ok(()) };
        for (particle, support) in self.supports.iter().enumerate().filter(|&(n, _)| self.forces[n].stiffness != 0.0) {
            let [x, k] = support.spans.map(|span| Line { span, cells: CELLS });
            let points: Vec<_> = (0..CELLS * CELLS).map(|i| (x.centre(i / CELLS), k.centre(i % CELLS))).collect();
            let factors = self.initial.along(particle, &points)?;
            let sizes: Vec<f64> = factors.iter().map(|terms| terms.iter().map(|term| term.abs()).sum()).collect();
            let outside = |look: usize| {
                let carried = self.origin(particle, -end * look as f64 / LOOKS as f64);
                points.iter().zip(&sizes).filter(|((x, k), _)| !span.contains(carried(*x, *k).0)).map(|(_, f)| f).sum()
            };
            let share = (1..=LOOKS).map(outside).fold(0.0, f64::max) / sizes.iter().sum::<f64>();
            if end > 0.0 && share > LEAKED {
                return Err(leaves_the_box(share));
            }
        }
        Ok(())
    }

    pub fn products(&self, points: Points) -> Result<Products> {
        let origins: Vec<_> = (0..self.forces.len()).map(|particle| self.origin(particle, points.time)).collect();
        Products::new(&self.initial, points, |particle, x, k| origins[particle](x, k))
    }
}

impl PhaseSpace for Flow {
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>> {
        Ok(Some(self.products(points)?.into_sampler()))
    }
}

impl Force {
    /// Fits a parabola, and checks it on a range three times as long as `span`.
    fn of(potential: &Option<Term>, span: Interval) -> Result<Self> {
        const CHECKS: i32 = 3001;
        let (centre, half) = ((span.low + span.high) / 2.0, span.length() / 2.0);
        let at = |u: f64| Term::value(potential, &[centre + half * u]);
        let (low, middle, high) = (at(-1.0)?, at(0.0)?, at(1.0)?);
        let tolerance = 1e-13 * (low.abs() + middle.abs() + high.abs());
        let (slope, bend) =
            ((high - low) / 2.0, Some(high + low - 2.0 * middle).filter(|bend| bend.abs() > tolerance).unwrap_or(0.0));
        for u in (-CHECKS..=CHECKS).map(|i| 3.0 * f64::from(i) / f64::from(CHECKS)) {
            if (at(u)? - (middle + slope * u + bend * u * u / 2.0)).abs() > 10.0 * tolerance {
                let cause = "\"exact\" needs a potential of degree two or less; use \"schrodinger\"";
                return Err(Error::key("problem.potential", cause));
            }
        }
        let stiffness = bend / (half * half);
        Ok(Self { constant: stiffness * centre - slope / half, stiffness })
    }

    /// Position and velocity after `time`.
    fn path(self, x: f64, velocity: f64, mass: f64, time: f64) -> (f64, f64) {
        let (squared, acceleration) = (self.stiffness / mass, (self.constant - self.stiffness * x) / mass);
        let frequency = squared.abs().sqrt();
        // sin(wt) / w, which becomes sinh(wt) / w on a hill.
        let sine = |t: f64| match squared {
            0.0 => t,
            ..0.0 => (frequency * t).sinh() / frequency,
            _ => (frequency * t).sin() / frequency,
        };
        let fall = 2.0 * sine(time / 2.0).powi(2);
        (x + velocity * sine(time) + acceleration * fall, velocity * (1.0 - squared * fall) + acceleration * sine(time))
    }
}
