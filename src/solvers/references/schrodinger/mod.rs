//! The Schrödinger equation on a wide periodic mesh, as a reference for the Wigner equation of a pure state:
//!
//! ```text
//! i hbar d psi/dt = -(hbar^2 / 2m) d^2 psi/dx^2 + V psi
//! f(x, k) = integral of exp(-iky) psi(x + y/2) conj psi(x - y/2) dy / (2 pi)
//! ```
//!
//! A step is Yoshida's composition, of fourth order, of split steps that apply the kinetic energy by Fourier transforms
//! and the potential point by point. The solver evolves another unknown, on another mesh, than the characteristics
//! solver does. It stands for the whole line: what leaves the problem's box goes on, and may come back.

mod demands;
mod images;
mod march;
mod propagator;
mod resolution;
mod setup;
mod transform;

pub use images::check_images;
pub use march::solve;
pub(super) use resolution::as_reference;

use crate::case::Case;
use crate::case::method::characteristics::Schrodinger;
use crate::error::Result;
use crate::solvers::driver::time::steps_within;
use crate::solvers::{Plan, Snapshots};
use march::MAP_CELLS;
use setup::WaveSetup;

pub fn plan(case: &Case, method: &Schrodinger) -> Result<Plan> {
    let setup = WaveSetup::new(case, method)?;
    let (count, outputs) = (setup.mesh.count as f64, case.output_times().len() as f64);
    let points = count.powi(case.problem.particles() as i32);
    let stepped = if setup.is_product() { 2.0 * count } else { points };
    let map = method.wavenumbers.unwrap_or(MAP_CELLS) as f64;
    let (maps, mapped) =
        (Snapshots::planned_bytes(outputs as usize, 24.0 * setup.line.cells as f64 * map), outputs * map.min(1.0));
    let lattice = if case.problem.particles() == 2 {
        12.0 * points
    } else {
        count * map.min(1.0) * (4.0 * map + setup.line.cells as f64)
    };
    Ok(Plan {
        bytes: 16.0 * (points * (outputs + 8.0) + lattice) + maps,
        seconds: 3e-8 * stepped * steps_within(case.problem.end(), setup.dt) as f64
            + mapped * count * (2e-9 * points + 3e-8 * count + 1e-10 * map * count),
        parallel: points > 1e4,
    })
}
