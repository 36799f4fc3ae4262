//! The layouts of the arrays that hold f on a line, and their initial values.

use super::setup::OnLine;
use crate::error::Result;
use crate::numerics::simd::LANES;
use crate::solvers::characteristics::grid::{PlaneLayout, WignerArray, each};
use crate::solvers::wigner::Products;
use std::ops::Range;
use std::sync::Arc;

/// The side of a tile: a square of wavenumbers that evolves by itself when there is no force.
pub const TILE: usize = 2 * LANES;

impl OnLine<'_> {
    pub fn whole_layout(&self) -> Arc<PlaneLayout> {
        let points = self.k().points;
        self.layout(0..if self.particles() == 2 { points } else { 1 }, 0..points, self.exchanges())
    }

    /// The layouts of all tiles, each together with its mirror image under exchange of k1 and k2.
    pub fn tiles(&self) -> Vec<Vec<Arc<PlaneLayout>>> {
        let starts = || (0..self.k().points).step_by(TILE);
        let side = |start: usize| start..self.k().points.min(start + TILE);
        let square = |row, column| self.layout(side(row), side(column), false);
        let pair = |row, column| {
            if row == column { vec![square(row, row)] } else { vec![square(row, column), square(column, row)] }
        };
        starts()
            .flat_map(|row| starts().filter(move |&column| column <= row).map(move |column| pair(row, column)))
            .collect()
    }

    fn layout(&self, rows: Range<usize>, columns: Range<usize>, exchange: bool) -> Arc<PlaneLayout> {
        let partition = &self.setup.domain.partition;
        let nodes: Vec<usize> = (0..self.particles()).map(|particle| partition.nodes(particle).len()).collect();
        PlaneLayout::new(&nodes, rows, columns, exchange, self.setup.method.storage)
    }

    /// The wavenumbers that a layout holds of each particle.
    pub fn wavenumbers(&self, layout: &PlaneLayout) -> Vec<&[f64]> {
        let k = &self.setup.domain.axes().k[0].points;
        [&k[layout.rows.clone()], &k[layout.columns.clone()]][2 - layout.particles..].to_vec()
    }

    /// The initial state on this rank's x points and the wavenumbers of a layout.
    pub fn products(&self, layout: &PlaneLayout) -> Result<Products> {
        let x: Vec<&[f64]> = self.setup.domain.axes().own.iter().map(|axis| &axis.points[..]).collect();
        Products::on(&self.initial, &x, &self.wavenumbers(layout), |_, x, k| (x, k))
    }
}

/// Fills a new array with the initial state.
pub fn tabulated(products: &Products, layout: &Arc<PlaneLayout>, parallel: bool) -> Result<WignerArray> {
    let mut f = WignerArray::zeros(layout)?;
    each(parallel, layout.planes.iter().zip(f.planes_mut()), Vec::new, |scratch, (at, mut plane)| {
        let count = LANES.min(layout.columns.len() - at.vector * LANES);
        plane.edit(scratch, |plane| {
            for (x1, line) in plane.chunks_mut(layout.nodes[1]).enumerate() {
                for (x2, lanes) in line.iter_mut().enumerate() {
                    products.fill([x1, x2], at.row, at.vector * LANES, &mut lanes.0[..count]);
                }
            }
        });
    });
    Ok(f)
}
