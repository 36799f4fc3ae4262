//! Constants that a solver and its reference could both have wrong, against closed forms. Nothing here is 1.

use super::closed_forms::{Packet, Start, gaussian};
use crate::common::{field, solve};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use num_complex::Complex64;
use phasecheck::internals::{Case, Solution};
use std::f64::consts::PI;

pub fn parsed(text: &str) -> Case {
    Case::from_table(&text.parse().unwrap()).expect(text)
}

pub fn solved(text: &str) -> Solution {
    solve(&parsed(text))
}

fn points(solution: &Solution) -> &[f64] {
    &solution.field("density").unwrap().axes[0].points
}

const DENSITY: f64 = 1.7;
const TEMPERATURE: f64 = 0.6;
const KNUDSEN: f64 = 0.45;
const AMPLITUDE: f64 = 1e-5;
const END: f64 = 0.8;

/// What is left at the end of a shear wave and of a heat wave cos(pi x), by the linear theory of the moments up to
/// `order` in three velocities. The coefficients of He_n(v_x) make three chains: alone, times v_y, and times the
/// transverse energy. `closed` gives each chain's next member its Chapman-Enskog value.
fn linear_theory(order: usize, closed: bool) -> [f64; 2] {
    const STEPS: usize = 4000;
    type Chains = [Vec<Complex64>; 3];
    let (frequency, slope) = (DENSITY / KNUDSEN, Complex64::new(0.0, PI));
    let rate = |chains: &Chains| -> Chains {
        let energy = chains[0][2] + chains[2][0];
        std::array::from_fn(|chain| {
            let own = &chains[chain];
            let next = if closed { -slope * TEMPERATURE / frequency * own[own.len() - 1] } else { Complex64::ZERO };
            let of = |n: usize| {
                let below = if n == 0 { Complex64::ZERO } else { own[n - 1] };
                let equilibrium = match (chain, n) {
                    (0, 0 | 1) | (1, 0) => own[n],
                    (0, 2) => energy / 3.0,
                    (2, 0) => 2.0 * energy / 3.0,
                    _ => Complex64::ZERO,
                };
                frequency * (equilibrium - own[n])
                    - slope * (TEMPERATURE * below + (n + 1) as f64 * own.get(n + 1).unwrap_or(&next))
            };
            (0..own.len()).map(of).collect()
        })
    };
    let moved = |chains: &Chains, rates: Chains, time: f64| -> Chains {
        std::array::from_fn(|chain| chains[chain].iter().zip(&rates[chain]).map(|(a, rate)| a + rate * time).collect())
    };
    let mut chains: Chains = std::array::from_fn(|chain| vec![Complex64::ZERO; order + 1 - chain]);
    (chains[1][0], chains[0][2], chains[2][0]) = (1.0.into(), 0.5.into(), 1.0.into());
    let dt = END / STEPS as f64;
    for _ in 0..STEPS {
        chains = moved(&chains, rate(&moved(&chains, rate(&chains), dt / 2.0)), dt);
    }
    [chains[1][0].re, (chains[0][2] + chains[2][0]).re / 1.5]
}

/// The same from a solver. `collisions` holds the equation and its collision key.
fn waves(collisions: &str, method: &str) -> [f64; 2] {
    let solution = solved(&format!(
        "[problem]\n{collisions}\nx = [[-1, 1]]\nboundary = 'periodic'\nend_time = {END}\ninitial = {{ kind = 'maxwellian', \
         density = {DENSITY}, velocity = [0, '{AMPLITUDE}*cos(pi*x)', 0], temperature = '{TEMPERATURE} + {AMPLITUDE}*cos(pi*x)' }}\n[method]\n{method}"
    ));
    let mode = |name: &str| {
        let x = points(&solution);
        x.iter().zip(field(&solution, name)).map(|(x, value)| value * (PI * x).cos()).sum::<f64>() * 2.0
            / x.len() as f64
            / AMPLITUDE
    };
    ["velocity_y", "temperature"].map(mode)
}

