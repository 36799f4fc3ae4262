//! What a run has given so far.

use super::edges::Edges;
use super::gauge::GaugeReadings;
use super::reductions::Reductions;
use crate::solvers::{History, Snapshot};
use serde::{Deserialize, Serialize};

/// All that has been seen of a run so far.
#[derive(Default, Serialize, Deserialize)]
pub struct RunLog {
    pub snapshots: Vec<Snapshot>,
    pub history: History,
    pub edges: Edges,
    #[serde(default)]
    pub readings: GaugeReadings,
    /// A streamed run's reductions, by leg, which wait for the shares of later parts.
    pub open: Vec<Option<Reductions>>,
}
