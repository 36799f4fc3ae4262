//! The size of a field, and the size that it would have if it did not vanish.

use crate::case::{Observable, Problem};
use crate::numerics::field::Field;
use crate::solvers::Solution;
use crate::verify::reduce::Reduction;
use ndarray::ArrayD;

/// The L1 norm of values on a field's mesh.
pub fn l1(mesh: &Field, values: ArrayD<f64>) -> f64 {
    Reduction::L1.of(&Field { axes: mesh.axes.clone(), values })
}

/// The L1 norm that a velocity or a flux would have at the solution's own speeds. Zero for other fields, which cannot
/// vanish by symmetry.
pub fn natural(name: &str, mesh: &Field, solution: &Solution, problem: &Problem) -> f64 {
    let Some([of_density, of_speed]) = Observable::named(name).and_then(Observable::scale) else { return 0.0 };
    let mean = |observable| solution.get(observable).map(|field| Reduction::Mean.of(field).abs());
    let of_box = problem.k_span().map_or(0.0, |k| problem.hbar() * k.length() / problem.mass() / 10.0);
    let (density, speed) =
        (mean(Observable::Density).unwrap_or(0.0), mean(Observable::Temperature).map_or(of_box, f64::sqrt));
    let volume: f64 = mesh.axes.iter().map(|axis| axis.weights.iter().sum::<f64>()).product();
    volume * (density.powi(of_density) * speed.powi(of_speed))
}

/// Whether a field of this size, which is known to within `doubt`, cannot be told from zero.
pub fn vanishes(size: f64, doubt: f64, natural: f64) -> bool {
    size <= 1e-9 * natural || (size <= 3.0 * doubt && size <= 1e-3 * natural)
}
