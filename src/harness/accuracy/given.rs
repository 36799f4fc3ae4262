//! A user's values of a field, and the same quantity taken from one of our solutions.

use crate::error::{Error, Result, suggest};
use crate::numerics::field::Field;
use crate::problem::COORDINATES;
use crate::solvers::Solution;
use crate::verify::sample::{Sample, sample};
use ndarray::ArrayD;
use std::borrow::Cow;

/// What follows from a gas's density, velocity and temperature.
const DERIVED: [&str; 5] = ["pressure", "momentum_x", "momentum_y", "momentum_z", "energy"];

pub struct Given {
    pub name: String,
    pub field: Field,
    pub kind: Sample,
}

impl Given {
    pub fn at_points(name: &str, field: Field) -> Self {
        Self { name: name.to_owned(), field, kind: Sample::Points }
    }

    /// Whether a solution has this quantity. A file's other columns are left out.
    pub fn is_in(&self, solution: &Solution) -> bool {
        quantity(solution, &self.name).is_some()
    }

    /// The solution's values at the same points, or its averages over the same cells.
    pub fn sample(&self, solution: &Solution) -> Result<ArrayD<f64>> {
        let Self { name, field, kind } = self;
        let own = quantity(solution, name).ok_or_else(|| {
            Error::input(format!("the reference has no `{name}`; {}", suggest(name, names(solution))))
        })?;
        if own.axes.len() != field.axes.len() {
            return Err(Error::input(format!(
                "the reference's `{name}` has {} coordinate(s), not {}",
                own.axes.len(),
                field.axes.len()
            )));
        }
        Ok(sample(&own, &field.axes, *kind))
    }
}

/// The quantities of a solution that a table can be compared with.
pub fn names(solution: &Solution) -> Vec<&str> {
    let fields = solution.snapshots.last().into_iter().flat_map(|last| &last.fields);
    let is_tabular = |name: &str, field: &Field| {
        name == "wigner" || Some(&field.axes) == solution.field("density").map(|density| &density.axes)
    };
    let derived = DERIVED.into_iter().filter(|name| solution.field(name).is_none() && derive(solution, name).is_some());
    fields.filter(|(name, field)| is_tabular(name, field)).map(|(name, _)| name.as_str()).chain(derived).collect()
}

/// The ratio of specific heats, if the solution is a gas's.
pub fn gamma(solution: &Solution) -> Option<f64> {
    let dimension = velocities(solution).count();
    solution.numbers.get("gamma").copied().or((dimension > 0).then(|| 1.0 + 2.0 / dimension as f64))
}

fn velocities(solution: &Solution) -> impl Iterator<Item = &Field> {
    COORDINATES.iter().filter_map(|axis| solution.field(&format!("velocity_{axis}")))
}

fn quantity<'a>(solution: &'a Solution, name: &str) -> Option<Cow<'a, Field>> {
    solution.field(name).map(Cow::Borrowed).or_else(|| derive(solution, name).map(Cow::Owned))
}

/// Per volume. The product is taken before any average, as a finite-volume code has it.
fn derive(solution: &Solution, name: &str) -> Option<Field> {
    let (density, temperature) = (solution.field("density")?, &solution.field("temperature")?.values);
    let per_mass = match name {
        "pressure" => temperature.clone(),
        "energy" => {
            let internal = temperature / (gamma(solution)? - 1.0);
            velocities(solution).fold(internal, |energy, u| energy + u.values.mapv(|u| u * u / 2.0))
        }
        _ => solution.field(&format!("velocity_{}", name.strip_prefix("momentum_")?))?.values.clone(),
    };
    Some(Field { axes: density.axes.clone(), values: per_mass * &density.values })
}
