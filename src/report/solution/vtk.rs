//! Fields on a two-dimensional mesh in VTK's legacy format, which ParaView opens.

use crate::case::Observable;
use crate::solvers::Field;
use crate::verify::difference::edges;
use std::io::{self, Write};

/// Writes fields that share one mesh. A steady state has no `time`.
pub fn write(fields: &[(&String, &Field)], time: Option<f64>, out: &mut dyn Write) -> io::Result<()> {
    let [x, y] = [0, 1].map(|d| edges(&fields[0].1.axes[d]));
    let when = time.map_or("in the steady state".to_owned(), |time| format!("at t = {time:?}"));
    writeln!(out, "# vtk DataFile Version 3.0\nphasecheck fields {when}\nBINARY\nDATASET RECTILINEAR_GRID")?;
    if let Some(time) = time {
        // VisIt looks for the first name, and ParaView for the second.
        writeln!(out, "FIELD FieldData 2")?;
        for name in ["TIME", "TimeValue"] {
            writeln!(out, "{name} 1 1 double")?;
            doubles([time], out)?;
        }
    }
    writeln!(out, "DIMENSIONS {} {} 1", x.len(), y.len())?;
    for (name, edges) in [("X", x), ("Y", y), ("Z", vec![0.0])] {
        writeln!(out, "{name}_COORDINATES {} double", edges.len())?;
        doubles(edges, out)?;
    }
    let cells = fields[0].1.values.len();
    writeln!(out, "CELL_DATA {cells}\nFIELD fields {}", fields.len())?;
    for (name, field) in fields {
        writeln!(out, "{name} 1 {cells} double")?;
        doubles(field.values.t().iter().copied(), out)?;
    }
    let find = |part: Observable| fields.iter().find(|(name, _)| *name == part.name());
    let mut parts = Observable::VELOCITY.map(|part| find(part).map(|(_, field)| field.values.t().into_iter()));
    if parts.iter().any(Option::is_some) {
        writeln!(out, "VECTORS velocity double")?;
        let next = |index: usize| parts[index % 3].as_mut().and_then(Iterator::next).copied().unwrap_or(0.0);
        doubles((0..3 * cells).map(next), out)?;
    }
    Ok(())
}

/// The format is big-endian on every machine.
fn doubles(values: impl IntoIterator<Item = f64>, out: &mut dyn Write) -> io::Result<()> {
    values.into_iter().try_for_each(|value| out.write_all(&value.to_be_bytes()))?;
    writeln!(out)
}
