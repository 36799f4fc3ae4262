//! Whether a function of one variable has all its derivatives on an interval.
//!
//! Each operation is smooth except where one quantity vanishes: a divisor, the argument of `abs`, the difference of
//! two compared values. So the search is for zeros of those quantities.

use super::Function;
use super::tree::{Binary, Node, Unary};

const SAMPLES: usize = 20_000;

impl Function {
    /// Describes the first kink, jump or pole that is found on `[low, high]`, or gives `None` if the function is smooth
    /// there.
    pub fn roughness(&self, low: f64, high: f64) -> Option<String> {
        self.0.roughness(low, high)
    }
}

impl Node {
    fn roughness(&self, low: f64, high: f64) -> Option<String> {
        if self.is_constant() {
            return None;
        }
        let find = |reason: &str, quantity: &dyn Fn(&[f64]) -> f64| {
            zero(|x| quantity(&[x]), low, high)
                .map(|x| format!("{reason} near x = {:.4}", (x * 1e4).round() / 1e4 + 0.0))
        };
        let own = || match self {
            Self::Unary(Unary::Abs, a) => find("`abs` has a kink", &|x| a.at(x)),
            Self::Unary(Unary::Sqrt, a) => find("`sqrt` meets zero", &|x| a.at(x)),
            Self::Unary(Unary::Ln, a) => find("`ln` meets zero", &|x| a.at(x)),
            Self::Unary(Unary::Tan, a) => find("`tan` has a pole", &|x| a.at(x).cos()),
            Self::Binary(operator, pair) => {
                let [a, b] = &**pair;
                let natural = || b.is_constant() && b.at(&[]) >= 0.0 && b.at(&[]).fract() == 0.0;
                match operator {
                    Binary::Add | Binary::Subtract | Binary::Multiply => None,
                    Binary::Divide => find("a divisor vanishes", &|x| b.at(x)),
                    Binary::Power if natural() => None,
                    Binary::Power => find("the base of a fractional or negative power vanishes", &|x| a.at(x)),
                    Binary::Min | Binary::Max => find("`min` or `max` has a kink", &|x| a.at(x) - b.at(x)),
                    _ => find("a comparison switches", &|x| a.at(x) - b.at(x)),
                }
            }
            _ => None,
        };
        if let Self::If(parts) = self {
            // With a condition that never switches, only one branch counts.
            let taken = &parts[if parts[0].at(&[low]) != 0.0 { 1 } else { 2 }];
            return parts[0].roughness(low, high).or_else(|| taken.roughness(low, high));
        }
        self.children().iter().find_map(|child| child.roughness(low, high)).or_else(own)
    }
}

/// Finds a point where `g` changes sign or touches zero.
fn zero(g: impl Fn(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    let x = |i: usize| low + (high - low) * i as f64 / SAMPLES as f64;
    let values: Vec<f64> = (0..=SAMPLES).map(|i| g(x(i))).collect();
    (0..=SAMPLES).find_map(|i| {
        let (left, right) = (i.saturating_sub(1), (i + 1).min(SAMPLES));
        let around = values[left].abs().max(values[right].abs());
        let dip = values[i].abs() <= values[left].abs().min(values[right].abs()) && values[i].abs() < around;
        let crossing = values[i] * values[right] < 0.0;
        if !dip && !crossing {
            return None;
        }
        let (mut a, mut b) = (x(left), x(right));
        for _ in 0..100 {
            let third = (b - a) / 3.0;
            if g(a + third).abs() < g(b - third).abs() { b -= third } else { a += third }
        }
        // Values near underflow are the tail of a positive function, not a zero.
        (crossing || (around > 1e-290 && g(a).abs() <= (1e-9 * around).max(4.0 * f64::EPSILON * around.sqrt())))
            .then_some(a)
    })
}
