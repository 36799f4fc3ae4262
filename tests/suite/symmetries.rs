//! Other units, a Galilean shift, a mirror, a smaller amplitude and other output times change no solver's result.

use crate::common::{distance, field, solve};
use crate::warnings::family::{Random, table};
use phasecheck::internals::{Case, Solution};

/// How a case is written down.
#[derive(Clone, Copy, Debug)]
struct Frame {
    /// The sizes of a unit of length, of speed, and of density.
    length: f64,
    speed: f64,
    density: f64,
    /// -1 for the mirror image in x.
    side: f64,
    /// The velocity along the mesh, which carries a periodic flow once around, and that across it.
    is_carried: bool,
    drift: f64,
    amplitude: f64,
    has_outputs: bool,
}

const PLAIN: Frame = Frame {
    length: 1.0,
    speed: 1.0,
    density: 1.0,
    side: 1.0,
    is_carried: false,
    drift: 0.0,
    amplitude: 1.0,
    has_outputs: false,
};

/// A seeded case in any frame.
type Family = Box<dyn Fn(Frame) -> String>;

/// Each field with its powers of the density and of the speed, whether a mirror reverses it, and its value at rest.
const FIELDS: [(&str, [i32; 2], bool, f64); 8] = [
    ("density", [1, 0], false, 1.0),
    ("current", [1, 1], true, 0.0),
    ("velocity_x", [0, 1], true, 0.0),
    ("velocity_y", [0, 1], false, 0.0),
    ("temperature", [0, 2], false, 1.0),
    ("heat_flux_x", [1, 3], true, 0.0),
    ("stress_xx", [1, 2], false, 0.0),
    ("stress_xy", [1, 2], true, 0.0),
];

fn solved(family: &Family, frame: Frame) -> Solution {
    let mut case = table(&[&family(frame)]);
    if frame.has_outputs {
        let end = case["problem"]["end_time"].as_float().unwrap();
        case.extend(table(&[&format!("output.times = [{:?}, {:?}, {:?}]", 0.137 * end, 0.5 * end, 0.9999 * end)]));
    }
    solve(&Case::from_table(&case).unwrap_or_else(|error| panic!("{error}: {case}")))
}

/// All fields as they are in the plain frame, less their values at rest and over the amplitude.
fn plain_fields(solution: &Solution, frame: Frame) -> Vec<f64> {
    let (has, mut all) = (|name: &str| solution.field(name).is_some(), Vec::new());
    for (name, [of_density, of_speed], is_odd, rest) in FIELDS.into_iter().filter(|(name, ..)| has(name)) {
        let unit = frame.density.powi(of_density) * frame.speed.powi(of_speed) * if is_odd { frame.side } else { 1.0 };
        let carried = f64::from(frame.is_carried) * 2.0;
        let densities = field(solution, "density");
        let moved = |(value, density): (f64, f64)| match name {
            "velocity_x" => value / unit - carried,
            "current" => (value - carried * density) / unit,
            "velocity_y" => value / unit - frame.drift,
            _ => value / unit - rest,
        };
        let values = field(solution, name).into_iter().zip(densities).map(|pair| moved(pair) / frame.amplitude);
        let mut values: Vec<f64> = values.collect();
        if frame.side < 0.0 {
            // A periodic line of nodes lacks its last, which is the first again.
            let points = &solution.field(name).unwrap().axes[0].points;
            let lacks_last = points[0] + points[points.len() - 1] < -1e-6;
            values[usize::from(lacks_last)..].reverse();
        }
        all.extend(values);
    }
    all
}

/// That two frames give the same fields, to within a share of the largest departure from rest.
#[track_caller]
fn assert_same(family: &Family, frames: [Frame; 2], share: f64) -> [Solution; 2] {
    let solutions = frames.map(|frame| solved(family, frame));
    let [a, b] = [0, 1].map(|n| plain_fields(&solutions[n], frames[n]));
    let apart = distance(&a, &b) / distance(&a, &vec![0.0; a.len()]);
    assert!(apart <= share, "{apart:.1e} apart in {:?}:\n{}", frames[1], family(frames[1]));
    solutions
}

fn other_units(random: &mut Random) -> Frame {
    Frame {
        length: random.scale(1e-9, 1e3),
        speed: random.scale(1e-3, 1e5),
        density: random.scale(1e-8, 1e20),
        ..PLAIN
    }
}

