//! The system for a spline's slopes, with its ends and junctions.

/// The root of z² + 4z + 1 inside the unit circle, by which a value's influence decays from node to node.
pub(super) const DECAY: f64 = -0.267_949_192_431_122_7;

/// The distance in nodes beyond which that influence is below round-off.
const REACH: usize = 30;

/// Table 1 of Xiong, Zhang and Shao (2022): the weight of f[i+j] - f[i-j] in the slope at a junction, for j = 1 to 10.
const CLS_WEIGHTS: [f64; 10] = [
    0.803_847_584_6,
    -0.215_390_338_5,
    0.057_713_769_46,
    -0.015_464_739_33,
    4.145_187_862e-3,
    -1.113_797_807e-3,
    3.011_461_267e-4,
    -7.971_515_119e-5,
    1.771_447_804e-5,
    -0.221_430_975_5e-5,
];

/// The condition at both ends of a spline.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ends {
    /// The third derivative is continuous at the second node from each end.
    NotAKnot,
    /// The second derivative vanishes at the ends.
    Natural,
    /// The slope vanishes at the ends.
    Neumann,
    /// The last node is the first one again, and is not stored.
    Periodic,
}

/// How two patches find the slope at their junction.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Junction {
    /// The perfectly matched boundary condition: the uncut spline's slope, from at most this many nodes on each side.
    /// It is (29), and (33) and (35) at the ends.
    Matched(usize),
    /// The difference formula (24) of Crouseilles, Latu and Sonnendrücker, times this factor.
    Difference(f64),
}

/// The factorised system for the slopes.
#[derive(Debug, Clone)]
pub struct Spline {
    pub(super) cells: usize,
    pub(super) periodic: bool,
    /// Whether its first and last cubic go on beyond the ends.
    pub(super) extended: bool,
    /// Its values, and for a `Piece` the sums that the others send.
    pub(super) inputs: usize,
    pub(super) rows: Vec<Elimination>,
    /// The ends and junctions, from left to right.
    pub(super) closures: Vec<SlopeEquation>,
}

/// Elimination gives e[i] = gain rhs[i] + lower e[i-1], and back substitution d[i] = e[i] + upper d[i+1].
#[derive(Debug, Clone, Copy)]
pub(super) struct Elimination {
    pub(super) gain: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

/// The equation d[node] + inner d[next node inwards] = sum of weight times value.
#[derive(Debug, Clone)]
pub(super) struct SlopeEquation {
    pub(super) node: usize,
    pub(super) inner: f64,
    pub(super) stencil: Vec<(usize, f64)>,
}

impl Spline {
    /// The spline whose first and last cubic go on beyond its ends, where it is otherwise zero.
    pub fn extrapolating(self) -> Self {
        Self { extended: true, ..self }
    }

    pub const MIN_CELLS: usize = 3;
    /// The nodes that `Junction::Difference` reads on each side.
    pub const DIFFERENCE_REACH: usize = CLS_WEIGHTS.len();

    pub fn new(cells: usize, ends: Ends) -> Self {
        let (inner, weights): (f64, &[f64]) = match ends {
            Ends::NotAKnot => (2.0, &[-2.5, 2.0, 0.5]),
            Ends::Natural => (0.5, &[-1.5, 1.5]),
            Ends::Neumann => (0.0, &[]),
            Ends::Periodic => {
                let closures = [0, cells].map(|node| SlopeEquation::centred(node, cells, endless_weights(REACH)));
                return Self::factorise(cells, true, closures.into());
            }
        };
        let left = weights.iter().enumerate().map(|(j, &weight)| (j, weight)).collect();
        let right = weights.iter().enumerate().map(|(j, &weight)| (cells - j, -weight)).collect();
        let closures =
            vec![SlopeEquation { node: 0, inner, stencil: left }, SlopeEquation { node: cells, inner, stencil: right }];
        Self::factorise(cells, false, closures)
    }

