//! The operator as real matrix products: (53) of Xiong, Chen and Shao (2016).
//!
//! The k grid is symmetric about its centre, and the operator depends on differences of k alone. So the even part of
//! f meets only cosines and the odd part only sines, which halves every product for any range of k.

use super::kick::KickKind;
use super::symbol::Symbol;
use crate::numerics::product::{Columns, Matrix, Product};
use crate::numerics::simd::{LANES, Vector, flat, flat_mut, vectorized};
use crate::solvers::characteristics::grid::{KGrid, PlaneLayout, Strip, WignerArray};
use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// The number of x points of one particle that share one matrix product.
const BATCH: usize = 48;
/// The number of matrix products at one x point of two particles.
const PRODUCTS: usize = 8;

/// The matrices of the transform between k and y. Each comes as a pair, for the even and the odd part of f.
pub struct Matrices {
    points: usize,
    modes: usize,
    /// The transform from the lower half of the k grid to the modes.
    analysis: [Matrix; 2],
    /// The transform from the modes back to the lower half of the grid.
    synthesis: [Matrix; 2],
    /// The transposes of `analysis` and `synthesis`, which act along k1.
    across: [[Matrix; 2]; 2],
}

/// Scratch matrices, stored by columns, with each column padded to whole vectors.
struct MatrixWork {
    /// f, with a column for each k1, or for each x point of one particle.
    values: Vec<Vector>,
    /// `values` with the even part of each column above its odd part. For two particles, the parts along k1 are
    /// likewise on the left and on the right.
    folded: Vec<Vector>,
    /// Two particles: `folded`, transformed along k1.
    halfway: Vec<Vector>,
    /// The cosine coefficients of all columns, then the sine coefficients.
    spectrum: Vec<Vector>,
    /// Frequencies, and the real and imaginary parts of their multipliers.
    multipliers: [Vec<Vector>; 3],
}

impl Matrices {
    pub fn new(grid: KGrid, particles: usize) -> Self {
        let KGrid { points, modes, .. } = grid;
        let (half, ys) = (points.div_ceil(2), (0..modes).map(|m| m as f64 * grid.dy()).collect::<Vec<_>>());
        let (nodes, integrals) = match grid.elements {
            Some(elements) => (elements.nodes(), elements.fourier_weights(&ys)),
            None => {
                let dk = grid.span.length() / points as f64;
                let nodes: Vec<f64> = (0..half).map(|j| (j as f64 - (points - 1) as f64 / 2.0) * dk).collect();
                let integrals =
                    ys.iter().map(|y| nodes.iter().map(|k| Complex64::from_polar(dk, k * y)).collect()).collect();
                (nodes, integrals)
            }
        };
        let parts: [fn(Complex64) -> f64; 2] = [|z| z.re, |z| z.im];
        // Folding counts a middle point twice, and unfolding halves. A mode other than 0 stands for its mirror too.
        let once = |j: usize| if 2 * j + 1 == points { 0.5 } else { 1.0 };
        let weight = |m: usize| grid.dy() / TAU * if m == 0 { 2.0 } else { 4.0 };
        let analysis = |part: fn(Complex64) -> f64, m: usize, j: usize| once(j) * part(integrals[m][j]);
        let synthesis =
            |part: fn(Complex64) -> f64, j: usize, m: usize| weight(m) * part(Complex64::cis(nodes[j] * ys[m]));
        let pairs = particles - 1;
        Self {
            points,
            modes,
            analysis: parts.map(|part| Matrix::from_fn(modes, half, |m, j| analysis(part, m, j))),
            synthesis: parts.map(|part| Matrix::from_fn(half, modes, |j, m| synthesis(part, j, m))),
            across: [
                parts.map(|part| Matrix::from_fn(half, pairs * modes, |j, m| analysis(part, m, j))),
                parts.map(|part| Matrix::from_fn(modes, pairs * half, |m, j| synthesis(part, j, m))),
            ],
        }
    }

