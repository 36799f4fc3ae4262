//! Observed orders of convergence. They are signed: an error that grows has a negative order.

use super::failure::{Defect, Failure, Floor};
use super::rule::{Expectation, Step};

/// The round-off of a computed number, as a share of its size.
pub const ROUND_OFF: f64 = 1e-13;
/// Where the solution's size is unknown, an error below this share of the largest error counts as round-off.
const DEPTH: f64 = 1e-10;
/// The fewest levels that show an order, since any two points lie on a line.
const FEWEST_LEVELS: usize = 3;

/// The floor of errors whose solution has an unknown size, which is [`DEPTH`] times the largest error. The floor is
/// capped by the second and third largest errors, so that one or two diverged levels do not raise it far.
pub fn relative_floor(errors: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = errors.iter().map(|error| error.abs()).filter(|&size| size.is_normal()).collect();
    sizes.sort_by(|a, b| b.total_cmp(a));
    DEPTH * sizes.iter().zip([1.0, 1e2, 1e4]).map(|(size, fall)| size * fall).reduce(f64::min).unwrap_or(0.0)
}

/// Whether errors, from coarse to fine, may be only round-off: they are all below `bound`, and they do not start to
/// converge, as an error in other units would.
pub fn is_round_off(errors: &[f64], bound: f64) -> bool {
    let falls = errors[..errors.len().min(FEWEST_LEVELS)].is_sorted_by(|a, b| a.abs() > b.abs());
    let has_fallen = errors[1..].iter().all(|error| error.abs() < errors[0].abs() / 2.0);
    let converges = (falls || has_fallen) && !errors.contains(&0.0);
    !converges && errors.iter().all(|error| error.abs() <= bound)
}

/// Errors against mesh spacing, from the coarsest level to the finest.
#[derive(Debug, Clone)]
pub struct Convergence {
    levels: Vec<(f64, f64)>,
    floor: f64,
    /// Whether the errors are signed, and of one sign on some of the finest three levels and of the other on the rest.
    changes_sign: bool,
}

impl Convergence {
    /// Sorts pairs of spacing and error from coarse to fine. Errors up to `floor` are round-off or the reference's own
    /// error, and are left out of all orders.
    pub fn new(levels: impl IntoIterator<Item = (f64, f64)>, floor: f64) -> Self {
        let mut levels: Vec<(f64, f64)> = levels.into_iter().collect();
        levels.sort_by(|a, b| b.0.total_cmp(&a.0));
        let finest = || levels.iter().rev().filter(|level| level.1.abs() > floor).take(FEWEST_LEVELS);
        let changes_sign = finest().any(|level| level.1 > 0.0) && finest().any(|level| level.1 < 0.0);
        Self { levels: levels.into_iter().map(|(h, error)| (h, error.abs())).collect(), floor, changes_sign }
    }

    /// The order between the level with spacing `h` and the next coarser one.
    pub fn pairwise(&self, h: f64) -> Option<f64> {
        let pair = self.levels.windows(2).find(|pair| pair[1].0 == h)?;
        let order = (pair[0].1 / pair[1].1).ln() / (pair[0].0 / pair[1].0).ln();
        (pair.iter().all(|level| level.1 > self.floor) && order.is_finite()).then_some(order)
    }

    /// The least-squares slope of log error against log spacing.
    pub fn fitted(&self) -> Result<f64, String> {
        self.fit(FEWEST_LEVELS, usize::MAX)
    }

    /// The order between the two finest levels above the floor.
    pub fn finest(&self) -> Result<f64, String> {
        self.fit(2, 2)
    }

    /// The order at the fine end of a study that has enough levels to show one.
    pub fn at_fine_end(&self) -> Result<f64, String> {
        self.fitted().and_then(|_| self.finest())
    }

