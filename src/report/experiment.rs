//! What `run` prints and writes for one spec.

use super::entry::Judged;
use super::text_table::one_line;
use super::{claims, tables};
use crate::error::Result;
use crate::harness::experiment::archive;
use crate::harness::experiment::record::Record;
use crate::harness::output::files;
use crate::harness::output::folder::Staged;
use crate::harness::spec::tier::Tier;
use std::path::Path;

/// Its tables and verdicts, for a terminal.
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

/// Its tables, figures and record.
pub fn save(judged: &Judged, out: &Path) -> Result<()> {
    let record = &judged.record;
    let folder = out.join("runs").join(&record.name).join(record.tier.name());
    let path =
        if record.tier == Tier::Paper { archive::record_path(out, &record.name) } else { folder.join("record.json") };
    // The record of the run before names its tables and figures.
    let before = std::fs::read_to_string(&path).ok().and_then(|text| Record::parse("", &text).ok());
    let tables = before.iter().flat_map(|before| &before.tables).map(|table| format!("{}.csv", table.name));
    let figures = before.iter().flat_map(|before| &before.pictures).map(|picture| format!("{}.svg", picture.name));
    let mut staged = Staged::new(&folder)?;
    for table in &record.tables {
        staged.write(&format!("{}.csv", table.name), tables::raw(table).csv())?;
    }
    judged.figures().chain(judged.films()).try_for_each(|(file, bytes)| staged.write(&file, bytes))?;
    files::write_with(&path, |out| Ok(serde_json::to_writer(out, record)?))?;
    staged.commit(&tables.chain(figures).collect::<Vec<_>>())
}