    pub fn apply(&self, symbol: &Symbol, kick: KickKind, time: f64, f: &mut WignerArray, parallel: bool) {
        let layout = f.layout.clone();
        let length = if layout.particles == 1 { BATCH } else { layout.nodes[1] };
        f.each_strip(length, parallel, || self.work(&layout), &|work, strip| match layout.particles {
            1 => self.one_particle(symbol, kick, time, strip, work),
            _ => self.two_particles(symbol, kick, time, &layout, strip, work),
        });
    }

    fn one_particle(&self, symbol: &Symbol, kick: KickKind, time: f64, strip: Strip, work: &mut MatrixWork) {
        let (Strip { x2: first, mut points, .. }, MatrixWork { values, folded, spectrum, multipliers, .. }) =
            (strip, work);
        let (width, count) = points.dim();
        let size = count * self.padded_modes();
        let (values, folded) = (&mut values[..count * width], &mut flat_mut(folded)[..count * self.folded_length()]);
        let spectrum = &mut flat_mut(spectrum)[..2 * size];
        points.indexed_iter().for_each(|((vector, x), lanes)| values[x * width + vector] = *lanes);
        vectorized!(
            for (line, folded) in values.chunks_exact(width).zip(folded.chunks_exact_mut(self.folded_length())) {
                self.fold(flat(line), folded);
            }
        );
        self.analyse(folded, spectrum, || ());
        vectorized!({
            let [_, re, im] = multipliers.each_mut().map(|part| &mut flat_mut(part)[..size]);
            kick.changes(time, symbol.single(0, first), re, im);
            let (cosines, sines) = spectrum.split_at_mut(size);
            multiply(cosines, sines, re, im);
        });
        self.synthesise(spectrum, folded, kick.keeps(), || ());
        vectorized!(
            for (line, folded) in values.chunks_exact_mut(width).zip(folded.chunks_exact(self.folded_length())) {
                self.unfold(folded, flat_mut(line));
            }
        );
        points.indexed_iter_mut().for_each(|((vector, x), lanes)| *lanes = values[x * width + vector]);
    }

    fn two_particles(
        &self,
        symbol: &Symbol,
        kick: KickKind,
        time: f64,
        layout: &PlaneLayout,
        strip: Strip,
        work: &mut MatrixWork,
    ) {
        let Strip { x1, x2: first, mut points, mut mirrors } = strip;
        for index in 0..points.ncols() {
            let point = points.column(index);
            let mirror = mirrors.as_ref().filter(|_| index > 0).map_or(point, |mirrors| mirrors.column(index - 1));
            layout.gather(point, mirror, &mut work.values);
            // The next point's lines arrive while this one is worked on, a few at a time so that no queue fills up.
            let more = index + 1 < points.ncols();
            let next = [
                more.then(|| points.column(index + 1)),
                mirrors.as_ref().filter(|_| more).map(|all| all.column(index)),
            ];
            let mut planes = 0..points.nrows();
            let fetch = || {
                for plane in planes.by_ref().take(points.nrows().div_ceil(PRODUCTS)) {
                    next.iter().flatten().for_each(|lines| lines[plane].prefetch());
                }
            };
            self.two_particles_at(symbol, (kick, time), [x1, first + index], work, fetch);
            let mirror = mirrors.as_mut().filter(|_| index > 0).map(|mirrors| mirrors.column_mut(index - 1));
            layout.scatter(&mut work.values, points.column_mut(index), mirror);
        }
    }

