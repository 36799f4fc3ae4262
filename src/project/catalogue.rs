//! A project: papers with their specs, and the goldens and records of those. One project is built into the program.
//!
//! ```text
//! reproductions/about.toml          the report's title and introduction
//! reproductions/PAPER/about.toml    a paper's citation and findings
//! reproductions/PAPER/SPEC.toml     an experiment
//! benchmarks/NAME.toml              a case on which `bench` compares the integrators
//! golden/quick/PAPER__SPEC.snap     the accepted tables of an experiment's quick tier
//! golden/paper/PAPER/SPEC.json      the record of its paper tier
//! ```

use super::experiment::record::Record;
use super::folder::{Folder, NamedText};
use super::paper::{ABOUT, Paper};
use super::spec::format::Experiment;
use super::spec::name::{Name, file_name};
use super::work_precision::record::{Bench, RECORD_NAME};
use crate::case::Document;
use crate::error::{Error, Result, suggest};
use crate::formats::stored::parse_json;
use include_dir::{Dir, include_dir};
use serde::Deserialize;
use std::path::{Path, PathBuf};

const SPECS: &str = "reproductions";
const BENCHMARKS: &str = "benchmarks";
const GOLDENS: &str = "golden/quick";
const RECORDS: &str = "golden/paper";

static BUILT_IN_SPECS: Dir = include_dir!("$CARGO_MANIFEST_DIR/reproductions");
static BUILT_IN_BENCHMARKS: Dir = include_dir!("$CARGO_MANIFEST_DIR/benchmarks");

/// The goldens and records of the built-in project. The program holds them and hands them to the library, so that
/// renewing one recompiles no solver.
pub struct Archive {
    pub goldens: Dir<'static>,
    pub records: Dir<'static>,
}

impl Archive {
    pub const EMPTY: Self = Self { goldens: Dir::new("", &[]), records: Dir::new("", &[]) };
}

pub struct Project {
    /// The heading of the report.
    pub title: String,
    /// The report's first paragraph.
    pub introduction: String,
    /// The figure that follows the introduction, as PAPER/SPEC/FIGURE.
    pub picture: Option<String>,
    /// A remark that stands above each paper's errata.
    pub errata_note: String,
    pub papers: Vec<Paper>,
    /// The cases on which `bench` compares the integrators, each under its name.
    pub benchmarks: Vec<Document>,
    goldens: Folder,
    records: Folder,
}

/// The keys of a project's about.toml.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct About {
    title: String,
    #[serde(default)]
    introduction: String,
    picture: Option<String>,
    #[serde(default)]
    errata_note: String,
    #[serde(default)]
    benchmarks: Vec<Name>,
}

impl Project {
    pub fn built_in(archive: &'static Archive) -> Result<Self> {
        Self::new([
            Folder::BuiltIn(SPECS, &BUILT_IN_SPECS),
            Folder::BuiltIn(BENCHMARKS, &BUILT_IN_BENCHMARKS),
            Folder::BuiltIn(GOLDENS, &archive.goldens),
            Folder::BuiltIn(RECORDS, &archive.records),
        ])
    }

    /// Reads the project whose folders lie in `root`.
    pub fn read(root: &Path) -> Result<Self> {
        Self::new([SPECS, BENCHMARKS, GOLDENS, RECORDS].map(|folder| Folder::Disk(root.join(folder))))
    }

    fn new([specs, cases, goldens, records]: [Folder; 4]) -> Result<Self> {
        let about = specs.document(Path::new(ABOUT))?;
        let About { title, introduction, picture, errata_note, benchmarks } =
            Document::typed(about.table.clone()).map_err(|error| about.locate(error))?;
        let folders = specs.list(Path::new(""))?.into_iter().filter(|path| specs.is_folder(path));
        let mut papers = folders.map(|path| Paper::read(&specs, &path)).collect::<Result<Vec<_>>>()?;
        papers.sort_by_key(|paper| paper.number);
        let case = |Name(name)| {
            let mut document = cases.document(Path::new(&format!("{name}.toml")))?;
            document.name = name;
            Ok(document)
        };
        let benchmarks = benchmarks.into_iter().map(case).collect::<Result<_>>()?;
        Ok(Self { title, introduction, picture, errata_note, papers, benchmarks, goldens, records })
    }

