//! All moments of all cells, as one run hands them to another.
//!
//! The file is a [`Container`]. For each cell, with x running fastest, it has the three velocities, the temperature
//! and the coefficients.

use crate::case::{Interval, Line};
use crate::error::Result;
use crate::formats::stored::{Container, Version};
use crate::numerics::hermite::Basis;
use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::Path;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedState {
    format_version: Version,
    pub order: usize,
    pub velocity_dimension: usize,
    /// The ends and the cells of each space dimension.
    mesh: Vec<(f64, f64, usize)>,
    /// Whether the mesh is periodic along x, and along y too unless that has its own entry.
    periodic: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    periodic_y: Option<bool>,
    #[serde(skip)]
    numbers: Vec<f64>,
}

impl SavedState {
    pub fn new(basis: &Basis, mesh: &[Line], [periodic, along_y]: [bool; 2], numbers: Vec<f64>) -> Self {
        let mesh = mesh.iter().map(|line| (line.span.low, line.span.high, line.cells)).collect();
        Self {
            format_version: Version::CURRENT,
            order: basis.order(),
            velocity_dimension: basis.dimension(),
            mesh,
            periodic,
            periodic_y: (along_y != periodic).then_some(along_y),
            numbers,
        }
    }

    pub fn space_dimension(&self) -> usize {
        self.mesh.len()
    }

    fn per_cell(&self) -> usize {
        4 + Basis::count(self.velocity_dimension, self.order)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        Container::SavedState.write(out, |out| Ok(serde_json::to_writer(out, self)?), &[&self.numbers])
    }

    pub fn read(path: &Path) -> Result<Self> {
        let file = Container::SavedState.open(path)?;
        let state: Self = file.header()?;
        let mut numbers = vec![0.0; file.doubles()];
        file.read(&mut [&mut numbers])?;
        let sound = (2..=100).contains(&state.order)
            && (1..=3).contains(&state.velocity_dimension)
            && (1..=2).contains(&state.mesh.len())
            && state.mesh.iter().all(|&(low, high, cells)| low < high && cells > 0)
            && state.mesh.iter().try_fold(state.per_cell(), |count, line| count.checked_mul(line.2))
                == Some(numbers.len())
            && numbers.iter().all(|number| number.is_finite());
        if sound { Ok(Self { numbers, ..state }) } else { Err(file.damaged()) }
    }

    /// The numbers of a cell, interpolated linearly between the centres. Beyond its ends the state goes on as its
    /// boundary says, and it is constant along an axis that it lacks.
    pub fn at(&self, point: &[f64]) -> Vec<f64> {
        let (mut cells, mut stride) = (vec![(0, 1.0)], 1);
        let periodic = [self.periodic, self.periodic_y.unwrap_or(self.periodic)];
        for ((&(low, high, count), &x), periodic) in self.mesh.iter().zip(point).zip(periodic) {
            let place = (x - low) / Line { span: Interval { low, high }, cells: count }.dx() - 0.5;
            let index =
                |i: f64| if periodic { i.rem_euclid(count as f64) } else { i.clamp(0.0, count as f64 - 1.0) } as usize;
            let (left, part) = (place.floor(), place - place.floor());
            let sides = [(index(left), 1.0 - part), (index(left + 1.0), part)];
            cells = cells
                .iter()
                .flat_map(|&(cell, weight)| sides.map(|(i, share)| (cell + stride * i, weight * share)))
                .collect();
            stride *= count;
        }
        (0..self.per_cell())
            .map(|n| cells.iter().map(|(cell, weight)| weight * self.numbers[cell * self.per_cell() + n]).sum())
            .collect()
    }
}
