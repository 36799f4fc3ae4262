//! Fields on a two-dimensional mesh in VTK's legacy format, which ParaView opens.

use crate::solvers::Field;
use crate::verify::difference::edges;
use std::io::{self, Write};

pub fn write(fields: &[(&String, &Field)], time: f64, out: &mut dyn Write) -> io::Result<()> {
    let [x, y] = [0, 1].map(|d| edges(&fields[0].1.axes[d]));
    writeln!(out, "# vtk DataFile Version 3.0\nphasecheck fields at t = {time}\nBINARY\nDATASET RECTILINEAR_GRID")?;
    writeln!(out, "DIMENSIONS {} {} 1", x.len(), y.len())?;
    for (name, edges) in [("X", x), ("Y", y), ("Z", vec![0.0])] {
        writeln!(out, "{name}_COORDINATES {} double", edges.len())?;
        doubles(edges.iter(), out)?;
    }
    let cells = fields[0].1.values.len();
    writeln!(out, "CELL_DATA {cells}\nFIELD fields {}", fields.len())?;
    for (name, field) in fields {
        writeln!(out, "{name} 1 {cells} double")?;
        doubles(field.values.t().iter(), out)?;
    }
    Ok(())
}

/// The format is big-endian on every machine.
fn doubles<'a>(mut values: impl Iterator<Item = &'a f64>, out: &mut dyn Write) -> io::Result<()> {
    values.try_for_each(|value| out.write_all(&value.to_be_bytes()))?;
    writeln!(out)
}
