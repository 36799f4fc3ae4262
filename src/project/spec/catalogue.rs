//! The reproductions that are built into the program.

use super::format::Experiment;
use crate::case::Document;
use crate::error::{Error, Result, suggest};
use include_dir::{Dir, File, include_dir};
use serde::Deserialize;
use std::path::Path;

static REPRODUCTIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/reproductions");

/// A paper's folder: its about.toml, and its specs.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// Its place in the report.
    number: usize,
    pub citation: String,
    /// Its authors and year, and what it is about.
    pub short: String,
    /// What we found, in a few plain sentences.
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
    /// What is not its cause. Only an unexplained finding has this.
    pub ruled_out: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Importance {
    Conclusion,
    Detail,
    Misprint,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erratum {
    pub place: String,
    pub says: String,
    /// The claim or test that confirms it.
    pub evidence: String,
}

pub fn papers() -> Result<Vec<Paper>> {
    let mut papers =
        REPRODUCTIONS.dirs().filter(|folder| !is_hidden(folder.path())).map(paper).collect::<Result<Vec<_>>>()?;
    papers.sort_by_key(|paper| paper.number);
    Ok(papers)
}

/// Editors and file managers leave such files and folders behind.
fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'))
}

fn paper(folder: &Dir) -> Result<Paper> {
    let name = folder.path().display().to_string();
    let stem = |file: &File| file.path().file_stem().unwrap_or_default().display().to_string();
    let parse = |file: &File| {
        Document::parse(&format!("reproductions/{name}/{}.toml", stem(file)), file.contents_utf8().unwrap_or_default())
    };
    let is_toml = |file: &&File| file.path().extension().is_some_and(|end| end == "toml") && !is_hidden(file.path());
    let (about, mut specs): (Vec<&File>, Vec<&File>) =
        folder.files().filter(is_toml).partition(|file| stem(file) == "about");
    let about = parse(about.first().ok_or_else(|| Error::file(&name, None, "has no about.toml"))?)?;
    let mut paper: Paper = Document::typed(about.table.clone()).map_err(|error| about.locate(error))?;
    specs.sort_by_key(|file| {
        (paper.order.iter().position(|first| *first == stem(file)).unwrap_or(usize::MAX), stem(file))
    });
    for file in specs {
        paper.experiments.push(Experiment { name: format!("{name}/{}", stem(file)), document: parse(file)? });
    }
    Ok(Paper { name, ..paper })
}

/// The experiments that names, papers' names and spec files stand for. No name selects all.
pub fn select(names: &[String]) -> Result<Vec<Experiment>> {
    let papers = papers()?;
    let all = || papers.iter().flat_map(|paper| &paper.experiments);
    let mut selected: Vec<Experiment> = if names.is_empty() { all().cloned().collect() } else { Vec::new() };
    for name in names {
        let paper = format!("{}/", name.trim_end_matches('/'));
        let mut found: Vec<Experiment> =
            all().filter(|known| known.name == *name || known.name.starts_with(&paper)).cloned().collect();
        if found.is_empty() && (name.to_lowercase().ends_with(".toml") || Path::new(name).is_file()) {
            found.push(from_file(Path::new(name))?);
        }
        if found.is_empty() {
            let known = papers.iter().map(|paper| &paper.name).chain(all().map(|experiment| &experiment.name));
            return Err(Error::input(format!("unknown experiment `{name}`; {}", suggest(name, known))));
        }
        for experiment in found {
            match selected.iter().find(|other| other.name == experiment.name) {
                None => selected.push(experiment),
                Some(other) if other.document.name == experiment.document.name => {}
                Some(other) => {
                    return Err(Error::file(name, None, format!("has the same name as {}", other.document.name)));
                }
            }
        }
    }
    Ok(selected)
}

/// A spec's name is its file's, with the paper's folder if it lies under `reproductions`.
fn from_file(path: &Path) -> Result<Experiment> {
    let paper = path.parent().filter(|paper| paper.parent().is_some_and(|root| root.ends_with("reproductions")));
    let name = paper.map_or(String::new(), |paper| file_name(paper) + "/") + &file_name(path);
    Ok(Experiment { name, document: Document::read(path)? })
}

/// A file's stem, made safe as the name of what is written about it.
pub fn file_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().replace(|c: char| !c.is_alphanumeric() && c != '_', "-")
}
