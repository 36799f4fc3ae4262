//! Orders of convergence, extrapolation, and the verdict on an order.

use super::table::{Column, Table};
use crate::error::{Error, Result};
use crate::report::refinement as shown;
use crate::verify::orders::order::{Convergence, relative_floor};
use crate::verify::orders::refinement;
use crate::verify::orders::rule::{Bound, Expectation};
use crate::verify::orders::series::{LevelSeries, SeriesKind};

/// What errors or values on several meshes say about convergence: what `phasecheck order` finds.
///
/// ```
/// let study = phasecheck::Refinement::of_values(&[(0.4, 1.16), (0.2, 1.04), (0.1, 1.01)])?;
/// assert!((study.extrapolated().unwrap() - 1.0).abs() < 1e-9);
/// study.check(2.0, 0.2)?;
/// # Ok::<(), phasecheck::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Refinement(refinement::Refinement);

impl Refinement {
    /// A study from pairs of spacing and error, in any order. Errors up to 1e-10 times the largest count as round-off,
    /// and are left out.
    pub fn of_errors(levels: &[(f64, f64)]) -> Result<Self> {
        let floor = relative_floor(&levels.iter().map(|level| level.1).collect::<Vec<_>>());
        Self::new(levels, |spacings, errors| LevelSeries::of_errors("error", spacings, errors, floor))
    }

    /// A study from three or more pairs of spacing and a value whose limit is not known, such as a drag.
    pub fn of_values(levels: &[(f64, f64)]) -> Result<Self> {
        if levels.len() < 3 || levels.iter().any(|(_, value)| !value.is_finite()) {
            return Err(Error::input("an extrapolation needs three or more values, all finite"));
        }
        Self::new(levels, |spacings, values| LevelSeries::of_values("value", spacings, values))
    }

    fn new(levels: &[(f64, f64)], series: impl Fn(&[f64], Vec<f64>) -> LevelSeries) -> Result<Self> {
        if levels.is_empty() {
            return Err(Error::input("there are no levels"));
        }
        let mut levels = levels.to_vec();
        levels.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (spacings, values): (Vec<f64>, Vec<f64>) = levels.into_iter().unzip();
        if spacings.iter().any(|h| !(*h > 0.0 && h.is_finite())) || spacings.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(Error::input("the spacings must be distinct, positive and finite"));
        }
        let columns = vec![series(&spacings, values)];
        Ok(Self(refinement::Refinement::of_spacings(spacings, columns)))
    }

    fn series(&self) -> &LevelSeries {
        &self.0.columns[0]
    }

    /// The kind of convergence: `monotone`, `oscillatory`, `diverging` or `unchanged`.
    pub fn behaviour(&self) -> &'static str {
        self.series().overall.behaviour.name()
    }

    /// The observed order: a least-squares fit for errors, and the order of the three finest levels for values. It is
    /// negative if they diverge.
    pub fn order(&self) -> Option<f64> {
        self.series().overall.order
    }

    /// Richardson's extrapolation of values that converge.
    pub fn extrapolated(&self) -> Option<f64> {
        self.series().overall.extrapolated
    }

    /// The Grid Convergence Index of the finest value, as a fraction of it.
    pub fn gci(&self) -> Option<f64> {
        self.series().overall.gci
    }

    /// Eça and Hoekstra's uncertainty of the finest of four or more values, in its units.
    pub fn uncertainty(&self) -> Option<f64> {
        self.series().least_squares.map(|fit| fit.uncertainty)
    }

    /// The columns `h`, `error` or `value`, and `order`, from the coarsest level to the finest.
    pub fn table(&self) -> Table {
        let LevelSeries { name, values, by_level, .. } = self.series();
        let orders = by_level.iter().map(|level| level.and_then(|level| level.order).unwrap_or(f64::NAN)).collect();
        let columns = [("h", self.0.spacings.clone()), (name, values.clone()), ("order", orders)];
        Table::new("levels", columns.map(|(name, values)| (name.to_owned(), Column::Numbers(values))))
    }

    /// Returns [`Error::Order`] unless the finest levels converge at the `expected` order within `tolerance`, by the
    /// rule of `phasecheck order --expect`.
    pub fn check(&self, expected: f64, tolerance: f64) -> Result<()> {
        self.judge(sound(Expectation::near(expected, tolerance))?)
    }

    /// Checks the order as [`Refinement::check`] does, but lets a higher order pass.
    pub fn check_at_least(&self, expected: f64, tolerance: f64) -> Result<()> {
        self.judge(sound(Expectation { order: expected, tolerance, bound: Bound::AtLeast })?)
    }

    fn judge(&self, expectation: Expectation) -> Result<()> {
        let failure = self.0.failure(self.series(), expectation);
        failure.map_or(Ok(()), |cause| Err(Error::Order { expected: expectation.order, cause }))
    }
}

fn sound(expectation: Expectation) -> Result<Expectation> {
    let cause = "the expected order must be finite, and the tolerance finite and not negative";
    if expectation.is_sound() { Ok(expectation) } else { Err(Error::input(cause)) }
}

/// The levels as `phasecheck order` prints them, and for values their extrapolation.
impl std::fmt::Display for Refinement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut grids = vec![shown::levels(&self.0)];
        grids.extend((self.series().kind == SeriesKind::Value).then(|| shown::summary(&self.0)));
        grids.extend(shown::least_squares(&self.0));
        f.write_str(grids.iter().map(|grid| grid.text()).collect::<Vec<_>>().join("\n").trim_end())
    }
}

/// The least-squares order of pairs of spacing and error. It is negative if the error grows. A fit can hide a stall,
/// so leave verdicts to [`assert_order`].
///
/// Fewer than three errors above zero, or one that is not finite, is an error.
///
/// ```
/// let order = phasecheck::observed_order(&[(0.3, 0.09), (0.2, 0.04), (0.1, 0.01)])?;
/// assert!((order - 2.0).abs() < 1e-12);
/// # Ok::<(), phasecheck::Error>(())
/// ```
pub fn observed_order(levels: &[(f64, f64)]) -> Result<f64> {
    Convergence::new(levels.iter().copied(), 0.0).fitted().map_err(Error::input)
}

/// For tests: panics unless the finest levels converge at `expected` order within `tolerance`, by the rule of
/// `phasecheck order --expect`. The message says what went wrong, at which level, and what to try.
///
/// Errors up to 1e-10 times the largest are round-off, and left out.
///
/// ```should_panic
/// phasecheck::assert_order(&[(0.4, 0.4), (0.2, 0.2), (0.1, 0.1)], 2.0, 0.2);
/// ```
#[track_caller]
pub fn assert_order(levels: &[(f64, f64)], expected: f64, tolerance: f64) {
    match Refinement::of_errors(levels).map(|study| (study.judge(Expectation::near(expected, tolerance)), study)) {
        Ok((Ok(()), _)) => {}
        Ok((Err(failure), study)) => panic!("{failure}\n\n{study}"),
        Err(error) => panic!("no convergence at order {expected}: {error}. Spacings and errors: {levels:?}"),
    }
}