#[test]
fn shear_and_heat_waves_decay_at_the_collision_frequency() {
    let truth = linear_theory(40, false);
    let equations = [
        format!("equation = 'boltzmann-bgk'\nknudsen = {KNUDSEN}"),
        format!("equation = 'wigner'\nrelaxation_time = {}", KNUDSEN / DENSITY),
    ];
    let grid = "solver = 'velocity-grid'\ncells = [32]\nvelocities = 48\nrange = [-6, 6]\ndt = 0.004";
    let methods = [
        (format!("{grid}\ntransport = 'spectral'"), 3e-5),
        (grid.to_owned(), 5e-5),
        (format!("{grid}\ntransport = 'positive'"), 5e-5),
        ("solver = 'moments'\ncells = [200]\norder = 10\nclosure = 'hyperbolic'\nreconstruction = 'minmod'\nintegrator = 'ssp-rk2'".to_owned(), 1e-3),
    ];
    for equation in &equations {
        for (method, tolerance) in &methods {
            assert_abs_diff_eq!(waves(equation, method)[..], truth[..], epsilon = *tolerance);
        }
    }
}

#[test]
fn each_closure_damps_them_as_its_linear_theory_says() {
    let equation = format!("equation = 'boltzmann-bgk'\nknudsen = {KNUDSEN}");
    let closures = [
        ("'grad'", false),
        ("'hyperbolic'", false),
        ("'linearized'", true),
        ("'regularized'", true),
        ("'regularized'\nslopes = 'van-leer'", true),
    ];
    for (closure, closed) in closures {
        // Richardson's weights for errors in h² and h³, and without reconstruction in h and h².
        let schemes = [("reconstruction = 'minmod'\nintegrator = 'rkc'", [1.0, -12.0, 32.0]), ("", [7.0, -42.0, 56.0])];
        for (scheme, weights) in schemes {
            let on = |cells| {
                waves(
                    &equation,
                    &format!("solver = 'moments'\ncells = [{cells}]\norder = 3\nclosure = {closure}\n{scheme}"),
                )
            };
            let levels = [50, 100, 200].map(on);
            let limit = [0, 1].map(|wave| (0..3).map(|level| weights[level] / 21.0 * levels[level][wave]).sum::<f64>());
            assert_abs_diff_eq!(limit[..], linear_theory(3, closed)[..], epsilon = 6e-4);
        }
    }
}

#[test]
fn a_packet_swings_with_its_own_hbar_and_mass() {
    let packet = Packet { x: 1.0, k: -0.8, width: 0.8, hbar: 0.7, mass: 1.9, frequency: 0.6, time: 1.3 };
    let Packet { hbar, mass, frequency, width, .. } = packet;
    let later = |by: f64| Packet { time: packet.time + by, ..packet }.end();
    let ((centre, variance), [speed, growth]) =
        (later(0.0), [(later(1e-5).0 - later(-1e-5).0) / 2e-5, (later(1e-5).1 - later(-1e-5).1) / 2e-5]);
    let energy = hbar * hbar * (packet.k.powi(2) + 0.25 / (width * width)) / (2.0 * mass)
        + mass * frequency.powi(2) * (packet.x.powi(2) + width * width) / 2.0;
    let grid = "solver = 'characteristics'\ncells = [160]\ndt = 0.02\nadvection = 'not-a-knot'\nintegrator = 'strang'";
    let methods = [
        ("solver = 'exact'".to_owned(), 1e-9),
        ("solver = 'schrodinger'\nmargin = 2".to_owned(), 1e-7),
        (format!("{grid}\nmomentum = {{ kind = 'fourier', points = 96 }}"), 2e-4),
        (format!("{grid}\nmomentum = {{ kind = 'chebyshev', elements = 6, points = 20, y_max = 12 }}"), 2e-4),
    ];
    for (method, tolerance) in methods {
        for start in
            [Start::Packets, Start::Maxwellian].into_iter().take(if method.contains("schrodinger") { 1 } else { 2 })
        {
            let known = packet.known(start, "open", [[-7.0, 7.0], [-8.0, 8.0]], "");
            let solution = solved(&format!("{}[method]\n{method}", known.problem));
            for ((&x, density), current) in
                points(&solution).iter().zip(field(&solution, "density")).zip(field(&solution, "current"))
            {
                let (truth, velocity) =
                    (gaussian(x, centre, variance), speed + (x - centre) * growth / (2.0 * variance));
                assert_abs_diff_eq!([density, current][..], [truth, truth * velocity][..], epsilon = tolerance);
            }
            // A pure Gaussian state peaks at 1 / pi, whatever its shape. The grid misses the very peak.
            assert_relative_eq!(
                field(&solution, "wigner").into_iter().fold(0.0, f64::max),
                1.0 / PI,
                max_relative = 0.015
            );
            solution
                .history
                .series
                .get("energy")
                .into_iter()
                .flatten()
                .for_each(|found| assert_relative_eq!(*found, energy, max_relative = tolerance));
        }
    }
}

