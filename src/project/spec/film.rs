//! One field of one run at all its output times.

use super::extract::{Extract, Found};
use super::name::Name;
use crate::error::{Error, Result, suggest};
use crate::numerics::field::Field;
use crate::solvers::Solution;
use crate::verify::table::{Selection, Table};
use indexmap::IndexMap;
use serde::Deserialize;

/// If a run has more output times than this, its film takes every n-th.
const MAX_FRAMES: usize = 120;

/// A spec's `[[film]]`.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scene {
    pub name: Name,
    pub caption: String,
    study: String,
    #[serde(default, rename = "where")]
    selection: Selection,
    plot: String,
    #[serde(default)]
    window: Vec<[f64; 2]>,
}

#[derive(Debug, Clone)]
pub struct Film {
    pub name: String,
    pub field: String,
    /// At least two times, each with the field on one or two axes.
    pub frames: Vec<(f64, Field)>,
}

/// The outputs that a film of a field shows, by index and time. There are none unless the field has one or two axes
/// and was kept at several times.
pub fn frames(solution: &Solution, field: &str) -> Vec<(usize, f64)> {
    let kept = solution.snapshots.times_with(field);
    if kept.len() < 2 || solution.field(field).is_none_or(|last| !(1..=2).contains(&last.axes.len())) {
        return Vec::new();
    }
    kept.iter().rev().step_by(kept.len().div_ceil(MAX_FRAMES)).rev().copied().collect()
}

impl Film {
    fn new(name: &str, solution: &Solution, field: &str, window: &[[f64; 2]]) -> Found<Self> {
        let read = |time| {
            Extract { of: field, time, error: None, at: &IndexMap::new(), cubic: false, window }.read(solution, None)
        };
        let frames = frames(solution, field).into_iter().map(|(_, time)| Ok((time, read(Some(time))?)));
        let frames: Vec<_> = frames.collect::<Found<_>>()?;
        if frames.is_empty() {
            return read(None).and(Err(format!("`{field}` must have one or two axes, and several output times")));
        }
        Ok(Self { name: name.to_owned(), field: field.to_owned(), frames })
    }
}

/// Collects the frames of each film, from the first row that it selects. `runs` gives the solution for a study's index
/// and a row's.
pub fn films<'a>(
    scenes: &[Scene],
    tables: &[Table],
    runs: &dyn Fn(usize, usize) -> Option<&'a Solution>,
) -> Result<Vec<Film>> {
    let film = |Scene { name, study, selection, plot, window, .. }: &Scene| {
        let names = tables.iter().map(|table| &table.name);
        let index = names.clone().position(|name| name == study);
        let index = index.ok_or_else(|| format!("the quick tier has no study `{study}`; {}", suggest(study, names)))?;
        let solution = runs(index, tables[index].select(selection)?[0]);
        solution.map(|solution| Film::new(&name.0, solution, plot, window)).transpose()
    };
    let placed = |(index, scene)| film(scene).map_err(|cause| Error::key(format!("film[{index}]"), cause)).transpose();
    scenes.iter().enumerate().filter_map(placed).collect()
}
