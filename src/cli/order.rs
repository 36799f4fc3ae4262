//! `phasecheck order`

use super::output::{Checks, note};
use super::verdict::{Findings, VerdictFlags};
use crate::error::{Error, Result};
use crate::report::text_table::one_line;
use crate::verify::refinement::Refinement;
use crate::verify::roles::{ResolutionRole, Roles};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table with a column h, dx, dt, cells or n. Columns named as errors or norms are errors, the others values
    #[arg(value_name = "TABLE.csv")]
    table: PathBuf,
    /// The column of mesh spacings or time steps, by name or number
    #[arg(long, value_name = "COLUMN", group = "resolution")]
    spacing: Option<String>,
    /// The column that counts cells or steps
    #[arg(long, value_name = "COLUMN", group = "resolution")]
    count: Option<String>,
    /// For a table without either: the rows go from coarse to fine by this ratio of spacings
    #[arg(long, value_name = "R", group = "resolution")]
    ratio: Option<f64>,
    /// The space dimension: a count N stands for the spacing N^(-1/D)
    #[arg(long, value_name = "D", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=6))]
    dimension: u8,
    /// A column of errors. With --errors or --values, no other column is used
    #[arg(long, alias = "error", value_name = "COLUMN")]
    errors: Vec<String>,
    /// A column of values to extrapolate
    #[arg(long, alias = "value", value_name = "COLUMN")]
    values: Vec<String>,
    /// Errors up to this are left out as round-off [default: 1e-13]
    #[arg(long, value_name = "ERROR")]
    floor: Option<f64>,
    #[command(flatten)]
    options: VerdictFlags,
}

impl Arguments {
    fn roles(&self) -> Result<Roles> {
        if self.floor.is_some_and(|floor| !(floor >= 0.0 && floor.is_finite())) {
            return Err(Error::input("`--floor` must be finite and not negative"));
        } else if self.ratio.is_some_and(|ratio| !(ratio > 1.0 && ratio.is_finite())) {
            return Err(Error::input("`--ratio` must be above 1: the coarser spacing over the finer one"));
        }
        let column =
            self.spacing.clone().map(ResolutionRole::Spacing).or(self.count.clone().map(ResolutionRole::Count));
        let resolution = column.or(self.ratio.map(ResolutionRole::Ratio));
        Ok(Roles { resolution, errors: self.errors.clone(), values: self.values.clone() })
    }
}

pub fn order(arguments: &Arguments, json: bool) -> Result<Checks> {
    arguments.options.judge("order", json, || find(arguments))
}

fn find(arguments: &Arguments) -> Result<Findings> {
    let (roles, tables) = (arguments.roles()?, arguments.options.reading().all(&arguments.table)?);
    let mut studies = Vec::new();
    for table in &tables {
        table.remarks.iter().for_each(|remark| note(&format!("note: {}", one_line(remark))));
        let study = Refinement::of(table, &roles, arguments.dimension, arguments.floor);
        if tables.len() == 1 {
            studies.push(study?);
            continue;
        }
        let mut study = study
            .inspect_err(|_| note(&format!("note: in `{}`; `--zone` takes one table alone", one_line(&table.title))))?;
        let names = study.columns.iter_mut().map(|series| &mut series.name);
        for name in names.chain(study.usage.iter_mut().map(|usage| &mut usage.column)) {
            *name = format!("{}: {name}", table.title);
        }
        studies.push(study);
    }
    if let Some(study) = studies.iter().find(|study| study.dimension == Some(1)) {
        note(&format!(
            "note: the spacing is taken as 1 / {}; give `--dimension` if that counts a whole 2-D or 3-D mesh",
            one_line(&study.resolution)
        ));
    }
    let mut data = json!(studies[0]);
    if studies.len() > 1 {
        data["columns"] = json!(studies.iter().flat_map(|study| &study.columns).collect::<Vec<_>>());
        data["studies"] = json!(studies);
    }
    let usage = studies.iter().flat_map(|study| study.usage.clone()).collect();
    Ok(Findings { subject: arguments.table.display().to_string(), grids: Vec::new(), studies, usage, data })
}
