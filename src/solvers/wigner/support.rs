//! Where an initial Wigner function on a line lies, and how fine a grid it needs.

use crate::case::initial::packets::Packet;
use crate::case::{Initial, Interval, Line, Problem};
use crate::error::{Error, Result};
use crate::numerics::scan::Scan;
use crate::physics::wigner_state::InitialWigner;
use crate::solvers::domain::Domain;
use std::f64::consts::TAU;

/// The standard deviations of a Gaussian that count, and its height there.
const REACH: f64 = 7.0;
const FAINT: f64 = 2e-11;
/// A state that is above this share of its peak a box's length beyond the box is not meant to end.
const ENDLESS: f64 = 1e-3;
const POINTS: usize = 192;

/// One particle's. Each pair is for x and k.
#[derive(Debug, Clone, Copy)]
pub struct Support {
    pub spans: [Interval; 2],
    /// On such a grid the trapezoidal rule has about eight digits.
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
        Ok((0..problem.particles()).map(|particle| Self::sampled(f(particle), spans, periodic)).collect())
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

    fn sampled(f: impl Fn(f64, f64) -> f64, own: [Interval; 2], periodic: bool) -> Self {
        let wide = [own[0].scaled(if periodic { 1.0 } else { 3.0 }), own[1].scaled(3.0)];
        let (_, solid) = bright(&f, wide, ENDLESS);
        let decays = [0, 1].map(|d| wide[d].low < solid[d].low && solid[d].high < wide[d].high);
        let (_, rough) = bright(&f, wide, FAINT);
        let ([x, k], found) = bright(&f, rough, FAINT);
        let spans = [0, 1].map(|d| if decays[d] { found[d] } else { own[d] });
        let spacing = |span: Interval, f: &dyn Fn(f64) -> f64| Scan::of([span.low, span.high], |at| [f(at)]).spacing;
        Self { spans, spacings: [spacing(spans[0], &|x| f(x, k)), spacing(spans[1], &|k| f(x, k))], decays }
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

/// The peak of |f| on a grid, and the box beyond which it is below `share` of that.
fn bright(f: &impl Fn(f64, f64) -> f64, spans: [Interval; 2], share: f64) -> ([f64; 2], [Interval; 2]) {
    let lines = spans.map(|span| Line { span, cells: POINTS });
    let point = |index: [usize; 2]| [0, 1].map(|d| lines[d].node(index[d]));
    let sample = |(i, j)| ([i, j], f(lines[0].node(i), lines[1].node(j)).abs());
    let samples: Vec<([usize; 2], f64)> = ndarray::indices((POINTS + 1, POINTS + 1)).into_iter().map(sample).collect();
    let (top, peak) =
        samples.iter().fold(([POINTS / 2; 2], 0.0), |best, &next| if next.1 > best.1 { next } else { best });
    let along = |d: usize| {
        let indices = || samples.iter().filter(|(_, value)| *value >= share * peak).map(|(index, _)| index[d]);
        let [first, last] = [indices().min().unwrap_or(0), indices().max().unwrap_or(POINTS)];
        Interval { low: lines[d].node(first.saturating_sub(1)), high: lines[d].node((last + 1).min(POINTS)) }
    };
    (point(top), [along(0), along(1)])
}
