//! `phasecheck order`

use super::{Checks, note, print};
use crate::error::{Error, Result};
use crate::harness::files;
use crate::problem::columns::{Columns, Decimal};
use crate::report::grid::{Grid, one_line};
use crate::report::{figure, refinement};
use crate::verify::refinement::{Kind, Refinement, Roles, Series};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A table with a column h, dx, dt, cells or n. Columns with `error` in their name are errors, the others values
    #[arg(value_name = "TABLE.csv")]
    table: PathBuf,
    #[command(flatten)]
    roles: Roles,
    #[command(flatten)]
    options: Options,
}

/// What `order` and `compare` have in common.
#[derive(clap::Args)]
pub struct Options {
    /// Exit with status 1 unless everything converges monotonically at this order
    #[arg(long, value_name = "P")]
    pub expect: Option<f64>,
    /// How far an order may be from the expected one
    #[arg(long, default_value_t = 0.2, requires = "expect")]
    tolerance: f64,
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    /// Draw a log-log plot into this SVG file
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The decimal mark of the numbers
    #[arg(long, value_enum, default_value = "detect")]
    pub decimal: Decimal,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Table,
    Markdown,
    Latex,
    Json,
}

pub fn order(arguments: &Arguments, json: bool) -> Result<Checks> {
    arguments.options.check()?;
    let study = Refinement::of(&Columns::read(&arguments.table, arguments.options.decimal)?, &arguments.roles)?;
    if study.dimension == Some(1) {
        note(&format!(
            "note: the spacing is taken as 1 / {}; give `--dimension` if that counts a whole 2-D or 3-D mesh",
            one_line(&study.resolution)
        ));
    }
    // Beside errors, columns such as a run's time are not expected to converge.
    let has_errors = study.columns.iter().any(|series| series.kind == Kind::Error);
    let judged = |series: &Series| arguments.roles.names_columns() || !has_errors || series.kind == Kind::Error;
    arguments.options.finish(Some(&study), &judged, Vec::new(), serde_json::json!(study), json)
}

impl Options {
    pub fn check(&self) -> Result<()> {
        if self.expect.is_some_and(|order| !order.is_finite()) || !(self.tolerance >= 0.0 && self.tolerance.is_finite())
        {
            return Err(Error::input("`--expect` must be finite, and `--tolerance` finite and not negative"));
        }
        match &self.plot {
            Some(path) if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) => {
                Err(Error::file(path.display(), None, "a plot is drawn as SVG; end its name with .svg"))
            }
            _ => Ok(()),
        }
    }

    /// Prints `grids` and the study, or `data`; draws the plot; and holds the `judged` columns to the expected order.
    pub fn finish(
        &self,
        study: Option<&Refinement>,
        judged: &dyn Fn(&Series) -> bool,
        mut grids: Vec<Grid>,
        mut data: serde_json::Value,
        json: bool,
    ) -> Result<Checks> {
        let mut failures = Vec::new();
        if let Some(study) = study {
            grids.extend([refinement::levels(study), refinement::summary(study)]);
            if let Some(path) = &self.plot {
                files::write(path, figure::svg(&[refinement::plot(study)], None))?;
            }
            for series in study.columns.iter().filter(|series| judged(series)) {
                let shortfall = self.expect.and_then(|order| series.shortfall(order, self.tolerance));
                failures.extend(shortfall.map(|reason| format!("{}: {reason}", one_line(&series.name))));
            }
        }
        if self.expect.is_some() {
            (data["held"], data["failures"]) = (failures.is_empty().into(), failures.clone().into());
        }
        let each = |form: fn(&Grid) -> String| grids.iter().map(form).collect::<Vec<_>>().join("\n");
        print(&match if json { Format::Json } else { self.format } {
            Format::Table => each(Grid::text),
            Format::Markdown => each(Grid::markdown),
            Format::Latex => each(Grid::latex),
            Format::Json => format!("{data:#}"),
        });
        failures.iter().for_each(|failure| note(&format!("FAILED {failure}")));
        Ok(Checks::of(failures.is_empty()))
    }

    pub fn needs_orders(&self) -> bool {
        self.expect.is_some() || self.plot.is_some()
    }
}
