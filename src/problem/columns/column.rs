//! A column of numbers, which remembers the cells that held none.

use super::cells::{Cell, classify, sides};
use super::number::Decimal;
use super::precision::Precision;

#[derive(Debug, Clone)]
pub struct Column {
    /// As in the header. Without one, the column's number from 1.
    pub name: String,
    pub content: Datatype,
    pub precision: Precision,
    /// NaN where a cell has no number.
    pub values: Vec<f64>,
    /// The first cell without a finite number.
    pub(super) stray: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Datatype {
    Numbers,
    /// The cells along x of meshes such as `32x16`, which all have one shape.
    Sides,
    Labels,
    /// Only blanks, or marks such as `NaN`.
    Nothing,
    /// The user has no use for it.
    Skipped,
}

impl Column {
    pub fn new(name: impl Into<String>, values: Vec<f64>, precision: Precision) -> Self {
        let content = if values.iter().any(|value| value.is_finite()) { Datatype::Numbers } else { Datatype::Nothing };
        Self { name: name.into(), content, precision, values, stray: None }
    }

    pub(super) fn parse<'a>(name: String, cells: impl Iterator<Item = &'a str> + Clone, decimal: Decimal) -> Self {
        if let Some(meshes) = cells.clone().map(sides).collect::<Option<Vec<_>>>() {
            let shape = |mesh: &[f64]| mesh.iter().map(|side| side / mesh[0]).collect::<Vec<_>>();
            if meshes.iter().all(|mesh| shape(mesh) == shape(&meshes[0])) {
                let values = meshes.iter().map(|mesh| mesh[0]).collect();
                return Self { content: Datatype::Sides, ..Self::new(name, values, Precision::DOUBLE) };
            }
        }
        let (mut precision, mut stray) = (Precision::UNKNOWN, None);
        let read = |cell: &str| {
            let value = decimal.parse(cell).filter(|value| value.is_finite());
            match value {
                Some(value) => precision.widen(cell, value),
                None => drop(stray.get_or_insert_with(|| cell.chars().take(40).collect())),
            }
            value.unwrap_or(f64::NAN)
        };
        let values = cells.clone().map(read).collect();
        let mut column = Self { stray, ..Self::new(name, values, precision) };
        if column.content == Datatype::Nothing
            && cells.map(classify).any(|cell| matches!(cell, Cell::Word | Cell::Number))
        {
            column.content = Datatype::Labels;
        }
        column
    }

    /// Whether it counts the rows, from 0 or 1.
    pub fn is_index(&self) -> bool {
        matches!(self.values[..], [0.0 | 1.0, _, ..]) && self.values.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }

    pub fn is_constant(&self) -> bool {
        self.values.len() > 1 && self.values.iter().all(|&value| value == self.values[0])
    }

    pub fn is_whole(&self) -> bool {
        self.values.iter().all(|value| value.fract() == 0.0)
    }
}
