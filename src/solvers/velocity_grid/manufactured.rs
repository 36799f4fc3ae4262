//! A manufactured solution and its source on the grid: for each component, a Gaussian times a polynomial.

use super::distribution::{PhaseMesh, ReducedDistribution};
use super::reduced::Weight;
use crate::error::Result;
use crate::numerics::simd::{Lanes, WithLanes, with_lanes};
use crate::problem::Problem;
use crate::problem::manufactured::Prescribed;
use crate::problem::symbolic::Algebra;
use crate::solvers::gas;
use crate::solvers::manufactured::{CellTable, GasSource, HermiteSeries};
use rayon::prelude::*;

/// More powers than the term of any potential has.
const POWERS: usize = 16;

pub struct GridSeries {
    pub table: CellTable,
    bells: Vec<Bell>,
}

/// Where one series lies in the table.
struct Bell {
    /// The first of its two velocities and the three entries of its inverse covariance.
    first: usize,
    is_sheared: bool,
    /// For each component: the powers of c_x and c_y, rising, and their coefficient.
    components: Vec<Vec<([usize; 3], usize)>>,
}

impl GridSeries {
    pub fn exact(problem: &Problem, grid: &PhaseMesh) -> Result<Self> {
        Self::new(problem, grid, |source| vec![source.exact.clone()])
    }

    /// What is added on each side of a step within the cells.
    pub fn source(problem: &Problem, grid: &PhaseMesh) -> Result<Self> {
        Self::new(problem, grid, |source| source.whole_half())
    }

    fn new(
        problem: &Problem,
        grid: &PhaseMesh,
        choose: for<'a> fn(&GasSource<'a, '_>) -> Vec<HermiteSeries<'a>>,
    ) -> Result<Self> {
        let (algebra, axes) = (Algebra::default(), grid.mesh.len());
        let prescribed = Prescribed::new(&algebra, problem)?;
        let (source, mut formulas, mut bells) = (GasSource::new(&prescribed)?, Vec::new(), Vec::new());
        for series in choose(&source) {
            let (inverse, first, mut components) = (series.bell(axes).0, formulas.len(), Vec::new());
            formulas.extend([series.velocity[0], series.velocity[axes - 1]].into_iter().chain(inverse));
            for &weight in &grid.reduced.weights {
                let marginal = weighted(&series, weight, axes).marginal(axes);
                components.push(marginal.terms().map(|(powers, _)| powers).zip(formulas.len()..).collect());
                formulas.extend(marginal.terms().map(|(_, factor)| factor));
            }
            bells.push(Bell { first, is_sheared: !inverse[1].is_zero(), components });
        }
        let points = grid.row.inner.clone().map(|place| gas::centre(&grid.mesh, grid.row.cell(place).unwrap_or(0)));
        Ok(Self { table: CellTable::new(CellTable::tape(&prescribed, source.step, &formulas), axes, points), bells })
    }

    pub fn add_to(&self, f: &mut ReducedDistribution) {
        with_lanes(Adding { series: self, f });
    }
}

fn weighted<'a>(series: &HermiteSeries<'a>, weight: Weight, axes: usize) -> HermiteSeries<'a> {
    let square = |d: usize| series.times_velocity(d).times_velocity(d).polynomial.only(|_| d >= axes);
    match weight {
        Weight::One => series.clone(),
        Weight::Velocity(d) => series.times_velocity(d),
        Weight::SpeedSquared => series.with(series.over_velocities(square)),
        Weight::Product(d, e) => series.times_velocity(d).times_velocity(e),
        Weight::Cube(d) => weighted(series, Weight::SpeedSquared, axes).times_velocity(d),
    }
}

struct Adding<'a, 'b> {
    series: &'a GridSeries,
    f: &'a mut ReducedDistribution<'b>,
}

impl WithLanes for Adding<'_, '_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let (grid, GridSeries { table, bells }) = (self.f.grid, self.series);
        let work = || vec![[zero; 2]; grid.speeds.len()];
        self.f.by_band().for_each_init(work, |along_x, (first, mut rows)| {
            zero.vectorize(
                #[inline(always)]
                || {
                    for offset in
                        (0..rows[0].len()).step_by(V::WIDTH).filter(|offset| grid.row.cell(first + offset).is_some())
                    {
                        for bell in bells {
                            bell.add(table, grid, [first - grid.row.inner.start, offset], along_x, &mut rows);
                        }
                    }
                },
            );
        });
    }
}

impl Bell {
    /// To a band's cells from `offset` on. `along_x` is scratch memory for c_x and the Gaussian.
    #[inline(always)]
    fn add<V: Lanes>(
        &self,
        table: &CellTable,
        grid: &PhaseMesh,
        [first, offset]: [usize; 2],
        along_x: &mut [[V; 2]],
        rows: &mut [&mut [f64]],
    ) {
        let (zero, mut centre) = (along_x[0][0].splat(0.0), [along_x[0][0]; 5]);
        for (n, value) in centre.iter_mut().enumerate() {
            *value = table.at(zero, self.first + n, first + offset);
        }
        let ([u, v, xx, xy, yy], mut powers) = (centre, [zero; POWERS]);
        for (outer, rows) in rows.chunks_exact_mut(grid.rows_along_x()).enumerate() {
            let (cy, width) =
                (zero.splat(grid.speeds[outer]) - v, if grid.mesh.len() > 1 { grid.widths[outer] } else { 1.0 });
            // A Gaussian without shear is a product, whose factor along x serves every row.
            let across = yy * cy * cy * -0.5;
            let [within, apart] = if self.is_sheared { [across, zero] } else { [zero, across] };
            for ((entry, &speed), &width) in along_x.iter_mut().zip(&grid.speeds).zip(&grid.widths) {
                if outer > 0 && !self.is_sheared {
                    break;
                }
                let c = zero.splat(speed) - u;
                *entry = [c, (within - c * (xx * c * 0.5 + xy * cy)).max(zero.splat(-300.0)).bounded_exp() * width];
            }
            powers[0] = apart.max(zero.splat(-300.0)).bounded_exp() * width;
            for power in 1..if grid.mesh.len() > 1 { 7 } else { 0 } {
                powers[power] = powers[power - 1] * cy;
            }
            for (component, terms) in self.components.iter().enumerate() {
                let Some(&([degree, ..], _)) = terms.last() else { continue };
                let mut factors = [zero; POWERS];
                for &([n, m, _], formula) in terms {
                    factors[n] = table.at(zero, formula, first + offset).mul_add(powers[m], factors[n]);
                }
                for (rows, &[c, bell]) in rows.chunks_exact_mut(self.components.len()).zip(&*along_x) {
                    let (mut sum, row) = (factors[degree], &mut rows[component][offset..]);
                    for &factor in factors[..degree].iter().rev() {
                        sum = sum.mul_add(c, factor);
                    }
                    sum.mul_add(bell, zero.load(row)).store(row);
                }
            }
        }
    }
}
