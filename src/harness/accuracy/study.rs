//! One field's error, from a reference and from refinements.

use super::given::Given;
use super::probe::Probe;
use super::reference::ReferenceValues;
use super::size;
use crate::error::Result;
use crate::solvers::Solution;
use crate::solvers::resolution::Times;
use ndarray::ArrayD;

/// The reference is trusted if its own error is this many times below the one that it finds.
pub const TRUSTED: f64 = 3.0;

/// One field of the solution, and what is known of its error. All norms are in L1.
pub struct FieldError {
    pub given: Given,
    pub truth: Option<ReferenceValues>,
    pub natural: f64,
    /// For each resolution, once it has been refined.
    pub shares: Vec<Option<f64>>,
}

/// A field's error, and what it is relative to.
pub struct Measured {
    pub error: f64,
    pub bound: f64,
    pub scale: f64,
}

impl FieldError {
    fn distance(&self, a: &ArrayD<f64>, b: &ArrayD<f64>) -> f64 {
        size::l1(&self.given.field, a - b)
    }

    /// The reference, if it is well below the error that it finds, and that error.
    pub fn trusted(&self) -> Option<(&ReferenceValues, f64)> {
        let found = self.truth.as_ref().map(|truth| (truth, self.distance(&self.given.field.values, &truth.values)));
        found.filter(|(truth, error)| *error >= TRUSTED * truth.stated)
    }

    /// With a reference, only that part of a move counts which goes towards it: on a mesh that is far too coarse, a
    /// wider box can add an error without being to blame for any.
    pub fn note(&mut self, resolution: usize, probe: &Probe, finer: &Solution) -> Result<()> {
        let finer = self.given.sample(finer)?;
        let moved = self.distance(&finer, &self.given.field.values);
        let towards = self.trusted().filter(|_| probe.by > Times(0.0));
        let moved =
            towards.map_or(moved, |(truth, error)| (moved + error - self.distance(&finer, &truth.values)) / 2.0);
        self.shares[resolution] = Some(probe.share(moved.max(0.0)));
        Ok(())
    }

    pub fn explained(&self) -> f64 {
        // `sum` gives -0 for no shares.
        self.shares.iter().flatten().fold(0.0, |sum, share| sum + share)
    }

    pub fn measure(&self) -> Measured {
        let own = &self.given.field;
        let (error, doubt, size) = match (self.trusted(), &self.truth) {
            (Some((truth, error)), _) => (error, Some(truth.stated), truth.size),
            (None, Some(truth)) => (self.explained().min((2.0 * TRUSTED) * truth.stated), None, truth.size),
            (None, None) => (self.explained(), None, size::l1(own, own.values.clone())),
        };
        // A field that cannot be told from zero is measured against the size that it would naturally have.
        let vanishes = size::vanishes(size, doubt.unwrap_or(error), self.natural);
        let scale = if vanishes { self.natural } else { size }.max(f64::MIN_POSITIVE);
        Measured { error: error / scale, bound: (error + doubt.unwrap_or(0.0)) / scale, scale }
    }
}
