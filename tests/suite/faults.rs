//! A fault that tests a cause does what its name says, and is refused where it would change nothing.

use crate::common::{self, phasecheck, project};
use phasecheck::internals::Solution;

const SMALL: &str = "problem.end_time = 0.4\nmethod = { advection = 'not-a-knot', integrator = 'adams3', dx = 0.2, momentum.points = 32 }";

fn distance(a: &Solution, b: &Solution) -> f64 {
    let [a, b] = [a, b].map(|solution| &solution.field("wigner").unwrap().values);
    (a - b).fold(0.0, |most: f64, difference| most.max(difference.abs()))
}

#[test]
fn an_euler_start_costs_one_order_and_a_short_shift_two() {
    for (fault, order) in [("euler-start", 2.0), ("short-shift", 1.0)] {
        let change = |dt: f64| {
            let solve = |more: &str| {
                common::solve(&common::case(
                    "oscillator-speed",
                    &format!("{}, dt = {dt}{more} }}", SMALL.trim_end_matches('}')),
                ))
            };
            distance(&solve(&format!(", fault = '{fault}'")), &solve(""))
        };
        approx::assert_abs_diff_eq!((change(0.01) / change(0.005)).log2(), order, epsilon = 0.1);
    }
}

#[test]
fn a_fault_without_effect_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (example, fault) in [
        ("oscillator-speed", "euler-start"),
        ("oscillator-speed", "short-shift"),
        ("oscillator-speed", "extended-inflow"),
        ("oscillator-speed", "short-dy"),
        ("two-electrons-speed", "short-dy"),
        ("smooth-gas", "density-frequency"),
        ("electron-gas", "density-frequency"),
        ("electron-gas", "primitive-slopes"),
    ] {
        let (case, key) = (project(&format!("examples/{example}.toml")), format!("method.fault={fault}"));
        phasecheck(folder.path(), &["solve", &case, "--dry-run", "--set", &key]).expect(2, &["method.fault", "needs"]);
    }
}
