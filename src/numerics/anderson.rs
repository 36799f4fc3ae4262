//! Anderson acceleration of the fixed-point iteration x += correction(x).
//!
//! Each step combines the last few iterates so as to minimise the norm of their combined correction. For a linear
//! problem this is a Krylov method.

use super::simd::vectorized;
use ndarray::ArrayView1;
use std::collections::VecDeque;

/// A change of the correction is dropped as linearly dependent if orthogonalisation leaves less than this share of its
/// length.
const INDEPENDENT: f64 = 1e-7;

/// The history of one accelerated iteration.
pub struct Anderson {
    depth: usize,
    /// Orthonormal changes of the correction, each with the change of x + correction that belongs to it.
    changes: VecDeque<[Vec<f64>; 2]>,
    /// The last correction, and the step that was taken.
    last: Option<[Vec<f64>; 2]>,
}

impl Anderson {
    /// Starts an iteration that remembers up to `depth` earlier steps.
    pub fn new(depth: usize) -> Self {
        Self { depth, changes: VecDeque::new(), last: None }
    }

    /// The step to take in place of `correction`. The next call assumes that it was taken.
    pub fn step(&mut self, correction: &[f64]) -> Vec<f64> {
        if let Some([mut change, mut moved]) = self.last.take() {
            change.iter_mut().zip(correction).for_each(|(change, new)| *change = new - *change);
            add(&mut moved, 1.0, &change);
            self.remember([change, moved]);
        }
        let mut step = correction.to_vec();
        self.changes.iter().for_each(|[change, moved]| add(&mut step, -dot(change, correction), moved));
        self.last = Some([correction.to_vec(), step.clone()]);
        step
    }

    fn remember(&mut self, mut new: [Vec<f64>; 2]) {
        if self.changes.len() == self.depth {
            self.changes.pop_front();
        }
        let before = dot(&new[0], &new[0]).sqrt();
        for old in &self.changes {
            let overlap = dot(&old[0], &new[0]);
            new.iter_mut().zip(old).for_each(|(new, old)| add(new, -overlap, old));
        }
        let length = dot(&new[0], &new[0]).sqrt();
        if length > INDEPENDENT * before {
            new.iter_mut().flatten().for_each(|value| *value /= length);
            self.changes.push_back(new);
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    ArrayView1::from(a).dot(&ArrayView1::from(b))
}

/// `sum += factor * terms`
pub fn add(sum: &mut [f64], factor: f64, terms: &[f64]) {
    vectorized!(sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term));
}

#[cfg(test)]
#[test]
fn a_linear_problem_is_solved_in_as_many_steps_as_it_has_unknowns() {
    let (rates, mut x, mut anderson) = ([1.0, 0.1, 1e-3, 3.0], vec![0.0; 4], Anderson::new(4));
    for _ in 0..5 {
        let correction: Vec<f64> = x.iter().zip(rates).map(|(x, rate)| 1.0 - rate * x).collect();
        add(&mut x, 1.0, &anderson.step(&correction));
    }
    x.iter().zip(rates).for_each(|(x, rate)| approx::assert_relative_eq!(x * rate, 1.0, epsilon = 1e-8));
}
