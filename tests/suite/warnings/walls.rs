//! The families of a gas at walls, of a dense gas, and of weak flows. Each has a closed form.

use super::family::{Judge, Random, Trial, distance, table, unit};
use phasecheck::internals::Expression;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A shear wave in a dense gas.
    Shear,
    /// A wall that starts to move beside a dense gas.
    Rayleigh,
    /// The same without collisions.
    FreeRayleigh,
    /// A dense gas between two plates, which friction has heated.
    Couette,
}

const GAS: &str = "problem = { equation = 'boltzmann-bgk', x = [[0, 1]] }
    problem.initial = { kind = 'maxwellian', density = 1, velocity = [0, 0, 0], temperature = 1 }";

/// The distance of a field from a formula in `x`, for a flow of this amplitude.
fn judge(field: &'static str, formula: &str, amplitude: f64) -> Judge {
    let truth = Expression::try_from(toml::Value::from(formula)).unwrap().bind(field, &["x"]).unwrap();
    Rc::new(move |solution| {
        let cells = solution.field(field).unwrap().values.len() as f64;
        distance(solution, field, |x| truth.at(x)).0 / cells / unit(amplitude)
    })
}

fn problem(kind: Kind, random: &mut Random) -> (String, Judge) {
    let speed = random.scale(1e-6, 0.05);
    let wall = |speed: f64| format!("{{ kind = 'wall', velocity = [0, {speed:?}, 0], temperature = 1 }}");
    let sides = |low: f64, high: &str| format!("problem.boundary = {{ x_low = {}, x_high = {high} }}", wall(low));
    let (knudsen, time, more, judge) = match kind {
        Kind::Shear => {
            let (knudsen, time) = (random.scale(1e-6, 2e-3), random.scale(0.1, 1.5));
            let wave = format!("{speed:?}*sin(2*pi*x)");
            let more = format!("problem.boundary = 'periodic'\nproblem.initial.velocity = [0, '{wave}', 0]");
            let formula = format!("{wave}*{:?}", (-knudsen * TAU * TAU * time).exp());
            (knudsen, time, more, judge("velocity_y", &formula, 2.0 / PI * speed))
        }
        Kind::Rayleigh => {
            // The layer is over a hundred mean free paths deep, so that the gas does not slip.
            let knudsen = random.scale(1e-4, 4e-4);
            let time = random.scale(1.5, 5.0);
            let depth = (4.0 * knudsen * time).sqrt();
            let formula = format!("{speed:?}*(1 - erf((x + {knudsen:?})/{depth:?}))");
            let amplitude = 1.8 * speed * depth / PI.sqrt();
            (knudsen, time, sides(speed, &wall(0.0)), judge("velocity_y", &formula, amplitude))
        }
        Kind::FreeRayleigh => {
            let time = random.between(0.08, 0.3);
            let formula = format!("{speed:?}/2*(1 - erf(x/{time:?}/sqrt(2)))");
            (1e6, time, sides(speed, "'open'"), judge("velocity_y", &formula, 1.1 * speed * time / TAU.sqrt()))
        }
        Kind::Couette => {
            let (knudsen, speed) = (random.scale(1e-4, 1e-3), random.scale(0.5, 3.0));
            let more =
                format!("{}\nproblem = {{ end_time = 'steady', viscosity_exponent = 0 }}", sides(speed, &wall(0.0)));
            (knudsen, 0.0, more, judge("temperature", &format!("1 + {speed:?}^2/5*x*(1 - x)"), speed / 2.0))
        }
    };
    (format!("problem = {{ knudsen = {knudsen:?}, end_time = {time:?} }}\n{more}"), judge)
}

fn trials(kinds: &[Kind], random: &mut Random, method: impl Fn(Kind, &mut Random) -> String) -> Vec<Trial> {
    let trial = |&kind: &Kind| {
        let (text, judge) = problem(kind, random);
        Trial { case: table(&[GAS, &text, &method(kind, random)]), judge }
    };
    kinds.iter().cycle().take(280).map(trial).collect()
}

pub fn moments(random: &mut Random) -> Vec<Trial> {
    // A steady state takes far longer than the others.
    let mut kinds = [Kind::Shear, Kind::Rayleigh, Kind::Shear, Kind::FreeRayleigh, Kind::Shear].repeat(4);
    kinds.push(Kind::Couette);
    trials(&kinds, random, |kind, random| {
        let (cells, order) = match kind {
            Kind::Shear => (random.scale(10.0, 320.0), 3.0),
            Kind::Rayleigh => (random.scale(12.0, 60.0), 3.0),
            Kind::Couette => (random.scale(10.0, 30.0), 3.0),
            Kind::FreeRayleigh => (random.scale(20.0, 100.0), random.scale(3.0, 10.0)),
        };
        let [cells, order] = [cells, order].map(f64::floor);
        format!(
            "method = {{ solver = 'moments', cells = [{cells}], order = {order}, closure = 'hyperbolic', cfl = 0.8 }}"
        )
    })
}

pub fn velocity_grid(random: &mut Random) -> Vec<Trial> {
    trials(&[Kind::Shear, Kind::Rayleigh, Kind::FreeRayleigh], random, |kind, random| {
        let (cells, velocities) = match kind {
            Kind::Shear => (random.scale(4.0, 40.0), 16.0),
            Kind::Rayleigh | Kind::Couette => (random.scale(10.0, 120.0), 24.0),
            Kind::FreeRayleigh => (random.scale(20.0, 200.0), random.scale(12.0, 200.0)),
        };
        let [cells, velocities] = [cells, velocities].map(f64::floor);
        format!(
            "method = {{ solver = 'velocity-grid', cells = [{cells}], velocities = {velocities}, range = [-5.5, 5.5] }}"
        )
    })
}
