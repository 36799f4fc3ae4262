//! The collisions between two flights.
//!
//! Exact relaxation between steps of dt gives the gas the viscosity and the heat conduction of the collision time
//! (dt / 2) coth(dt / 2 tau), which is dt / 2 when tau is small. The corrected splitting takes the surplus back: it
//! relaxes towards M + surplus * (d/dt + xi . grad) M, with Euler's equations for the time derivative. That is of second
//! order at every tau. Fei, Zhang, Li and Liu correct a particle method in the same spirit, in "A unified stochastic
//! particle Bhatnagar-Gross-Krook method for multiscale gas flows" (2020).

use super::distribution::{BAND, PhaseMesh, ReducedDistribution};
use super::gradients::Gradients;
use super::maxwellian::{Marginals, POSITIVE, Target};
use super::moments::{self, RawMoments};
use crate::numerics::simd::{Lanes, WithLanes, with_lanes};
use crate::problem::GasState;
use crate::solvers::gas::Collisions;
use rayon::prelude::*;

/// The mean free path is at least so many times the roughness, which spreads a shock over a few cells.
const SHOCK_PATH: f64 = 2.0;

pub struct Relaxation {
    collisions: Collisions,
    /// The density, the three velocities and the temperature.
    fields: [Vec<f64>; 5],
    /// For the corrected splitting.
    gradients: Option<Gradients>,
}

/// The first cell that has no Maxwellian.
pub type Unphysical = (usize, GasState);

impl Relaxation {
    pub fn new(grid: &PhaseMesh, collisions: Collisions, gradients: Option<Gradients>) -> Self {
        Self { collisions, fields: std::array::from_fn(|_| vec![0.0; grid.row.length]), gradients }
    }

