//! Where an initial Wigner function on a line lies, and how fine a grid it needs.

use crate::case::initial::packets::Packet;
use crate::case::{Initial, Interval, Line, Problem};
use crate::error::{Error, Result};
use crate::numerics::scan::Scan;
use crate::physics::peaks::Peak;
use crate::physics::wigner_state::InitialWigner;
use crate::solvers::domain::Domain;
use std::f64::consts::TAU;

/// The standard deviations of a Gaussian that count, and its height there.
const REACH: f64 = 7.0;
const FAINT: f64 = 2e-11;
/// A state that is above this share of its peak a box's length beyond the box is not meant to end.
const ENDLESS: f64 = 1e-3;
const POINTS: usize = 192;
/// The search in k is made three times as wide so many times, before a state counts as one that does not decay in k.
const WIDENINGS: usize = 4;

/// Where one particle's initial state lies. Each pair is for x and k.
#[derive(Debug, Clone, Copy)]
pub struct Support {
    pub spans: [Interval; 2],
    /// The spacings on which the trapezoidal rule has about eight digits.
    pub spacings: [f64; 2],
    pub decays: [bool; 2],
}

impl Support {
    pub fn of(problem: &Problem) -> Result<Vec<Self>> {
        if let Initial::Packets(packets) = &problem.initial {
            let state = packets.pure_state(problem.particles())?;
            return Ok(match (state.exchange, &state.packets[..]) {
                (Some(_), &[a, b]) => vec![Self::of_pair(a, b); 2],
                _ => state.packets.iter().map(|&packet| Self::of_pair(packet, packet)).collect(),
            });
        }
        if let Initial::WaveFunction(wave) = &problem.initial {
            // The width of each distribution sets the finest fringes of the other.
            let spans = wave.normalised(problem)?.spans;
            return Ok(vec![Self { spans, spacings: [1, 0].map(|d| TAU / spans[d].length()), decays: [true; 2] }]);
        }
        let (state, spans) = (InitialWigner::new(problem)?, [problem.x[0], problem.k_span()?]);
        let (state, periodic) = (&state, Domain::of(problem)? == Domain::Periodic);
        let f = |particle| move |x, k| state.factors(particle, x, k).map_or(f64::NAN, |factors| factors[0]);
        let sampled = |particle| Ok(Self::sampled(f(particle), spans, periodic, state.peaks(problem, particle)?));
        (0..problem.particles()).map(sampled).collect()
    }

    /// Two packets interfere, with fringes in k that their distance in x sets, and the other way round.
    fn of_pair(a: Packet, b: Packet) -> Self {
        let along = |[(a, spread_a), (b, spread_b)]: [(f64, f64); 2], fringes: f64| {
            let around =
                |centre: f64, spread: f64| Interval { low: centre - REACH * spread, high: centre + REACH * spread };
            (around(a, spread_a).hull(around(b, spread_b)), TAU / (TAU / spread_a.min(spread_b) + fringes.abs()))
        };
        let x = along([a, b].map(|packet| (packet.x, packet.width)), a.k - b.k);
        let k = along([a, b].map(|packet| (packet.k, 0.5 / packet.width)), a.x - b.x);
        Self { spans: [x.0, k.0], spacings: [x.1, k.1], decays: [true; 2] }
    }

