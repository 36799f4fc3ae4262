//! `phasecheck converge`

use super::flags::CaseFile;
use super::output::{Checks, note, print};
use crate::error::{Error, Result};
use crate::harness::accuracy::tolerance::{self, Refined, Request};
use crate::harness::output::folder;
use crate::problem::Document;
use crate::report::solution;
use crate::report::text_table::TextTable;
use std::path::PathBuf;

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
}

pub fn converge(arguments: &Arguments, json: bool) -> Result<Checks> {
    let document = arguments.case.read()?;
    let _claim = arguments.out.as_deref().map(folder::claim).transpose()?;
    if let Some(out) = &arguments.out
        && out.join(solution::CASE).exists()
        && !solution::written(out).iter().any(|name| name == solution::CASE)
    {
        let cause = "`converge` did not write this file and will not replace it; move it, or choose another `--out`";
        return Err(Error::file(out.join(solution::CASE).display(), None, cause));
    }
    let request =
        Request { field: arguments.field.as_deref(), tolerance: arguments.tolerance, seconds: arguments.seconds };
    let outcome = tolerance::converge(&document.table, request, Some(&note)).map_err(|error| document.locate(error))?;
    let Refined { estimate, table, changes, shortfall } = &outcome;
    if let Some(out) = &arguments.out {
        solution::write(&estimate.solution, out, arguments.case.path(), Some(&Document::portable_text(table)))?;
    }
    estimate
        .warnings
        .iter()
        .chain(&estimate.solution.warning_texts())
        .for_each(|warning| note(&format!("warning: {warning}")));
    let sources = estimate.sources();
    if json {
        let mut data = serde_json::json!({
            "error": estimate.error,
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
    } else {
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
    shortfall.iter().for_each(|cause| note(&format!("FAILED the tolerance cannot be met on this machine: {cause}")));
    Ok(Checks::of(shortfall.is_none()))
}
