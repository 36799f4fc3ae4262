//! One field of one run at all its output times.

use super::extract::{Extract, Found};
use super::name::Name;
use crate::error::{Error, Result, suggest};
use crate::numerics::field::Field;
use crate::solvers::Solution;
use crate::verify::table::{Selection, Table};
use indexmap::IndexMap;
use serde::Deserialize;

/// Of more output times than this, a film takes every n-th.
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

impl Film {
    pub fn new(name: &str, solution: &Solution, field: &str, window: &[[f64; 2]]) -> Found<Self> {
        let kept = solution.snapshots.iter().filter(|snapshot| snapshot.fields.contains_key(field));
        let times: Vec<f64> = kept.map(|snapshot| snapshot.time).collect();
        let read = |time| Extract { of: field, time, error: None, at: &IndexMap::new(), window }.read(solution, None);
        if !(1..=2).contains(&read(times.last().copied())?.axes.len()) || times.len() < 2 {
            return Err(format!("`{field}` must have one or two axes, and several output times"));
        }
        let shown = times.iter().rev().step_by(times.len().div_ceil(MAX_FRAMES)).rev();
        let frames = shown.map(|&time| Ok((time, read(Some(time))?))).collect::<Found<_>>()?;
        Ok(Self { name: name.to_owned(), field: field.to_owned(), frames })
    }
}

/// Each scene shows the first row that it selects. `runs` takes the numbers of a study and of a row.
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
