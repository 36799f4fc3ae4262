//! The families of the two solvers for a gas. Without collisions the answer is an integral over the velocity; with
//! them, or with a potential, it comes from another solver.

use super::family::{Judge, Random, Trial, curve, distance, relative, run, table, unit};
use crate::common::field;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

/// The density, the velocity and the temperature at the start.
type Profile = Box<dyn Fn(f64) -> [f64; 3]>;

struct Problem {
    text: String,
    judge: Judge,
    kind: Kind,
    time: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Wave,
    Tube,
    Quantum,
    Plane,
}

/// The worst of density, temperature, and velocity in thermal speeds. The values are at the centres of equal cells.
fn judge(fields: [Vec<f64>; 3]) -> Judge {
    let dx = 2.0 / fields[0].len() as f64;
    let [density, velocity, temperature] = fields.map(|values| curve(dx / 2.0 - 1.0, dx, values));
    Rc::new(move |solution| {
        let speed = distance(solution, "temperature", |x| temperature(x).sqrt()).1;
        let moved = distance(solution, "velocity_x", &velocity).0 / speed;
        relative(solution, "density", &density).max(relative(solution, "temperature", &temperature)).max(moved)
    })
}

/// The mean distance from its mean, of the field that varies most.
fn amplitude(states: &[[f64; 3]]) -> f64 {
    let count = states.len() as f64;
    let means = [0, 1, 2].map(|n| states.iter().map(|state| state[n]).sum::<f64>() / count);
    let variation = |n: usize| states.iter().map(|state| (state[n] - means[n]).abs()).sum::<f64>() / count;
    (variation(0) / means[0]).max(variation(1) / means[2].sqrt()).max(variation(2) / means[2])
}

fn free_flight(profile: &Profile, dimension: f64, time: f64) -> Judge {
    const CELLS: usize = 400;
    let dv = 0.008;
    let state = |i: usize| {
        let (x, mut sums) = ((i as f64 + 0.5) * 2.0 / CELLS as f64 - 1.0, [0.0; 3]);
        for v in (-900..900).map(|j| (f64::from(j) + 0.5) * dv) {
            let [density, u, theta] = profile(x - v * time);
            let mass = dv * density * (-(v - u).powi(2) / (2.0 * theta)).exp() / (TAU * theta).sqrt();
            sums = [sums[0] + mass, sums[1] + mass * v, sums[2] + mass * (v * v + (dimension - 1.0) * theta)];
        }
        let u = sums[1] / sums[0];
        [sums[0], u, (sums[2] / sums[0] - u * u) / dimension]
    };
    let states: Vec<_> = (0..CELLS).map(state).collect();
    judge([0, 1, 2].map(|n| states.iter().map(|state| state[n]).collect()))
}

/// The keys of a periodic wave or of a tube, with one velocity or three.
fn start(kind: Kind, dimension: usize, random: &mut Random) -> (String, Profile) {
    let (formulas, boundary, profile): (_, _, Profile) = if kind == Kind::Tube {
        let (dense, hot) = (random.scale(1.5, 8.0), random.between(0.8, 1.4));
        let formulas = [format!("if(x < 0, {dense}, 1)"), "0".to_owned(), format!("if(x < 0, {hot}, 1)")];
        (formulas, "open", Box::new(move |x| if x < 0.0 { [dense, 0.0, hot] } else { [1.0, 0.0, 1.0] }))
    } else {
        let (size, k, drift) = (random.scale(0.15, 0.7), PI * random.pick(&[1.0, 1.0, 2.0]), random.pick(&[0.0, 0.7]));
        let [a, b, c] =
            [random.between(0.5, 1.0), random.pick(&[0.0, 1.0]), random.pick(&[0.0, 0.4])].map(|s| s * size);
        let formulas =
            [format!("1 + {a}*cos({k}*x)"), format!("{drift} + {b}*sin({k}*x)"), format!("1 + {c}*sin({k}*x + 1)")];
        let profile = move |x: f64| [1.0 + a * (k * x).cos(), drift + b * (k * x).sin(), 1.0 + c * (k * x + 1.0).sin()];
        (formulas, "periodic", Box::new(profile))
    };
    let ([density, velocity, temperature], rest) = (formulas, ", 0".repeat(dimension - 1));
    let text = format!(
        "problem = {{ x = [[-1, 1]], boundary = '{boundary}' }}
        problem.initial = {{ kind = 'maxwellian', density = '{density}', velocity = ['{velocity}'{rest}], temperature = '{temperature}' }}"
    );
    (text, profile)
}

