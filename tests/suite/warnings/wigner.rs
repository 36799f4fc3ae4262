//! The family of the characteristics solver: a sound method for each problem, with a resolution or two spoilt.

use super::family::{Judge, Random, Trial, curve, relative, table};
use num_complex::Complex64;
use phasecheck::internals::fourier::Fourier;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

/// A problem, and what is known of the scales of its solution.
struct Problem {
    text: String,
    judge: Judge,
    periodic: bool,
    /// Half of the x box, and whether a smaller one would cut off mass that comes back.
    reach: f64,
    bound: bool,
    k: [f64; 2],
    dx: f64,
    dt: f64,
    coherence: f64,
}

#[derive(Clone, Copy)]
struct Packet {
    x: f64,
    k: f64,
    width: f64,
    hbar: f64,
    mass: f64,
    time: f64,
}

impl Packet {
    fn text(self, potential: &str) -> String {
        let Self { x, k, width, hbar, mass, time } = self;
        format!(
            "problem = {{ end_time = {time}, hbar = {hbar}, mass = {mass}, potential = '{potential}' }}
            problem.initial = {{ kind = 'packets', packets = [{{ x = [{x}], k = [{k}], width = {width} }}] }}"
        )
    }

    /// The mean and the spread at the end, under a constant force and a spring of this frequency.
    fn flown(self, force: f64, omega: f64) -> (f64, f64) {
        let (sin, cos) = (omega * self.time).sin_cos();
        let flight = if omega == 0.0 { self.time } else { sin / omega } * self.hbar / self.mass;
        let fall = force * self.time.powi(2) / (2.0 * self.mass);
        (self.x * cos + self.k * flight + fall, (self.width * cos).hypot(flight / (2.0 * self.width)))
    }

    /// The density on a ring from -`reach` to `reach`, by split steps of the wave function.
    fn on_ring(self, reach: f64, points: usize, potential: impl Fn(f64) -> f64) -> Judge {
        const FINER: usize = 8;
        let (dx, Fourier { forward, inverse }) = (2.0 * reach / points as f64, Fourier::new(points));
        let x = |i: usize| -reach + i as f64 * dx;
        let (steps, scale) = (1500, 1.0 / points as f64);
        let dt = self.time / f64::from(steps);
        // A cell's mean puts a jump in its place.
        let mean = |i| (0..64).map(|j| potential(x(i) + (f64::from(j) - 31.5) / 64.0 * dx)).sum::<f64>() / 64.0;
        let kick: Vec<_> = (0..points).map(|i| Complex64::cis(-mean(i) * dt / (2.0 * self.hbar))).collect();
        let k = |m: usize| m.min(points - m) as f64 * PI / reach;
        let drift: Vec<_> = (0..points)
            .map(|m| Complex64::from_polar(scale, -self.hbar * k(m).powi(2) * dt / 2.0 / self.mass))
            .collect();
        let start = |u: f64| Complex64::new(-(u / (2.0 * self.width)).powi(2), self.k * u).exp();
        let mut wave: Vec<_> = (0..points).map(|i| start(x(i) - self.x) / (self.width * TAU.sqrt()).sqrt()).collect();
        let multiply = |wave: &mut [Complex64], by: &[Complex64]| wave.iter_mut().zip(by).for_each(|(z, by)| *z *= by);
        for _ in 0..steps {
            multiply(&mut wave, &kick);
            forward.process(&mut wave);
            multiply(&mut wave, &drift);
            inverse.process(&mut wave);
            multiply(&mut wave, &kick);
        }
        forward.process(&mut wave);
        wave.splice(points / 2..points / 2, vec![Complex64::ZERO; (FINER - 1) * points]);
        Fourier::new(FINER * points).inverse.process(&mut wave);
        let density = curve(-reach, dx / FINER as f64, wave.iter().map(|z| (z * scale).norm_sqr()).collect());
        Rc::new(move |solution| relative(solution, "density", &density))
    }
}

fn gaussian((mean, spread): (f64, f64)) -> Judge {
    let density = move |x: &[f64]| (-0.5 * ((x[0] - mean) / spread).powi(2)).exp() / (spread * TAU.sqrt());
    Rc::new(move |solution| relative(solution, "density", density))
}

