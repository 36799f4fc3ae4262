//! A manufactured solution's source on the grid.
//!
//! The source is separated into a short sum of products of a function of x and a function of k, so that most of its
//! operations are done along one axis only.

use crate::case::Problem;
use crate::error::Result;
use crate::formula::symbolic::{Algebra, Registers, Separated, Symbolic, Tape};
use crate::numerics::simd::{LANES, Lanes, Vector, WithLanes, with_lanes};
use crate::physics::manufactured::{Prescribed, PrescribedState};
use crate::solvers::characteristics::grid::{PlaneLayout, WignerArray, each};
use crate::solvers::manufactured::{Kinetic, largest};
use std::ops::Range;
use std::sync::Arc;

/// The number of points of a plane that are summed in one batch.
const BATCH: usize = 4;

/// The formulas of the separated source.
#[derive(Clone)]
pub struct SourceTapes {
    /// The tape from t and x to each product's factor in x, followed by the subexpressions that the mixed factors need.
    along_x: Tape,
    /// The tape from t and k to each product's factor in k.
    along_k: Tape,
    /// The tape from t, k and those subexpressions to the mixed factors, which cannot be separated.
    mixed: Tape,
    /// The range of products that each mixed factor multiplies. Any further range has no mixed factor.
    groups: Vec<Range<usize>>,
    /// About the largest value of f at any time.
    pub height: f64,
}

pub struct WignerSource {
    tapes: SourceTapes,
    /// The points in x and, in the next field, in k. Both are padded to whole vectors.
    x: Vec<f64>,
    k: Vec<f64>,
    wavenumbers: usize,
    values: WignerArray,
    time: f64,
    parallel: bool,
}

#[derive(Default)]
struct SourceWork {
    registers: Registers,
    /// Each mixed factor on a plane, and the products' second factors.
    mixed: Vec<Vec<Vector>>,
    second: Vec<Vector>,
}

impl SourceTapes {
    pub fn new(problem: &Problem) -> Result<Self> {
        let algebra = Algebra::default();
        let prescribed = Prescribed::new(&algebra, problem)?;
        let Kinetic { arguments, source, .. } = Kinetic::in_wavenumbers(&prescribed)?;
        let ([t, x, k], speed) = ([0, 1, 2].map(|n| arguments[n]), problem.hbar() / problem.mass());
        let peak = match &prescribed.state {
            PrescribedState::Wigner(f) => *f,
            PrescribedState::Gas(gas) => gas.density * speed / gas.temperature.pow(0.5),
        };
        let mut groups = source.separated([x, k]);
        groups.sort_by_key(|group| group.mixed.constant().is_some());
        let factors =
            |n: usize| groups.iter().flat_map(|group| &group.products).map(|pair| pair[n]).collect::<Vec<_>>();
        let mixed: Vec<_> = groups.iter().map(|group| group.mixed).filter(|own| own.constant().is_none()).collect();
        let (parts, mut end) = (Symbolic::parts(&mixed, x, k), 0);
        let range = |group: &Separated| {
            end += group.products.len();
            end - group.products.len()..end
        };
        Ok(Self {
            along_x: Tape::new(&[t, x], &[factors(0), parts.clone()].concat()),
            along_k: Tape::new(&[t, k], &factors(1)),
            mixed: Tape::new(&[&[t, k], &parts[..]].concat(), &mixed),
            groups: groups.iter().map(range).collect(),
            height: largest(&prescribed, peak, &prescribed.spans).0,
        })
    }

    /// The estimated time to evaluate the source at one point of the grid.
    pub fn seconds(&self) -> f64 {
        5e-11 * (10 + self.along_k.outputs() + 2 * self.mixed.length() + 20 * self.mixed.outputs()) as f64
    }
}