    /// Searches three times the problem's box, and as much around each of the `peaks` that lies outside it.
    fn sampled(f: impl Fn(f64, f64) -> f64, own: [Interval; 2], periodic: bool, mut peaks: Vec<Peak>) -> Self {
        peaks.retain(|peak| !periodic || own[0].contains(peak.at[0]));
        let top = peaks.iter().fold(0.0, |top, peak| peak.height.max(top));
        peaks.retain(|peak| peak.height >= FAINT * top);
        let window = |d: usize, at: f64| if own[d].contains(at) { own[d] } else { own[d].centred_on(at) }.scaled(3.0);
        let mut wide =
            [0, 1].map(|d| peaks.iter().map(|peak| window(d, peak.at[d])).fold(own[d].scaled(3.0), Interval::hull));
        if periodic {
            wide[0] = own[0];
        }
        let decays_within = |wide: [Interval; 2]| {
            let (_, solid) = bright(&f, wide, &peaks, ENDLESS);
            [0, 1].map(|d| wide[d].low < solid[d].low && solid[d].high < wide[d].high)
        };
        let wider = std::iter::successors(Some(wide), |&[x, k]| Some([x, k.scaled(3.0)])).take(1 + WIDENINGS);
        let (wide, decays) = (wider.map(|wide| (wide, decays_within(wide))).find(|(_, decays)| decays[1]))
            .unwrap_or_else(|| (wide, decays_within(wide)));
        let (_, rough) = bright(&f, wide, &peaks, FAINT);
        let (highest, found) = bright(&f, rough, &peaks, FAINT);
        let spans = [0, 1].map(|d| if decays[d] { found[d] } else { own[d] });

        // Each part outside the box is scanned by itself, since a scan of all of them would be too coarse for any.
        let spacing = |d: usize, [x, k]: [f64; 2]| {
            let near = window(d, [x, k][d]);
            let ends = [spans[d].low.max(near.low), spans[d].high.min(near.high)];
            let scan = || Scan::of(ends, |at| [if d == 0 { f(at, k) } else { f(x, at) }]).spacing;
            if ends[0] < ends[1] { scan() } else { spans[d].length() / 8.0 }
        };
        let is_outside = |at: &[f64; 2]| (0..2).any(|d| decays[d] && !own[d].contains(at[d]));
        let mut parts: Vec<[f64; 2]> = peaks.iter().map(|peak| peak.at).filter(is_outside).chain([highest]).collect();
        parts.dedup();
        let spacings = [0, 1].map(|d| parts.iter().map(|&at| spacing(d, at)).fold(f64::INFINITY, f64::min));
        Self { spans, spacings, decays }
    }

    /// An open end continues the state that lies beside it. A solver that lets nothing in gives that meaning only to a
    /// state that dies away.
    pub fn check_open_ends(problem: &Problem) -> Result<()> {
        let is_extended = matches!(problem.initial, Initial::Maxwellian(_) | Initial::Formula(_));
        if !is_extended
            || problem.end() == 0.0
            || Domain::of(problem)? == Domain::Periodic
            || Self::is_whole_line(problem)?
        {
            return Ok(());
        }
        let cause = "the initial state goes on beyond the \"open\" ends and flows in there, which this solver cannot \
                     follow. For a gas that flows in, use the solver \"velocity-grid\" or \"moments\"; for a vacuum \
                     outside, make the initial state vanish there";
        Err(Error::key("problem.boundary", cause))
    }

    /// Whether the particles of a problem fly on the whole line, of which its box shows a part.
    pub fn is_whole_line(problem: &Problem) -> Result<bool> {
        let open = Domain::of(problem)? == Domain::Open;
        Ok(open && (problem.x.len() > 1 || Self::of(problem)?.iter().all(|support| support.decays[0])))
    }
}

/// The highest point of |f| on a grid that also has lines through the `peaks`, and the box beyond which |f| is below
/// `share` of that height.
fn bright(f: &impl Fn(f64, f64) -> f64, spans: [Interval; 2], peaks: &[Peak], share: f64) -> ([f64; 2], [Interval; 2]) {
    let lines = [0, 1].map(|d| {
        let line = Line { span: spans[d], cells: POINTS };
        let through = peaks.iter().map(|peak| peak.at[d]).filter(|&at| spans[d].contains(at));
        let mut nodes: Vec<f64> = (0..=POINTS).map(|i| line.node(i)).chain(through).collect();
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        nodes
    });
    let sample = |(i, j): (usize, usize)| ([i, j], f(lines[0][i], lines[1][j]).abs());
    let samples: Vec<_> = ndarray::indices((lines[0].len(), lines[1].len())).into_iter().map(sample).collect();
    let middle = [0, 1].map(|d| lines[d].len() / 2);
    let (top, peak) = samples.iter().fold((middle, 0.0), |best, &next| if next.1 > best.1 { next } else { best });
    let along = |d: usize| {
        let indices = || samples.iter().filter(|(_, value)| *value >= share * peak).map(|(index, _)| index[d]);
        let end = lines[d].len() - 1;
        let [first, last] = [indices().min().unwrap_or(0), indices().max().unwrap_or(end)];
        Interval { low: lines[d][first.saturating_sub(1)], high: lines[d][(last + 1).min(end)] }
    };
    ([0, 1].map(|d| lines[d][top[d]]), [along(0), along(1)])
}
