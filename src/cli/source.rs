//! `phasecheck source`

use super::flags::CaseFile;
use super::output::{Checks, note, print};
use crate::error::Result;
use crate::formula::symbolic::Language;
use crate::harness::accuracy::choice;
use crate::solvers::manufactured::Formulas;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseFile,
    /// The language of the code
    #[arg(long, value_enum, default_value = "python", ignore_case = true)]
    language: Language,
}

pub fn source(arguments: &Arguments, json: bool) -> Result<Checks> {
    let document = arguments.case.read()?;
    let formulas = choice::problem_case(&document.table).and_then(|case| Formulas::of(&case.problem));
    let formulas = formulas.map_err(|error| document.locate(error))?;
    let (code, warnings) = (formulas.code(arguments.language), formulas.warnings());
    warnings.iter().for_each(|warning| note(&format!("warning: {warning}")));
    match json {
        true => print(
            &serde_json::json!({ "arguments": formulas.arguments(), "code": code, "warnings": warnings }).to_string(),
        ),
        false => print(&code),
    }
    Ok(Checks::Held)
}
