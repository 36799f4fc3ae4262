//! `phasecheck compare`

use super::order::Options;
use super::solve::CaseFile;
use super::{Checks, note};
use crate::error::{Error, Result};
use crate::harness::given::{self, Given};
use crate::harness::reference::{Kind, Norms, Reference};
use crate::problem::Case;
use crate::problem::columns::Columns;
use crate::report::grid::Grid;
use crate::solvers::Field;
use crate::verify::difference::Transfer;
use crate::verify::refinement::{self, Refinement, Series};
use indexmap::IndexMap;
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseFile,
    /// Your fields at the end time, with columns named as in the fields.csv of `solve`; one file for each mesh
    #[arg(value_name = "FIELDS.csv", required = true)]
    fields: Vec<PathBuf>,
    #[arg(long, value_enum, default_value = "independent")]
    reference: Kind,
    /// Make the reference this many times finer
    #[arg(long, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=64))]
    refine: u8,
    /// Your values are averages over cells, not values at points
    #[arg(long)]
    averages: bool,
    /// Compare only these fields
    #[arg(long, value_name = "NAME")]
    field: Vec<String>,
    #[command(flatten)]
    options: Options,
}

#[derive(Serialize)]
struct Mesh {
    file: String,
    points: usize,
    /// The side of a cube as large as the mean cell.
    spacing: f64,
    errors: IndexMap<String, Norms>,
}

pub fn compare(arguments: &Arguments, json: bool) -> Result<Checks> {
    arguments.options.check()?;
    if arguments.options.needs_orders() && arguments.fields.len() < 2 {
        return Err(Error::input("`--expect` and `--plot` need the fields on several meshes"));
    }
    let document = arguments.case.read()?;
    let domain = Case::from_table(&document.table).map_err(|error| document.locate(error))?.problem.x;
    let read = |path: &PathBuf| Columns::read(path, arguments.options.decimal)?.fields(&domain);
    let tables = arguments.fields.iter().map(read).collect::<Result<Vec<_>>>()?;
    let reference = Reference::new(&document.table, arguments.reference, arguments.refine.into(), true)
        .map_err(|error| document.locate(error))?;
    note(&format!("The reference is {}.", reference.description));
    reference.warnings().iter().for_each(|warning| note(&format!("warning: the reference: {warning}")));
    let meshes = arguments
        .fields
        .iter()
        .zip(&tables)
        .map(|(path, fields)| measure(arguments, &reference, path.display().to_string(), fields));
    let mut meshes = meshes.collect::<Result<Vec<_>>>()?;
    meshes.sort_by(|a, b| b.spacing.total_cmp(&a.spacing));

    let mut grid = Grid::new(["file", "points", "field", "L1", "L2", "max", "reference's own L1"]);
    for (mesh, (name, norms)) in meshes.iter().flat_map(|mesh| mesh.errors.iter().map(move |entry| (mesh, entry))) {
        let numbers = [norms.l1, norms.l2, norms.max, norms.reference_l1].map(|norm| format!("{norm:.3e}"));
        grid.rows.push([mesh.file.clone(), mesh.points.to_string(), name.clone()].into_iter().chain(numbers).collect());
        if norms.l1 < 10.0 * norms.reference_l1 {
            note(&format!(
                "warning: {}: the error of `{name}` is within ten times the reference's own; try `--refine`",
                mesh.file
            ));
        }
    }
    let study = (meshes.len() > 1).then(|| orders(&meshes)).transpose()?;
    let data = serde_json::json!({ "reference": reference.description, "meshes": meshes, "orders": study });
    arguments.options.finish(study.as_ref(), &|_| true, vec![grid], data, json)
}

fn measure(
    arguments: &Arguments,
    reference: &Reference,
    file: String,
    fields: &IndexMap<String, Field>,
) -> Result<Mesh> {
    if let Some(missing) = arguments.field.iter().find(|name| !fields.contains_key(*name)) {
        return Err(Error::file(
            &file,
            None,
            format!("has no column `{missing}`; {}", crate::error::suggest(missing, fields.keys())),
        ));
    }
    let wanted = |name: &String| {
        if arguments.field.is_empty() {
            reference.solution().field(name).is_some()
        } else {
            arguments.field.contains(name)
        }
    };
    let (compared, others): (Vec<_>, Vec<_>) = fields.iter().partition(|(name, _)| wanted(name));
    let Some((_, first)) = compared.first() else {
        return Err(Error::file(
            &file,
            None,
            format!("has none of the reference's fields: {}", given::names(reference.solution()).join(", ")),
        ));
    };
    if arguments.field.is_empty() && !others.is_empty() {
        note(&format!(
            "note: {file}: the reference has no {}",
            others.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ")
        ));
    }
    let transfer = if arguments.averages { Transfer::Average } else { Transfer::Points };
    let errors = compared
        .iter()
        .map(|(name, field)| {
            Ok(((*name).clone(), reference.norms(&Given { name: (*name).clone(), field: (*field).clone(), transfer })?))
        })
        .collect::<Result<_>>()?;
    let steps = first
        .axes
        .iter()
        .map(|axis| (axis.points[axis.points.len() - 1] - axis.points[0]) / (axis.points.len() - 1) as f64);
    Ok(Mesh {
        file,
        points: first.values.len(),
        spacing: steps.product::<f64>().powf(1.0 / first.axes.len() as f64),
        errors,
    })
}

/// The L1 orders of the fields that every file has, and that do not just vanish. The reference's error is the floor.
fn orders(meshes: &[Mesh]) -> Result<Refinement> {
    if let Some([a, b]) = meshes.windows(2).find(|pair| pair[0].spacing < pair[1].spacing * (1.0 + 1e-6)) {
        return Err(Error::input(format!(
            "{} and {} have the same spacing; orders need different meshes",
            a.file, b.file
        )));
    }
    let spacings: Vec<f64> = meshes.iter().map(|mesh| mesh.spacing).collect();
    let series = |name: &String| {
        let norms = meshes.iter().map(|mesh| mesh.errors.get(name)).collect::<Option<Vec<_>>>()?;
        let floor = norms.iter().map(|norms| 2.0 * norms.reference_l1).fold(1e-13, f64::max);
        let errors: Vec<f64> = norms.iter().map(|norms| norms.l1).collect();
        errors
            .iter()
            .any(|&error| error > 1e-13)
            .then(|| Series::new(&format!("{name} L1"), refinement::Kind::Error, &spacings, errors, Some(floor)))
    };
    let columns: Vec<Series> = meshes[0].errors.keys().filter_map(series).collect();
    if columns.is_empty() {
        return Err(Error::input("empty selection: the files share no field whose error is above round-off"));
    }
    let levels = spacings.iter().map(|h| format!("{h:.5e}").parse().unwrap_or(*h)).collect();
    Ok(Refinement { resolution: "h".to_owned(), dimension: None, levels, spacings, columns })
}
