//! A manufactured solution and its source as coefficients.
//!
//! Grad's 13-moment distribution has no moment of order M + 1, but a closure supplies some. The source takes those
//! back, so that the solution is the moment system's own at any M, and the closure's code is checked with the rest.

use super::layout::LaneLayout;
use super::scheme::MomentScheme;
use crate::case::method::gas::Closure;
use crate::error::{Error, Result};
use crate::formula::symbolic::{Algebra, Symbolic};
use crate::numerics::hermite::Centre;
use crate::numerics::simd::Lanes;
use crate::physics::manufactured::Prescribed;
use crate::solvers::gas;
use crate::solvers::manufactured::{CellTable, GasSource, HermiteSeries, Polynomial};

/// The table holds the centre, and then the coefficients that do not vanish.
pub struct MomentSeries {
    pub table: CellTable,
    positions: Vec<usize>,
    pub is_on_both_sides: bool,
}

impl MomentSeries {
    /// The series of the manufactured solution itself, and the series of its source term.
    pub fn both(scheme: &MomentScheme, layout: &LaneLayout) -> Result<[Self; 2]> {
        let algebra = Algebra::default();
        let prescribed = Prescribed::new(&algebra, scheme.gas.problem)?;
        let mut source = GasSource::new(&prescribed)?;
        source.polynomial = source.polynomial.clone() + closure_terms(scheme, &source, prescribed.position());
        Ok([source.exact.clone(), source.increment(scheme.basis.order())].map(|series| {
            let centre = [0, 1, 2].map(|d| series.velocity.get(d).copied().unwrap_or(algebra.number(0.0)));
            let terms =
                series.polynomial.terms().filter_map(|(alpha, factor)| Some((scheme.basis.find(alpha)?, factor)));
            let (positions, factors): (_, Vec<_>) = terms.unzip();
            let tape =
                CellTable::tape(&prescribed, source.step, &[&centre[..], &[series.temperature], &factors].concat());
            let points = layout.lanes().map(|(_, cell)| gas::centre(&scheme.mesh, cell));
            let table = CellTable::new(tape, scheme.mesh.len(), points);
            Self { table, positions, is_on_both_sides: source.is_on_both_sides() }
        }))
    }

    /// Writes a block's coefficients, and returns their centre.
    #[inline(always)]
    pub fn read<V: Lanes>(&self, block: usize, f: &mut [V]) -> Centre<V> {
        let (zero, table, first) = (f[0].splat(0.0), &self.table, block * V::WIDTH);
        f.fill(zero);
        for (n, &position) in self.positions.iter().enumerate() {
            f[position] = table.at(zero, 4 + n, first);
        }
        let u = [table.at(zero, 0, first), table.at(zero, 1, first), table.at(zero, 2, first)];
        Centre { u, theta: table.at(zero, 3, first) }
    }
}

pub fn check_order(scheme: &MomentScheme) -> Result<()> {
    let algebra = Algebra::default();
    let prescribed = Prescribed::new(&algebra, scheme.gas.problem)?;
    match scheme.basis.order() == 2 && prescribed.fields()?.heat_flux.iter().any(|q| !q.is_zero()) {
        true => Err(Error::key("method.order", "must be at least 3 to hold the manufactured heat flux")),
        false => Ok(()),
    }
}

/// What the closure adds to the left side of the equations of order M.
fn closure_terms<'a>(scheme: &MomentScheme, source: &GasSource<'a, '_>, position: &[Symbolic<'a>]) -> Polynomial<'a> {
    let (f, algebra, order) = (&source.exact, source.step.algebra, scheme.basis.order());
    let divergence = |part: &dyn Fn(usize, Symbolic<'a>) -> Polynomial<'a>| {
        let along = |(axis, &x): (usize, _)| part(axis, x).of_degrees(order + 1..=order + 1).derivative(axis);
        Polynomial::sum(algebra, position.iter().enumerate().map(along))
    };
    let supplied = match scheme.closure {
        Closure::Grad => return Polynomial::sum(algebra, []),
        // wigner-moments (2.19)
        Closure::Hyperbolic => return divergence(&|_, x| f.centre_terms(x).map(|factor| -factor)),
        // efficient-nrxx (2.9)
        Closure::Linearized => {
            let along = |(axis, &x): (usize, _)| {
                f.polynomial.map(|factor| factor.derivative(x)) * &Polynomial::term(f.temperature, &[axis])
            };
            Polynomial::sum(algebra, position.iter().enumerate().map(along))
        }
        Closure::Regularized => free_change(f, position),
    };
    let supplied = supplied.of_degrees(order + 1..=order + 1) * -source.collision_time();
    divergence(&|_, x| supplied.map(|factor| factor.derivative(x)))
}

/// (d/dt + xi . grad) f beyond its own orders, if the centre obeys the conservation laws: nrxx section 4.
fn free_change<'a>(f: &HermiteSeries<'a>, position: &[Symbolic<'a>]) -> Polynomial<'a> {
    let (flight, density, dimension) = (f.flight(position), f.polynomial.coefficient(&[]), f.velocity.len());
    let heating = density.algebra.sum((0..dimension).map(|d| flight.coefficient(&[d, d]))) * (2.0 / dimension as f64);
    f.motion(|d| -flight.coefficient(&[d]) / density, -heating / density) * &f.polynomial + flight
}
