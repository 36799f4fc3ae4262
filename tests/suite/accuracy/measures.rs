//! The constants of two particles, of three dimensions and of the numbers that specs measure, against closed forms.

use super::absolute::{parsed, solved};
use super::closed_forms::{Packet, Start};
use crate::common::field;
use approx::{assert_abs_diff_eq, assert_relative_eq};
use phasecheck::internals::{self, Axis, Field, Reduction, Run, Solution};
use std::f64::consts::PI;

/// The integral of x^power times a field.
fn moment(solution: &Solution, name: &str, power: i32) -> f64 {
    let axis = &solution.field(name).unwrap().axes[0];
    field(solution, name)
        .iter()
        .zip(&axis.points)
        .zip(&axis.weights)
        .map(|((value, x), weight)| value * x.powi(power) * weight)
        .sum()
}

/// Two particles on a spring of stiffness s swing about their centre at the frequency sqrt(2 s / m).
#[test]
fn two_particles_swing_on_a_spring() {
    let grid = "solver = 'characteristics'\ncells = [28]\ndt = 0.1\nadvection = 'natural'\nintegrator = 'strang'\nmomentum = { kind = 'fourier', points = 24 }";
    for spring in ["interaction = '0.3*r^2'", "coupling = '0.3*(x1 - x2)^2'"] {
        for method in ["solver = 'schrodinger'\nmargin = 1\ndt = 0.02\nwavenumbers = 0", grid] {
            let solution = solved(&format!(
                "[problem]\nequation = 'wigner'\nparticles = 2\nx = [[-5, 5]]\nk = [[-5, 5]]\nboundary = 'open'\nend_time = 1.2\nhbar = 0.7\nmass = 1.9\n{spring}\n\
                 initial = {{ kind = 'packets', packets = [{{ x = [1], k = [0], width = 0.7 }}, {{ x = [-1], k = [0], width = 0.7 }}] }}\n[method]\n{method}"
            ));
            assert_abs_diff_eq!(moment(&solution, "density", 1), (1.2 * (1.2_f64 / 1.9).sqrt()).cos(), epsilon = 3e-3);
        }
    }
}

fn in_space(keys: &str, method: &str) -> Solution {
    solved(&format!(
        "[problem]\nequation = 'wigner'\nx = [[-6, 6], [-6, 6], [-6, 6]]\nk = [[-3, 3], [-3, 3], [-3, 3]]\nboundary = 'open'\nmass = 1.9\n{keys}\n\
         initial = {{ kind = 'packets', packets = [{{ x = [0, 0, 0], k = [0.5, 0, 0], width = 1 }}] }}\n[method]\n{method}"
    ))
}

#[test]
fn a_packet_in_space_flies_at_hbar_k_over_m() {
    let grid = "solver = 'characteristics'\ncells = [14, 12, 12]\ndt = 2\nadvection = 'natural'\nintegrator = 'lpc1'\nmomentum = { kind = 'fourier', points = 12 }";
    let (solution, speed) = (in_space("end_time = 2\nhbar = 0.7", grid), 0.7 * 0.5 / 1.9);
    assert_relative_eq!(
        [moment(&solution, "density", 1), moment(&solution, "current", 0)][..],
        [2.0 * speed, speed][..],
        max_relative = 1e-3
    );
}

#[test]
fn the_closed_form_of_the_coulomb_term_goes_as_charge_over_hbar() {
    let term = |hbar: f64, charge: f64| {
        let keys = format!("end_time = 0\nhbar = {hbar}\nnuclei = [{{ charge = {charge}, at = [1, 0, 0] }}]");
        field(
            &in_space(&keys, "solver = 'exact'\nresult = 'operator'\ncells = [6, 6, 6]\nwavenumbers = 6"),
            "wigner_cut",
        )
    };
    let unit = term(1.0, 1.0);
    assert!(unit.iter().any(|value| value.abs() > 1e-3));
    assert_abs_diff_eq!(
        term(0.7, 2.1)[..],
        unit.iter().map(|value| 3.0 * value).collect::<Vec<_>>()[..],
        epsilon = 1e-14
    );
}

