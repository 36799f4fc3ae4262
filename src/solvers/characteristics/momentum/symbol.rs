//! The symbol of the operator on a line: the frequencies D(x, y) / hbar, assembled from a table for each term of the
//! potential.

use crate::error::Result;
use crate::numerics::chebyshev::OddSymbol;
use crate::numerics::simd::{LANES, Vector};
use crate::solvers::characteristics::ranks::Subdomain;
use crate::solvers::wigner::{Hamiltonian, Term};
use ndarray::Array2;
use rayon::prelude::*;

pub struct Symbol {
    modes: usize,
    /// Each particle's own frequencies, by x point and mode. Rows are padded with zeros to whole vectors.
    own: Vec<Array2<f64>>,
    /// The interaction's frequencies, by x1 - x2 and y1 - y2, each counted from its least value.
    interaction: Array2<f64>,
    /// A term in x1 and x2 has no such tables, and is evaluated each time.
    coupling: Option<Term>,
    /// This rank's points of each particle.
    x: Vec<Vec<f64>>,
    dy: f64,
    hbar: f64,
    pub radius: f64,
}

impl Symbol {
    pub fn new(domain: &Subdomain, hamiltonian: &Hamiltonian) -> Result<Self> {
        let (modes, dy) = (domain.k[0].modes, domain.k[0].dy());
        let x: Vec<Vec<f64>> = domain.axes().own.iter().map(|axis| axis.points.clone()).collect();
        let (hbar, padded) = (hamiltonian.hbar, modes.next_multiple_of(LANES));
        let table = |term: &Option<Term>, centres: &[f64], columns: usize, mode: &dyn Fn(usize) -> f64| {
            let mut table = Array2::zeros((centres.len(), columns));
            for ((row, column), frequency) in table.indexed_iter_mut() {
                let (centre, half) = (centres[row], mode(column) * dy / 2.0);
                if half != 0.0 {
                    *frequency = (Term::value(term, &[centre + half])? - Term::value(term, &[centre - half])?) / hbar;
                }
            }
            Ok(table)
        };
        let own = hamiltonian
            .potentials
            .iter()
            .zip(&x)
            .map(|(term, x)| table(term, x, padded, &|m| if m < modes { m as f64 } else { 0.0 }));
        let [first, second] = [0, x.len() - 1].map(|particle| domain.partition.nodes(particle));
        let apart = first.start as isize - second.end as isize + 1..first.end as isize - second.start as isize;
        let distances: Vec<f64> = apart.map(|i| i as f64 * domain.mesh.lines[0].dx()).collect();
        let differences = if domain.coordinates() == 2 { 2 * modes + padded } else { 0 };
        let mut symbol = Self {
            own: own.collect::<Result<_>>()?,
            interaction: table(&hamiltonian.interaction, &distances, differences, &|m| m as f64 - modes as f64)?,
            coupling: hamiltonian.coupling.clone(),
            radius: 0.0,
            modes,
            x,
            dy,
            hbar,
        };
        symbol.radius = symbol.largest()?;
        Ok(symbol)
    }

    pub fn padded_modes(&self) -> usize {
        self.own[0].ncols()
    }

    /// One particle's frequencies at `x` and the points after it.
    pub fn single(&self, particle: usize, x: usize) -> &[f64] {
        &self.own[particle].as_slice().expect("the table is in standard order")[x * self.padded_modes()..]
    }

    /// Two particles' frequencies at (y1, y2) and at (y1, -y2), in one padded row for each y1 >= 0.
    #[inline(always)]
    pub fn pair(&self, [x1, x2]: [usize; 2], plus: &mut [f64], minus: &mut [f64]) {
        let padded = self.padded_modes();
        let (first, second) = (&self.single(0, x1)[..self.modes], &self.single(1, x2)[..padded]);
        let mutual = self.mutual([x1, x2]);
        for (m, (plus, minus)) in plus.chunks_exact_mut(padded).zip(minus.chunks_exact_mut(padded)).enumerate() {
            // D is odd in y, so its value at y1 - y2 is minus that at y2 - y1.
            let (behind, ahead) = (&mutual[self.modes - m..][..padded], &mutual[self.modes + m..][..padded]);
            let own = first[m];
            for n in 0..padded {
                plus[n] = own + second[n] - behind[n];
                minus[n] = own - second[n] + ahead[n];
            }
        }
        if let Some(Term { function, .. }) = &self.coupling {
            let (x1, x2) = (self.x[0][x1], self.x[1][x2]);
            let frequency =
                |a: f64, b: f64| (function.at(&[x1 + a, x2 + b]) - function.at(&[x1 - a, x2 - b])) / self.hbar;
            for (m, n) in (0..self.modes).flat_map(|m| (0..self.modes).map(move |n| (m, n))) {
                let (a, b) = (m as f64 * self.dy / 2.0, n as f64 * self.dy / 2.0);
                plus[m * padded + n] += frequency(a, b);
                minus[m * padded + n] += frequency(a, -b);
            }
        }
    }

    /// Writes the angles `time` times frequency of two particles without a coupling, for a batch of eight points along
    /// x2.
    pub fn batch(&self, [x1, x2]: [usize; 2], time: f64, angles: &mut OddSymbol) {
        let (last, highest) = (self.x[1].len() - 1, self.modes - 1);
        let x2: [usize; LANES] = std::array::from_fn(|lane| last.min(x2 + lane));
        let fill = |table: &mut Vec<Vector>, highest: usize, rows: [&[f64]; LANES]| {
            table.resize(2 * highest + 1, Vector::ZERO);
            for m in 1..=highest {
                let angles = rows.map(|row| time * row[m]);
                (table[highest + m], table[highest - m]) = (Vector(angles), Vector(angles.map(|angle| -angle)));
            }
        };
        fill(&mut angles.first, highest, [self.single(0, x1); LANES]);
        fill(&mut angles.second, highest, x2.map(|x2| self.single(1, x2)));
        fill(&mut angles.mutual, 2 * highest, x2.map(|x2| &self.mutual([x1, x2])[self.modes..]));
    }

    /// The interaction's frequencies by y1 - y2, from -`modes` on.
    #[inline(always)]
    fn mutual(&self, [x1, x2]: [usize; 2]) -> &[f64] {
        self.interaction.row(self.x[1].len() - 1 + x1 - x2).to_slice().expect("the table is in standard order")
    }

    fn largest(&self) -> Result<f64> {
        let largest =
            |frequencies: &[f64]| frequencies.iter().fold(0.0, |most: f64, frequency| most.max(frequency.abs()));
        if self.own.len() == 1 {
            return Ok(largest(self.single(0, 0)));
        }
        let row = |x1: usize| {
            let (padded, mut most) = (self.padded_modes(), 0.0_f64);
            let mut both = vec![0.0; 2 * self.modes * padded];
            for x2 in 0..self.x[1].len() {
                let (plus, minus) = both.split_at_mut(self.modes * padded);
                self.pair([x1, x2], plus, minus);
                if self.coupling.is_some() && !both.iter().all(|frequency| frequency.is_finite()) {
                    let cause =
                        format!("is not finite at some x +- y/2 around x1 = {}, x2 = {}", self.x[0][x1], self.x[1][x2]);
                    return Err(crate::Error::key("problem.coupling", cause));
                }
                most = both.chunks_exact(padded).fold(most, |most, row| most.max(largest(&row[..self.modes])));
            }
            Ok(most)
        };
        let rows: Vec<Result<f64>> = (0..self.x[0].len()).into_par_iter().map(row).collect();
        rows.into_iter().try_fold(0.0, |most, row| Ok(row?.max(most)))
    }
}
