//! A manufactured solution's source on the grid, at the time that the integrator has come to.

use crate::error::Result;
use crate::numerics::simd::{LANES, Vector};
use crate::problem::Problem;
use crate::problem::manufactured::{Prescribed, PrescribedState};
use crate::problem::symbolic::{Algebra, Registers, Tape};
use crate::solvers::characteristics::grid::{PlaneLayout, WignerArray, each};
use crate::solvers::manufactured::{Kinetic, largest};
use std::sync::Arc;

#[derive(Clone)]
pub struct SourceTapes {
    /// From t and x to the parts that all wavenumbers share, and from t, k and those to the source.
    along_x: Tape,
    rest: Tape,
    /// About the largest value of f at any time.
    pub height: f64,
}

pub struct WignerSource {
    tapes: SourceTapes,
    x: Vec<f64>,
    k: Vec<f64>,
    values: WignerArray,
    time: f64,
    parallel: bool,
}

impl SourceTapes {
    pub fn new(problem: &Problem) -> Result<Self> {
        let algebra = Algebra::default();
        let prescribed = Prescribed::new(&algebra, problem)?;
        let Kinetic { arguments, source, .. } = Kinetic::in_wavenumbers(&prescribed)?;
        let ([t, x, k], speed) = ([0, 1, 2].map(|n| arguments[n]), problem.hbar() / problem.mass());
        let peak = match &prescribed.state {
            PrescribedState::Wigner(f) => *f,
            PrescribedState::Gas(gas) => gas.density * speed / gas.temperature.pow(0.5),
        };
        let parts = source.parts(x, k);
        Ok(Self {
            along_x: Tape::new(&[t, x], &parts),
            rest: Tape::new(&[&[t, k], &parts[..]].concat(), &[source]),
            height: largest(&prescribed, peak, &prescribed.spans).0,
        })
    }

    /// For each point of the grid.
    pub fn seconds(&self) -> f64 {
        1e-10 * (self.rest.length() + 10) as f64
    }
}

impl WignerSource {
    pub fn new(tapes: SourceTapes, [x, k]: [&[f64]; 2], layout: &Arc<PlaneLayout>, parallel: bool) -> Result<Self> {
        Ok(Self { tapes, x: x.to_vec(), k: k.to_vec(), values: WignerArray::zeros(layout)?, time: f64::NAN, parallel })
    }

    /// `f += weight * source(time)`
    pub fn add_to(&mut self, f: &mut WignerArray, weight: f64, time: f64) {
        let Self { tapes: SourceTapes { along_x, rest, .. }, x, k, values, .. } = self;
        // Two stages often share their time.
        let parts = (self.time != time).then(|| along_x.values(&[&[time], x]));
        let planes = k.chunks(LANES).zip(values.planes_mut()).zip(f.planes_mut());
        let work = || (Registers::default(), Vec::<Vector>::new());
        each(self.parallel, planes, work, |(registers, scratch), ((k, mut values), mut f)| {
            if let Some(parts) = &parts {
                let first: [&[f64]; 2] = [std::slice::from_ref(&time), &[]];
                let mut columns: Vec<&[f64]> = first.into_iter().chain(parts.iter().map(Vec::as_slice)).collect();
                values.edit(scratch, |plane| {
                    for (lane, k) in k.chunks(1).enumerate() {
                        columns[1] = k;
                        rest.evaluate(registers, &columns, x.len(), &mut |_, first, new| {
                            plane[first..].iter_mut().zip(new).for_each(|(lanes, &new)| lanes.0[lane] = new);
                        });
                    }
                });
            }
            f.edit(scratch, |f| values.add_to(f, weight));
        });
        self.time = time;
    }
}