fn solved(text: &str, method: &str) -> Option<Judge> {
    let solution = run(&table(&[text, method]))?;
    let values = |name: &str| Some(solution.field(name)?.values.iter().copied().collect::<Vec<_>>());
    if let (Some(velocity), Some(temperature)) = (values("velocity_x"), values("temperature")) {
        return Some(judge([values("density")?, velocity, temperature]));
    }
    let density = values("density").map(|values| curve(-1.0, 2.0 / values.len() as f64, values))?;
    Some(Rc::new(move |solution| relative(solution, "density", &density)))
}

/// `for_grid` says which solver is to be judged, so that the reference is another.
fn problem(kind: Kind, collides: bool, for_grid: bool, random: &mut Random) -> Option<Problem> {
    let dimension = if kind == Kind::Quantum || (collides && for_grid) { 1 } else { random.pick(&[1, 1, 3]) };
    let (start, profile) = start(kind, dimension, random);
    let longest = if for_grid && !collides { 10.0 } else { 3.0 };
    let time = match kind {
        Kind::Tube => random.between(0.08, 0.25),
        Kind::Wave if !collides => random.scale(0.2, longest),
        _ => random.scale(0.15, 1.2),
    };
    let knudsen = if collides { random.scale(0.01, if for_grid { 0.15 } else { 2.0 }) } else { 1e6 };
    let mut text =
        format!("{start}\nproblem = {{ equation = 'boltzmann-bgk', knudsen = {knudsen}, end_time = {time} }}");
    let grid = |cells: usize, rest: &str| {
        format!("method = {{ solver = 'velocity-grid', cells = [{cells}], velocities = 64, range = [-8, 8]{rest} }}")
    };
    let judge = match kind {
        Kind::Plane => {
            let size = random.between(0.2, 0.7);
            text += &format!(
                "\nproblem = {{ x = [[-1, 1], [-1, 1]], knudsen = 1e6, end_time = {} }}
                problem.initial = {{ density = '1 + {size}*cos(pi*(x + y))', velocity = [0, 0], temperature = 1 }}",
                time / 2.0
            );
            let left = size * (-(PI * time / 2.0).powi(2)).exp();
            Rc::new(move |solution: &_| relative(solution, "density", |x| 1.0 + left * (PI * (x[0] + x[1])).cos()))
        }
        Kind::Quantum => {
            let (hbar, depth) = (random.scale(0.05, 0.5), random.scale(0.1, 0.8));
            let k = PI * random.pick(&[1.0, 2.0]);
            text = format!(
                "{start}\nproblem = {{ equation = 'wigner', hbar = {hbar}, potential = '{depth}*sin({k}*x)', end_time = {time} }}"
            );
            let characteristics = format!(
                "problem.k = [[{}, {}]]\nmethod = {{ solver = 'characteristics', cells = [256], dt = 0.01, advection = 'fourier' }}
                method = {{ integrator = 'yoshida4', momentum = {{ kind = 'fourier', points = 128 }} }}",
                -8.0 / hbar,
                8.0 / hbar
            );
            let spectral = grid(96, ", transport = 'spectral', samples = 400, dt = 0.004");
            solved(&text, &if for_grid { characteristics } else { format!("{spectral}\nmethod.velocities = 128") })?
        }
        _ if !collides => free_flight(&profile, dimension as f64, time),
        _ if for_grid => solved(
            &text,
            "method = { solver = 'moments', cells = [700], order = 13, closure = 'hyperbolic', cfl = 0.8 }
            method = { reconstruction = 'minmod', integrator = 'ssp-rk2' }",
        )?,
        Kind::Tube => solved(&text, &grid(400, ""))?,
        Kind::Wave => solved(&text, &grid(160, ""))?,
    };
    // A potential may make the flow stronger than it starts.
    let first = amplitude(&(0..200).map(|i| profile((f64::from(i) + 0.5) / 100.0 - 1.0)).collect::<Vec<_>>());
    let judge: Judge = Rc::new(move |solution| {
        let [density, velocity, temperature] =
            ["density", "velocity_x", "temperature"].map(|name| field(solution, name));
        let last: Vec<_> = (0..density.len()).map(|i| [density[i], velocity[i], temperature[i]]).collect();
        judge(solution) / if kind == Kind::Plane { 1.0 } else { unit(first.max(amplitude(&last))) }
    });
    Some(Problem { text, judge, kind, time })
}

