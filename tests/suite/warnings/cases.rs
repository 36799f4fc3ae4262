//! Single cases: each kind of fault gets its own advice, in any dimension and after a resumption.

use super::family::{follow, input, read, run, table};
use crate::common;
use phasecheck::internals::{self, Case, Checkpoints, Run};
use serde_json::Value;
use std::io::{self, Read, Write};
use std::sync::Mutex;
use toml::Table;

#[track_caller]
fn advises(case: &Table, advice: &str) {
    let warnings = run(case).unwrap().warning_texts();
    assert!(!warnings.is_empty() && warnings.iter().all(|warning| warning.contains(advice)), "{advice}: {warnings:?}");
}

#[test]
fn each_fault_gets_its_own_advice_and_no_other() {
    for (name, advice) in [
        ("bragg", "widen `problem.k`"),
        ("periodic-edge", "make `problem.potential` periodic"),
        ("ring", "add without interfering"),
        ("few-wavenumbers", "; raise `method.momentum.points`"),
        ("late-fringes", "; raise `method.momentum.points`"),
        ("coarse-mesh", "raise `method.cells`"),
        ("long-step", "reduce `method.dt`"),
        ("gas-one-step", "reduce `method.dt`"),
        ("few-moments", "raise `method.order`"),
        ("grid-recurrence", "raise `method.velocities`"),
        ("moment-recurrence", "raise `method.order`"),
        ("dense-couette", "raise `method.cells`"),
        ("dense-steady-couette", "raise `method.cells`"),
        ("dense-rayleigh", "`method.cells`"),
        ("rarefied-couette", "raise `method.order`"),
    ] {
        advises(&input(name, ""), advice);
    }
}

#[test]
fn following_the_advice_ends_in_a_quiet_run() {
    for name in ["few-wavenumbers", "late-fringes", "coarse-mesh", "long-step", "gas-one-step", "grid-recurrence"] {
        let mut case = input(name, "");
        let quiet = (0..6).any(|_| {
            let warnings = run(&case).unwrap().warning_texts();
            follow(&mut case, &warnings);
            warnings.is_empty()
        });
        assert!(quiet, "{name}");
    }
}

#[test]
fn a_k_box_that_holds_the_bragg_reflection_gives_its_share() {
    let solution = run(&input("bragg", "problem.k = [[-16, 16]]\nmethod.momentum.points = 256")).unwrap();
    let density = common::field(&solution, "density");
    let beyond = 0.06 * (density[500..].iter().sum::<f64>() - density[500] / 2.0);
    assert!((beyond - 0.555).abs() < 2e-3 && solution.warnings.is_empty(), "{beyond}: {:?}", solution.warnings);
}

#[test]
fn the_examples_and_templates_are_quiet() {
    let examples = "barrier coulomb-packet electron-gas oscillator-speed shock-tube-speed smooth-gas";
    let barrier = "tests/inputs/cases/square-barrier".to_owned();
    for path in examples.split(' ').map(|name| format!("examples/{name}")).chain([barrier]) {
        assert_eq!(run(&read(&path, "")).unwrap().warning_texts(), [""; 0], "{path}");
    }
    for name in ["case", "wigner"] {
        let template = phasecheck::Case::read(crate::common::project(&format!("src/cli/templates/{name}.toml")));
        assert_eq!(template.unwrap().solve().unwrap().warnings(), [""; 0], "{name}");
    }
}

#[test]
fn two_particles_and_three_dimensions_get_the_same_advice() {
    let pair = "problem = { x = [[-7, 7]], k = [[-2.6, 2.6]], end_time = 1.5, interaction = 'exp(-r^2/4)' }
        problem.initial.packets = [{ x = [-1], k = [0.3], width = 1 }, { x = [1], k = [-0.3], width = 1 }]
        method = { dx = 0.5, dt = 0.1, integrator = 'strang', momentum = { kind = 'fourier', points = 20 } }";
    let space = "problem = { nuclei = [], potential = '(x^2 + y^2 + z^2)/8', end_time = 1 }
        problem.k = [[-2.4, 2.4], [-2.4, 2.4], [-2.4, 2.4]]
        problem.initial.packets = [{ x = [0.5, 0, 0], k = [0, 0, 0], width = 1 }]
        method = { dx = 0.625, dt = 0.25, integrator = 'strang', momentum = { kind = 'fourier', points = 12 } }";
    for (example, sound, narrow) in [
        ("two-electrons-speed", pair, "problem.k = [[-1, 1]]"),
        ("coulomb-packet", space, "problem.k = [[-2.4, 2.4], [-2.4, 2.4], [-0.8, 0.8]]"),
    ] {
        let warnings = |change: &str| {
            run(&read(&format!("examples/{example}"), &format!("{sound}\n{change}")))
                .unwrap()
                .warning_texts()
                .join("\n")
        };
        assert_eq!(warnings(""), "");
        for (change, advice) in [
            (narrow, "widen `problem.k`"),
            ("method.momentum.points = 4", "; raise `method.momentum.points`"),
            ("problem.end_time = 3\nmethod = { dt = 1.5, integrator = 'euler' }", "turns f too far"),
        ] {
            assert!(warnings(change).contains(advice), "{example}, {change}: {}", warnings(change));
        }
    }
}

