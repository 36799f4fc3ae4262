//! What a solver is given beside its case, and what it says before it starts.

use crate::error::{Error, Result};
use crate::solvers::{Communicator, Solution};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{self, BufReader, Read, Write};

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
    /// Whether the caller measures the error of each resolution itself, so that warnings of those are not worth a cost.
    pub is_probed: bool,
    /// Whether the moment solver hands back all its moments, for a later run to start from.
    pub keep_state: bool,
    pub checkpoints: Option<&'a dyn Checkpoints>,
    /// Is shown the solution so far at each output time, since a run may take hours.
    pub so_far: &'a (dyn Fn(&Solution) -> Result<()> + Sync),
    /// Only its leading rank gets fields and a history.
    pub communicator: Communicator,
}

impl Default for Run<'_> {
    fn default() -> Self {
        Self {
            progress: &|_| {},
            reference: None,
            is_reference: false,
            is_probed: false,
            keep_state: false,
            checkpoints: None,
            so_far: &|_| Ok(()),
            communicator: Communicator::ALONE,
        }
    }
}

/// Where a long run keeps its state. The store checks that a state is whole and belongs to this case.
pub trait Checkpoints: Sync {
    /// Whether it is time to save, by this process's clock. Cheap enough for every step.
    fn due(&self) -> bool;

    /// Replaces the saved state: the large arrays, and all else as JSON, which `state` writes. All ranks of a
    /// run must call it at the same step.
    fn write(&self, state: &dyn Fn(&mut dyn Write) -> io::Result<()>, arrays: &[&[f64]]) -> Result<()>;

    /// Fills `arrays`, and opens a JSON object whose key `state` holds all else. `None` if the run starts afresh.
    fn read(&self, arrays: &mut [&mut [f64]]) -> Result<Option<Box<dyn Read>>>;
}

/// The state goes straight to the file and back: with many output times it is as large as the arrays.
impl dyn Checkpoints + '_ {
    pub fn save(&self, state: &impl Serialize, arrays: &[&[f64]]) -> Result<()> {
        self.write(&|out| Ok(serde_json::to_writer(out, state)?), arrays)
    }

    pub fn restore<T: DeserializeOwned>(&self, arrays: &mut [&mut [f64]]) -> Result<Option<T>> {
        #[derive(Deserialize)]
        struct Envelope<T> {
            state: T,
        }
        let parse = |text| serde_json::from_reader(BufReader::new(text)).map(|saved: Envelope<T>| saved.state);
        let unusable = |error| Error::input(format!("the checkpoint does not hold a state of this solver: {error}"));
        self.read(arrays)?.map(parse).transpose().map_err(unusable)
    }
}
