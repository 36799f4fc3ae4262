//! A table with coordinates as fields on its own mesh.

use super::Columns;
use crate::error::{Error, Result};
use crate::numerics::field::{Axis, Field};
use crate::problem::{COORDINATES, Interval};
use indexmap::IndexMap;
use ndarray::ArrayD;

/// Other common names of the fields.
const ALIASES: [(&str, &str); 8] = [
    ("rho", "density"),
    ("u", "velocity_x"),
    ("ux", "velocity_x"),
    ("uy", "velocity_y"),
    ("velocity", "velocity_x"),
    ("theta", "temperature"),
    ("q", "heat_flux_x"),
    ("heat_flux", "heat_flux_x"),
];

impl Columns {
    /// Every other column of numbers on the product of the coordinates' values, whatever the order of the rows.
    pub fn fields(&self, domain: &[Interval]) -> Result<IndexMap<String, Field>> {
        let (mut axes, mut places, mut used) = (Vec::new(), vec![Vec::new(); self.rows.len()], Vec::new());
        // One coordinate is enough for a marginal, such as a Wigner function's density.
        let given =
            COORDINATES.iter().zip(domain).enumerate().take_while(|(d, (name, _))| *d == 0 || self.find(name).is_ok());
        for (_, (name, &span)) in given {
            let column = self.find(name)?;
            let values = self.numbers(column)?;
            let axis = mesh_axis(name, &values, span).map_err(|cause| self.refuse(cause))?;
            let slack = SAME * span.length();
            places
                .iter_mut()
                .zip(values)
                .for_each(|(place, x)| place.push(axis.points.partition_point(|&point| point < x - slack)));
            axes.push(axis);
            used.push(column);
        }
        let shape: Vec<usize> = axes.iter().map(|axis| axis.points.len()).collect();
        let mut seen = std::collections::HashSet::new();
        if let Some(row) = places.iter().position(|place| !seen.insert(place)) {
            return Err(Error::file(
                &self.file,
                Some(self.line(row)),
                "repeats an earlier row's point; give one time's fields only",
            ));
        }
        if shape.iter().try_fold(1usize, |count, &length| count.checked_mul(length)) != Some(places.len()) {
            return Err(self.refuse(format!("its {} points do not fill a rectangular mesh", places.len())));
        }
        let mut fields = IndexMap::new();
        for column in (0..self.names.len()).filter(|column| !used.contains(column) && self.is_numeric(*column)) {
            let mut values = ArrayD::zeros(shape.clone());
            places.iter().zip(self.numbers(column)?).for_each(|(place, value)| values[&place[..]] = value);
            let key = self.key(column);
            let name =
                ALIASES.iter().find(|(alias, _)| *alias == key).map_or(key.clone(), |(_, name)| (*name).to_owned());
            if fields.insert(name.clone(), Field { axes: axes.clone(), values }).is_some() {
                return Err(self.refuse(format!("two columns hold `{name}`")));
            }
        }
        Ok(fields)
    }
}

/// Coordinates within this share of the domain are one and the same.
const SAME: f64 = 1e-9;

/// The distinct values. Each stands for the part of the domain that is nearest to it.
pub fn mesh_axis(name: &str, values: &[f64], span: Interval) -> std::result::Result<Axis, String> {
    let mut points = values.to_vec();
    points.sort_by(f64::total_cmp);
    points.dedup_by(|a, b| *a - *b <= SAME * span.length());
    let slack = 1e-5 * span.length();
    if let Some(stray) = points.iter().find(|x| !(span.low - slack..=span.high + slack).contains(x)) {
        return Err(format!("{name} = {stray} lies outside the case's domain [{}, {}]", span.low, span.high));
    }
    let [first, second, ..] = points[..] else { return Err(format!("needs at least two values of {name}")) };
    let [.., before, last] = points[..] else { unreachable!("there are two points") };
    // A mesh that covers part of the domain ends half a cell beyond its last point.
    let ends = [(1.5 * first - 0.5 * second).max(span.low), (1.5 * last - 0.5 * before).min(span.high)];
    let edges: Vec<f64> =
        [ends[0]].into_iter().chain(points.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0)).chain([ends[1]]).collect();
    Ok(Axis { name: name.to_owned(), weights: edges.windows(2).map(|pair| pair[1] - pair[0]).collect(), points })
}
