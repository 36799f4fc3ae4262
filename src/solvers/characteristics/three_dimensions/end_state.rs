//! The end of a run in three dimensions, as a reference.

use crate::error::Result;
use crate::solvers::Axis;
use crate::solvers::characteristics::grid::{Orbits, WignerArray};
use crate::solvers::driver::time::same_time;
use crate::solvers::wigner::{CubeSampler, PhaseSpace, Points, Sampler, nested_indices};
use std::array::from_fn;
use std::sync::Arc;

/// The final f of a run, as a reference for runs whose x and k points are all among its own.
pub struct SpaceEndState {
    pub f: WignerArray,
    pub orbits: Arc<Orbits>,
    pub time: f64,
    pub x: Vec<Axis>,
    pub k: Vec<Axis>,
}

impl PhaseSpace for SpaceEndState {
    fn sampler(&self, _: Points) -> Result<Option<Sampler<'_>>> {
        Ok(None)
    }

    fn cubes(&self, time: f64, x: [&[f64]; 3], k: [&[f64]; 3]) -> Option<CubeSampler<'_>> {
        if !same_time(time, self.time) {
            return None;
        }
        let among = |own: &[Axis], wanted: [&[f64]; 3]| {
            own.iter().zip(wanted).map(|(own, wanted)| nested_indices(&own.points, wanted)).collect::<Option<Vec<_>>>()
        };
        let (x, k, side) = (among(&self.x, x)?, among(&self.k, k)?, self.orbits.side);
        let rows: Vec<usize> = k[0].iter().flat_map(|i| k[1].iter().map(move |j| (i * side + j) * side)).collect();
        Some(Box::new(move |point, out| {
            let mut cube = vec![0.0; side.pow(3)];
            self.orbits.gather(&self.f, from_fn(|d| x[d][point[d]]), &mut cube);
            for (out, row) in out.chunks_mut(k[2].len()).zip(&rows) {
                out.iter_mut().zip(&k[2]).for_each(|(out, column)| *out = cube[row + column]);
            }
        }))
    }
}
