//! The Fourier pseudo-spectral operator for one particle: (44) of Xiong, Zhang and Shao (2022).

use super::kick::KickKind;
use super::symbol::Symbol;
use crate::numerics::fourier::{FourierWork, LaneFilter, LaneFourier};
use crate::numerics::simd::LANES;
use crate::solvers::characteristics::grid::{Abreast, WignerArray};

pub struct Transforms {
    fourier: LaneFourier,
    /// For each kick and time met so far, the multipliers of each eight x points.
    tables: Vec<((KickKind, f64), Vec<LaneFilter>)>,
}

impl Transforms {
    pub fn new(points: usize) -> Self {
        Self { fourier: LaneFourier::new(points), tables: Vec::new() }
    }

    pub fn forget(&mut self) {
        self.tables.clear();
    }

    pub fn apply(&mut self, symbol: &Symbol, kick: KickKind, time: f64, f: &mut WignerArray, parallel: bool) {
        let (layout, nodes) = (f.layout.clone(), f.layout.nodes[1]);
        let index = self.tables.iter().position(|(key, _)| *key == (kick, time)).unwrap_or_else(|| {
            // The transform's mode m is rho at y = -m dy, and D is odd in y.
            let factor = |x: usize, m: usize| kick.factor(-time * symbol.single(0, x.min(nodes - 1))[m]);
            let filters = (0..nodes).step_by(LANES).map(|x| self.fourier.filter(|lane, m| factor(x + lane, m)));
            self.tables.push(((kick, time), filters.collect()));
            self.tables.len() - 1
        });
        let (table, scratch) = (&self.tables[index].1, || (Abreast::new(&layout), FourierWork::default()));
        f.each_strip(LANES, parallel, scratch, &|(abreast, work), mut strip| {
            abreast.gather(&layout, &strip, 0);
            table[strip.x2 / LANES].apply(&mut abreast.values, 1, work);
            abreast.scatter(&layout, &mut strip, 0, false);
        });
    }
}
