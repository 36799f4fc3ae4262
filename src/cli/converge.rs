//! `phasecheck converge`

use super::flags::{CaseFile, ForceFlag};
use super::output::{Checks, note, print};
use crate::case::{Case, Document};
use crate::error::Result;
use crate::harness::accuracy::choice;
use crate::harness::accuracy::tolerance::{self, Refined, Request};
use crate::report::solution::SolutionFolder;
use crate::report::text_table::TextTable;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseFile,
    /// Judge this field alone [default: the worst of fields.csv]
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// Refine what is worst until the relative L1 error is at most this
    #[arg(long, value_name = "E")]
    tolerance: Option<f64>,
    /// Give up the tolerance once a run would take longer than this on one thread
    #[arg(long, value_name = "SECONDS", default_value_t = tolerance::DEFAULT_SECONDS, value_parser = super::flags::seconds)]
    seconds: f64,
    /// Where the final case goes, as case.toml, with all that `solve` would write for it
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    force: ForceFlag,
}

pub fn converge(arguments: &Arguments, json: bool) -> Result<Checks> {
    let document = arguments.case.read()?;
    let claim = |out: &Path| {
        let case = choice::starts(&document.table).and_then(|starts| Case::from_table(&starts[0].table));
        let case = case.map_err(|error| document.locate(error))?;
        let folder = SolutionFolder::claim(out, arguments.case.path(), &document.table, arguments.force.overwrite())?;
        folder.check_case_file().and_then(|()| folder.check(&case)).map(|()| folder)
    };
    let folder = arguments.out.as_deref().map(claim).transpose()?;
    let request = Request {
        field: arguments.field.as_deref(),
        tolerance: arguments.tolerance,
        seconds: arguments.seconds,
        keeps_keys: false,
    };
    let outcome = tolerance::converge(&document.table, request, Some(&note)).map_err(|error| document.locate(error))?;
    let Refined { estimate, table, changes, shortfall, failures } = &outcome;
    if let Some(folder) = &folder {
        folder.write(&estimate.solution, Some(&Document::portable_text(table)))?;
    }
    estimate
        .warnings
        .iter()
        .chain(&estimate.solution.warning_texts())
        .for_each(|warning| note(&format!("warning: {warning}")));
    let sources = estimate.sources();
    if json {
        let mut data = serde_json::json!({
            "error": estimate.doubt.is_none().then_some(estimate.error),
            "field": estimate.field,
            "sources": sources,
            "reference": estimate.reference,
            "warnings": estimate.warnings,
        });
        if let Some(tolerance) = arguments.tolerance {
            (data["tolerance"], data["met"]) = (tolerance.into(), shortfall.is_none().into());
            data["changes"] = serde_json::json!(changes);
        }
        print(&format!("{data:#}"));
    } else if estimate.doubt.is_none() {
        let mut grid = TextTable::new(["key", "share of the error"]);
        grid.rows = sources.iter().map(|source| vec![source.key.to_owned(), format!("{:.2e}", source.error)]).collect();
        let how =
            estimate.reference.map_or("the sum of the shares".to_owned(), |reference| format!("against {reference}"));
        let mut text = format!(
            "The relative L1 error of `{}` is {:.2e}, {how}.\n\n{}",
            estimate.field,
            estimate.error,
            grid.text()
        );
        if !changes.is_empty() {
            text += "\nThat is with:\n";
            changes.iter().for_each(|(key, value)| text += &format!("{key} = {value}\n"));
        }
        print(&text);
    }
    failures.iter().for_each(|failure| note(&format!("FAILED {failure}")));
    Ok(Checks::of(failures.is_empty()))
}