/// Other units change neither the steps nor the warnings.
#[track_caller]
fn assert_free_of_units(family: &Family, frame: Frame, share: f64) {
    let [a, b] = assert_same(family, [PLAIN, frame], share);
    assert!(a.steps.abs_diff(b.steps) <= 3, "{} and {} steps:\n{}", a.steps, b.steps, family(frame));
    assert_eq!(a.warnings.len(), b.warnings.len(), "{:?}:\n{}", b.warnings, family(frame));
}

#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Wave,
    Plates,
    SteadyPlates,
}

fn gas(flow: Flow, on_grid: bool, random: &mut Random) -> Family {
    let (knudsen, exponent) =
        (random.scale(if flow == Flow::Wave { 1e-5 } else { 0.02 }, 0.3), random.between(0.5, 1.0));
    let (model, accommodation) = (random.pick(&["bgk", "shakhov", "es-bgk"]), random.between(0.5, 1.0));
    let closure = random.pick(&["hyperbolic", "grad", "linearized", "regularized"]);
    let sizes = [(); 4].map(|()| random.between(0.03, 0.1));
    Box::new(move |frame| {
        let Frame { length, speed, density, side, drift, .. } = frame;
        let ([a, b, c, d], heat) = (sizes.map(|size| size * frame.amplitude), speed * speed);
        let (carried, phase) = (f64::from(frame.is_carried) * 2.0, format!("pi*x*{:?}", side / length));
        let wall = |slide: f64, hot: f64| {
            let (slide, hot) = ((drift + slide) * speed, (1.0 + hot) * heat);
            format!(
                "{{ kind = 'wall', velocity = [0, {slide:?}, 0], temperature = {hot:?}, accommodation = {accommodation} }}"
            )
        };
        let (low, high) = if side > 0.0 { ("x_low", "x_high") } else { ("x_high", "x_low") };
        let boundary = match flow {
            Flow::Wave => "'periodic'".to_owned(),
            _ => format!("{{ {low} = {}, {high} = {} }}", wall(3.0 * c, 2.0 * d), wall(0.0, 0.0)),
        };
        let end = if flow == Flow::SteadyPlates { "'steady'".to_owned() } else { format!("{:?}", length / speed) };
        let (range, force) = ([-7.0, 7.0].map(|end| (end + carried) * speed), b * heat / length);
        let method = match on_grid {
            true => format!("solver = 'velocity-grid', cells = [48], velocities = 40, range = {range:?}"),
            false => format!(
                "solver = 'moments', cells = [{}], order = 4, closure = '{closure}'",
                if flow == Flow::Wave { 160 } else { 40 }
            ),
        };
        format!(
            "problem = {{ equation = 'boltzmann-bgk', x = [[{:?}, {length:?}]], boundary = {boundary}, end_time = {end} }}
            problem = {{ collision = '{model}', viscosity_exponent = {exponent}, knudsen = {:?}, acceleration = [0, {force:?}, 0] }}
            problem.initial = {{ kind = 'maxwellian', density = '{density:?}*(1 + {a:?}*sin({phase}))', temperature = '{heat:?}*(1 + {b:?}*cos({phase} + 1))' }}
            problem.initial.velocity = ['{:?}*({carried} + {c:?}*cos({phase}))', '{speed:?}*({drift:?} + {d:?}*sin({phase}))', 0]
            method = {{ {method} }}",
            -length,
            knudsen * density * speed * length / heat.powf(exponent),
            side * speed,
        )
    })
}

#[test]
fn a_gas_has_every_symmetry_in_both_solvers() {
    let random = &mut Random(1);
    for (flow, on_grid) in
        [Flow::Wave, Flow::Plates, Flow::SteadyPlates].into_iter().flat_map(|flow| [(flow, false), (flow, true)])
    {
        for _ in 0..3 {
            let (family, is_steady) = (&gas(flow, on_grid, random), flow == Flow::SteadyPlates);
            assert_free_of_units(family, other_units(random), 1e-7);
            assert_same(family, [PLAIN, Frame { side: -1.0, ..PLAIN }], 1e-7);
            assert_same(family, [PLAIN, Frame { drift: random.between(3.0, 10.0), ..PLAIN }], 1e-6);
            // What is left is the square of the amplitude. At a wall the grid's own Maxwellian is off by more.
            let weak = if on_grid && flow == Flow::Plates { [1e-2, 1e-3] } else { [1e-3, 1e-4] };
            let [a, b] = assert_same(family, weak.map(|amplitude| Frame { amplitude, ..PLAIN }), weak[0]);
            assert_eq!(a.warnings.len(), b.warnings.len(), "{:?}", b.warnings);
            // These two change the steps or the fluxes, and so the error of the scheme.
            if !is_steady {
                assert_same(family, [PLAIN, Frame { has_outputs: true, ..PLAIN }], 5e-3);
            }
            if flow == Flow::Wave {
                assert_same(family, [PLAIN, Frame { is_carried: true, ..PLAIN }], if on_grid { 2e-3 } else { 2e-2 });
            }
        }
    }
}

