//! Someone's fields on several meshes: their errors against a reference, and the study that these make.

use super::given::{self, Given};
use super::reference::{Norms, Reference};
use crate::error::{Error, Result};
use crate::problem::columns::{Role, Usage};
use crate::problem::fields::{TableFields, axis};
use crate::verify::failure::Floor;
use crate::verify::order::ROUND_OFF;
use crate::verify::refinement::Refinement;
use crate::verify::sample::Sample;
use crate::verify::series::LevelSeries;
use indexmap::IndexMap;
use serde::Serialize;

/// A file's fields, ready to be compared.
pub struct MeshFields {
    file: String,
    pub givens: Vec<Given>,
    /// For each of them, its column and what its digits may add to its L1 error.
    sources: Vec<(usize, Noise)>,
    usage: Vec<Usage>,
    spacing: Option<f64>,
}

/// An L1 error that tells nothing of the solver.
#[derive(Debug, Clone, Copy)]
struct Noise {
    l1: f64,
    cause: Floor,
}

#[derive(Serialize)]
pub struct MeshErrors {
    pub file: String,
    pub points: usize,
    /// The side of a cube as large as the mean cell, unless the user says what was refined.
    pub spacing: f64,
    pub errors: IndexMap<String, Norms>,
    #[serde(skip)]
    pub usage: Vec<Usage>,
    /// For each field, its round-off and its digits.
    #[serde(skip)]
    bounds: IndexMap<String, [Noise; 2]>,
    /// The mean step along each axis.
    #[serde(skip)]
    steps: Vec<f64>,
}

impl MeshFields {
    pub fn new(fields: TableFields, spacing: Option<f64>) -> Self {
        let digits = |sampled| Noise { l1: fields.rounding(sampled), cause: Floor::Digits(sampled.precision.digits) };
        let sources = fields.fields.values().map(|sampled| (sampled.column, digits(sampled))).collect();
        let kind = if fields.are_averages { Sample::Averages } else { Sample::Points };
        let givens =
            fields.fields.into_iter().map(|(name, sampled)| Given { name, field: sampled.field, kind }).collect();
        Self { file: fields.file, givens, sources, usage: fields.usage, spacing }
    }

    /// Fields that the reference lacks are left out, unless the user has asked for them by name.
    pub fn measure(&self, reference: &Reference, are_named: bool) -> Result<MeshErrors> {
        let (mut errors, mut bounds, mut usage, mut last) =
            (IndexMap::new(), IndexMap::new(), self.usage.clone(), None);
        for (given, &(column, digits)) in self.givens.iter().zip(&self.sources) {
            if !are_named && !given.is_in(reference.solution()) {
                usage[column] =
                    Role::LeftOut.of(&usage[column].column, format!("the reference has no `{}`", given.name));
                continue;
            }
            errors.insert(given.name.clone(), reference.norms(given)?);
            let round_off = Noise { l1: ROUND_OFF * given.field.integral(f64::abs).max(1.0), cause: Floor::RoundOff };
            bounds.insert(given.name.clone(), [round_off, digits]);
            last = Some(&given.field);
        }
        let field = last.ok_or_else(|| {
            let names = given::names(reference.solution()).join(", ");
            Error::file(
                &self.file,
                None,
                format!("has none of the reference's fields: {names}; `--columns` can name its columns"),
            )
        })?;
        let steps: Vec<f64> =
            field.axes.iter().map(|axis| axis::spacing(axis, self.givens[0].kind == Sample::Averages)).collect();
        let spacing = self.spacing.unwrap_or(steps.iter().product::<f64>().powf(1.0 / steps.len() as f64));
        Ok(MeshErrors { file: self.file.clone(), points: field.values.len(), spacing, errors, usage, bounds, steps })
    }
}

/// The L1 orders of meshes that go from coarse to fine. `are_spaced` says that the user gave their spacings.
pub fn study(meshes: &mut [MeshErrors], are_spaced: bool) -> Result<Refinement> {
    if !are_spaced {
        respace(meshes)?;
    }
    if let Some([a, b]) = meshes.windows(2).find(|pair| pair[0].spacing < pair[1].spacing * (1.0 + 1e-6)) {
        let advice = "orders need different meshes, or `--spacings` to say what else was refined";
        return Err(Error::input(format!("{} and {} have the same spacing; {advice}", a.file, b.file)));
    }
    for (with, name) in meshes.iter().flat_map(|mesh| mesh.errors.keys().map(move |name| (mesh, name))) {
        if let Some(without) = meshes.iter().find(|mesh| !mesh.errors.contains_key(name)) {
            let cause = format!("has no `{name}`, which {} has; `--field` can choose the fields", with.file);
            return Err(Error::file(&without.file, None, cause));
        }
    }
    let spacings: Vec<f64> = meshes.iter().map(|mesh| mesh.spacing).collect();
    let series = |name: &String| {
        let own = |mesh: &MeshErrors| Noise { l1: 2.0 * mesh.errors[name].reference_l1, cause: Floor::Reference };
        let bounds = meshes.iter().flat_map(|mesh| mesh.bounds[name].into_iter().chain([own(mesh)]));
        let floor = bounds.fold(Noise { l1: 0.0, cause: Floor::RoundOff }, |a, b| if b.l1 > a.l1 { b } else { a });
        let errors = meshes.iter().map(|mesh| mesh.errors[name].l1).collect();
        let mut series = LevelSeries::of_errors(&format!("{name} L1"), &spacings, errors, floor.l1);
        series.cause = floor.cause;
        series.exact = meshes.iter().all(|mesh| mesh.errors[name].l1 <= mesh.bounds[name][0].l1);
        series
    };
    let columns = meshes[0].errors.keys().map(series).collect();
    Ok(Refinement::of_spacings(spacings, columns))
}

/// Takes the spacing along those axes only that are refined, so that a fixed grid in k does not double the order.
fn respace(meshes: &mut [MeshErrors]) -> Result<()> {
    let first = meshes[0].steps.clone();
    if let Some(other) = meshes.iter().find(|mesh| mesh.steps.len() != first.len()) {
        return Err(Error::input(format!("{} and {} have different coordinates", meshes[0].file, other.file)));
    }
    let is_refined = |&d: &usize| meshes.iter().any(|mesh| (mesh.steps[d] / first[d] - 1.0).abs() > 1e-4);
    let refined: Vec<usize> = (0..first.len()).filter(is_refined).collect();
    for mesh in meshes.iter_mut().filter(|_| !refined.is_empty()) {
        mesh.spacing = refined.iter().map(|&d| mesh.steps[d]).product::<f64>().powf(1.0 / refined.len() as f64);
    }
    Ok(())
}
