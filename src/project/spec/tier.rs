//! The two sizes at which a spec runs.

use serde::{Deserialize, Serialize};
use toml::Value;

/// The size at which an experiment runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Tier {
    /// Small enough for the tests, and still in the asymptotic range.
    Quick,
    /// The paper's own parameters.
    Paper,
}

impl Tier {
    /// The tier's name, as `--tier` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Quick => "quick",
            Self::Paper => "paper",
        }
    }

    /// Replaces each `{ quick = a, paper = b }` by this tier's entry, or drops it if there is none.
    fn choose(self, value: Value) -> Option<Value> {
        match value {
            Value::Table(mut table)
                if !table.is_empty() && table.keys().all(|key| key == "quick" || key == "paper") =>
            {
                self.choose(table.remove(self.name())?)
            }
            Value::Table(table) => Some(Value::Table(self.choose_within(table))),
            Value::Array(array) => {
                Some(Value::Array(array.into_iter().filter_map(|value| self.choose(value)).collect()))
            }
            other => Some(other),
        }
    }

    /// A spec's table with this tier's value wherever it has one for each tier.
    pub(super) fn choose_within(self, table: toml::Table) -> toml::Table {
        table.into_iter().filter_map(|(key, value)| Some((key, self.choose(value)?))).collect()
    }
}
