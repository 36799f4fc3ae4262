//! Hermite series with symbolic coefficients, represented by their generating function:
//!
//! ```text
//! integral of f exp(z . v) dv = exp(u . z + z . C z / 2) P(z).
//! ```
//!
//! Here u and C are the mean and the covariance of the series' Gaussian, and the coefficients of the polynomial P are
//! those of the series. Multiplying f by a velocity differentiates this function by z, and differentiating f by a
//! velocity multiplies it by -z.

use super::polynomial::Polynomial;
use crate::formula::symbolic::Symbolic;
use crate::physics::manufactured::GradFields;

/// A Hermite series whose Gaussian has the covariance `temperature` on the diagonal, and `covariance` in the xy entry.
#[derive(Clone)]
pub struct HermiteSeries<'a> {
    pub velocity: Vec<Symbolic<'a>>,
    pub temperature: Symbolic<'a>,
    pub covariance: Symbolic<'a>,
    pub polynomial: Polynomial<'a>,
}

impl<'a> HermiteSeries<'a> {
    /// Grad's 13-moment distribution.
    pub fn of(gas: &GradFields<'a>) -> Self {
        let mut series = Self {
            velocity: gas.velocity.clone(),
            temperature: gas.temperature,
            covariance: gas.density.algebra.number(0.0),
            polynomial: Polynomial::term(gas.density, &[]) + Polynomial::term(gas.stress_xy, &[0, 1]),
        };
        series.polynomial = series.polynomial.clone() + series.skewed(&gas.heat_flux);
        series
    }

    /// The series with another polynomial about the same centre.
    pub fn with(&self, polynomial: Polynomial<'a>) -> Self {
        Self { polynomial, ..self.clone() }
    }

    /// The sum of `part(d)` over the components d of the velocity.
    pub fn over_velocities(&self, part: impl Fn(usize) -> Polynomial<'a>) -> Polynomial<'a> {
        Polynomial::sum(self.temperature.algebra, (0..self.velocity.len()).map(part))
    }

    /// The terms that carry this heat flux, and no other moment of the third order.
    pub fn skewed(&self, heat_flux: &[Symbolic<'a>]) -> Polynomial<'a> {
        let share = |i: usize| heat_flux[i] / (heat_flux.len() + 2) as f64;
        self.over_velocities(|i| self.over_velocities(|j| Polynomial::term(share(i), &[i, j, j])))
    }

    /// The change of the generating function's exponent, du . z + dT |z|² / 2, for these changes of the velocity and
    /// the temperature.
    pub fn motion(&self, velocity: impl Fn(usize) -> Symbolic<'a>, temperature: Symbolic<'a>) -> Polynomial<'a> {
        self.over_velocities(|d| Polynomial::term(velocity(d), &[d]) + Polynomial::term(temperature / 2.0, &[d, d]))
    }

    /// The terms of a derivative by time or space that come from the motion of the centre.
    pub fn centre_terms(&self, variable: Symbolic<'a>) -> Polynomial<'a> {
        let motion = self.motion(|d| self.velocity[d].derivative(variable), self.temperature.derivative(variable));
        (motion + Polynomial::term(self.covariance.derivative(variable), &[0, 1])) * &self.polynomial
    }

    pub fn derivative(&self, variable: Symbolic<'a>) -> Self {
        self.with(self.polynomial.map(|factor| factor.derivative(variable)) + self.centre_terms(variable))
    }

    /// The series of v_d f.
    pub fn times_velocity(&self, d: usize) -> Self {
        let mut mean = Polynomial::term(self.velocity[d], &[]) + Polynomial::term(self.temperature, &[d]);
        if d < 2 {
            mean = mean + Polynomial::term(self.covariance, &[1 - d]);
        }
        self.with(mean * &self.polynomial + self.polynomial.derivative(d))
    }

    /// The polynomial of the transport term v . grad f.
    pub fn flight(&self, position: &[Symbolic<'a>]) -> Polynomial<'a> {
        let along = |(d, &x): (usize, &Symbolic<'a>)| self.derivative(x).times_velocity(d).polynomial;
        Polynomial::sum(self.temperature.algebra, position.iter().enumerate().map(along))
    }

    /// The Gaussian in the first `axes` components of velocity, which are one or two: the entries xx, xy and yy of its
    /// inverse covariance, and its peak value.
    pub fn bell(&self, axes: usize) -> ([Symbolic<'a>; 3], Symbolic<'a>) {
        let (theta, zero) = (self.temperature, self.temperature.algebra.number(0.0));
        let inverse = theta.pow(-1.0);
        match axes {
            1 => ([inverse, zero, zero], (inverse / std::f64::consts::TAU).pow(0.5)),
            _ => {
                let share = self.covariance * inverse;
                let narrowing = (-share.pow(2.0) + 1.0).pow(-1.0);
                let diagonal = inverse * narrowing;
                ([diagonal, -share * diagonal, diagonal], inverse * narrowing.pow(0.5) / std::f64::consts::TAU)
            }
        }
    }

    /// Integrates the series over all components of velocity but the first `axes`. The result is the polynomial in v -
    /// u that multiplies the exponential of `bell`.
    pub fn marginal(&self, axes: usize) -> Polynomial<'a> {
        let ([xx, xy, yy], height) = self.bell(axes);
        let slopes = [[xx, xy], [xy, yy]].map(|[x, y]| Polynomial::term(x, &[0]) + Polynomial::term(y, &[1]));
        let function = |(powers, factor): ([usize; 3], Symbolic<'a>)| {
            let raised = |lower: Polynomial<'a>, d: usize| slopes[d].clone() * &lower - lower.derivative(d);
            (0..axes).flat_map(|d| std::iter::repeat_n(d, powers[d])).fold(Polynomial::term(height, &[]), raised)
                * factor
        };
        let kept = self.polynomial.only(|powers| powers[axes..].iter().all(|&power| power == 0));
        Polynomial::sum(height.algebra, kept.terms().map(function))
    }
}
