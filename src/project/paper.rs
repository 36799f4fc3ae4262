//! A paper's folder within a project: its about.toml, and its specs.

use super::folder::Folder;
use super::spec::format::Experiment;
use super::spec::name::file_name;
use crate::case::Document;
use crate::error::Result;
use serde::Deserialize;
use std::path::Path;

/// The file that describes a paper, or a whole project.
pub const ABOUT: &str = "about.toml";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// The paper's place in the report.
    pub(super) number: usize,
    pub citation: String,
    /// The title as it was published. A collection of our own has none.
    pub title: Option<String>,
    /// What the method is for and how it works, with its equation and its abbreviations.
    pub method: Option<String>,
    /// The heading of its page: the subject, the authors and the year.
    pub short: String,
    /// What the reproduction found, in a few plain sentences.
    pub found: String,
    #[serde(default, rename = "finding")]
    pub findings: Vec<Finding>,
    /// The specs that come first, in order.
    #[serde(default)]
    order: Vec<String>,
    #[serde(default, rename = "erratum")]
    pub errata: Vec<Erratum>,
    #[serde(skip)]
    pub name: String,
    #[serde(skip)]
    pub experiments: Vec<Experiment>,
}

/// One disagreement, however many claims show it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Finding {
    pub name: String,
    pub weight: Importance,
    pub says: String,
    /// The causes that have been ruled out. Only an unexplained finding has this.
    pub ruled_out: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Importance {
    Conclusion,
    Detail,
    Misprint,
}

/// A place where the paper's text is wrong or silent.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erratum {
    pub place: String,
    pub says: String,
    /// The claim or test that confirms it.
    pub evidence: String,
}

impl Paper {
    /// Reads the paper in the folder `path` of a project's `specs`.
    pub(super) fn read(specs: &Folder, path: &Path) -> Result<Self> {
        let about = specs.document(&path.join(ABOUT))?;
        let mut paper: Self = Document::typed(about.table.clone()).map_err(|error| about.locate(error))?;
        paper.name = file_name(path);
        let mut files = specs.list(path)?;
        files.retain(|file| file.extension().is_some_and(|end| end == "toml") && !file.ends_with(ABOUT));
        files.sort_by_key(|file| {
            let name = file_name(file);
            (paper.order.iter().position(|first| *first == name).unwrap_or(usize::MAX), name)
        });
        for file in files {
            let name = format!("{}/{}", paper.name, file_name(&file));
            paper.experiments.push(Experiment { name, document: specs.document(&file)? });
        }
        Ok(paper)
    }
}
