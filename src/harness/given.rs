//! A user's values of a field, and the same quantity taken from one of our solutions.

use crate::error::{Error, Result, suggest};
use crate::numerics::field::Field;
use crate::solvers::Solution;
use crate::verify::difference::{Transfer, resample};
use ndarray::ArrayD;

pub struct Given {
    pub name: String,
    pub field: Field,
    pub transfer: Transfer,
}

impl Given {
    /// The solution's values at the same points, or its averages over the same cells.
    pub fn sample(&self, solution: &Solution) -> Result<ArrayD<f64>> {
        let Self { name, field, transfer } = self;
        let own = solution.field(name).ok_or_else(|| {
            Error::input(format!("the reference has no `{name}`; {}", suggest(name, names(solution))))
        })?;
        if own.axes.len() != field.axes.len() {
            return Err(Error::input(format!(
                "the reference's `{name}` has {} coordinate(s), not {}",
                own.axes.len(),
                field.axes.len()
            )));
        }
        Ok(field.axes.iter().enumerate().fold(own.clone(), |own, (d, axis)| resample(&own, d, axis, *transfer)).values)
    }
}

/// The fields of a solution that a table can be compared with.
pub fn names(solution: &Solution) -> Vec<&str> {
    let fields = solution.snapshots.last().into_iter().flat_map(|last| &last.fields);
    fields
        .filter(|(_, field)| Some(&field.axes) == solution.field("density").map(|density| &density.axes))
        .map(|(name, _)| name.as_str())
        .collect()
}
