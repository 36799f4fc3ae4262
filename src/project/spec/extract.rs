//! Finding a field, a series or a number in a solution, and the part of it that a spec asks for.

use crate::case::Real;
use crate::error::suggest;
use crate::numerics::field::{Axis, Field};
use crate::solvers::Solution;
use crate::solvers::driver::time::same_time;
use crate::verify::difference::{Transfer, crop, difference, edges, slice};
use indexmap::IndexMap;

/// A result whose error is a message, to which the caller adds the spec's key.
pub type Found<T> = std::result::Result<T, String>;

/// A part of a solution's field, or of its difference from the reference's.
#[derive(Clone, Copy)]
pub struct Extract<'a> {
    pub of: &'a str,
    pub time: Option<f64>,
    pub error: Option<Transfer>,
    pub at: &'a IndexMap<String, Real>,
    /// Whether `at` interpolates by cubics, and not by lines.
    pub cubic: bool,
    pub window: &'a [[f64; 2]],
}

impl Extract<'_> {
    /// Looks the field up, subtracts the reference's if `error` is set, and applies `at` and `window`.
    pub fn read(&self, solution: &Solution, reference: Option<&Solution>) -> Found<Field> {
        let mut field = lookup(solution, self.of, self.time)?;
        if let Some(transfer) = self.error {
            let reference = lookup(reference.ok_or("`error` needs a `reference`")?, self.of, self.time)?;
            field = difference(&field, &reference, transfer).ok_or("the reference's field has other axes")?;
        }
        for (name, &Real(point)) in self.at {
            let names = field.axes.iter().map(|axis| &axis.name);
            let d = names
                .clone()
                .position(|known| known == name)
                .ok_or_else(|| format!("no axis `{name}`; {}", suggest(name, names)))?;
            let (edges, slack) = (edges(&field.axes[d]), field.axes[d].weights[0]);
            if point < edges[0] - slack || point > edges[edges.len() - 1] + slack {
                return Err(format!("{name} = {point} lies outside `{}`", self.of));
            }
            field = slice(&field, d, point, if self.cubic { Transfer::Points } else { Transfer::Linear });
        }
        crop(&field, self.window)
            .ok_or_else(|| format!("empty selection: no point of `{}` lies in the window", self.of))
    }
}

/// A field at an output time, a series against time, or a number of the whole run.
fn lookup(solution: &Solution, name: &str, time: Option<f64>) -> Found<Field> {
    let (field, stacked) = name.strip_prefix("series.").map_or((name, false), |field| (field, true));
    let kept = solution.snapshots.times_with(field);
    let read = |&(index, _): &(usize, f64)| solution.snapshots.field(index, field).map_err(|error| error.to_string());
    let counts = [
        ("steps", solution.steps as f64),
        ("step_seconds", solution.step_seconds),
        ("warnings", solution.warnings.len() as f64),
    ];
    let numbers = || counts.into_iter().chain(solution.numbers.iter().map(|(name, value)| (name.as_str(), *value)));
    if let Some(last) = kept.last().map(read).transpose()? {
        return match time {
            _ if stacked || (time.is_none() && last.axes.is_empty()) => {
                let axis = Axis::trapezoid("t", kept.iter().map(|(_, time)| *time).collect());
                let fields = kept.iter().map(read).collect::<Found<Vec<_>>>()?;
                let layers: Vec<_> = fields.iter().map(|field| field.values.view()).collect();
                let values =
                    ndarray::stack(ndarray::Axis(0), &layers).map_err(|_| format!("`{field}` changes its mesh"))?;
                Ok(Field { axes: [axis].into_iter().chain(last.axes.iter().cloned()).collect(), values })
            }
            Some(time) => match kept.iter().find(|(_, kept)| same_time(*kept, time)) {
                Some(output) => Ok(read(output)?.into_owned()),
                None => Err(format!("`{name}` was not kept at t = {time}; add it to `output.times`")),
            },
            None => Ok(last.into_owned()),
        };
    }
    if let Some(values) = solution.history.series.get(name.trim_start_matches("history.")) {
        let whole = Field::line(Axis::trapezoid("t", solution.history.times.clone()), values.clone());
        return crop(&whole, &[[0.0, time.unwrap_or(f64::INFINITY)]]).ok_or_else(|| format!("`{name}` has no history"));
    }
    numbers().find(|(known, _)| *known == name).map(|(_, value)| Field::scalar(value)).ok_or_else(|| {
        let fields = solution
            .snapshots
            .last()
            .into_iter()
            .flat_map(|last| last.fields.keys())
            .chain(solution.history.series.keys());
        let known: indexmap::IndexSet<&str> =
            fields.map(String::as_str).chain(numbers().map(|(name, _)| name)).collect();
        format!("the solution has no `{name}`; {}", suggest(name, known))
    })
}