fn problem(kind: usize, random: &mut Random) -> Problem {
    let (hbar, mass, width) = (random.scale(0.6, 1.5), random.scale(0.6, 1.5), random.scale(0.7, 1.6));
    // The units of time and energy in which hbar and the mass are one.
    let (tick, energy, spread) = (mass / hbar, hbar * hbar / mass, 0.5 / width);
    let k = random.between(1.0, 2.5);
    let mut packet =
        Packet { x: -4.5 * width, k, width, hbar, mass, time: tick * random.between(7.0, 10.0) * width / k };
    let flown = packet.flown(0.0, 0.0);
    let (periodic, reach) = (random.pick(&[false, true]), flown.0.abs().max(-packet.x) + 5.0 * flown.1 + 2.0);
    let scattering = |text: String, judge: Judge, fastest: f64| Problem {
        text,
        judge,
        periodic,
        reach,
        bound: false,
        k: [-fastest, fastest],
        dx: 0.9 / fastest,
        dt: 0.04 * tick,
        coherence: 2.0 * flown.0.abs() + 3.0 * flown.1,
    };
    match kind {
        // Free flight, and a constant force.
        0 | 1 => {
            packet.time = tick * random.scale(1.0, 12.0);
            let gain = if kind == 0 { 0.0 } else { random.between(-3.0, 1.0) };
            let force = gain * hbar / packet.time;
            let (mean, end) = packet.flown(force, 0.0);
            Problem {
                text: packet.text(&if kind == 0 { "0".to_owned() } else { format!("-({force})*x") }),
                judge: gaussian((mean, end)),
                periodic,
                reach: (mean.abs() + 6.0 * end).max(10.0 * width),
                bound: false,
                k: [k + gain.min(0.0) - 5.5 * spread, k + gain.max(0.0) + 5.5 * spread],
                dx: 0.25 * width,
                dt: packet.time / 80.0,
                coherence: 5.0 * end,
            }
        }
        2 => {
            let omega = random.scale(0.5, 2.0) * spread / width / tick;
            packet =
                Packet { x: random.between(1.0, 3.0), k: k - 1.5, time: random.between(2.0, 12.0) / omega, ..packet };
            let per_x = omega * tick;
            let (swing, [narrow, wide]) = (packet.x.hypot(packet.k / per_x), {
                let other = spread / per_x;
                [width.min(other), width.max(other)]
            });
            let reach = swing + 5.5 * wide;
            Problem {
                text: packet.text(&format!("{} * x^2", mass * omega * omega / 2.0)),
                judge: gaussian(packet.flown(0.0, omega)),
                periodic,
                reach,
                bound: true,
                k: [-reach * per_x, reach * per_x],
                dx: 0.2 * narrow,
                dt: 0.02 / omega,
                coherence: 9.0 * wide,
            }
        }
        // A smooth barrier or well.
        3 | 4 => {
            let (height, size) = (random.pick(&[0.5, 1.0, 1.0, 1.5, -1.0]) * k * k / 2.0, random.scale(0.4, 1.5));
            let judge = packet.on_ring(1.5 * reach, 1024, |x| energy * height * (-0.5 * (x / size).powi(2)).exp());
            let text = packet.text(&format!("{} * exp(-(x/{size})^2/2)", energy * height));
            scattering(text, judge, (k * k - 2.0 * height.min(0.0)).sqrt() + 4.0 * spread + 0.7 / size)
        }
        5 => {
            let (height, half) = (random.pick(&[0.5, 1.0, -0.7]) * k * k / 2.0 * energy, random.between(0.2, 0.8));
            let judge = packet.on_ring(1.2 * reach, 2048, |x| if x.abs() < half { height } else { 0.0 });
            scattering(packet.text(&format!("if(abs(x) < {half}, {height}, 0)")), judge, 2.5 * k + 4.0 * spread)
        }
        // A lattice near its Bragg condition.
        6 => {
            let (depth, q) = (random.between(0.1, 0.5) * energy, 2.0 * k * random.between(0.8, 1.3));
            packet = Packet { x: 0.0, time: packet.time / 3.0, ..packet };
            let judge = packet.on_ring(1.5 * reach, 1024, |x| depth * (q * x).cos());
            scattering(packet.text(&format!("{depth} * cos({q}*x)")), judge, k + q + 2.0 * spread)
        }
        // A ring, with a bump that may lie at its ends.
        7 => {
            let (reach, height) = (random.between(6.0, 9.0) * width, random.pick(&[0.0, 0.3, 0.6]) * k * k * energy);
            let at = random.pick(&[0.0, 1.0 - reach, 5.0 - reach]);
            packet = Packet { x: 0.0, time: packet.time * random.scale(0.3, 3.0), ..packet };
            let bump = |x: f64| height * (-((x + reach).rem_euclid(2.0 * reach) - reach - at).powi(2)).exp();
            let potential = if height == 0.0 { "0".to_owned() } else { format!("{height} * exp(-(x - {at})^2)") };
            let sound = scattering(packet.text(&potential), packet.on_ring(reach, 512, bump), 1.5 * k + 5.0 * spread);
            Problem { periodic: true, reach, coherence: 3.0 * reach, ..sound }
        }
        // A wave in a gas, which dies out.
        _ => {
            let (amplitude, time, speed) = (random.between(0.1, 0.8), random.scale(0.3, 8.0) * tick, 1.0 / tick);
            let left = amplitude * (-0.5 * (PI * speed * time).powi(2)).exp();
            Problem {
                text: format!(
                    "problem = {{ end_time = {time}, hbar = {hbar}, mass = {mass} }}
                    problem.initial = {{ kind = 'maxwellian', density = '1 + {amplitude}*cos(pi*x)', velocity = [0], temperature = {} }}",
                    speed * speed
                ),
                judge: Rc::new(move |solution| relative(solution, "density", |x| 1.0 + left * (PI * x[0]).cos())),
                periodic: true,
                reach: 1.0,
                bound: false,
                k: [-5.5, 5.5],
                dx: 0.06,
                dt: time / 40.0,
                coherence: 4.0 + 2.0 * speed * time,
            }
        }
    }
}