    /// Applies a kick to `work.values` at one x point of two particles. `fetch` is called before each product, to
    /// prefetch the next point.
    fn two_particles_at(
        &self,
        symbol: &Symbol,
        (kick, time): (KickKind, f64),
        point: [usize; 2],
        work: &mut MatrixWork,
        mut fetch: impl FnMut(),
    ) {
        let (half, length, width) = (self.points.div_ceil(2), self.folded_length(), self.points.div_ceil(LANES));
        let (values, folded) = (&mut work.values, flat_mut(&mut work.folded));
        let (halfway, spectrum) = (flat_mut(&mut work.halfway), flat_mut(&mut work.spectrum));
        let size = self.modes * self.padded_modes();

        vectorized!({
            let (left, right) = folded.split_at_mut(half * length);
            for (j, (left, right)) in left.chunks_exact_mut(length).zip(right.chunks_exact_mut(length)).enumerate() {
                self.fold(flat(&values[j * width..][..width]), left);
                self.fold(flat(&values[(self.points - 1 - j) * width..][..width]), right);
                butterfly(left, right, 1.0);
            }
        });
        self.transform_across(&self.across[0], folded, halfway, [half, self.modes], false, &mut fetch);
        self.analyse(halfway, spectrum, &mut fetch);
        vectorized!({
            let [frequencies, re, im] = work.multipliers.each_mut().map(|part| flat_mut(part));
            let (plus, minus) = frequencies.split_at_mut(size);
            symbol.pair(point, plus, minus);
            kick.changes(time, frequencies, re, im);
            let ((cc, sc), (cs, ss)) = {
                let (cosines, sines) = spectrum.split_at_mut(2 * size);
                (cosines.split_at_mut(size), sines.split_at_mut(size))
            };
            multiply_quadrants(cc, sc, cs, ss, re, im);
        });
        self.synthesise(spectrum, halfway, false, &mut fetch);
        self.transform_across(&self.across[1], halfway, folded, [self.modes, half], kick.keeps(), &mut fetch);
        vectorized!({
            let (left, right) = folded.split_at_mut(half * length);
            for (j, (left, right)) in left.chunks_exact_mut(length).zip(right.chunks_exact_mut(length)).enumerate() {
                butterfly(left, right, 0.5);
                self.unfold(left, flat_mut(&mut values[j * width..][..width]));
                self.unfold(right, flat_mut(&mut values[(self.points - 1 - j) * width..][..width]));
            }
        });
    }

    /// Transforms the even and the odd part along k1, each from `terms` columns to `columns` columns.
    fn transform_across(
        &self,
        matrices: &[Matrix; 2],
        from: &[f64],
        to: &mut [f64],
        [terms, columns]: [usize; 2],
        adds: bool,
        mut fetch: impl FnMut(),
    ) {
        let (length, stride) = (self.folded_length(), self.folded_length() / LANES);
        for ((from, to), matrix) in from.chunks(terms * length).zip(to.chunks_mut(columns * length)).zip(matrices) {
            fetch();
            let (out, left) =
                (Columns { data: cast_slice_mut(to), stride }, Columns { data: cast_slice(from), stride });
            Product { out, left, right: matrix.numbers(), shape: [stride, terms, columns], adds }.run();
        }
    }

    /// Transforms each folded column.
    fn analyse(&self, folded: &[f64], spectrum: &mut [f64], mut fetch: impl FnMut()) {
        let (length, size, height) = (self.folded_length(), spectrum.len() / 2, self.padded_modes() / LANES);
        for (parity, (to, analysis)) in spectrum.chunks_mut(size).zip(&self.analysis).enumerate() {
            fetch();
            let out = Columns { data: cast_slice_mut(to), stride: height };
            let right = Columns { data: &folded[parity * length / 2..], stride: length };
            let shape = [height, self.points.div_ceil(2), folded.len() / length];
            Product { out, left: analysis.vectors(), right, shape, adds: false }.run();
        }
    }

    fn synthesise(&self, spectrum: &[f64], folded: &mut [f64], adds: bool, mut fetch: impl FnMut()) {
        let length = self.folded_length();
        let shape = [length / 2 / LANES, self.modes, folded.len() / length];
        for (parity, (from, synthesis)) in spectrum.chunks(spectrum.len() / 2).zip(&self.synthesis).enumerate() {
            fetch();
            let out = Columns { data: cast_slice_mut(&mut folded[parity * length / 2..]), stride: length / LANES };
            let right = Columns { data: from, stride: self.padded_modes() };
            Product { out, left: synthesis.vectors(), right, shape, adds }.run();
        }
    }

