//! From a table's columns of points or edges to an axis, and each row's place on it.

use super::axis;
use crate::case::Interval;
use crate::error::Result;
use crate::formats::columns::DataTable;
use crate::numerics::field::Axis;

/// The indices of the columns that give one coordinate: its points, or the low and high edges of its cells.
pub struct CoordinateColumns {
    pub name: &'static str,
    pub point: Option<usize>,
    pub low: Option<usize>,
    pub high: Option<usize>,
    pub domain: Interval,
    /// The part of the domain that the user asks for, if not the whole.
    pub part: Option<Interval>,
}

/// An axis, and where each row of the table lies on it.
pub struct Placed {
    pub axis: Axis,
    /// Each row's index on the axis. It is `None` for a row outside the part, or one that only closes the last cell.
    pub places: Vec<Option<u32>>,
    /// An interval that the rows do not cover, in words.
    pub gap: Option<String>,
    /// How far rounding to the printed digits may have moved a point.
    pub rounding: f64,
    /// The mean width of a cell.
    pub step: f64,
}

impl Placed {
    /// Doubles each point where two discontinuous elements both have a node, and halves its weight. Such a point has
    /// twice as many rows as others. `places` then refers to the first copy.
    fn double_shared_points(&mut self) {
        let mut rows = vec![0; self.axis.points.len()];
        self.places.iter().flatten().for_each(|&place| rows[place as usize] += 1);
        let least = rows.iter().copied().min().unwrap_or(0);
        if rows.iter().all(|&count| count != 2 * least) {
            return;
        }
        let (mut firsts, mut points, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (i, count) in rows.into_iter().enumerate() {
            let copies = if count == 2 * least { 2 } else { 1 };
            firsts.push(points.len() as u32);
            points.extend(std::iter::repeat_n(self.axis.points[i], copies));
            weights.extend(std::iter::repeat_n(self.axis.weights[i] / copies as f64, copies));
        }
        self.places.iter_mut().flatten().for_each(|place| *place = firsts[*place as usize]);
        (self.axis.points, self.axis.weights) = (points, weights);
    }
}

impl CoordinateColumns {
    /// Builds the axis, and finds each row's place on it. `are_cells` says that the values are cell averages.
    pub fn place(&self, table: &DataTable, are_cells: bool) -> Result<Placed> {
        let (name, span) = (self.name, self.part.unwrap_or(self.domain));
        let by_edges = self.low.filter(|_| are_cells);
        let column = by_edges.or(self.point).map_or_else(|| table.find(name), Ok)?;
        let values = table.numbers(column)?;
        let marks = axis::distinct(values, self.domain);
        let [first, .., last] = marks[..] else {
            return Err(table.refuse(format!("needs at least two values of {name}")));
        };
        let precision = table.columns[column].precision;
        let rounding = precision.rounding(first.abs().max(last.abs()));
        let (centres, widths) = if by_edges.is_some() {
            let ends = self.ends(table, values, &marks)?;
            marks.iter().zip(ends).map(|(low, high)| ((low + high) / 2.0, high - low)).unzip()
        } else if are_cells {
            let widths = axis::widths(&marks, self.domain, rounding).or_else(|| axis::widths(&marks, span, rounding));
            let cause = "are not the centres of cells that fill the domain; give their edges as";
            (
                marks.clone(),
                widths.ok_or_else(|| {
                    table.refuse(format!("the values of {name} {cause} `{name}_low` and `{name}_high`"))
                })?,
            )
        } else {
            (marks.clone(), Vec::new())
        };
        let kept = match self.part {
            Some(part) => centres.partition_point(|&x| x < part.low)..centres.partition_point(|&x| x <= part.high),
            None => 0..centres.len(),
        };
        let mut axis =
            axis::of_points(name, centres[kept.clone()].to_vec(), span).map_err(|cause| table.refuse(cause))?;
        if are_cells {
            axis.weights = widths[kept.clone()].to_vec();
        }
        let gap = axis::gap(&axis, span, are_cells)
            .map(|[from, to]| format!("has nothing between {name} = {} and {}", from as f32, to as f32));
        let place = |&value: &f64| {
            Some(axis::index(&marks, value)).filter(|i| kept.contains(i)).map(|i| (i - kept.start) as u32)
        };
        // Short numbers such as 0.05 are exact. On an even mesh the rounding is at most the distance from even spacing.
        let rounding = if precision.digits < 5 { 0.0 } else { rounding.min(axis::unevenness(&axis.points)) };
        let step = axis::spacing(&axis, self.part.is_none().then_some(span), are_cells);
        let mut placed = Placed { axis, places: values.iter().map(place).collect(), gap, rounding, step };
        if !are_cells {
            placed.double_shared_points();
        }
        Ok(placed)
    }

    /// The high edges of the cells with the distinct low edges `marks`.
    fn ends(&self, table: &DataTable, lows: &[f64], marks: &[f64]) -> Result<Vec<f64>> {
        let mut ends = marks[1..].to_vec();
        let Some(column) = self.high else {
            // The last edge closes the last cell, or else the domain's end does, if it is about a cell away.
            let (last, before) = (marks[marks.len() - 1], marks[marks.len() - 2]);
            ends.extend(
                (0.1..3.0).contains(&((self.domain.high - last) / (last - before))).then_some(self.domain.high),
            );
            return Ok(ends);
        };
        ends.push(f64::INFINITY);
        let next = ends.clone();
        for (row, (&low, &high)) in lows.iter().zip(table.numbers(column)?).enumerate() {
            let i = axis::index(marks, low);
            if high <= low || high - next[i] > 0.01 * (high - low) {
                return Err(table.refuse_row(row, "its cell is empty, or overlaps the next one"));
            }
            ends[i] = high;
        }
        Ok(ends)
    }
}
