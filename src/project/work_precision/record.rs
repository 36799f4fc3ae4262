//! What `bench` leaves behind, and the problems that it is run on.

use crate::case::{Defaults, Document};
use crate::error::Result;
use crate::formats::stored::{Version, parse_json};
use crate::project::experiment::archive::Archive;
use crate::project::experiment::record::Provenance;
use crate::solvers::characteristics::Stability;
use serde::{Deserialize, Serialize};

/// The record of the built-in problems is stored beside those of the reproductions, under this name.
pub const RECORD_NAME: &str = "bench";
const PROBLEMS: [(&str, &str); 4] = [
    ("oscillator", include_str!("../../../benchmarks/oscillator.toml")),
    ("barrier", include_str!("../../../benchmarks/barrier.toml")),
    ("two-electrons", include_str!("../../../benchmarks/two-electrons.toml")),
    ("gas", include_str!("../../../benchmarks/gas.toml")),
];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Bench {
    pub format_version: Version,
    pub provenance: Provenance,
    pub problems: Vec<Comparison>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    pub name: String,
    pub case: serde_json::Value,
    /// What the error is, and against what.
    pub measure: String,
    pub integrators: Vec<IntegratorCurve>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct IntegratorCurve {
    pub name: String,
    /// Why it does not suit the case.
    pub refused: Option<String>,
    /// The stable runs, from the longest step down.
    pub runs: Vec<TimedRun>,
    /// The shortest step that was found unstable, if any was.
    pub unstable_step: Option<f64>,
    pub planned_bytes: f64,
    /// What the solver knows of it beforehand, with a lower limit if a run showed one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stability: Option<Stability>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct TimedRun {
    /// The end time over the number of steps.
    pub step: f64,
    pub error: f64,
    pub seconds: f64,
    pub evaluations: f64,
}

pub fn built_in() -> Result<Vec<Document>> {
    PROBLEMS.iter().map(|(name, text)| Document::parse(name, text)).collect()
}

impl Bench {
    pub fn new(problems: Vec<Comparison>, seconds: f64) -> Self {
        Self {
            format_version: Version::CURRENT,
            provenance: Provenance { threads: 1, ..Provenance::here(seconds) },
            problems,
        }
    }

    pub fn stored(archive: &Archive, out: Option<&std::path::Path>) -> Result<Option<Self>> {
        archive.text(out, RECORD_NAME)?.map(|(file, text)| parse_json(&file, &text)).transpose()
    }

    /// Whether the built-in problems are no longer those that were measured.
    pub fn is_stale(&self) -> bool {
        !built_in().is_ok_and(|now| {
            now.iter()
                .map(|document| Defaults::Present.written_out(&serde_json::json!(document.table)))
                .eq(self.problems.iter().map(|problem| Defaults::Former.written_out(&problem.case)))
        })
    }
}
