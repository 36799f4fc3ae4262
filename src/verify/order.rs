//! Observed orders of convergence. They are signed: an error that grows has a negative order.

/// Two points lie on a line whatever they are.
const FEWEST_LEVELS: usize = 3;

/// Errors against mesh spacing, from the coarsest level to the finest.
#[derive(Debug, Clone)]
pub struct Convergence {
    levels: Vec<(f64, f64)>,
    floor: f64,
}

impl Convergence {
    /// Takes pairs of spacing and error. Errors up to `floor` are round-off or the reference's, and tell nothing.
    pub fn new(levels: impl IntoIterator<Item = (f64, f64)>, floor: f64) -> Self {
        let mut levels: Vec<(f64, f64)> = levels.into_iter().map(|(h, error)| (h, error.abs())).collect();
        levels.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { levels, floor }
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

    fn fit(&self, fewest: usize, most: usize) -> Result<f64, String> {
        if self.levels.iter().any(|(h, error)| !(h.is_finite() && *h > 0.0 && error.is_finite())) {
            return Err("a level is NaN, infinite or without a positive spacing".to_owned());
        }
        if self.levels.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err("two levels have the same spacing".to_owned());
        }
        let usable = self.levels.iter().rev().filter(|level| level.1 > self.floor).take(most);
        let (x, y): (Vec<f64>, Vec<f64>) = usable.map(|(h, error)| (h.ln(), error.ln())).unzip();
        if x.len() < fewest {
            return Err(format!("too few levels: {} above the floor, and an order needs {fewest}", x.len()));
        }
        Ok(least_squares(&x, &y).1)
    }
}

/// Intercept and slope.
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
