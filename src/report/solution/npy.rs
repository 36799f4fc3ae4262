//! An array of doubles in NumPy's npy format, version 1.

use std::io::{self, Write};

/// The numbers start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
const START: &[u8] = b"\x93NUMPY\x01\x00";

/// The last axis of `values` runs fastest.
pub fn write<'a>(shape: &[usize], mut values: impl Iterator<Item = &'a f64>, out: &mut dyn Write) -> io::Result<()> {
    let lengths = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let comma = if shape.len() == 1 { "," } else { "" };
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({lengths}{comma})}}");
    let before = START.len() + size_of::<u16>();
    let width = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before - 1;
    out.write_all(START)?;
    out.write_all(&(width as u16 + 1).to_le_bytes())?;
    writeln!(out, "{header:width$}")?;
    values.try_for_each(|value| out.write_all(&value.to_le_bytes()))
}