/// A packet, or for the solvers of a gas a cloud, on a line 24 long. The unit of density stands for that of mass, unless
/// the state is a cloud. With a potential it is at rest, and otherwise it may be carried once around.
fn quantum(solver: &'static str, is_free: bool, random: &mut Random) -> Family {
    let (start, wavenumber, width) = (random.between(-1.0, 1.0), random.between(-0.3, 0.3), random.between(1.5, 1.8));
    let (mass, height) = (random.scale(1e-30, 1.0), if is_free { 0.0 } else { random.between(0.05, 0.2) });
    let tau = random.scale(0.05, 1.0);
    Box::new(move |frame| {
        let Frame { length, speed, side, .. } = frame;
        let (mass, carried) = (if length == 1.0 { 1.0 } else { mass }, f64::from(frame.is_carried) * 2.0);
        let (x, time) = (format!("(x*{:?})", side / length), length / speed);
        let shape = if solver == "exact" { format!("({x} - 1)^2/4") } else { format!("sin(pi*{x}/6 + 1)") };
        let packet = format!(
            "{{ kind = 'packets', packets = [{{ x = [{:?}], k = [{:?}], width = {:?} }}] }}",
            side * start * length,
            (side * wavenumber + carried) / length,
            width * length
        );
        let cloud = format!(
            "{{ kind = 'maxwellian', density = '{:?}*(1 + cos(pi*{x}/12 + {start})/5)', velocity = [{:?}], temperature = {:?} }}
            problem.relaxation_time = {:?}",
            frame.density,
            carried * speed,
            speed * speed,
            tau * time
        );
        let (initial, keys) = match solver {
            "characteristics" => {
                let rest =
                    "advection = 'fourier', integrator = 'yoshida4', momentum = { kind = 'fourier', points = 96 }";
                (packet, format!("cells = [96], dt = {:?}, {rest}", 0.05 * time))
            }
            "schrodinger" | "exact" => (packet, "cells = [96], wavenumbers = 0".to_owned()),
            "moments" => (cloud, "cells = [96], order = 7, closure = 'hyperbolic'".to_owned()),
            _ => (
                cloud,
                format!("cells = [48], velocities = 48, range = {:?}", [-8.0, 8.0].map(|end| (end + carried) * speed)),
            ),
        };
        format!(
            "problem = {{ equation = 'wigner', x = [{:?}], k = [{:?}], boundary = 'periodic', end_time = {:?} }}
            problem = {{ mass = {mass:?}, hbar = {:?}, potential = '{:?}*{shape}', images = 'incoherent' }}
            problem.initial = {initial}
            method = {{ solver = '{solver}', {keys} }}",
            [-12.0, 12.0].map(|end| end * length),
            [-4.0, 4.0].map(|end| (end + carried) / length),
            if is_free { 12.0 } else { 2.0 } * time,
            mass * speed * length,
            height * mass * speed * speed,
        )
    })
}

#[test]
fn a_quantum_state_has_every_symmetry_in_all_solvers() {
    let random = &mut Random(2);
    for solver in ["characteristics", "schrodinger", "exact", "moments", "velocity-grid"] {
        let is_gas = ["moments", "velocity-grid"].contains(&solver);
        for _ in 0..3 {
            let (family, units) = (&quantum(solver, false, random), other_units(random));
            // A packet has the mass 1.
            assert_free_of_units(
                family,
                if is_gas { units } else { Frame { density: units.length.recip(), ..units } },
                1e-7,
            );
            assert_same(family, [PLAIN, Frame { side: -1.0, ..PLAIN }], 1e-7);
            assert_same(family, [PLAIN, Frame { has_outputs: true, ..PLAIN }], if is_gas { 1e-3 } else { 1e-6 });
            // The Schrödinger solver has no periodic box to be carried around.
            if solver != "schrodinger" {
                let share = if is_gas { 2e-2 } else { 1e-6 };
                assert_same(&quantum(solver, true, random), [PLAIN, Frame { is_carried: true, ..PLAIN }], share);
            }
        }
    }
}