fn trial(problem: &Problem, random: &mut Random) -> Trial {
    let Problem { mut reach, k: [mut low, mut high], mut dx, mut dt, mut coherence, periodic, .. } = *problem;
    let (mut y_max, chebyshev) = (coherence, random.pick(&[false, false, true]));
    for _ in 0..random.pick(&[1, 1, 1, 2]) {
        match random.pick(&[0, 0, 1, 1, 2, 2, 3, 3, 4]) {
            0 => dx *= random.scale(1.5, 10.0),
            1 => dt *= random.scale(2.0, 40.0),
            2 => coherence /= random.scale(1.5, 8.0),
            3 => {
                let cut = random.between(0.15, 0.7) * (high - low);
                let share = random.pick(&[0.0, 0.5, 0.5]);
                (low, high) = (low + share * cut, high - (1.0 - share) * cut);
            }
            _ if chebyshev => y_max /= random.scale(1.5, 8.0),
            _ if problem.bound => reach *= random.between(0.35, 0.8),
            _ => {}
        }
    }
    let points = (coherence * (high - low) / PI).ceil().max(6.0);
    let momentum = match chebyshev {
        true => format!("kind = 'chebyshev', elements = {}, points = 12, y_max = {y_max}", (points / 8.0).ceil()),
        false => format!("kind = 'fourier', points = {}", 4.0 * (points / 4.0).ceil()),
    };
    let advection = if periodic { random.pick(&["fourier", "fourier", "natural"]) } else { "not-a-knot" };
    let integrators = ["euler", "splitting", "midpoint", "lpc1", "adams3", "lapc2", "lapc3", "yoshida4"];
    let integrator = if random.pick(&[true, false, false]) { "strang" } else { random.pick(&integrators) };
    let (boundary, cells) = (if periodic { "periodic" } else { "open" }, 4.0 * (reach / dx / 2.0).ceil().max(2.0));
    let method = format!(
        "problem = {{ equation = 'wigner', x = [[{:?}, {reach:?}]], k = [[{low:?}, {high:?}]], boundary = '{boundary}', images = 'incoherent' }}
        method = {{ solver = 'characteristics', cells = [{cells}], dt = {dt:?}, momentum = {{ {momentum} }} }}
        method = {{ advection = '{advection}', integrator = '{integrator}' }}",
        -reach
    );
    Trial { case: table(&[&problem.text, &method]), judge: problem.judge.clone() }
}

pub fn family(random: &mut Random) -> Vec<Trial> {
    let problems: Vec<Problem> = (0..72).map(|index| problem(index % 9, random)).collect();
    problems.iter().flat_map(|problem| [(); 6].map(|()| trial(problem, random))).collect()
}
