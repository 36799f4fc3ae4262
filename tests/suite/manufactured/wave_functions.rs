//! Any wave function as an initial state.

use super::{assert_refused, errors, wigner};
use crate::common::distance;
use phasecheck::Case;
use std::f64::consts::PI;

fn wave(parts: &str, changes: &str) -> Case {
    let state = format!("problem.initial = {{ kind = 'wave-function', {parts} }}");
    wigner(&[
        &state,
        "problem = { x = [[-10, 10]], k = [[-8, 8]] }\nmethod = { cells = [128], momentum.points = 96 }",
        changes,
    ])
}

#[test]
fn the_transform_is_the_closed_form_to_round_off_whatever_the_norm() {
    let bell = |x: f64, k: f64| (-x * x - k * k).exp() / PI;
    let laguerre = |x: f64, k: f64| bell(x, k) * (1.0 - 4.0 * (x * x + k * k) + 2.0 * (x * x + k * k).powi(2));
    let cat = |x, k: f64| {
        (bell(x - 2.0, k) / 2.0 + bell(x + 2.0, k) / 2.0 + bell(x, k) * (4.0 * k).cos()) / (1.0 + (-4.0_f64).exp())
    };
    type Closed<'a> = &'a dyn Fn(f64, f64) -> f64;
    let states: [(&str, Closed); 4] = [
        ("real = '1e-200*cos(3*x)*exp(-(x - 1)^2/2)', imaginary = '1e-200*sin(3*x)*exp(-(x - 1)^2/2)'", &|x, k| {
            bell(x - 1.0, k - 3.0)
        }),
        ("imaginary = '1e200*(2*x^2 - 1)*exp(-x^2/2)'", &laguerre),
        ("real = 'exp(-(x - 2)^2/2) + exp(-(x + 2)^2/2)'", &cat),
        ("real = 'cos(x^2/2)*exp(-x^2/2)*x/x', imaginary = 'sin(x^2/2)*exp(-x^2/2)'", &|x, k| bell(x, k - x)),
    ];
    for (parts, exact) in states {
        let solution = wave(parts, "problem.end_time = 0").solve().unwrap();
        let axes = solution.axes("wigner").unwrap();
        let exact: Vec<f64> = axes[1].iter().flat_map(|&k| axes[0].iter().map(move |&x| exact(x, k))).collect();
        let error = distance(&solution.field("wigner").unwrap(), &exact);
        assert!(error < 1e-13 && solution.warnings().is_empty(), "{parts}: {error}, {:?}", solution.warnings());
    }
}

#[test]
fn the_schrodinger_solution_is_its_reference() {
    let parts = "real = '(1 + x)*exp(-x^2/2)', imaginary = 'exp(-(x - 1)^2)'";
    let case = wave(parts, "method.integrator = yoshida4");
    assert_eq!(case.reference().unwrap().description(), "the Schrödinger solution");
    assert!(errors(&case, &["density", "current", "wigner"]).iter().all(|&error| error < 1e-5));
    let closed =
        wave(parts, "problem.potential = x^2/2\nmethod = { solver = 'exact', cells = [100], wavenumbers = 0 }");
    assert!(errors(&closed, &["density", "current"]).iter().all(|&error| error < 1e-6));
}

#[test]
fn a_state_that_does_not_fit_is_warned_of() {
    for (parts, words) in [
        ("real = 'exp(-(x - 8)^2/2)'", "does not fit the x box: 2.3e-3"),
        ("real = 'exp(-(x - 25)^2/2)'", "does not fit the x box: 1.0e0"),
        ("real = 'cos(x)', imaginary = 'sin(x)'", "does not decay"),
        ("real = 'exp(x)'", "does not decay"),
        ("real = 'cos(7*x)*exp(-x^2/2)'", "does not fit the k box"),
        ("real = 'exp(-abs(x))'", "does not fit the k box"),
        ("real = 'if(abs(x) < 2, 1, 0)'", "does not fit the k box"),
    ] {
        for method in ["method.dt = 0.1", "method = { solver = 'schrodinger', wavenumbers = 0 }"] {
            let warnings =
                wave(parts, &format!("problem.end_time = 0\n{method}")).solve().unwrap().warnings().join("\n");
            assert!(warnings.contains(words), "{parts}: {warnings}");
        }
    }
}

#[test]
fn a_state_that_is_zero_or_not_finite_is_refused() {
    for (parts, words) in [
        ("real = 0", "is zero"),
        ("real = 'sin(x) - sin(x)'", "is zero"),
        ("real = 'sin(x) - sin(x)', imaginary = 'exp(-(x - 1000)^2)'", "lengths of `problem.x` away"),
        ("real = 'sqrt(x)'", "not finite near x = -10"),
        ("real = 'exp(-x^2)/x'", "not finite near x = 0"),
        ("real = 'exp(-x^2)/(x - 4.321)'", "not finite near x = 4.321"),
        ("real = 'exp(x^4)'", "not finite"),
        ("real = 'exp(-k^2)'", "unknown variable `k`"),
    ] {
        assert_refused(&wave(parts, "problem.end_time = 0"), &["problem.initial", words]);
    }
    assert_refused(&wave("real = 'exp(-x^2)'", "problem.particles = 2"), &["one particle on a line"]);
}
