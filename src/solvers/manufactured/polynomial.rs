//! Polynomials in three variables, with formulas as coefficients.

use crate::formula::symbolic::{Algebra, Symbolic};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

#[derive(Clone)]
pub struct Polynomial<'a> {
    algebra: &'a Algebra,
    /// The coefficient of each triple of powers. No coefficient is zero.
    terms: BTreeMap<[usize; 3], Symbolic<'a>>,
}

/// The powers of the three variables in the product of the listed `variables`.
fn powers_of(variables: &[usize]) -> [usize; 3] {
    [0, 1, 2].map(|own| variables.iter().filter(|&&variable| variable == own).count())
}

impl<'a> Polynomial<'a> {
    /// The monomial `factor` times the product of the listed `variables`, in which an index may repeat.
    pub fn term(factor: Symbolic<'a>, variables: &[usize]) -> Self {
        Self::of(factor.algebra, [(powers_of(variables), factor)])
    }

    pub fn sum(algebra: &'a Algebra, parts: impl IntoIterator<Item = Self>) -> Self {
        Self::of(algebra, parts.into_iter().flat_map(|part| part.terms))
    }

    fn of(algebra: &'a Algebra, all: impl IntoIterator<Item = ([usize; 3], Symbolic<'a>)>) -> Self {
        let mut terms = BTreeMap::new();
        for (powers, factor) in all {
            terms.entry(powers).and_modify(|sum| *sum = *sum + factor).or_insert(factor);
        }
        terms.retain(|_, factor| !factor.is_zero());
        Self { algebra, terms }
    }

    pub fn terms(&self) -> impl Iterator<Item = ([usize; 3], Symbolic<'a>)> {
        self.terms.iter().map(|(&powers, &factor)| (powers, factor))
    }

    /// The coefficient of the product of the listed `variables`.
    pub fn coefficient(&self, variables: &[usize]) -> Symbolic<'a> {
        self.terms.get(&powers_of(variables)).copied().unwrap_or(self.algebra.number(0.0))
    }

    pub fn map(&self, change: impl Fn(Symbolic<'a>) -> Symbolic<'a>) -> Self {
        Self::of(self.algebra, self.terms().map(|(powers, factor)| (powers, change(factor))))
    }

    /// The terms whose powers `keeps` accepts.
    pub fn only(&self, keeps: impl Fn([usize; 3]) -> bool) -> Self {
        Self::of(self.algebra, self.terms().filter(|(powers, _)| keeps(*powers)))
    }

    /// The terms whose total degree lies in `degrees`.
    pub fn of_degrees(&self, degrees: impl std::ops::RangeBounds<usize>) -> Self {
        self.only(|powers| degrees.contains(&powers.iter().sum()))
    }

    /// The derivative by one of the polynomial's three variables.
    pub fn derivative(&self, variable: usize) -> Self {
        let lowered = |(mut powers, factor): ([usize; 3], Symbolic<'a>)| {
            powers[variable] = powers[variable].checked_sub(1)?;
            Some((powers, factor * (powers[variable] + 1) as f64))
        };
        Self::of(self.algebra, self.terms().filter_map(lowered))
    }
}

impl Add for Polynomial<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::sum(self.algebra, [self, other])
    }
}

impl Sub for Polynomial<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::sum(self.algebra, [self, other.map(|factor| -factor)])
    }
}

impl<'a> Mul<&Polynomial<'a>> for Polynomial<'a> {
    type Output = Self;
    fn mul(self, other: &Self) -> Self {
        let product = |(a, first): ([usize; 3], Symbolic<'a>)| {
            other.terms().map(move |(b, second)| ([0, 1, 2].map(|d| a[d] + b[d]), first * second))
        };
        Self::of(self.algebra, self.terms().flat_map(product))
    }
}

impl<'a> Mul<Symbolic<'a>> for Polynomial<'a> {
    type Output = Self;
    fn mul(self, factor: Symbolic<'a>) -> Self {
        self.map(|own| factor * own)
    }
}
