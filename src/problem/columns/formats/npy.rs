//! One array in NumPy's npy format, of any real type or with named fields.

use super::npy_header::{Literal, NpyHeader};
use crate::problem::columns::Precision;
use crate::problem::columns::limits::MAX_CELLS;
use ndarray::{ArrayD, IxDyn, ShapeBuilder};

pub const MAGIC: &[u8] = b"\x93NUMPY";

pub struct Array {
    pub name: String,
    pub values: ArrayD<f64>,
    pub precision: Precision,
}

/// A type such as `<f8`.
struct Element {
    is_big_endian: bool,
    kind: u8,
    size: usize,
}

impl Element {
    fn new(descriptor: &str) -> Result<Self, String> {
        match *descriptor.as_bytes() {
            [order, kind @ b'f', size @ (b'4' | b'8')]
            | [order, kind @ (b'i' | b'u' | b'b'), size @ (b'1' | b'2' | b'4' | b'8')] => {
                Ok(Self { is_big_endian: order == b'>', kind, size: usize::from(size - b'0') })
            }
            _ => Err(format!("has the type `{descriptor:.20}`; save real numbers, as with `.astype(float)`")),
        }
    }

    fn read(&self, bytes: &[u8]) -> f64 {
        let (bytes, join) = (bytes[..self.size].iter(), |bits: u64, &byte: &u8| bits << 8 | u64::from(byte));
        let bits = if self.is_big_endian { bytes.fold(0, join) } else { bytes.rev().fold(0, join) };
        let unused = 64 - 8 * self.size;
        match (self.kind, self.size) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', _) => f32::from_bits(bits as u32).into(),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

fn named_type(field: &Literal) -> Option<(&str, &str)> {
    let Literal::Sequence(parts) = field else { return None };
    if let [Literal::Text(name), Literal::Text(element)] = &parts[..] { Some((name, element)) } else { None }
}

/// The array under `name`, or each of its fields under its own.
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<Array>, String> {
    let (NpyHeader { descriptor, is_fortran, shape }, bytes) =
        NpyHeader::split(bytes).ok_or("has a damaged npy header")?;
    let fields: Option<Vec<(&str, &str)>> = match &descriptor {
        Literal::Text(element) => Some(vec![(name, element)]),
        Literal::Sequence(fields) => fields.iter().map(named_type).collect(),
        Literal::Truth(_) | Literal::Whole(_) => None,
    };
    let fields = fields.filter(|fields| !fields.is_empty()).ok_or("has nested fields; save plain arrays")?;
    let elements = fields.iter().map(|(_, element)| Element::new(element)).collect::<Result<Vec<_>, _>>()?;
    let stride: usize = elements.iter().map(|element| element.size).sum();
    let size = shape.iter().try_fold(stride, |size, &length| size.checked_mul(length));
    if size != Some(bytes.len()) {
        return Err(format!("is cut off or damaged: {} bytes do not fit the shape {shape:?}", bytes.len()));
    } else if bytes.is_empty() || bytes.len() / stride * fields.len() > MAX_CELLS {
        return Err(format!("has the shape {shape:?}, but may have 1 to {MAX_CELLS} numbers"));
    }
    let mut offset = 0;
    let array = |((name, _), element): (&(&str, &str), &Element)| {
        let values = bytes.chunks_exact(stride).map(|record| element.read(&record[offset..])).collect();
        let values = ArrayD::from_shape_vec(IxDyn(&shape).set_f(is_fortran), values);
        let precision = if (element.kind, element.size) == (b'f', 4) { Precision::SINGLE } else { Precision::DOUBLE };
        offset += element.size;
        Ok(Array { name: (*name).to_owned(), values: values.map_err(|error| error.to_string())?, precision })
    };
    fields.iter().zip(&elements).map(array).collect()
}
