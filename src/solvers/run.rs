//! What a solver is given beside its case, and what it says before it starts.

use super::{Solution, Team};
use crate::error::Result;

/// The cost of a run, known before anything large is allocated.
#[derive(Debug, Clone, Copy, Default)]
pub struct Plan {
    /// The peak of the solver's own memory.
    pub bytes: f64,
    /// A rough estimate of the wall time on one thread.
    pub seconds: f64,
    /// Whether a step is large enough to keep every thread busy. Other runs of a sweep go side by side.
    pub parallel: bool,
}

/// The cost of a run for the busiest of the ranks that share it.
pub struct RankPlan {
    pub plan: Plan,
    /// The ranks along each coordinate.
    pub grid: Vec<usize>,
    /// The bytes that it sends in one step.
    pub traffic: f64,
}

#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// Takes the fraction done, from 0 to 1. Cheap enough for every step.
    pub progress: &'a (dyn Fn(f64) + Sync),
    /// A Wigner function is too large to keep, so the solver itself takes its errors against this one.
    pub reference: Option<&'a Solution>,
    /// Whether the solution will be another run's reference, and must keep its `phase_space`.
    pub is_reference: bool,
    /// Whether the moment solver hands back all its moments, for a later run to start from.
    pub keep_state: bool,
    pub checkpoints: Option<&'a dyn Checkpoints>,
    /// Only its leading rank gets fields and a history.
    pub team: Team,
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self {
            progress: &|_| {},
            reference: None,
            is_reference: false,
            keep_state: false,
            checkpoints: None,
            team: Team::ALONE,
        }
    }
}

/// Where a long run keeps its state. The store checks that a state is whole and belongs to this case.
pub trait Checkpoints: Sync {
    /// Whether it is time to save. Cheap enough for every step.
    fn due(&self) -> bool;

    /// Replaces the saved state: anything small in `state`, to the bit, and the large arrays.
    fn save(&self, state: serde_json::Value, arrays: &[&[f64]]) -> Result<()>;

    /// Fills `arrays` and returns the rest of the state, or `None` if the run starts from the beginning.
    fn restore(&self, arrays: &mut [&mut [f64]]) -> Result<Option<serde_json::Value>>;
}
