//! NumPy's npy format. An array is read with any real type or with named fields, and is written as doubles.

use super::precision::Precision;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};
use std::io::{self, Write};

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// The numbers start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
const MAX_NUMBERS: usize = 64_000_000;

pub struct Array {
    pub name: String,
    pub values: ArrayD<f64>,
    pub precision: Precision,
    /// The entries of an array of strings, whose values are all NaN.
    pub text: Vec<String>,
}

/// The types and names of an array's fields, whether its first index runs fastest, its shape, and its bytes.
type Contents<'a> = (Vec<String>, bool, Vec<usize>, &'a [u8]);

/// Reads the header, which is a Python literal such as `{'descr': '<f8', 'fortran_order': False, 'shape': (4,)}`.
fn contents(bytes: &[u8]) -> Option<Contents<'_>> {
    let (header, rest) = match *bytes.get(6..12)? {
        [1, 0, a, b, ..] => bytes[10..].split_at_checked(u16::from_le_bytes([a, b]).into())?,
        [2 | 3, 0, a, b, c, d] => bytes[12..].split_at_checked(u32::from_le_bytes([a, b, c, d]) as usize)?,
        _ => return None,
    };
    let encoding = if bytes[6] == 3 { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    let header = encoding.decode_without_bom_handling(header).0;
    // Each string with the text up to the next one. A key is a string that a colon follows.
    let (mut strings, mut text) = (Vec::new(), &header[header.find(['\'', '"'])?..]);
    while let Some((string, after)) = text.split_at_checked(1).and_then(|(quote, text)| text.split_once(quote)) {
        let (between, next) = after.split_at(after.find(['\'', '"']).unwrap_or(after.len()));
        strings.push((string, between.trim_start()));
        text = next;
    }
    let entry = |key: &str| strings.iter().position(|(name, after)| *name == key && after.starts_with(':'));
    let types = strings[entry("descr")? + 1..].iter().take_while(|(_, after)| !after.starts_with(':'));
    let shape = strings[entry("shape")?].1.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let shape = shape.map(|length| length.parse().ok()).collect::<Option<_>>()?;
    Some((
        types.map(|own| own.0.to_owned()).collect(),
        strings[entry("fortran_order")?].1.contains("True"),
        shape,
        rest,
    ))
}

/// The byte order, kind and size in bytes of a type such as `<f8`.
fn element(descriptor: &str) -> Result<(u8, u8, usize), String> {
    match (descriptor.as_bytes(), descriptor.get(2..).and_then(|size| size.parse::<u16>().ok()).map(usize::from)) {
        (&[order, b'U', ..], Some(size @ 1..)) => Ok((order, b'U', 4 * size)),
        (&[order, kind @ b'f', ..], Some(size @ (4 | 8)))
        | (&[order, kind @ (b'i' | b'u' | b'b'), ..], Some(size @ (1 | 2 | 4 | 8)))
        | (&[order, kind @ (b'S' | b'V'), ..], Some(size @ 1..)) => Ok((order, kind, size)),
        _ => Err(format!("has the type `{descriptor:.20}`; save plain real numbers, as with `.astype(float)`")),
    }
}

fn number(order: u8, kind: u8, bytes: &[u8]) -> f64 {
    let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let bits = if order == b'>' { bytes.iter().fold(0, join) } else { bytes.iter().rev().fold(0, join) };
    match (kind, bytes.len()) {
        (b'f', 8) => f64::from_bits(bits),
        (b'f', _) => f32::from_bits(bits as u32).into(),
        (b'i', size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        (b'u' | b'b', _) => bits as f64,
        _ => f64::NAN,
    }
}

/// Reads a plain array, which gets this `name`, or an array for each named field.
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<Array>, String> {
    let (mut fields, is_fortran, shape, bytes) = contents(bytes).ok_or("has a damaged npy header")?;
    if fields.len() == 1 {
        fields.insert(0, name.to_owned());
    }
    let elements = fields.iter().skip(1).step_by(2).map(|own| element(own)).collect::<Result<Vec<_>, _>>()?;
    let stride: usize = elements.iter().map(|element| element.2).sum();
    if shape.iter().try_fold(stride, |size, &length| size.checked_mul(length)) != Some(bytes.len()) {
        return Err(format!("is cut off, damaged or nested: {} bytes do not fit the shape {shape:?}", bytes.len()));
    } else if bytes.is_empty() || bytes.len() / stride * elements.len() > MAX_NUMBERS {
        return Err(format!("has the shape {shape:?}, but may have 1 to {MAX_NUMBERS} numbers"));
    }
    let (mut arrays, mut end) = (Vec::new(), 0);
    for (name, &(order, kind, size)) in fields.into_iter().step_by(2).zip(&elements) {
        end += size;
        let entries = bytes.chunks_exact(stride).map(|record| &record[end - size..end]);
        let values = entries.clone().map(|entry| number(order, kind, entry)).collect();
        let values = ArrayD::from_shape_vec(IxDyn(&shape).set_f(is_fortran), values).map_err(|e| e.to_string())?;
        let precision = if (kind, size) == (b'f', 4) { Precision::SINGLE } else { Precision::DOUBLE };
        let strings = entries.filter(|_| matches!(kind, b'U' | b'S'));
        let text = strings.map(|entry| String::from_utf8_lossy(entry).replace('\0', "")).collect();
        // The padding between named fields has no name.
        arrays.extend((kind != b'V' || !name.is_empty()).then_some(Array { name, values, precision, text }));
    }
    Ok(arrays)
}

/// Writes an array in version 1.0 of the format. The last axis of `values` runs fastest.
pub fn write<'a>(shape: &[usize], mut values: impl Iterator<Item = &'a f64>, out: &mut dyn Write) -> io::Result<()> {
    let lengths = shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let comma = if shape.len() == 1 { "," } else { "" };
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({lengths}{comma})}}");
    let before = MAGIC.len() + 2 + size_of::<u16>();
    let width = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before - 1;
    out.write_all(&[MAGIC, &[1, 0]].concat())?;
    out.write_all(&(width as u16 + 1).to_le_bytes())?;
    writeln!(out, "{header:width$}")?;
    values.try_for_each(|value| out.write_all(&value.to_le_bytes()))
}
