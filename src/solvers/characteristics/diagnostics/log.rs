//! What a run has given so far.

use super::edges::Edges;
use super::gauge::GaugeReadings;
use super::reductions::Reductions;
use serde::{Deserialize, Serialize};

/// All that has been seen of a run so far.
#[derive(Default, Serialize, Deserialize)]
pub struct RunLog {
    pub edges: Edges,
    #[serde(default)]
    pub readings: GaugeReadings,
    /// For a run that evolves f in parts, the sums at the end of each interval to which later parts have yet to add.
    pub open: Vec<Option<Reductions>>,
}