    /// This spline cut into `count` patches, as equal as the mesh allows.
    pub fn in_patches(&self, count: usize, junction: Junction) -> Self {
        let closure = |patch: usize| {
            let node = patch * self.cells / count;
            match junction {
                Junction::Matched(reach) if self.periodic => {
                    SlopeEquation::centred(node, self.cells, endless_weights(reach))
                }
                Junction::Matched(reach) => self.truncated(node, reach),
                Junction::Difference(_) if !self.periodic && patch.is_multiple_of(count) => {
                    self.closures[patch / count].clone()
                }
                Junction::Difference(factor) => {
                    let nodes = if self.periodic { self.cells } else { self.cells + 1 };
                    SlopeEquation::centred(node, nodes, CLS_WEIGHTS.iter().map(|weight| factor * weight))
                }
            }
        };
        Self::factorise(self.cells, self.periodic, (0..=count).map(closure).collect())
    }

    /// The number of values that define the spline.
    pub fn nodes(&self) -> usize {
        self.inputs
    }

    /// The slope times the spacing, at all `cells + 1` nodes.
    pub fn slopes(&self, values: &[f64]) -> Vec<f64> {
        let mut slopes = vec![0.0; self.cells + 1];
        let mut closures = self.closures.iter().peekable();
        let mut previous = 0.0;
        for (i, row) in self.rows.iter().enumerate() {
            let right_side = match closures.next_if(|closure| closure.node == i) {
                Some(closure) => closure.stencil.iter().map(|&(j, weight)| weight * values[j]).sum(),
                None => 3.0 * (values[(i + 1) % values.len()] - values[i - 1]),
            };
            previous = row.gain * right_side + row.lower * previous;
            slopes[i] = previous;
        }
        for i in (0..self.cells).rev() {
            slopes[i] += self.rows[i].upper * slopes[i + 1];
        }
        slopes
    }

    /// The slope at `node` as a sum over the values, without those more than `reach` nodes away.
    fn truncated(&self, node: usize, reach: usize) -> SlopeEquation {
        let influence = |j: usize| {
            let mut unit = vec![0.0; self.nodes()];
            unit[j] = 1.0;
            (j, self.slopes(&unit)[node])
        };
        let reach = reach.min(REACH);
        let stencil = (node.saturating_sub(reach)..=(node + reach).min(self.cells)).map(influence).collect();
        SlopeEquation { node, inner: 0.0, stencil }
    }

    pub(super) fn factorise(cells: usize, periodic: bool, closures: Vec<SlopeEquation>) -> Self {
        let mut matrix = vec![[1.0, 4.0, 1.0]; cells + 1];
        for &SlopeEquation { node, inner, .. } in &closures {
            matrix[node] = if node == 0 { [0.0, 1.0, inner] } else { [inner, 1.0, 0.0] };
        }
        let eliminate = |upper: &mut f64, [left, middle, right]: [f64; 3]| {
            let gain = 1.0 / (middle + left * *upper);
            *upper = -right * gain;
            Some(Elimination { gain, lower: -left * gain, upper: *upper })
        };
        Self {
            cells,
            periodic,
            extended: false,
            inputs: cells + usize::from(!periodic),
            rows: matrix.into_iter().scan(0.0, eliminate).collect(),
            closures,
        }
    }
}

impl SlopeEquation {
    /// A slope from `weights` of f[node + j] - f[node - j] for j = 1, 2, ..., with indices taken modulo `nodes`.
    fn centred(node: usize, nodes: usize, weights: impl Iterator<Item = f64>) -> Self {
        let pair =
            |(j, weight): (usize, f64)| [((node + j) % nodes, weight), ((node + j * (nodes - 1)) % nodes, -weight)];
        Self { node, inner: 0.0, stencil: (1..).zip(weights).flat_map(pair).collect() }
    }
}

/// The weights of `f[i+j] - f[i-j]` in the slope of a spline on an infinite line, for j from 1 to `reach`.
fn endless_weights(reach: usize) -> impl Iterator<Item = f64> {
    (1..=reach.min(REACH) as i32).map(|j| -3.0 * DECAY.powi(j))
}
