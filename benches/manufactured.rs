//! What a manufactured solution's source adds to a run: the same case with it, and from the same start without it.

#[path = "../tests/common/mod.rs"]
mod common;

use phasecheck::internals::with_threads;

const MOMENTS: &str = "method = { solver = 'moments', cells = [1000], order = 5, closure = 'hyperbolic' }
    method = { reconstruction = 'none', integrator = 'euler', relaxation = 'plain' }";
const SHARP: &str = "method = { reconstruction = 'minmod', integrator = 'ssp-rk2' }";
const GRID: &str = "method = { cells = [1000], velocities = 64 }\nproblem.end_time = 0.05";
const THREE: &str = "problem.collision = 'shakhov'
    problem.initial = { velocity = ['0.3*cos(pi*x + t)', '0.2*sin(pi*x - t)', 0], heat_flux = ['0.3*cos(pi*x - t)', 0, 0] }";
const PLANE: &str = "problem = { x = [[-1, 1], [0, 2]], end_time = 0.02 }
    problem.initial = { density = '2 + sin(pi*(x - t))*cos(pi*y)/2', temperature = '1 + 0.2*sin(pi*(x - y) + 2*t)' }
    problem.initial = { velocity = ['0.3*cos(pi*y + t)', '0.2*sin(pi*(x + y))', 0], heat_flux = ['0.3*cos(pi*x - t)', 0, 0] }";
const FINE: &str = "method = { cells = [512], momentum.points = 128, dt = 0.001 }\nproblem.end_time = 0.1";
const TILTED: &str = "problem.initial.wigner = 'exp(-x^2 - k^2 + x*k*sin(t)/2)'";
const SPLINES: &str = "method = { advection = 'not-a-knot', integrator = 'adams3' }";
const ELEMENTS: &str = "method.momentum = { kind = 'chebyshev', elements = 8, points = 16, y_max = 12 }";

/// The nanoseconds for a step of each case: the least of twenty runs, which take turns.
fn paces(example: &str, changes: [&str; 2]) -> [f64; 2] {
    let cases = changes.map(|changes| common::case(&format!("manufactured/{example}"), changes));
    let once =
        |case| with_threads(1, || common::solve(case)).map(|run| 1e9 * run.step_seconds / run.steps as f64).unwrap();
    (0..20).fold([f64::INFINITY; 2], |least, _| [0, 1].map(|i| least[i].min(once(&cases[i]))))
}

fn main() {
    let cases: [(&str, &str, &[&str]); 12] = [
        ("moments, 1 velocity, first order", "gas", &[MOMENTS]),
        ("moments, 1 velocity, second order", "gas", &[MOMENTS, SHARP]),
        ("moments, 3 velocities, first order", "gas", &[MOMENTS, THREE]),
        ("moments, 3 velocities, second order", "gas", &[MOMENTS, THREE, SHARP]),
        ("moments, plane, second order", "gas", &[MOMENTS, PLANE, SHARP, "method.cells = [96, 96]"]),
        ("velocity grid, 1 velocity", "gas", &[GRID]),
        ("velocity grid, 3 velocities", "gas", &[GRID, THREE]),
        ("velocity grid, plane", "gas", &[PLANE, "method = { cells = [64, 64], velocities = 24 }"]),
        ("Wigner, Fourier, Strang", "wigner", &[FINE]),
        ("Wigner, the same for a tilted bell", "wigner", &[FINE, TILTED]),
        ("Wigner, splines, LPC1", "wigner", &[FINE, SPLINES, "method.integrator = 'lpc1'"]),
        ("Wigner, splines, elements, Adams", "wigner", &[FINE, SPLINES, ELEMENTS]),
    ];
    for (name, example, changes) in cases {
        let changes = changes.join("\n");
        let start = match (example, changes.contains(THREE) || changes.contains(PLANE)) {
            ("wigner", _) => "kind = 'formula', factors = ['exp(-x^2 - k^2)']".to_owned(),
            (_, three) => {
                let across = if changes.contains(THREE) { ", '0.2*sin(pi*x)', 0" } else { ", 0, 0" };
                let velocity = format!("['0.3*cos(pi*x)'{}]", if three { across } else { "" });
                format!("kind = 'maxwellian', density = '2 + sin(pi*x)/2', velocity = {velocity}, temperature = 1")
            }
        };
        let [with, without] = paces(example, [&changes, &format!("{changes}\nproblem.initial = {{ {start} }}")]);
        println!(
            "{name}: {:.2} times as long, {:.0} us for a step against {:.0}",
            with / without,
            with / 1e3,
            without / 1e3
        );
    }
}
