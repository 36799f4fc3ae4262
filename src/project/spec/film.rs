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
pub struct Film<F = Field> {
    pub name: String,
    pub field: String,
    /// At least two times, each with the field on one or two axes.
    pub frames: Vec<(f64, F)>,
}

impl<'a> Film<&'a Field> {
    /// The film of a whole field, if that has one or two axes and several output times. The frames are borrowed, since
    /// they may be most of a run's memory.
    pub fn whole(name: &str, solution: &'a Solution, field: &str) -> Option<Self> {
        let kept = solution.snapshots.iter().filter_map(|snapshot| Some((snapshot.time, snapshot.fields.get(field)?)));
        let kept: Vec<(f64, &Field)> = kept.collect();
        (kept.len() > 1 && (1..=2).contains(&kept[0].1.axes.len())).then(|| {
            let frames = kept.iter().rev().step_by(kept.len().div_ceil(MAX_FRAMES)).rev().copied().collect();
            Self { name: name.to_owned(), field: field.to_owned(), frames }
        })
    }
}

impl Film {
    fn new(name: &str, solution: &Solution, field: &str, window: &[[f64; 2]]) -> Found<Self> {
        let read = |time| {
            Extract { of: field, time, error: None, at: &IndexMap::new(), cubic: false, window }.read(solution, None)
        };
        let Some(Film { name, field, frames }) = Film::whole(name, solution, field) else {
            return read(None).and(Err(format!("`{field}` must have one or two axes, and several output times")));
        };
        let frames = frames.iter().map(|&(time, _)| Ok((time, read(Some(time))?))).collect::<Found<_>>()?;
        Ok(Self { name, field, frames })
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