#[test]
fn a_gas_warns_of_its_potential() {
    let grid = "method = { solver = 'velocity-grid', cells = [64], velocities = 64, range = [-6, 6] }";
    let moments = "method = { solver = 'moments', cells = [200], order = 9, closure = 'hyperbolic' }";
    for (potential, method, advice) in [
        ("potential = 'x', hbar = 0.1", grid, "make `problem.potential` periodic"),
        ("potential = 'x', hbar = 0.1", moments, "make `problem.potential` periodic"),
        ("potential = 'tanh(1000*(x - 0.5)) - tanh(1000*(x + 0.5))', hbar = 0", grid, "raise `method.cells`"),
        ("potential = '-20*x', hbar = 0, boundary = 'open'", grid, "widen `method.range`"),
    ] {
        let problem = "problem = { equation = 'wigner', x = [[-1, 1]], boundary = 'periodic', end_time = 0.2 }
            problem.initial = { kind = 'maxwellian', density = 1, velocity = [0], temperature = 1 }";
        advises(&table(&[problem, &format!("problem = {{ {potential} }}"), method]), advice);
    }
}

/// Keeps the state after one step of a run, and hands it to the next.
#[derive(Default)]
struct Store {
    steps: Mutex<usize>,
    saved: Mutex<Option<(Value, Vec<Vec<f64>>)>>,
}

impl Checkpoints for Store {
    fn due(&self) -> bool {
        let mut steps = self.steps.lock().unwrap();
        *steps += 1;
        *steps == 133
    }

    fn write(&self, state: &dyn Fn(&mut dyn Write) -> io::Result<()>, arrays: &[&[f64]]) -> phasecheck::Result<()> {
        let mut text = Vec::new();
        state(&mut text).unwrap();
        let arrays = arrays.iter().map(|array| array.to_vec()).collect();
        *self.saved.lock().unwrap() = Some((serde_json::from_slice(&text).unwrap(), arrays));
        Ok(())
    }

    fn read(&self, arrays: &mut [&mut [f64]]) -> phasecheck::Result<Option<Box<dyn Read>>> {
        let Some((state, saved)) = self.saved.lock().unwrap().clone() else { return Ok(None) };
        arrays.iter_mut().zip(saved).for_each(|(array, saved)| array.copy_from_slice(&saved));
        Ok(Some(Box::new(io::Cursor::new(serde_json::json!({ "state": state }).to_string()))))
    }
}

#[test]
fn a_resumed_run_warns_as_an_unbroken_one_even_from_a_checkpoint_without_readings() {
    for (name, holder) in [("coarse-mesh", "/log"), ("moment-recurrence", "")] {
        let (case, store) = (Case::from_table(&input(name, "")).unwrap(), Store::default());
        let solve =
            || internals::solve(&case, Run { checkpoints: Some(&store), ..Run::default() }).unwrap().warning_texts();
        let unbroken = solve();
        assert!(!unbroken.is_empty() && solve() == unbroken, "{name}");
        let mut saved = store.saved.lock().unwrap();
        saved.as_mut().unwrap().0.pointer_mut(holder).unwrap().as_object_mut().unwrap().remove("readings").unwrap();
        drop(saved);
        assert_eq!(solve(), unbroken, "{name}");
    }
}

/// The example's shock is a few cells wide, and its heat flux is off by a third. The run in the plane is quiet.
#[test]
fn an_earlier_case_passes_its_warnings_on() {
    advises(&read("examples/shock-bubble", ""), "in `problem.initial.case`, ");
}
