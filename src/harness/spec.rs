//! A reproduction as data. docs/specs.md describes the format.

use super::measure::Measure;
use super::panels::Figure;
use crate::error::{Error, Result};
use crate::problem::{Document, Real};
use crate::solvers::resolution::Finer;
use crate::verify::claim::{Claim, Judgement};
use crate::verify::table::{Selection, Table};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use toml::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Tier {
    /// Small enough for the tests, and still in the asymptotic range.
    Quick,
    /// The paper's own parameters.
    Paper,
}

/// A spec's file, for both tiers.
#[derive(Debug, Clone)]
pub struct Experiment {
    pub name: String,
    pub document: Document,
}

/// A spec at one tier.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    pub title: String,
    /// The sections, figures and tables that it reproduces.
    #[serde(default)]
    pub source: String,
    #[serde(default)]
    pub summary: String,
    pub case: toml::Table,
    #[serde(rename = "study")]
    pub studies: Vec<Study>,
    #[serde(default, rename = "claim")]
    pub claims: Vec<Claim>,
    #[serde(default, rename = "figure")]
    pub figures: Vec<Figure>,
    /// The studies that only the other tier has.
    #[serde(skip)]
    pub elsewhere: Vec<String>,
    /// Every key that bears on a measured number or a figure's data.
    #[serde(skip)]
    pub resolved: serde_json::Value,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Study {
    pub name: Name,
    #[serde(default)]
    pub title: String,
    pub only: Option<Tier>,
    /// What is smaller than in the paper, and why.
    pub reduced: Option<String>,
    #[serde(default)]
    pub set: toml::Table,
    #[serde(default)]
    pub sweep: Vec<Sweep>,
    #[serde(default)]
    pub skip: Vec<Selection>,
    pub reference: Option<toml::Table>,
    #[serde(default)]
    pub may_diverge: bool,
    pub measure: IndexMap<String, Measure>,
    /// Its place among the file's studies.
    #[serde(skip)]
    pub index: usize,
}

/// One axis of a sweep: values of a key, named sets of keys, or output times.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sweep {
    pub name: String,
    pub key: Option<String>,
    pub values: Option<Vec<Value>>,
    pub variants: Option<IndexMap<String, toml::Table>>,
    pub times: Option<Vec<Real>>,
    /// The way towards the limit, for a number that is no resolution of the solver.
    pub finer: Option<Finer>,
}

/// A name that is safe as part of a file's name.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Name(pub String);

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(name: String) -> std::result::Result<Self, String> {
        let safe =
            (1..=80).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if safe { Ok(Self(name)) } else { Err(format!("\"{name}\" must be 1 to 80 letters, digits, `-` or `_`")) }
    }
}

impl Tier {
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

    fn choose_within(self, table: toml::Table) -> toml::Table {
        table.into_iter().filter_map(|(key, value)| Some((key, self.choose(value)?))).collect()
    }
}

impl Experiment {
    pub fn spec(&self, tier: Tier) -> Result<Spec> {
        self.read(tier).map_err(|error| self.document.locate(error))
    }

    fn read(&self, tier: Tier) -> Result<Spec> {
        let table = tier.choose_within(self.document.table.clone());
        if table.contains_key("problem") && !table.contains_key("study") {
            return Err(Error::input("this is a case, not a spec; run it with `phasecheck solve`"));
        }
        let mut spec: Spec = Document::typed(table.clone())?;
        distinct("study", spec.studies.iter().map(|study| &study.name))?;
        distinct("figure", spec.figures.iter().map(|figure| &figure.name))?;
        spec.studies.iter_mut().enumerate().for_each(|(index, study)| study.index = index);
        let others = spec.studies.extract_if(.., |study| study.only.is_some_and(|only| only != tier));
        spec.elsewhere = others.map(|study| study.name.0).collect();
        if spec.studies.is_empty() {
            return Err(Error::key("study", format!("empty selection: no study runs at the {} tier", tier.name())));
        }
        let without = |list: &str, prose: &[&str]| -> Vec<toml::Table> {
            let entries = table.get(list).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_table);
            let here = entries.filter(|entry| entry.get("only").is_none_or(|only| only.as_str() == Some(tier.name())));
            here.map(|entry| entry.clone().into_iter().filter(|(key, _)| !prose.contains(&key.as_str())).collect())
                .collect()
        };
        let (studies, figures) = (without("study", &["title", "reduced"]), without("figure", &["caption", "columns"]));
        spec.resolved = serde_json::json!({ "case": spec.case, "study": studies, "figure": figures });
        Ok(spec)
    }

    pub fn judge(&self, spec: &Spec, tables: &[Table]) -> Result<Vec<Judgement>> {
        let judge = |(index, claim): (usize, &Claim)| claim.judge(&format!("claim[{index}]"), tables, &spec.elsewhere);
        spec.claims.iter().enumerate().map(judge).collect::<Result<_>>().map_err(|error| self.document.locate(error))
    }
}

fn distinct<'a>(list: &str, names: impl Iterator<Item = &'a Name>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    match names.enumerate().find(|(_, name)| !seen.insert(name.0.to_lowercase())) {
        Some((index, name)) => Err(Error::key(format!("{list}[{index}].name"), format!("`{}` is used twice", name.0))),
        None => Ok(()),
    }
}