/// Two pure states are (1 - overlap²) / pi apart in the square of L2.
#[test]
fn errors_and_moments_of_a_wigner_function_have_their_closed_forms() {
    let packet = Packet { x: 0.0, k: 0.6, width: 0.8, hbar: 0.7, mass: 1.9, frequency: 0.0, time: 0.0 };
    let case = |x: f64, method: &str| {
        parsed(&format!(
            "{}[method]\n{method}",
            Packet { x, ..packet }.known(Start::Packets, "open", [[-8.0, 8.0], [-5.0, 5.0]], "").problem
        ))
    };
    let grid = "solver = 'characteristics'\ncells = [64]\ndt = 1\nadvection = 'natural'\nintegrator = 'strang'\nmomentum = { kind = 'fourier', points = 50 }";
    let apart = ((1.0 - (-1.0 / (4.0 * 0.64_f64)).exp()) / PI).sqrt();
    for method in ["solver = 'exact'", "solver = 'schrodinger'"] {
        let reference = internals::solve(&case(1.0, method), Run { is_reference: true, ..Run::default() }).unwrap();
        let solution =
            internals::solve(&case(0.0, grid), Run { reference: Some(&reference), ..Run::default() }).unwrap();
        assert_relative_eq!(field(&solution, "error_l2")[0], apart, max_relative = 1e-6);
        if method.contains("schrodinger") {
            assert_relative_eq!(field(&solution, "error_reduced")[0], apart * (2.0 * PI).sqrt(), max_relative = 1e-6);
            for solution in [&solution, &reference] {
                assert_relative_eq!(field(solution, "k_squared")[0], 0.36 + 0.25 / 0.64, max_relative = 1e-6);
            }
        }
    }
}

#[test]
fn the_totals_of_a_gas_are_its_integrals() {
    let solution = solved(
        "[problem]\nequation = 'boltzmann-bgk'\nx = [[-1, 2]]\nboundary = 'periodic'\nend_time = 0\nknudsen = 1\n\
         initial = { kind = 'maxwellian', density = 1.7, velocity = [0.4, -0.5], pressure = 0.6 }\n[method]\nsolver = 'moments'\ncells = [8]\norder = 3\nclosure = 'grad'",
    );
    let totals = ["mass", "momentum_x", "momentum_y", "energy"].map(|name| solution.history.series[name][0] / 3.0);
    assert_relative_eq!(totals[..], [1.7, 1.7 * 0.4, -1.7 * 0.5, 1.7 * 0.41 / 2.0 + 0.6][..], max_relative = 1e-12);
}

#[test]
fn each_reduction_of_a_parabola_on_an_uneven_mesh_has_its_closed_form() {
    let x: Vec<f64> = (0..=2000).map(|i| f64::from(i) / 2000.0).map(|s| 0.5 * s + 2.5 * s * s).collect();
    let parabola = Field::line(Axis::trapezoid("x", x.clone()), x.iter().map(|x| x * (x - 2.0)).collect());
    let expected = [
        (Reduction::L1, 8.0 / 3.0),
        (Reduction::L2, 3.6_f64.sqrt()),
        (Reduction::MaxAbs, 3.0),
        (Reduction::Min, -1.0),
        (Reduction::Argmin, 1.0),
        (Reduction::Variation, 5.0),
        (Reduction::Midpoint, 1.0 + 2.5_f64.sqrt()),
    ];
    expected.iter().for_each(|(take, value)| assert_relative_eq!(take.of(&parabola), value, max_relative = 1e-3));
    let square = Field::line(parabola.axes[0].clone(), x.iter().map(|x| x * x).collect());
    assert_relative_eq!(
        [Reduction::Integral, Reduction::Mean].map(|take| take.of(&square))[..],
        [9.0, 3.0][..],
        max_relative = 1e-5
    );
}
