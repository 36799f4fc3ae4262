//! What `run` prints and writes for one spec.

use super::document_kind::DocumentKind;
use super::entry::Judged;
use super::figures::film::Layout;
use super::text_table::one_line;
use super::{claims, tables};
use crate::error::{Error, Result};
use crate::harness::output::folder::{FileSet, LEDGER};
use crate::harness::output::overwrite::Overwrite;
use crate::project::catalogue::record_path;
use crate::project::experiment::record::Record;
use crate::project::spec::format::Experiment;
use crate::project::spec::tier::Tier;
use std::path::{Path, PathBuf};

/// The quick tier's record, which lies beside its tables.
const RECORD: &str = "record.json";

/// An experiment's tables and verdicts, for a terminal.
pub fn text(Judged { spec, record, judgements }: &Judged) -> String {
    let tier = if record.tier == Tier::Quick { "quick tier, reduced" } else { "paper tier" };
    let mut text =
        format!("== {} ({tier}): {}\n\n{}\n", record.name, one_line(&spec.title), tables::text(&record.tables));
    text.extend(
        spec.studies
            .iter()
            .filter_map(|study| Some(format!("{} is reduced: {}\n", study.name.0, one_line(study.reduced.as_ref()?)))),
    );
    text.extend(spec.claims.iter().zip(judgements).map(|(claim, judgement)| claims::text(claim, judgement)));
    text
}

/// The folder for one spec's tables, figures and record.
pub struct ExperimentFolder {
    files: FileSet,
    /// The path of the paper tier's record, which lies outside this folder.
    record: Option<PathBuf>,
    overwrite: Overwrite,
}

impl ExperimentFolder {
    /// Checks, before a run, that its files would replace none of the user's.
    pub fn claim(out: &Path, experiment: &Experiment, tier: Tier, overwrite: Overwrite) -> Result<Self> {
        let (spec, folder) = (experiment.spec(tier)?, out.join("runs").join(&experiment.name).join(tier.name()));
        let record = (tier == Tier::Paper).then(|| record_path(out, &experiment.name));
        record.iter().try_for_each(|path| DocumentKind::Record.check(path, overwrite))?;
        let beside = record.is_none().then(|| RECORD.to_owned());
        // In a folder without a ledger, the last record tells which tables and figures are ours. The spec names the
        // films.
        let last = record.clone().unwrap_or(folder.join(RECORD));
        let unlisted = || {
            let before = std::fs::read_to_string(&last).ok().and_then(|text| Record::parse("", &text).ok());
            let Some(Record { tables, pictures, .. }) = before else { return Vec::new() };
            let figures = pictures.iter().map(|picture| format!("{}.svg", picture.name));
            let films = spec.image_files().filter(|file| file.ends_with(".png"));
            tables
                .iter()
                .map(|table| table_file(&table.name))
                .chain(figures)
                .chain(films)
                .chain(beside.clone())
                .collect()
        };
        let files = FileSet::new(&folder, LEDGER, overwrite).with_unlisted(&last, unlisted);
        files.check(
            spec.studies.iter().map(|study| table_file(&study.name.0)).chain(spec.image_files()).chain(beside),
        )?;
        Ok(Self { files, record, overwrite })
    }

    pub fn write(&self, judged: &Judged) -> Result<()> {
        let mut staged = self.files.stage()?;
        for table in &judged.record.tables {
            staged.write(&table_file(&table.name), tables::raw(table).csv())?;
        }
        judged
            .figures(None)
            .chain(judged.films(Layout::Animated))
            .try_for_each(|(file, bytes)| staged.write(&file, bytes))?;
        let text = serde_json::to_string(&judged.record).map_err(|error| Error::input(error.to_string()))?;
        match &self.record {
            Some(path) => DocumentKind::Record.write(path, &text, self.overwrite)?,
            None => staged.write(RECORD, text)?,
        }
        staged.commit()
    }
}

fn table_file(study: &str) -> String {
    format!("{study}.csv")
}