    /// The order at the fine end, if it is the expected one by the [rule](super::rule). `cause` says what sets the
    /// floor, for the message of a stall.
    pub fn judge(&self, expectation: Expectation, cause: Floor) -> Result<f64, Failure> {
        self.check().map_err(|finding| Defect::Unusable.at(None, finding))?;
        let (levels, floor) = (&self.levels, self.floor);
        let usable: Vec<usize> = (0..levels.len()).filter(|&level| levels[level].1 > floor).collect();
        if levels.len() < FEWEST_LEVELS {
            return Err(Defect::TooFewLevels
                .at(None, format!("there are {}, and an order needs {FEWEST_LEVELS}", levels.len())));
        }
        let [_, _, .., last] = usable[..] else { return Err(self.too_few(&usable, cause)) };
        if let Some(level) = (0..last).find(|&level| levels[level].1 == 0.0) {
            return Err(Defect::Unusable.at(level, "the error is zero, and that of a finer level is not"));
        } else if self.changes_sign {
            return Err(Defect::NotAsymptotic.at(last, "the error changes its sign on the last three levels"));
        }
        let steps: Vec<Step> = usable.windows(2).map(|pair| self.step(pair[0], pair[1], levels[pair[1]].1)).collect();
        let found = expectation.judge(&steps).map_err(|failure| match levels[last].1 <= 10.0 * floor {
            true if failure.fault != Defect::WrongOrder => Failure { fault: Defect::Stalled(cause), ..failure },
            _ => failure,
        })?;
        // An error may sink into the floor, but one that leaps there comes from a run that did not measure it.
        let leap =
            (last + 1 < levels.len()).then(|| self.step(last, last + 1, 10.0 * floor.max(ROUND_OFF * levels[0].1)));
        match leap {
            Some(step) if step.order > found && expectation.miss(step.order) > 3.0 * expectation.tolerance => {
                let finding = format!(
                    "the error leaps from {:.1e} to {:.1e}; leave the level out if it is the reference itself",
                    levels[last].1,
                    levels[last + 1].1
                );
                Err(Defect::Unusable.at(step.level, finding))
            }
            _ => Ok(found),
        }
    }

    fn too_few(&self, usable: &[usize], cause: Floor) -> Failure {
        let finding = format!(
            "too few levels lie above {:.1e}: {}, and an order needs {FEWEST_LEVELS}",
            self.floor,
            usable.len()
        );
        Defect::Stalled(cause).at((0..self.levels.len()).find(|level| !usable.contains(level)), finding)
    }

    /// The observed order from the level `from` to the level `level`, if the latter has this `error`.
    fn step(&self, from: usize, level: usize, error: f64) -> Step {
        let length = (self.levels[from].0 / self.levels[level].0).ln();
        Step { level, order: (self.levels[from].1.ln() - error.ln()) / length, length }
    }

    /// The spacing of a level, counted from the coarsest.
    pub fn spacing(&self, level: usize) -> f64 {
        self.levels[level].0
    }

    fn check(&self) -> Result<(), String> {
        if self.levels.iter().any(|(h, error)| !(h.is_finite() && *h > 0.0 && error.is_finite())) {
            return Err("a level is NaN, infinite or without a positive spacing".to_owned());
        }
        if self.levels.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err("two levels have the same spacing".to_owned());
        }
        Ok(())
    }

    /// The least-squares order of the finest `most` levels above the floor, of which there must be at least `fewest`.
    fn fit(&self, fewest: usize, most: usize) -> Result<f64, String> {
        self.check()?;
        let usable = self.levels.iter().rev().filter(|level| level.1 > self.floor).take(most);
        let (x, y): (Vec<f64>, Vec<f64>) = usable.map(|(h, error)| (h.ln(), error.ln())).unzip();
        if x.len() < fewest {
            return Err(format!("too few levels: {} above the floor, and an order needs {fewest}", x.len()));
        }
        Ok(least_squares(&x, &y).1)
    }
}

/// The intercept and the slope of the least-squares line through the points (x, y).
pub fn least_squares(x: &[f64], y: &[f64]) -> (f64, f64) {
    let [mean_x, mean_y] = [x, y].map(|values| values.iter().sum::<f64>() / values.len() as f64);
    let covariance: f64 = x.iter().zip(y).map(|(x, y)| (x - mean_x) * (y - mean_y)).sum();
    let slope = covariance / x.iter().map(|x| (x - mean_x).powi(2)).sum::<f64>();
    (mean_y - slope * mean_x, slope)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn orders_hold_for_uneven_ratios_and_skip_the_floor() {
        let levels = [0.3, 0.02, 0.11, 1e-9, 0.07].map(|h: f64| (h, (5.0 * h.powf(2.5)).max(1e-14)));
        let convergence = Convergence::new(levels, 1e-12);
        assert_relative_eq!(convergence.fitted().unwrap(), 2.5, epsilon = 1e-12);
        assert_relative_eq!(convergence.finest().unwrap(), 2.5, epsilon = 1e-12);
        assert_relative_eq!(convergence.pairwise(0.07).unwrap(), 2.5, epsilon = 1e-12);
        assert_eq!(convergence.pairwise(1e-9), None);
    }

    #[test]
    fn a_growing_error_has_a_negative_order_and_nan_has_none() {
        assert_relative_eq!(Convergence::new([(4.0, 1.0), (2.0, 2.0), (1.0, 4.0)], 0.0).fitted().unwrap(), -1.0);
        assert!(Convergence::new([(8.0, 8.0), (4.0, 4.0), (2.0, 2.0), (1.0, f64::NAN)], 0.0).fitted().is_err());
    }
}