    /// `halves` are those of the flight before and of the flight after.
    pub fn apply(&mut self, f: &mut ReducedDistribution, halves: [f64; 2]) -> Result<(), Unphysical> {
        struct Call<'a, 'b>(&'a mut Relaxation, &'a mut ReducedDistribution<'b>, [f64; 2]);
        impl WithLanes for Call<'_, '_> {
            type Output = Result<(), Unphysical>;
            fn run<V: Lanes>(self, zero: V) -> Self::Output {
                self.0.apply_with(zero, self.1, self.2)
            }
        }
        match self.collisions {
            Collisions::None => Ok(()),
            Collisions::Bgk { .. } | Collisions::RelaxationTime(_) => with_lanes(Call(self, f, halves)),
        }
    }

    /// The same with one kind of number.
    pub fn apply_with<V: Lanes>(
        &mut self,
        zero: V,
        f: &mut ReducedDistribution,
        halves: [f64; 2],
    ) -> Result<(), Unphysical> {
        let grid = f.grid;
        self.read(zero, f)?;
        self.gradients.iter_mut().for_each(|gradients| gradients.update(grid, &mut self.fields));
        let work = || (Marginals::new(zero, grid), Vec::with_capacity(BAND / V::WIDTH));
        f.by_band().for_each_init(work, |(marginals, targets), (first, mut rows)| {
            targets.clear();
            zero.vectorize(
                #[inline(always)]
                || {
                    for offset in
                        (0..rows[0].len()).step_by(V::WIDTH).filter(|offset| grid.row.cell(first + offset).is_some())
                    {
                        targets.push((offset, self.target(zero, grid, first + offset, halves)));
                    }
                },
            );
            marginals.mix(grid, &mut rows, targets);
        });
        Ok(())
    }

    /// Takes out of the heat flux what the wider mean free path of a shock has put in.
    pub fn restore_heat_flux(&self, grid: &PhaseMesh, moments: &mut [RawMoments]) {
        for (place, moments) in grid.row.places().zip(moments) {
            let [own, used] = self.times(0.0, place);
            if own < used {
                moments.scale_heat_flux(own / used, grid.dimension);
            }
        }
    }

    fn read<V: Lanes>(&mut self, zero: V, f: &ReducedDistribution) -> Result<(), Unphysical> {
        let row = &f.grid.row;
        let [density, u, v, w, temperature] =
            self.fields.each_mut().map(|field| field[row.inner.clone()].par_chunks_mut(BAND));
        let bands = (density, u, v, w, temperature).into_par_iter().enumerate().with_min_len(f.grid.grain());
        bands.for_each(|(band, (density, u, v, w, temperature))| {
            let (mut fields, first) = ([density, u, v, w, temperature], row.inner.start + band * BAND);
            zero.vectorize(
                #[inline(always)]
                || {
                    for offset in
                        (0..fields[0].len()).step_by(V::WIDTH).filter(|offset| row.cell(first + offset).is_some())
                    {
                        for (field, value) in fields.iter_mut().zip(moments::states(zero, f, first + offset)) {
                            value.store(&mut field[offset..]);
                        }
                    }
                },
            );
        });
        let [density, u, v, w, temperature] = &self.fields;
        let state =
            |i: usize| GasState { density: density[i], velocity: [u[i], v[i], w[i]], temperature: temperature[i] };
        let bad = row.places().enumerate().find(|&(_, place)| !(density[place] > 0.0 && temperature[place] > 0.0));
        bad.map_or(Ok(()), |(cell, place)| Err((cell, state(place))))
    }

    /// The gas's own collision time, and the one that is used.
    #[inline(always)]
    fn times<V: Lanes>(&self, zero: V, first: usize) -> [V; 2] {
        let own = self.collisions.time(zero.load(&self.fields[0][first..]));
        let Some(gradients) = &self.gradients else { return [own; 2] };
        let path = zero.load(&gradients.roughness[first..]) * SHOCK_PATH;
        [own, own.max(path / zero.load(&self.fields[4][first..]).sqrt())]
    }

    #[inline(always)]
    fn target<V: Lanes>(&self, zero: V, grid: &PhaseMesh, first: usize, [before, after]: [f64; 2]) -> Target<V> {
        let (mut state, one, dt) = ([zero; 5], zero.splat(1.0), before + after);
        for (value, field) in state.iter_mut().zip(&self.fields) {
            *value = zero.load(&field[first..]);
        }
        let [_, tau] = self.times(zero, first);
        let collisions = zero.splat(dt) / tau;
        let keep = (zero - collisions.min(zero.splat(100.0))).bounded_exp();
        state[0] = state[0] * (one - keep);
        let mut target = Target::maxwellian(grid, keep, state);
        if let Some(gradients) = &self.gradients {
            // The bound is the series' first term, which takes over where the difference is lost in round-off.
            let surplus = (one + keep) / (one - keep).max(zero.splat(1e-16)) * (dt / 2.0) - tau;
            let surplus = surplus.max(zero).min(collisions * (dt / 12.0));
            distort(&mut target, grid, gradients, first, surplus + zero.splat((after - before) / 2.0));
        }
        target
    }
}

/// Adds `time` * (d/dt + xi . grad) M to a Maxwellian M, or as much of that as keeps it positive.
#[inline(always)]
fn distort<V: Lanes>(target: &mut Target<V>, grid: &PhaseMesh, gradients: &Gradients, first: usize, time: V) {
    let (zero, one, temperature) = (time.splat(0.0), time.splat(1.0), target.variance[0]);
    let (mut slopes, coldness) = ([[zero; 4]; 2], one / temperature);
    for (slopes, fields) in slopes.iter_mut().zip(&gradients.slopes) {
        for (slope, field) in slopes.iter_mut().zip(fields) {
            *slope = zero.load(&field[first..]);
        }
    }
    let [[ux, vx, wx, tx], [uy, vy, wy, ty]] = slopes;
    let strain = ux.abs() + vy.abs() + (vx + uy).abs() + wx.abs() + wy.abs();
    let tilt = (tx.abs() + ty.abs()) * coldness.sqrt();
    let largest = strain * POSITIVE.powi(2) + tilt * (POSITIVE * (POSITIVE.powi(2) - 3.0) / 2.0);
    let time = time / (largest * time.abs()).max(one);

    let expansion = (ux + vy) * (1.0 / grid.dimension as f64);
    let stretch = temperature * time * 2.0;
    target.variance = [temperature + stretch * (ux - expansion), temperature + stretch * (vy - expansion)];
    target.transverse = target.transverse - stretch * expansion * (grid.dimension - grid.mesh.len()) as f64;
    target.tilt = [time * tx * coldness, time * ty * coldness];
    target.shear = [[zero, time * (vx + uy), time * wx], [zero, zero, time * wy]];
}
