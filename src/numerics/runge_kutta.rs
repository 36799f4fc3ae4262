//! Explicit Runge-Kutta methods in one three-term form, which needs four arrays for any number of stages, and
//! Yoshida's composition of split steps.

/// W_j = W_0 + first (W_1 - W_0) + last (W_(j-1) - W_0) + before (W_(j-2) - W_0) + rate dt F(W_(j-1)).
///
/// `before` is zero up to j = 3, so W_j may overwrite W_(j-2).
#[derive(Debug, Clone, Copy)]
pub struct Stage {
    pub first: f64,
    pub last: f64,
    pub before: f64,
    pub rate: f64,
}

/// The times c_j of the stages, as shares of the step. They follow from applying the method to dt/dt = 1.
#[derive(Default)]
pub struct StageClock {
    first: Option<f64>,
    last: f64,
    before: f64,
}

impl StageClock {
    /// Takes the stage that makes W_j, and returns c_(j-1), the time at which that stage evaluates F.
    pub fn advance(&mut self, stage: Stage) -> f64 {
        let next =
            stage.first * self.first.unwrap_or(0.0) + stage.last * self.last + stage.before * self.before + stage.rate;
        *self = Self { first: self.first.or(Some(next)), last: next, before: self.last };
        self.before
    }
}

pub const EULER: Stage = Stage { first: 0.0, last: 0.0, before: 0.0, rate: 1.0 };
pub const SSP_RK2: [Stage; 2] = [EULER, Stage { last: 0.5, rate: 0.5, ..EULER }];

/// Large damping widens the stability region for advection: efficient-nrxx section 4.1.
const DAMPING: f64 = 10.0;

/// The fewest stages whose stability boundary 0.34 (s^2 - 1) reaches `boundary`: efficient-nrxx (4.7).
pub fn rkc_stage_count(boundary: f64) -> f64 {
    (boundary / 0.34 + 1.0).sqrt().ceil().max(2.0)
}

/// The second-order Runge-Kutta-Chebyshev method with `s` stages: efficient-nrxx (4.2) to (4.4).
pub fn rkc(s: usize) -> impl Iterator<Item = Stage> {
    let w0 = 1.0 + DAMPING / (s * s) as f64;
    // T_j and its first two derivatives at w0.
    let chebyshev = move || {
        let step = move |&(a, b): &([f64; 3], [f64; 3])| {
            Some((b, [2.0 * w0 * b[0] - a[0], 2.0 * (b[0] + w0 * b[1]) - a[1], 4.0 * b[1] + 2.0 * w0 * b[2] - a[2]]))
        };
        std::iter::successors(Some(([1.0, 0.0, 0.0], [w0, 1.0, 0.0])), step).map(|(t, _)| t)
    };
    let w1 = chebyshev().nth(s).map_or(f64::NAN, |t| t[1] / t[2]);
    let b2 = 0.25 / (w0 * w0);
    let start = Stage { rate: b2 * w1, ..EULER };
    let later = (2..=s).zip(chebyshev().skip(2)).scan((b2, b2, w0), move |(b_before, b_last, t_last), (j, t)| {
        let b = t[2] / (t[1] * t[1]);
        let (mu, nu, rate) = (2.0 * b * w0 / *b_last, -b / *b_before, 2.0 * b * w1 / *b_last);
        // dt F(W_0) is (W_1 - W_0) / start.rate.
        let first = -(1.0 - *b_last * *t_last) * rate / start.rate + if j == 3 { nu } else { 0.0 };
        (*b_before, *b_last, *t_last) = (*b_last, b, t[0]);
        Some(Stage { first, last: mu, before: if j > 3 { nu } else { 0.0 }, rate })
    });
    std::iter::once(start).chain(later)
}

/// Yoshida's triple jump is three second-order steps: this fraction, 1 / (2 - 2^(1/3)), then the rest, then this again.
pub const JUMP: f64 = 1.351_207_191_959_657_6;

#[cfg(test)]
mod tests {
    use super::*;

    /// One step of y' = z y from 1.
    fn growth(stages: impl Iterator<Item = Stage>, z: f64) -> f64 {
        let mut w = vec![0.0];
        for (j, stage) in stages.enumerate() {
            let (first, before) = (w[j.min(1)], w[j.saturating_sub(1)]);
            w.push(stage.first * first + stage.last * w[j] + stage.before * before + stage.rate * z * (1.0 + w[j]));
        }
        1.0 + w[w.len() - 1]
    }

    #[test]
    fn rkc_is_second_order_and_stable_up_to_its_boundary() {
        for s in [2, 3, 4, 5, 10, 200] {
            assert!((growth(rkc(s), -1e-3) - (-1e-3f64).exp()).abs() < 2e-10, "s = {s}");
            let boundary = 0.34 * (s * s - 1) as f64;
            assert!((1..=1000).all(|i| growth(rkc(s), -boundary * f64::from(i) / 1000.0).abs() <= 1.0), "s = {s}");
            let mut clock = StageClock::default();
            assert!(rkc(s).all(|stage| (0.0..1.0).contains(&clock.advance(stage))) && (clock.last - 1.0).abs() < 1e-11);
            assert_eq!(rkc_stage_count(boundary * 0.999), s as f64);
        }
    }
}