fn trials(kinds: &[(Kind, bool)], for_grid: bool, random: &mut Random) -> Vec<Trial> {
    let kinds = kinds.iter().cycle().take(64);
    let problems: Vec<_> = kinds.filter_map(|&(kind, collides)| problem(kind, collides, for_grid, random)).collect();
    let mut trial = |problem: &Problem| {
        let method = if for_grid { grid_method(problem, random) } else { moment_method(problem, random) };
        Trial { case: table(&[&problem.text, &method]), judge: problem.judge.clone() }
    };
    problems.iter().flat_map(|problem| [(); 7].map(|()| trial(problem))).collect()
}

fn moment_method(problem: &Problem, random: &mut Random) -> String {
    let few = problem.kind == Kind::Plane || problem.text.contains(", 0, 0]");
    let order = random.scale(3.0, if few { 7.0 } else { 24.0 }).floor();
    let cells = match problem.kind {
        Kind::Plane => format!("{0}, {0}", random.scale(8.0, 36.0).floor()),
        _ => (2.0 * random.scale(8.0, if few { 70.0 } else { 160.0 }).floor()).to_string(),
    };
    let rare = problem.kind == Kind::Quantum || problem.text.contains("knudsen = 1000000");
    let closure = random.pick(&["hyperbolic", "grad", "regularized", "linearized"][..if rare { 2 } else { 4 }]);
    let (reconstruction, integrator) = random.pick(&[("none", "euler"), ("minmod", "ssp-rk2"), ("minmod", "ssp-rk2")]);
    let integrator = if closure.ends_with("ized") { "rkc" } else { integrator };
    format!(
        "method = {{ solver = 'moments', cells = [{cells}], order = {order}, closure = '{closure}', cfl = 0.8 }}
        method = {{ reconstruction = '{reconstruction}', integrator = '{integrator}' }}"
    )
}

fn grid_method(problem: &Problem, random: &mut Random) -> String {
    let transport =
        random.pick(&["upwind", "fifth-order", "spectral"][..if problem.kind == Kind::Tube { 2 } else { 3 }]);
    let cells = 2.0 * random.scale(3.0, if transport == "upwind" { 100.0 } else { 40.0 }).floor();
    let (reach, velocities) = (random.between(5.0, 8.0), random.scale(12.0, 80.0).floor());
    let dt = if transport == "spectral" {
        format!(", dt = {:?}", problem.time / random.scale(1.0, 40.0))
    } else {
        String::new()
    };
    format!(
        "method = {{ solver = 'velocity-grid', cells = [{cells}], velocities = {velocities}, transport = '{transport}'{dt} }}
        method.range = [{:?}, {reach:?}]",
        -reach
    )
}

const LINES: [(Kind, bool); 7] = [
    (Kind::Wave, false),
    (Kind::Wave, true),
    (Kind::Tube, false),
    (Kind::Wave, false),
    (Kind::Wave, true),
    (Kind::Tube, true),
    (Kind::Quantum, false),
];

pub fn moments(random: &mut Random) -> Vec<Trial> {
    trials(&[&LINES[..], &[(Kind::Plane, false)]].concat(), false, random)
}

pub fn velocity_grid(random: &mut Random) -> Vec<Trial> {
    trials(&LINES, true, random)
}