impl WignerSource {
    pub fn new(tapes: SourceTapes, [x, k]: [&[f64]; 2], layout: &Arc<PlaneLayout>, parallel: bool) -> Result<Self> {
        let padded = |own: &[f64]| (0..own.len().next_multiple_of(LANES)).map(|i| own[i.min(own.len() - 1)]).collect();
        let values = WignerArray::zeros(layout)?;
        Ok(Self { tapes, x: padded(x), k: padded(k), wavenumbers: k.len(), values, time: f64::NAN, parallel })
    }

    /// `f += weight * source(time)`
    pub fn add_to(&mut self, f: &mut WignerArray, weight: f64, time: f64) {
        let Self { tapes, x, k, wavenumbers, values, .. } = self;
        // Two stages often share their time.
        let lines = (self.time != time).then(|| {
            let mut second = tapes.along_k.values(&[&[time], k]);
            second.iter_mut().for_each(|line| line[*wavenumbers..].fill(0.0));
            (tapes.along_x.values(&[&[time], x]), second)
        });
        let planes = values.planes_mut().zip(f.planes_mut()).enumerate();
        let work = || (SourceWork::default(), Vec::new());
        each(self.parallel, planes, work, |(work, scratch), (index, (mut values, mut f))| {
            if let Some((first, second)) = &lines {
                let own = index * LANES..(index + 1) * LANES;
                work.second.clear();
                work.second
                    .extend(second.iter().map(|line| Vector(std::array::from_fn(|lane| line[own.start + lane]))));
                work.tabulate(&tapes.mixed, time, &k[own], &first[second.len()..]);
                values.edit(scratch, |plane| with_lanes(Summing { groups: &tapes.groups, first, work, plane }));
            }
            f.edit(scratch, |f| values.add_to(f, weight));
        });
        self.time = time;
    }
}

impl SourceWork {
    fn tabulate(&mut self, tape: &Tape, time: f64, k: &[f64], parts: &[Vec<f64>]) {
        let Some(count) = parts.first().map(Vec::len) else { return };
        self.mixed.resize_with(tape.outputs(), || vec![Vector::ZERO; count]);
        let first: [&[f64]; 2] = [std::slice::from_ref(&time), &[]];
        let mut columns: Vec<&[f64]> = first.into_iter().chain(parts.iter().map(Vec::as_slice)).collect();
        for (lane, k) in k.chunks(1).enumerate() {
            columns[1] = k;
            tape.evaluate(&mut self.registers, &columns, count, &mut |factor, first, new| {
                self.mixed[factor][first..].iter_mut().zip(new).for_each(|(lanes, &new)| lanes.0[lane] = new);
            });
        }
    }
}

struct Summing<'a> {
    groups: &'a [Range<usize>],
    first: &'a [Vec<f64>],
    work: &'a SourceWork,
    plane: &'a mut [Vector],
}

impl WithLanes for Summing<'_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Self { groups, first, work: SourceWork { mixed, second, .. }, plane } = self;
        zero.vectorize(
            #[inline(always)]
            || {
                for (start, out) in (0..).step_by(BATCH).zip(plane.chunks_mut(BATCH)) {
                    for lane in (0..LANES).step_by(V::WIDTH) {
                        for (group, products) in groups.iter().enumerate() {
                            let mut sums = [zero; BATCH];
                            for (first, second) in first[products.clone()].iter().zip(&second[products.clone()]) {
                                let (first, second) = (&first[start..][..BATCH], zero.load(&second.0[lane..]));
                                for (sum, &first) in sums.iter_mut().zip(first) {
                                    *sum = second.mul_add(zero.splat(first), *sum);
                                }
                            }
                            for (i, (out, sum)) in out.iter_mut().zip(sums).enumerate() {
                                let sum = match mixed.get(group) {
                                    Some(mixed) => sum * zero.load(&mixed[start + i].0[lane..]),
                                    None => sum,
                                };
                                let so_far = if group == 0 { zero } else { zero.load(&out.0[lane..]) };
                                (so_far + sum).store(&mut out.0[lane..]);
                            }
                        }
                    }
                }
            },
        );
    }
}
