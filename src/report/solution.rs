//! The files that `solve` writes for one solution.

use super::figure;
use super::grid::Grid;
use crate::error::Result;
use crate::harness::folder::Staged;
use crate::harness::panels::is_signed;
use crate::harness::picture::{Content, Curve, Plot, Style};
use crate::harness::{files, memory};
use crate::solvers::{Field, Snapshot, Solution};
use ndarray::{ArrayView1, Dimension};
use ndarray_npy::WriteNpyExt;
use std::io;
use std::path::Path;

const SUMMARY_VERSION: u64 = 1;
const SUMMARY: &str = "summary.json";
const STATE: &str = "state.bin";
pub const CASE: &str = "case.toml";
const MAPS: [&str; 6] = ["wigner", "wigner_second", "wigner_reduced", "wigner_cut", "pair_density", "density_plane"];

pub fn summary(solution: &Solution) -> serde_json::Value {
    let mass = solution.history.series.get("mass").map_or(&[][..], Vec::as_slice);
    let mut summary = serde_json::json!({
        "format_version": SUMMARY_VERSION,
        "end_time": solution.snapshots.last().map(|last| last.time),
        "steps": solution.steps,
        "step_seconds": solution.step_seconds,
        "mass_initial": mass.first(),
        "mass_final": mass.last(),
        "threads": rayon::current_num_threads(),
        "peak_bytes": memory::peak_bytes(),
        "output_times": solution.snapshots.iter().map(|snapshot| snapshot.time).collect::<Vec<_>>(),
        "warnings": solution.warnings,
    });
    let scalars =
        solution.snapshots.last().into_iter().flat_map(|last| &last.fields).filter(|(_, field)| field.axes.is_empty());
    for (name, value) in scalars
        .map(|(name, field)| (name, field.values.sum()))
        .chain(solution.numbers.iter().map(|(name, value)| (name, *value)))
    {
        if summary.get(name).is_none() {
            summary[name] = value.into();
        }
    }
    summary
}

/// The files that the last run has left in a folder.
pub fn written(out: &Path) -> Vec<String> {
    let summary = std::fs::read(out.join(SUMMARY)).ok().and_then(|text| serde_json::from_slice(&text).ok());
    let summary: serde_json::Value =
        summary.filter(|summary: &serde_json::Value| summary["format_version"].is_u64()).unwrap_or_default();
    if let Some(names) = summary["files"].as_array() {
        return names.iter().filter_map(|name| Some(name.as_str()?.to_owned())).collect();
    }
    // A summary without a list stands for every name that its solver may have written.
    let outputs = summary["output_times"].as_array().map_or(0, Vec::len);
    let (is_moments, is_gas) =
        (summary["moments"].is_number(), summary["operator_evaluations"].is_number() && summary["points"].is_null());
    let maps = if is_gas { &[][..] } else { &MAPS };
    let of_output = |index| {
        let suffix = suffix(index, outputs);
        let fields = ["csv", "svg", "vtk"].map(|extension| format!("fields{suffix}.{extension}"));
        let arrays =
            maps.iter().flat_map(move |name| [&suffix, "_x", "_x2", "_y", "_k"].map(|end| format!("{name}{end}.npy")));
        fields.into_iter().chain(arrays)
    };
    (0..outputs).flat_map(of_output).chain(is_moments.then(|| STATE.to_owned())).collect()
}

fn suffix(index: usize, outputs: usize) -> String {
    if index + 1 == outputs { String::new() } else { format!("-{index:04}") }
}

/// Replaces the files of the run before, but for `input`. The summary goes last, so that it tells of a finished run.
pub fn write(solution: &Solution, folder: &Path, input: &Path, case: Option<&str>) -> Result<()> {
    let mut out = Staged::new(folder)?;
    for (index, snapshot) in solution.snapshots.iter().enumerate() {
        write_snapshot(snapshot, &mut out, &suffix(index, solution.snapshots.len()))?;
    }
    if let Some(state) = &solution.state {
        out.write_with(STATE, |out| state.write(out))?;
    }
    case.map_or(Ok(()), |text| out.write(CASE, text))?;
    let mut history = Grid::new(["time"].into_iter().chain(solution.history.series.keys().map(String::as_str)));
    for (row, time) in solution.history.times.iter().enumerate() {
        let values = solution
            .history
            .series
            .values()
            .map(|series| series.get(row).map_or(String::new(), |value| format!("{value:?}")));
        history.rows.push([format!("{time:?}")].into_iter().chain(values).collect());
    }
    out.write("history.csv", history.csv())?;
    let mut summary = summary(solution);
    summary["files"] = out.names().into();
    out.write(SUMMARY, format!("{summary:#}\n"))?;
    let mut before = written(folder);
    before.retain(|name| !files::is_same(&folder.join(name), input));
    out.commit(&before)
}

fn write_snapshot(snapshot: &Snapshot, out: &mut Staged, suffix: &str) -> Result<()> {
    let mesh = snapshot.fields.get("density").map(|density| &density.axes);
    let (on_mesh, others): (Vec<_>, Vec<_>) = snapshot.fields.iter().partition(|(_, field)| Some(&field.axes) == mesh);
    if !on_mesh.is_empty() {
        out.write_with(&format!("fields{suffix}.csv"), |out| fields_csv(&on_mesh, out))?;
    }
    if mesh.is_some_and(|axes| axes.len() == 2) {
        out.write_with(&format!("fields{suffix}.vtk"), |out| super::vtk::write(&on_mesh, snapshot.time, out))?;
    }
    for (name, field) in others.into_iter().filter(|(_, field)| field.axes.len() == 2) {
        let values = field.values.as_standard_layout();
        out.write_with(&format!("{name}{suffix}.npy"), |out| values.write_npy(out).map_err(io::Error::other))?;
        for axis in field.axes.iter().filter(|_| suffix.is_empty()) {
            let points = ArrayView1::from(&axis.points);
            out.write_with(&format!("{name}_{}.npy", axis.name), |out| {
                points.write_npy(out).map_err(io::Error::other)
            })?;
        }
    }
    let plots: Vec<Plot> =
        snapshot.fields.iter().filter_map(|(name, field)| plot(name, field, snapshot.time)).collect();
    out.write(&format!("fields{suffix}.svg"), figure::svg(&plots, None))
}

/// One row for each mesh point, with x running fastest.
fn fields_csv(fields: &[(&String, &Field)], out: &mut dyn io::Write) -> io::Result<()> {
    let (mut writer, axes) = (csv::Writer::from_writer(out), &fields[0].1.axes);
    writer.write_record(axes.iter().map(|axis| &axis.name).chain(fields.iter().map(|(name, _)| *name)))?;
    for (mut index, _) in fields[0].1.values.t().indexed_iter() {
        index.slice_mut().reverse();
        let point = axes.iter().zip(index.slice()).map(|(axis, &i)| axis.points[i]);
        writer.serialize(point.chain(fields.iter().map(|(_, field)| field.values[&index])).collect::<Vec<f64>>())?;
    }
    writer.flush()
}

fn plot(name: &str, field: &Field, time: f64) -> Option<Plot> {
    let (label, title) = (name.replace('_', " "), format!("t = {}", time as f32));
    match field.axes.as_slice() {
        [axis] => {
            let curves = vec![Curve::of_field(String::new(), Style::Line, field, false)];
            Some(Plot {
                title,
                labels: [axis.name.clone(), label],
                content: Content::Curves { curves, log: [false; 2], slopes: Vec::new() },
            })
        }
        [_, _] => Some(Plot::map(format!("{label}, {title}"), field, is_signed(name))),
        _ => None,
    }
}