/// From rest, a uniform quantum gas gains the velocity -V' t / m, and the heat flux hbar² V''' density t / 8 m³.
#[test]
fn a_quantum_gas_feels_the_force_and_the_third_derivative() {
    let (hbar, mass, time) = (0.7_f64, 1.9_f64, 0.01);
    let methods = [
        "solver = 'moments'\ncells = [200]\norder = 5\nclosure = 'hyperbolic'\nreconstruction = 'minmod'\nintegrator = 'ssp-rk2'",
        "solver = 'moments'\ncells = [200]\norder = 5\nclosure = 'hyperbolic'",
        "solver = 'velocity-grid'\ncells = [32]\nvelocities = 64\nrange = [-7, 7]\ndt = 0.005\ntransport = 'spectral'",
    ];
    for method in methods {
        let solution = solved(&format!(
            "[problem]\nequation = 'wigner'\nx = [['-pi', 'pi']]\nboundary = 'periodic'\nend_time = {time}\nhbar = {hbar}\nmass = {mass}\npotential = 'cos(2*x)'\n\
             initial = {{ kind = 'maxwellian', density = {DENSITY}, velocity = [0], temperature = {TEMPERATURE} }}\n[method]\n{method}"
        ));
        for (name, size) in
            [("velocity_x", 2.0 * time / mass), ("heat_flux_x", hbar * hbar * DENSITY * time / mass.powi(3))]
        {
            for (x, value) in points(&solution).iter().zip(field(&solution, name)) {
                assert_abs_diff_eq!(value / size, (2.0 * x).sin(), epsilon = 5e-3);
            }
        }
    }
}

/// Ehrenfest's theorem: a Gaussian cloud is pulled by the share of it that lies nearer than the nucleus, and by a slope.
#[test]
fn a_packet_in_space_is_pulled_as_ehrenfest_says() {
    let (hbar, mass, charge, distance, time) = (0.7, 1.9, 1.3, 1.5_f64, 0.02);
    let solution = solved(&format!(
        "[problem]\nequation = 'wigner'\nx = [[-5, 5], [-5, 5], [-5, 5]]\nk = [[-3, 3], [-3, 3], [-3, 3]]\nboundary = 'open'\nend_time = {time}\nhbar = {hbar}\n\
         mass = {mass}\npotential = '0.1*x'\nnuclei = [{{ charge = {charge}, at = [{distance}, 0, 0] }}]\n\
         initial = {{ kind = 'packets', packets = [{{ x = [0, 0, 0], k = [0, 0, 0], width = 1 }}] }}\n[method]\nsolver = 'characteristics'\ncells = [14, 14, 14]\n\
         dt = {time}\nadvection = 'natural'\nintegrator = 'lpc1'\nmomentum = {{ kind = 'truncated-kernel', points = 16 }}"
    ));
    let nearer = libm::erf(distance / 2.0_f64.sqrt()) - 2.0 * distance * gaussian(distance, 0.0, 1.0);
    let momentum = &solution.history.series["momentum_x"];
    assert_relative_eq!(
        (momentum[momentum.len() - 1] - momentum[0]) / time,
        charge * nearer / distance.powi(2) - 0.1,
        max_relative = 0.02
    );
}

#[test]
fn norms_on_an_uneven_mesh_are_the_integrals() {
    let rest = "[problem]\nequation = 'boltzmann-bgk'\nx = [[-1, 2]]\nboundary = 'periodic'\nend_time = 0.01\nknudsen = 1\n\
        initial = { kind = 'maxwellian', density = 2, velocity = [0], temperature = 1 }\n[method]\nsolver = 'moments'\ncells = [8]\norder = 3\nclosure = 'grad'";
    let reference = phasecheck::Case::parse(rest).unwrap().reference().unwrap();
    let x: Vec<f64> = (0..=600).map(|i| f64::from(i) / 600.0).map(|s| -1.0 + 0.5 * s + 2.5 * s * s).collect();
    let norms = reference.error("density", &[&x], &x.iter().map(|x| 2.0 - x.powi(3)).collect::<Vec<_>>()).unwrap();
    assert_relative_eq!(
        [norms.l1, norms.l2, norms.max][..],
        [17.0 / 4.0, (129.0_f64 / 7.0).sqrt(), 8.0][..],
        max_relative = 1e-4
    );
}
