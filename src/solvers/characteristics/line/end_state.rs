//! The end of a run on a line, as a reference.

use crate::error::{Error, Result};
use crate::numerics::simd::flat;
use crate::solvers::characteristics::grid::WignerArray;
use crate::solvers::driver::time::same_time;
use crate::solvers::wigner::{PhaseSpace, Points, Sampler, nested_indices};

/// The end of a run, as a reference for runs on the same wavenumbers and on every n-th x point.
pub struct LineEndState {
    pub f: WignerArray,
    pub time: f64,
    pub x: Vec<f64>,
    pub k: Vec<f64>,
}

impl PhaseSpace for LineEndState {
    fn sampler(&self, points: Points) -> Result<Option<Sampler<'_>>> {
        if !same_time(points.time, self.time) {
            return Ok(None);
        }
        let layout = &self.f.layout;
        let nested = nested_indices(&self.x, points.x)
            .zip(points.k.iter().map(|k| nested_indices(&self.k, k)).collect::<Option<Vec<_>>>());
        let Some((x, mut k)) = nested.filter(|(_, k)| k.len() == layout.particles) else {
            let cause = "a characteristics run is a reference only for runs whose x and k points are all among its own";
            return Err(Error::key("reference", cause));
        };
        let columns = k.pop().unwrap_or_default();
        let rows = k.pop().unwrap_or_else(|| vec![0]);
        Ok(Some(Box::new(move |[x1, x2], out| {
            let mut matrix = layout.matrix();
            self.f.gather([if layout.particles == 2 { x[x1] } else { 0 }, x[x2]], &mut matrix);
            for (out, row) in out.chunks_mut(columns.len()).zip(&rows) {
                let line = flat(&matrix[row * layout.width()..]);
                out.iter_mut().zip(&columns).for_each(|(out, &column)| *out = line[column]);
            }
        })))
    }
}
