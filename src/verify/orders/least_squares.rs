//! The uncertainty of the finest of four or more values, from fits through all of them.
//!
//! Eça and Hoekstra, A procedure for the estimation of the numerical uncertainty of CFD calculations based on grid
//! refinement studies (2014). We have the procedure at second hand, and not from the paper's own text.

use serde::Serialize;

const FEWEST_LEVELS: usize = 4;
/// The largest order that is reported. The search for the exponent ends just above it, so a higher result only marks
/// the end of the search.
const LARGEST_ORDER: f64 = 12.0;

/// The least-squares estimate of a value's limit and uncertainty.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Uncertainty {
    /// The exponent p of the fit limit + C h^p. It is `None` if the values do not converge, or no exponent fits best.
    pub order: Option<f64>,
    pub extrapolated: f64,
    /// The half-width of an interval about the finest value that should contain the true one with a probability of 95%.
    pub uncertainty: f64,
    /// The fit's standard deviation.
    pub deviation: f64,
}

#[derive(Clone, Copy)]
struct Fit {
    exponent: f64,
    limit: f64,
    /// The fit's value at the finest level.
    finest: f64,
    deviation: f64,
}

/// Estimates the uncertainty from pairs of spacing and value, ordered from coarse to fine. It is `None` for fewer than
/// four levels.
pub fn estimate(levels: &[(f64, f64)]) -> Option<Uncertainty> {
    let &(fine, value) = levels.last().filter(|_| levels.len() >= FEWEST_LEVELS)?;
    let (h, changes): (Vec<f64>, Vec<f64>) = levels.iter().map(|level| (level.0 / fine, level.1 - value)).unzip();
    let weightings = [0, -1].map(|power| {
        let total: f64 = h.iter().map(|h| h.powi(power)).sum();
        h.iter().map(|h| h.powi(power) / total).collect::<Vec<f64>>()
    });
    let free = weightings.each_ref().map(|weights| free_fit(&h, &changes, weights));
    let order = best(free.into_iter().filter(|fit| fit.exponent > 0.0)).map(|fit| fit.exponent);
    // An order outside 0.5 to 2 is not trusted, and expansions with fixed exponents stand in.
    let trusted = best(free.into_iter().filter(|fit| (0.5..=2.0).contains(&fit.exponent)));
    let fixed: &[&[f64]] =
        if order.is_some_and(|p| p > 2.0) { &[&[1.0], &[2.0]] } else { &[&[1.0], &[2.0], &[1.0, 2.0]] };
    let fits = weightings
        .iter()
        .flat_map(|weights| fixed.iter().map(|terms| fit(&h, &changes, weights, terms, terms.len() + 1)));
    let Fit { limit, finest, deviation, .. } = trusted.or_else(|| best(fits))?;
    let order = trusted.map(|fit| fit.exponent).or(order);

    let [low, high] = [f64::min, f64::max].map(|pick| changes.iter().copied().fold(0.0, pick));
    let (range, error, scatter) =
        ((high - low) / (h.len() - 1) as f64, (finest - limit).abs(), deviation + finest.abs());
    let uncertainty = match order {
        _ if deviation >= range => 3.0 * deviation / range * (error + scatter),
        Some(0.5..2.1) => 1.25 * error + scatter,
        _ => 3.0 * error + scatter,
    };
    let order = order.filter(|&order| order <= LARGEST_ORDER);
    uncertainty.is_finite().then_some(Uncertainty { order, extrapolated: value + limit, uncertainty, deviation })
}

fn best(fits: impl Iterator<Item = Fit>) -> Option<Fit> {
    fits.filter(|fit| fit.deviation.is_finite()).min_by(|a, b| a.deviation.total_cmp(&b.deviation))
}

/// Fits limit + C h^p with a free exponent p, by ever finer scans around the best exponent so far.
fn free_fit(h: &[f64], values: &[f64], weights: &[f64]) -> Fit {
    let at = |exponent: f64| fit(h, values, weights, &[exponent], 3);
    let scan = |centre: Fit, (step, reach): (f64, i32)| {
        best((-reach..=reach).map(|i| at(centre.exponent + step * f64::from(i)))).unwrap_or(centre)
    };
    (1..14).map(|round| (0.25 / 4f64.powi(round), 4)).fold(scan(at(4.125), (0.25, 32)), scan)
}

/// Fits a constant and the powers of h with these `exponents` by weighted least squares, using Gram-Schmidt
/// orthogonalisation. The standard deviation allows for `unknowns` fitted parameters.
fn fit(h: &[f64], values: &[f64], weights: &[f64], exponents: &[f64], unknowns: usize) -> Fit {
    let n = h.len();
    let dot = |a: &[f64], b: &[f64]| (0..n).map(|i| weights[i] * a[i] * b[i]).sum::<f64>();
    let remove = |from: &mut [f64], part: &[f64]| {
        let share = dot(from, part) / dot(part, part);
        from.iter_mut().zip(part).for_each(|(from, part)| *from -= share * part);
    };
    // A last entry, without weight, follows each function to h = 0.
    let (mut basis, mut residual) = (vec![vec![1.0; n + 1]], [values, &[0.0]].concat());
    for &exponent in exponents {
        let mut term: Vec<f64> = h.iter().map(|h| h.powf(exponent)).chain([0.0]).collect();
        basis.iter().for_each(|part| remove(&mut term, part));
        basis.push(term);
    }
    basis.iter().for_each(|part| remove(&mut residual, part));
    let deviation = (n as f64 * dot(&residual, &residual) / (n - unknowns) as f64).sqrt();
    Fit { exponent: exponents[0], limit: -residual[n], finest: values[n - 1] - residual[n - 1], deviation }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn of(value: impl Fn(f64) -> f64) -> Uncertainty {
        estimate(&[0.9, 0.7, 0.4, 0.3, 0.2].map(|h| (h, value(h)))).unwrap()
    }

    #[test]
    fn a_power_law_has_its_own_error_with_the_small_safety_factor() {
        let found = of(|h| 3.0 - 2.0 * h.powf(1.5));
        assert_relative_eq!(found.order.unwrap(), 1.5, epsilon = 1e-7);
        assert_relative_eq!(found.extrapolated, 3.0, epsilon = 1e-7);
        assert_relative_eq!(found.uncertainty, 1.25 * 2.0 * 0.2f64.powf(1.5), epsilon = 1e-7);
    }

    #[test]
    fn values_that_turn_round_get_two_terms_and_the_large_one() {
        let found = of(|h| 1.0 + h - 0.7 * h * h);
        assert_relative_eq!(found.extrapolated, 1.0, epsilon = 1e-10);
        assert_relative_eq!(found.uncertainty, 3.0 * 0.172, epsilon = 1e-10);
    }
}
