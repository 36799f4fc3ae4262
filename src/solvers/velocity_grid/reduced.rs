//! The components of the distribution, which stand for the velocities that have no grid, and its moments in them.
//!
//! An internal degree of freedom is one more velocity, along which the gas never moves.

use crate::case::GasState;
use crate::numerics::simd::Lanes;
use crate::solvers::gas::Observed;

/// The most components that a distribution has.
pub const MOST: usize = 9;
pub const MOMENTUM: usize = 1;
pub const SQUARE: usize = 4;
pub const CUBE: usize = 11;
pub const COUNT: usize = 14;

/// The integrals of f against 1, xi, |xi|^2, the products xi_i xi_j, and xi |xi|^2. They are linear in f.
pub type RawMoments<V = f64> = [V; COUNT];

/// The place of xi_i xi_j.
#[inline(always)]
pub fn product(i: usize, j: usize) -> usize {
    [[5, 6, 7], [6, 8, 9], [7, 9, 10]][i][j]
}

/// What a component has integrated f against, over the velocities that have no grid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Weight {
    One,
    Velocity(usize),
    SpeedSquared,
    Product(usize, usize),
    /// A transverse velocity times the speed squared, which its heat flux needs.
    Cube(usize),
}

impl Weight {
    /// The weight's degree in the velocity.
    pub fn degree(self) -> i32 {
        match self {
            Self::One => 0,
            Self::Velocity(_) => 1,
            Self::SpeedSquared | Self::Product(..) => 2,
            Self::Cube(_) => 3,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Reduced {
    /// The number of components of the velocity that have a grid, and the number of all of them.
    pub axes: usize,
    pub dimension: usize,
    /// The degrees of freedom of a molecule, the internal ones included.
    pub freedom: f64,
    pub weights: Vec<Weight>,
    /// The directions along which the gas may move.
    pub active: Vec<usize>,
    /// The number of active directions whose xi_i^2 is kept. All other degrees share the rest of |xi|^2 equally.
    squares: usize,
}

/// The state of some cells, their stress and their heat flux.
#[derive(Clone, Copy)]
pub struct Central<V> {
    pub density: V,
    pub velocity: [V; 3],
    pub temperature: V,
    pub stress: [[V; 3]; 3],
    pub heat_flux: [V; 3],
}

impl Reduced {
    /// The components for a grid with so many `axes`. A transverse velocity that nothing `moves` stays zero, and needs
    /// none.
    pub fn new(axes: usize, dimension: usize, freedom: f64, moves: impl Fn(usize) -> bool) -> Self {
        let active: Vec<usize> = (0..dimension).filter(|&d| d < axes || moves(d)).collect();
        let (moving, squares) = (&active[axes..], active.len() - usize::from(freedom == active.len() as f64));
        let mut weights = vec![Weight::One];
        weights.extend(moving.iter().map(|&d| Weight::Velocity(d)));
        weights.extend((freedom > axes as f64).then_some(Weight::SpeedSquared));
        let pairs = moving.iter().flat_map(|&d| moving.iter().map(move |&e| (d, e)));
        weights.extend(
            pairs
                .filter(|&(d, e)| d < e || (d == e && active[..squares].contains(&d)))
                .map(|(d, e)| Weight::Product(d, e)),
        );
        weights.extend(moving.iter().map(|&d| Weight::Cube(d)));
        Self { axes, dimension, freedom, weights, active, squares }
    }

    /// The degrees of freedom that have no grid.
    #[inline(always)]
    pub fn transverse(&self) -> f64 {
        self.freedom - self.axes as f64
    }

    /// The places of the moments that neither vanish nor follow from others, with the conserved ones first.
    pub fn slots(&self) -> Vec<usize> {
        let along = |first: usize| self.active.iter().map(move |d| first + d);
        let pairs = self.active.iter().flat_map(|&d| self.active.iter().map(move |&e| (d, e)));
        let kept = pairs.filter(|&(d, e)| d < e || (d == e && self.active[..self.squares].contains(&d)));
        [0].into_iter()
            .chain(along(MOMENTUM))
            .chain([SQUARE])
            .chain(kept.map(|(d, e)| product(d, e)))
            .chain(along(CUBE))
            .collect()
    }

    /// The moments of a unit of one component at the velocity `xi` of the grid.
    pub fn moments_of(&self, component: usize, xi: [f64; 3]) -> RawMoments {
        let (mut m, square, axes) = ([0.0; COUNT], xi[0] * xi[0] + xi[1] * xi[1] + xi[2] * xi[2], 0..self.axes);
        match self.weights[component] {
            Weight::One => {
                (m[0], m[SQUARE]) = (1.0, square);
                for i in axes.clone() {
                    (m[MOMENTUM + i], m[CUBE + i]) = (xi[i], xi[i] * square);
                    axes.clone().for_each(|j| m[product(i, j)] = xi[i] * xi[j]);
                }
            }
            Weight::Velocity(d) => {
                (m[MOMENTUM + d], m[CUBE + d]) = (1.0, square);
                axes.for_each(|i| m[product(i, d)] = xi[i]);
            }
            Weight::SpeedSquared => {
                m[SQUARE] = 1.0;
                axes.for_each(|i| m[CUBE + i] = xi[i]);
            }
            Weight::Product(d, e) => m[product(d, e)] = 1.0,
            Weight::Cube(d) => m[CUBE + d] = 1.0,
        }
        m
    }

    /// The transverse part of an acceleration, as terms (to, from, rate) in the components' rates of change. Each
    /// component is fed by earlier ones only.
    pub fn forcing(&self, a: [f64; 3]) -> Vec<(usize, usize, f64)> {
        let find = |weight: Weight| self.weights.iter().position(|&own| own == weight);
        let moving = || self.active[self.axes..].iter().copied();
        let square = |d: usize, e: usize| Some(Weight::Product(d.min(e), d.max(e))).filter(|&own| find(own).is_some());
        let feeds = |weight: Weight| -> Vec<(Weight, f64)> {
            match weight {
                Weight::One => Vec::new(),
                Weight::Velocity(d) => vec![(Weight::One, a[d])],
                Weight::SpeedSquared => moving().map(|d| (Weight::Velocity(d), 2.0 * a[d])).collect(),
                Weight::Product(d, e) => vec![(Weight::Velocity(e), a[d]), (Weight::Velocity(d), a[e])],
                Weight::Cube(d) => {
                    let mut terms = vec![(Weight::SpeedSquared, a[d])];
                    for e in moving() {
                        terms.push((square(d, e).unwrap_or(Weight::SpeedSquared), 2.0 * a[e]));
                        let others =
                            moving().filter(|_| square(d, e).is_none()).filter_map(|other| square(other, other));
                        terms.extend(others.map(|other| (other, -2.0 * a[e])));
                    }
                    terms
                }
            }
        };
        let all = self
            .weights
            .iter()
            .enumerate()
            .flat_map(|(to, &weight)| feeds(weight).into_iter().map(move |(from, rate)| (to, from, rate)));
        all.filter_map(|(to, from, rate)| Some((to, find(from)?, rate)).filter(|_| rate != 0.0)).collect()
    }

    /// All products xi_i xi_j.
    #[inline(always)]
    pub fn products<V: Lanes>(&self, m: &RawMoments<V>) -> [[V; 3]; 3] {
        let (kept, mut rest, mut products) = (&self.active[..self.squares], m[SQUARE], [[m[0]; 3]; 3]);
        for &d in kept {
            rest = rest - m[product(d, d)];
        }
        for (i, row) in products.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                let is_shared = i == j && !kept.contains(&i);
                *entry = if is_shared { rest * (1.0 / (self.freedom - kept.len() as f64)) } else { m[product(i, j)] };
            }
        }
        products
    }

    #[inline(always)]
    pub fn central<V: Lanes>(&self, m: &RawMoments<V>) -> Central<V> {
        let (density, products, volume) = (m[0], self.products(m), m[0].splat(1.0) / m[0]);
        let u = [m[MOMENTUM] * volume, m[MOMENTUM + 1] * volume, m[MOMENTUM + 2] * volume];
        let speed = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
        let temperature = (m[SQUARE] * volume - speed) * (1.0 / self.freedom);
        let (mut stress, mut heat_flux) = ([[density.splat(0.0); 3]; 3], [density.splat(0.0); 3]);
        for i in 0..self.dimension {
            heat_flux[i] = (m[CUBE + i] - u[i] * m[SQUARE]) * 0.5 + m[MOMENTUM + i] * speed;
            for j in 0..self.dimension {
                heat_flux[i] = heat_flux[i] - u[j] * products[i][j];
                stress[i][j] = products[i][j] - m[MOMENTUM + i] * u[j];
            }
            stress[i][i] = stress[i][i] - density * temperature;
        }
        Central { density, velocity: u, temperature, stress, heat_flux }
    }

    pub fn observe(&self, m: &RawMoments) -> Observed {
        let Central { density, velocity, temperature, stress, heat_flux } = self.central(m);
        Observed { state: GasState { density, velocity, temperature }, heat_flux, stress }
    }

    /// The inverse of `observe`.
    pub fn raw(&self, Observed { state, heat_flux, stress }: &Observed) -> RawMoments {
        let (GasState { density, velocity: u, temperature }, mut m) = (*state, [0.0; COUNT]);
        (m[0], m[SQUARE]) = (density, density * (u.iter().map(|u| u * u).sum::<f64>() + self.freedom * temperature));
        for i in 0..self.dimension {
            (m[MOMENTUM + i], m[CUBE + i]) = (density * u[i], 2.0 * heat_flux[i] + u[i] * m[SQUARE]);
            for j in 0..self.dimension {
                let pressure = stress[i][j] + if i == j { density * temperature } else { 0.0 };
                m[product(i, j)] = pressure + density * u[i] * u[j];
                m[CUBE + i] += 2.0 * pressure * u[j];
            }
        }
        m
    }

    /// The moments of a cell with its density, velocity and temperature, and these shares of its stress and heat flux.
    pub fn scaled(&self, m: &RawMoments, [stress, heat_flux]: [f64; 2]) -> RawMoments {
        let mut own = self.observe(m);
        (own.stress, own.heat_flux) =
            (own.stress.map(|row| row.map(|s| s * stress)), own.heat_flux.map(|q| q * heat_flux));
        let mut scaled = self.raw(&own);
        scaled[..=SQUARE].copy_from_slice(&m[..=SQUARE]);
        scaled
    }
}

impl<V: Lanes> Central<V> {
    #[inline(always)]
    pub fn splat(zero: V, Observed { state, heat_flux, stress }: &Observed) -> Self {
        let three = |[a, b, c]: [f64; 3]| [zero.splat(a), zero.splat(b), zero.splat(c)];
        Self {
            density: zero.splat(state.density),
            velocity: three(state.velocity),
            temperature: zero.splat(state.temperature),
            stress: [three(stress[0]), three(stress[1]), three(stress[2])],
            heat_flux: three(*heat_flux),
        }
    }
}