    /// All experiments, in the order of the report.
    pub fn experiments(&self) -> impl Iterator<Item = &Experiment> + Clone {
        self.papers.iter().flat_map(|paper| &paper.experiments)
    }

    /// The experiments that `names` stand for. Each is the name of an experiment or of a paper, or the path of a spec
    /// file. An empty list selects all.
    pub fn select(&self, names: &[String]) -> Result<Vec<Experiment>> {
        let mut selected: Vec<Experiment> =
            if names.is_empty() { self.experiments().cloned().collect() } else { Vec::new() };
        for name in names {
            let paper = format!("{}/", name.trim_end_matches('/'));
            let mut found: Vec<Experiment> = self
                .experiments()
                .filter(|known| known.name == *name || known.name.starts_with(&paper))
                .cloned()
                .collect();
            if found.is_empty() && (name.to_lowercase().ends_with(".toml") || Path::new(name).is_file()) {
                found.push(from_file(Path::new(name))?);
            }
            if found.is_empty() {
                let known = self
                    .papers
                    .iter()
                    .map(|paper| &paper.name)
                    .chain(self.experiments().map(|experiment| &experiment.name));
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

    /// An experiment's golden. If a `folder` is given, the golden must be there; otherwise it is the project's own.
    pub fn golden(&self, folder: Option<&Path>, name: &str) -> Result<Option<NamedText>> {
        match folder {
            Some(folder) => Folder::Disk(folder.to_owned()).read(&golden_file(name)).map(Some),
            None => self.goldens.find(&golden_file(name)),
        }
    }

    /// An experiment's record of the paper tier. One that a run has left under `out` comes before the project's own.
    pub fn record(&self, out: Option<&Path>, name: &str) -> Result<Option<Record>> {
        self.record_text(out, name)?.map(|NamedText { file, text }| Record::parse(&file, &text)).transpose()
    }

    /// The record of `bench`, unless it was made on other cases than the project's.
    pub fn bench(&self, out: Option<&Path>) -> Result<Option<Bench>> {
        let stored = self.record_text(out, RECORD_NAME)?.map(|NamedText { file, text }| parse_json(&file, &text));
        Ok(stored.transpose()?.filter(|bench: &Bench| bench.is_of(&self.benchmarks)))
    }

    fn record_text(&self, out: Option<&Path>, name: &str) -> Result<Option<NamedText>> {
        let mut folders = out.map(|out| Folder::Disk(out.join(RECORDS))).into_iter().chain([self.records.clone()]);
        folders.find_map(|folder| folder.find(&record_file(name)).transpose()).transpose()
    }
}

fn record_file(name: &str) -> PathBuf {
    format!("{name}.json").into()
}

/// Where a run with `--out` leaves the record of an experiment, or of `bench`.
pub fn record_path(out: &Path, name: &str) -> PathBuf {
    out.join(RECORDS).join(record_file(name))
}

/// The name of an experiment's golden within a folder of goldens.
pub fn golden_file(name: &str) -> PathBuf {
    format!("{}.snap", name.replace('/', "__")).into()
}

/// A spec's name is its file's, with the paper's folder if it lies under `reproductions`.
fn from_file(path: &Path) -> Result<Experiment> {
    let paper = path.parent().filter(|paper| paper.parent().is_some_and(|root| root.ends_with(SPECS)));
    let name = paper.map_or(String::new(), |paper| file_name(paper) + "/") + &file_name(path);
    Ok(Experiment { name, document: Document::read(path)? })
}