    /// Splits a line into twice its even part and twice its odd part, on the lower half of the grid.
    #[inline(always)]
    fn fold(&self, line: &[f64], folded: &mut [f64]) {
        let half = self.points.div_ceil(2);
        let (even, odd) = folded.split_at_mut(folded.len() / 2);
        let (even, odd, low, high) =
            (&mut even[..half], &mut odd[..half], &line[..half], &line[self.points - half..][..half]);
        for j in 0..half {
            (even[j], odd[j]) = (low[j] + high[half - 1 - j], low[j] - high[half - 1 - j]);
        }
    }

    #[inline(always)]
    fn unfold(&self, folded: &[f64], line: &mut [f64]) {
        let (pairs, (even, odd)) = (self.points / 2, folded.split_at(folded.len() / 2));
        let (low, high) = line[..self.points].split_at_mut(self.points - pairs);
        if let Some(middle) = low.get_mut(pairs) {
            *middle = 0.5 * even[pairs];
        }
        let (even, odd, low, high) = (&even[..pairs], &odd[..pairs], &mut low[..pairs], &mut high[..pairs]);
        for j in 0..pairs {
            (low[j], high[pairs - 1 - j]) = (0.5 * (even[j] + odd[j]), 0.5 * (even[j] - odd[j]));
        }
    }

    fn folded_length(&self) -> usize {
        2 * self.points.div_ceil(2).next_multiple_of(LANES)
    }

    fn padded_modes(&self) -> usize {
        self.modes.next_multiple_of(LANES)
    }

    fn work(&self, layout: &PlaneLayout) -> MatrixWork {
        let (values, lines, transformed) = match layout.particles {
            1 => (vec![Vector::ZERO; BATCH * layout.width()], BATCH, BATCH),
            _ => (layout.matrix(), self.points.next_multiple_of(2), 2 * self.modes),
        };
        MatrixWork {
            values,
            folded: Vector::zeros(lines * self.folded_length()),
            halfway: Vector::zeros((layout.particles - 1) * transformed * self.folded_length()),
            spectrum: Vector::zeros(2 * transformed * self.padded_modes()),
            multipliers: std::array::from_fn(|_| Vector::zeros(transformed * self.padded_modes())),
        }
    }
}

#[inline(always)]
fn butterfly(left: &mut [f64], right: &mut [f64], scale: f64) {
    for (left, right) in left.iter_mut().zip(right) {
        (*left, *right) = (scale * (*left + *right), scale * (*left - *right));
    }
}

/// Multiplies rho(y), which is the cosine coefficient plus i times the sine coefficient, by `re` + i `im`.
#[inline(always)]
fn multiply(cosines: &mut [f64], sines: &mut [f64], re: &[f64], im: &[f64]) {
    for ((cosine, sine), (&re, &im)) in cosines.iter_mut().zip(sines).zip(re.iter().zip(im)) {
        let rho = Complex64::new(*cosine, *sine) * Complex64::new(re, im);
        (*cosine, *sine) = (rho.re, rho.im);
    }
}

/// rho(y1, +-y2) = cc -+ ss + i (sc +- cs), where sc is the coefficient of sin(k1 y1) cos(k2 y2), and so on.
#[inline(always)]
fn multiply_quadrants(cc: &mut [f64], sc: &mut [f64], cs: &mut [f64], ss: &mut [f64], re: &[f64], im: &[f64]) {
    let size = cc.len();
    let (sc, cs, ss) = (&mut sc[..size], &mut cs[..size], &mut ss[..size]);
    let (plus_re, plus_im, minus_re, minus_im) = (&re[..size], &im[..size], &re[size..][..size], &im[size..][..size]);
    for i in 0..size {
        let plus = Complex64::new(cc[i] - ss[i], sc[i] + cs[i]) * Complex64::new(plus_re[i], plus_im[i]);
        let minus = Complex64::new(cc[i] + ss[i], sc[i] - cs[i]) * Complex64::new(minus_re[i], minus_im[i]);
        (cc[i], ss[i]) = (0.5 * (plus.re + minus.re), 0.5 * (minus.re - plus.re));
        (sc[i], cs[i]) = (0.5 * (plus.im + minus.im), 0.5 * (plus.im - minus.im));
    }
}
