//! Arithmetic on truncated Taylor series, which gives derivatives of any order to round-off.

use std::f64::consts::FRAC_2_SQRT_PI;

/// The coefficients f^(n)(x) / n!, from n = 0.
#[derive(Debug, Clone)]
pub struct Series(Vec<f64>);

impl Series {
    pub fn constant(value: f64, order: usize) -> Self {
        Self((0..=order).map(|n| if n == 0 { value } else { 0.0 }).collect())
    }

    /// The series of the identity x about x = `value`.
    pub fn variable(value: f64, order: usize) -> Self {
        Self([value, 1.0].into_iter().chain(std::iter::repeat(0.0)).take(order + 1).collect())
    }

    pub fn value(&self) -> f64 {
        self.0[0]
    }

    pub fn order(&self) -> usize {
        self.0.len() - 1
    }

    pub fn is_constant(&self) -> bool {
        self.0[1..].iter().all(|&c| c == 0.0)
    }

    pub fn into_coefficients(self) -> Vec<f64> {
        self.0
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self(self.0.iter().map(|c| c * factor).collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a + b).collect())
    }

    pub fn times(&self, other: &Self) -> Self {
        Self((0..=self.order()).map(|n| product(&self.0, &other.0, n)).collect())
    }

    /// The quotient `self / divisor`.
    pub fn over(&self, divisor: &Self) -> Self {
        let d = &divisor.0;
        self.recur(self.value() / d[0], |n, y| (self.0[n] - product(y, &d[1..], n - 1)) / d[0])
    }

    pub fn exp(&self) -> Self {
        self.recur(self.value().exp(), |n, y| self.chain(n, |m| y[m]))
    }

    pub fn ln(&self) -> Self {
        self.integrate(self.value().ln(), &Self::constant(1.0, self.order()).over(self))
    }

    pub fn erf(&self) -> Self {
        self.integrate(libm::erf(self.value()), &self.times(self).scaled(-1.0).exp().scaled(FRAC_2_SQRT_PI))
    }

    pub fn powf(&self, p: f64) -> Self {
        // The recurrence below divides by the value, which may vanish under a whole power.
        if (0.0..=1024.0).contains(&p) && p.fract() == 0.0 {
            return (0..p as usize).fold(Self::constant(1.0, self.order()), |power, _| power.times(self));
        }
        let a = &self.0;
        self.recur(a[0].powf(p), |n, y| {
            (1..=n).map(|k| (p * k as f64 - (n - k) as f64) * a[k] * y[n - k]).sum::<f64>() / (n as f64 * a[0])
        })
    }

    pub fn tan(&self) -> Self {
        self.tangent(self.value().tan(), 1.0)
    }

    pub fn tanh(&self) -> Self {
        self.tangent(self.value().tanh(), -1.0)
    }

    pub fn sin_cos(&self) -> (Self, Self) {
        self.pair(self.value().sin_cos(), -1.0)
    }

    pub fn sinh_cosh(&self) -> (Self, Self) {
        self.pair((self.value().sinh(), self.value().cosh()), 1.0)
    }

    /// Solves y' = (1 + sign y^2) a'.
    fn tangent(&self, start: f64, sign: f64) -> Self {
        self.recur(start, |n, y| self.chain(n, |m| f64::from(m == 0) + sign * product(y, y, m)))
    }

    /// Solves s' = c a', c' = sign s a'.
    fn pair(&self, start: (f64, f64), sign: f64) -> (Self, Self) {
        let (mut s, mut c) = (vec![start.0], vec![start.1]);
        for n in 1..=self.order() {
            s.push(self.chain(n, |m| c[m]));
            c.push(sign * self.chain(n, |m| s[m]));
        }
        (Self(s), Self(c))
    }

    fn integrate(&self, start: f64, outer: &Self) -> Self {
        self.recur(start, |n, _| self.chain(n, |m| outer.0[m]))
    }

    /// The coefficient n of y by the chain rule y' = outer a', where a is `self`.
    fn chain(&self, n: usize, outer: impl Fn(usize) -> f64) -> f64 {
        (1..=n).map(|k| k as f64 * self.0[k] * outer(n - k)).sum::<f64>() / n as f64
    }

    fn recur(&self, start: f64, next: impl Fn(usize, &[f64]) -> f64) -> Self {
        let mut y = vec![start];
        for n in 1..=self.order() {
            y.push(next(n, &y));
        }
        Self(y)
    }
}

/// The coefficient n of the product of two series.
fn product(a: &[f64], b: &[f64], n: usize) -> f64 {
    (0..=n).map(|k| a[k] * b[n - k]).sum()
}
