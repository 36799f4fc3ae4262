//! The fields at one output time as CSV, VTK, NumPy arrays and a figure.

use crate::error::Result;
use crate::formats::npy;
use crate::harness::output::folder::Staged;
use crate::project::spec::picture::{Content, Curve, Plot, Style, is_signed};
use crate::report::figures::figure;
use crate::solvers::{Axis, Field, Snapshot};
use ndarray::Dimension;
use std::io;

pub fn write_snapshot(snapshot: &Snapshot, is_steady: bool, out: &mut Staged, suffix: &str) -> Result<()> {
    let mesh = snapshot.mesh();
    let (on_mesh, others): (Vec<_>, Vec<_>) =
        snapshot.fields.iter().partition(|(_, field)| Some(&field.axes[..]) == mesh);
    if !on_mesh.is_empty() {
        out.write_with(&format!("fields{suffix}.csv"), |out| fields_csv(&on_mesh, out))?;
    }
    if mesh.is_some_and(|axes| axes.len() == 2) {
        out.write_with(&format!("fields{suffix}.vtk"), |out| {
            super::vtk::write(&on_mesh, (!is_steady).then_some(snapshot.time), out)
        })?;
    }
    for (name, field) in others.into_iter().filter(|(_, field)| field.axes.len() == 2) {
        out.write_with(&format!("{name}{suffix}.npy"), |out| {
            npy::write(field.values.shape(), field.values.iter(), out)
        })?;
        for Axis { name: along, points, .. } in field.axes.iter().filter(|_| suffix.is_empty()) {
            out.write_with(&format!("{name}_{along}.npy"), |out| npy::write(&[points.len()], points.iter(), out))?;
        }
    }
    let title = if is_steady { "steady".to_owned() } else { format!("t = {}", snapshot.time as f32) };
    let plots: Vec<Plot> =
        snapshot.fields.iter().filter_map(|(name, field)| plot(name, field, title.clone())).collect();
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

fn plot(name: &str, field: &Field, title: String) -> Option<Plot> {
    let label = name.replace('_', " ");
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
