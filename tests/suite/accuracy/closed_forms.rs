//! Seeded families of problems whose densities are known in closed form.

use std::f64::consts::{PI, SQRT_2, TAU};

/// Knuth's linear congruential generator.
pub struct Seeded(pub u64);

impl Seeded {
    pub fn within(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Evenly in the logarithm.
    pub fn scale(&mut self, low: f64, high: f64) -> f64 {
        self.within(low.ln(), high.ln()).exp()
    }
}

pub struct Known {
    /// The table `[problem]`.
    pub problem: String,
    pub span: [f64; 2],
    pub density: Box<dyn Fn(f64) -> f64 + Sync>,
}

pub fn gaussian(x: f64, centre: f64, variance: f64) -> f64 {
    (-(x - centre).powi(2) / (2.0 * variance)).exp() / (TAU * variance).sqrt()
}

/// A Gaussian packet in the potential mass (frequency x)² / 2.
#[derive(Clone, Copy)]
pub struct Packet {
    pub x: f64,
    pub k: f64,
    pub width: f64,
    pub hbar: f64,
    pub mass: f64,
    pub frequency: f64,
    pub time: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Start {
    Packets,
    Formula,
    Maxwellian,
}

impl Packet {
    /// The centre and the variance at the end.
    pub fn end(self) -> (f64, f64) {
        let (cosine, speed) = ((self.frequency * self.time).cos(), self.hbar / self.mass);
        let sine = if self.frequency == 0.0 { self.time } else { (self.frequency * self.time).sin() / self.frequency };
        (
            self.x * cosine + speed * self.k * sine,
            (self.width * cosine).powi(2) + (speed * sine / (2.0 * self.width)).powi(2),
        )
    }

    /// `more` is added to the potential.
    pub fn known(self, start: Start, boundary: &str, [span, k_span]: [[f64; 2]; 2], more: &str) -> Known {
        let Self { x, k, width, hbar, mass, frequency, time } = self;
        let initial = match start {
            Start::Packets => format!("kind = 'packets', packets = [{{ x = [{x}], k = [{k}], width = {width} }}]"),
            Start::Formula => {
                format!("kind = 'formula', factors = ['exp(-((x - {x})/{width})^2/2 - 2*({width}*(k - {k}))^2)/pi']")
            }
            Start::Maxwellian => format!(
                "kind = 'maxwellian', density = '1e-300 + exp(-((x - {x})/{width})^2/2)/sqrt(2*pi)/{width}', velocity = [{}], temperature = {}",
                hbar * k / mass,
                (hbar / (2.0 * mass * width)).powi(2)
            ),
        };
        let problem = format!(
            "[problem]\nequation = 'wigner'\nx = [{span:?}]\nk = [{k_span:?}]\nboundary = '{boundary}'\nend_time = {time:?}\nhbar = {hbar:?}\n\
             mass = {mass:?}\npotential = '{mass}*({frequency}*x)^2/2 {more}'\ninitial = {{ {initial} }}\n"
        );
        let problem =
            if frequency == 0.0 && more.is_empty() { problem.replace("potential", "# potential") } else { problem };
        let ((centre, variance), period) = (self.end(), span[1] - span[0]);
        let images = if boundary == "periodic" { 200 } else { 0 };
        let density =
            move |at: f64| (-images..=images).map(|n| gaussian(at + f64::from(n) * period, centre, variance)).sum();
        Known { problem, span, density: Box::new(density) }
    }
}

/// Two identical particles in free flight, from packets of width 1.
pub fn pair(rng: &mut Seeded) -> Known {
    let (time, sign) = (rng.scale(0.5, 12.0), if rng.within(0.0, 1.0) < 0.5 { -1.0 } else { 1.0 });
    let packets = [(rng.within(-3.0, -0.5), rng.within(0.0, 1.5)), (rng.within(0.5, 3.0), rng.within(-1.5, 0.0))];
    let wave = move |(x0, k): (f64, f64), x: f64, t: f64| {
        let spread = num_complex::Complex64::new(1.0, t / 2.0);
        let phase = num_complex::Complex64::cis(k * (x - x0) - k * k * t / 2.0);
        (-(x - x0 - k * t).powi(2) / (4.0 * spread)).exp() * phase / (spread * TAU.sqrt()).sqrt()
    };
    let [a, b] = packets;
    let overlap: num_complex::Complex64 =
        (-400..=400).map(|i| f64::from(i) / 20.0).map(|x| wave(a, x, 0.0).conj() * wave(b, x, 0.0) / 20.0).sum();
    let density = move |x: f64| {
        let [a, b] = packets.map(|packet| wave(packet, x, time));
        ((a.norm_sqr() + b.norm_sqr()) / 2.0 + sign * (a * b.conj() * overlap).re) / (1.0 + sign * overlap.norm_sqr())
    };
    let [a, b] = packets.map(|(x, k)| format!("{{ x = [{x}], k = [{k}], width = 1 }}"));
    let statistics = if sign < 0.0 { "fermions" } else { "bosons" };
    let problem = format!(
        "[problem]\nequation = 'wigner'\nparticles = 2\nx = [[-10, 10]]\nk = [[-3, 3]]\nboundary = 'open'\nend_time = {time}\n\
         initial = {{ kind = 'packets', statistics = '{statistics}', packets = [{a}, {b}] }}\n"
    );
    Known { problem, span: [-10.0, 10.0], density: Box::new(density) }
}

fn gas(boundary: &str, time: f64, initial: &str) -> String {
    format!(
        "[problem]\nequation = 'boltzmann-bgk'\nx = [[-1, 1]]\nboundary = '{boundary}'\nend_time = {time:?}\nknudsen = 1e14\ninitial = {{ kind = 'maxwellian', {initial} }}\n"
    )
}

/// A wave of density in a gas without collisions, which phase mixing damps.
pub fn wave(mode: f64, velocity: f64, temperature: f64, time: f64) -> Known {
    let initial =
        format!("density = '1 + cos({mode}*pi*x)/2', velocity = [{velocity:?}], temperature = {temperature:?}");
    let damping = (-(mode * PI * time).powi(2) * temperature / 2.0).exp();
    let density = move |x: f64| 1.0 + damping * (mode * PI * (x - velocity * time)).cos() / 2.0;
    Known { problem: gas("periodic", time, &initial), span: [-1.0, 1.0], density: Box::new(density) }
}

/// Two streams without collisions, at up to Mach 10, that meet or part between the faces of any mesh.
pub fn streams(rng: &mut Seeded) -> Known {
    let [left, right] =
        [1.0, rng.scale(1e-4, 1.0)].map(|density| (density, rng.within(-13.0, 13.0), rng.scale(0.7, 2.0)));
    let (jump, time) = (rng.within(-0.2, 0.2), rng.within(0.02, 0.04));
    let either = |left: f64, right: f64| format!("'if(x < {jump}, {left}, {right})'");
    let initial = format!(
        "density = {}, velocity = [{}, 0, 0], temperature = {}",
        either(left.0, right.0),
        either(left.1, right.1),
        either(left.2, right.2)
    );
    let from = move |(density, velocity, temperature): (f64, f64, f64), side: f64, x: f64| {
        density / 2.0 * libm::erfc(side * ((x - jump) / time - velocity) / (SQRT_2 * temperature.sqrt()))
    };
    let density = move |x| from(left, 1.0, x) + from(right, -1.0, x);
    Known { problem: gas("open", time, &initial), span: [-1.0, 1.0], density: Box::new(density) }
}
