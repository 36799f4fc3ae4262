//! Order, extrapolation and Grid Convergence Index from three values on three meshes.
//!
//! Celik, Ghia, Roache, Freitas, Coleman and Raad, Procedure for estimation and reporting of uncertainty due to
//! discretization in CFD applications (2008).

use crate::numerics::search::bisect;
use serde::Serialize;

const SAFETY_FACTOR: f64 = 1.25;
/// The largest magnitude of an order that is searched for.
const LARGEST_ORDER: f64 = 40.0;

/// How a sequence behaves as the mesh is refined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Behaviour {
    Monotone,
    Oscillatory,
    Diverging,
    /// The sequence changes by no more than round-off.
    Unchanged,
}

/// The observed order of a sequence, and for values also their extrapolation.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Estimate {
    pub behaviour: Behaviour,
    /// The observed order, which is negative if the changes grow.
    pub order: Option<f64>,
    /// Richardson's extrapolation f1 + (f1 - f2) / (r^p - 1), from the finest value f1, the next one f2, and the ratio
    /// r of their spacings.
    pub extrapolated: Option<f64>,
    /// The Grid Convergence Index of the finest value: 1.25 |extrapolated - f1| / |f1|.
    pub gci: Option<f64>,
}

impl Behaviour {
    pub fn name(self) -> &'static str {
        match self {
            Self::Monotone => "monotone",
            Self::Oscillatory => "oscillatory",
            Self::Diverging => "diverging",
            Self::Unchanged => "unchanged",
        }
    }
}

/// Estimates the order and the limit from the spacing and the value of three levels, ordered from coarse to fine.
pub fn estimate([(h3, f3), (h2, f2), (h1, f1)]: [(f64, f64); 3]) -> Estimate {
    let (fine, coarse, r21, r32) = (f2 - f1, f3 - f2, h2 / h1, h3 / h2);
    let none = |behaviour| Estimate { behaviour, order: None, extrapolated: None, gci: None };
    let noise = 8.0 * f64::EPSILON * f2.abs();
    if fine.abs() <= noise || coarse.abs() <= noise {
        return none(if fine.abs() <= noise { Behaviour::Unchanged } else { Behaviour::Diverging });
    }
    // The paper's equation for p, without its absolute value. `model` rises with p, so bisection always finds the root.
    let s = (coarse / fine).signum();
    let model = |p: f64| p * r21.ln() + ((r32.powf(p) - s) / (r21.powf(p) - s)).ln();
    let order = bisect(-LARGEST_ORDER, 1.01 * LARGEST_ORDER, |p| model(p) < (coarse / fine).abs().ln());
    if order < 1e-6 {
        return Estimate { order: Some(order), ..none(Behaviour::Diverging) };
    }
    let correction = -fine / (r21.powf(order) - 1.0);
    Estimate {
        behaviour: if s > 0.0 { Behaviour::Monotone } else { Behaviour::Oscillatory },
        order: Some(order),
        extrapolated: Some(f1 + correction),
        gci: (f1 != 0.0).then(|| SAFETY_FACTOR * (correction / f1).abs()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn a_power_law_is_recovered_for_uneven_ratios() {
        for p in [0.5, 2.0, 4.5] {
            let found = estimate([0.9, 0.7, 0.2].map(|h: f64| (h, 3.0 - 2.0 * h.powf(p))));
            assert_eq!(found.behaviour, Behaviour::Monotone);
            assert_relative_eq!(found.order.unwrap(), p, epsilon = 1e-9);
            assert_relative_eq!(found.extrapolated.unwrap(), 3.0, epsilon = 1e-9);
        }
    }

    #[test]
    fn sequences_are_classified_before_they_are_extrapolated() {
        let of = |[a, b, c]: [f64; 3]| estimate([(4.0, a), (2.0, b), (1.0, c)]);
        assert_eq!(of([1.4, 0.9, 1.025]).behaviour, Behaviour::Oscillatory);
        assert_eq!(of([1.0, 2.0, 2.0]).behaviour, Behaviour::Unchanged);
        for diverging in [[1.0, 2.0, 4.0], [1.0, 2.0, 3.0], [1.0, 2.0, 0.0]] {
            assert_eq!((of(diverging).behaviour, of(diverging).gci), (Behaviour::Diverging, None));
        }
    }
}
