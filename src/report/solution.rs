//! The files that `solve` writes for one solution.

use super::figure;
use super::grid::Grid;
use crate::error::{Error, Result};
use crate::harness::panels::is_signed;
use crate::harness::picture::{Content, Curve, Plot, Style};
use crate::harness::{files, machine};
use crate::solvers::{Field, Snapshot, Solution};
use ndarray::{ArrayView1, Dimension};
use ndarray_npy::WriteNpyExt;
use std::io;
use std::path::Path;

const SUMMARY_VERSION: u64 = 1;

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
        "peak_bytes": machine::peak_bytes(),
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

/// The summary goes last, so that its presence tells of a finished run.
pub fn write(solution: &Solution, out: &Path) -> Result<()> {
    let summary_path = out.join("summary.json");
    if summary_path.exists() {
        std::fs::remove_file(&summary_path).map_err(Error::io(&summary_path))?;
    }
    for (index, snapshot) in solution.snapshots.iter().enumerate() {
        let suffix = if index + 1 == solution.snapshots.len() { String::new() } else { format!("-{index:04}") };
        write_snapshot(snapshot, out, &suffix)?;
    }
    if let Some(state) = &solution.state {
        files::write_with(&out.join("state.bin"), |out| state.write(out))?;
    }
    let mut history = Grid::new(["time"].into_iter().chain(solution.history.series.keys().map(String::as_str)));
    for (row, time) in solution.history.times.iter().enumerate() {
        let values = solution
            .history
            .series
            .values()
            .map(|series| series.get(row).map_or(String::new(), |value| format!("{value:?}")));
        history.rows.push([format!("{time:?}")].into_iter().chain(values).collect());
    }
    files::write(&out.join("history.csv"), history.csv())?;
    files::write(&summary_path, format!("{:#}\n", summary(solution)))
}

fn write_snapshot(snapshot: &Snapshot, out: &Path, suffix: &str) -> Result<()> {
    let mesh = snapshot.fields.get("density").map(|density| &density.axes);
    let (on_mesh, others): (Vec<_>, Vec<_>) = snapshot.fields.iter().partition(|(_, field)| Some(&field.axes) == mesh);
    if !on_mesh.is_empty() {
        files::write_with(&out.join(format!("fields{suffix}.csv")), |out| fields_csv(&on_mesh, out))?;
    }
    if mesh.is_some_and(|axes| axes.len() == 2) {
        files::write_with(&out.join(format!("fields{suffix}.vtk")), |out| {
            super::vtk::write(&on_mesh, snapshot.time, out)
        })?;
    }
    for (name, field) in others.into_iter().filter(|(_, field)| field.axes.len() == 2) {
        let npy =
            |file: String,
             write: &dyn Fn(&mut dyn io::Write) -> std::result::Result<(), ndarray_npy::WriteNpyError>| {
                files::write_with(&out.join(file + ".npy"), |out| write(out).map_err(io::Error::other))
            };
        npy(format!("{name}{suffix}"), &|out| field.values.as_standard_layout().write_npy(out))?;
        for axis in &field.axes {
            npy(format!("{name}_{}", axis.name), &|out| ArrayView1::from(&axis.points).write_npy(out))?;
        }
    }
    let plots: Vec<Plot> =
        snapshot.fields.iter().filter_map(|(name, field)| plot(name, field, snapshot.time)).collect();
    files::write(&out.join(format!("fields{suffix}.svg")), figure::svg(&plots, None))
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
