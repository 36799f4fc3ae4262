//! `solve` needs only the problem, and `converge` never confirms a wrong answer.

use super::closed_forms::{self, Known, Packet, Seeded, Start};
use crate::common::{Output, phasecheck, project};
use phasecheck::{Case, Error, Solution};
use std::fs;

/// The relative L1 error of the density.
fn true_error(known: &Known, solution: &Solution) -> f64 {
    let (x, density) = (&solution.axes("density").unwrap()[0], solution.field("density").unwrap());
    let inside = || x.iter().zip(&density).filter(|(x, _)| (known.span[0]..=known.span[1]).contains(*x));
    let error: f64 = inside().map(|(&x, value)| (value - (known.density)(x)).abs()).sum();
    error / inside().map(|(&x, _)| (known.density)(x)).sum::<f64>()
}

fn packet(rng: &mut Seeded, start: Start, more: &str) -> Known {
    let (x, k, width, time) = (rng.within(0.5, 2.0), rng.within(-1.0, 1.0), rng.scale(0.5, 1.0), rng.within(1.0, 3.0));
    Packet { x, k, width, hbar: 1.0, mass: 1.0, frequency: 1.0, time }.known(
        start,
        "open",
        [[-9.0, 9.0], [-8.0, 8.0]],
        more,
    )
}

fn wave(rng: &mut Seeded) -> Known {
    closed_forms::wave(1.0, rng.within(-1.0, 1.0), rng.scale(0.5, 2.0), rng.within(0.2, 0.6))
}

fn sample(name: &str) -> Case {
    Case::read(project(&format!("tests/inputs/cases/{name}.toml"))).unwrap()
}

/// Runs command lines in a folder of their own, which has the template of a gas as gas.toml.
fn desk() -> (tempfile::TempDir, impl Fn(&str) -> Output) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_owned();
    let run = move |line: &str| phasecheck(&path, &line.split(' ').collect::<Vec<_>>());
    run("new case gas.toml").expect(0, &[]);
    (folder, run)
}

#[test]
fn a_problem_alone_is_solved_to_its_tolerance_in_truth() {
    let mut rng = Seeded(30);
    for _ in 0..3 {
        // The faint quartic term leaves the density as it is, and takes the closed form away from the solver.
        let packets = [packet(&mut rng, Start::Packets, ""), packet(&mut rng, Start::Packets, "+ 1e-13*x^4")];
        for known in [wave(&mut rng), wave(&mut rng)].into_iter().chain(packets) {
            let case = Case::parse(&known.problem).unwrap();
            let solution = case.solve().unwrap();
            assert!(solution.error().unwrap() <= 1e-3 && true_error(&known, &solution) <= 1e-3, "{case}");
        }
    }
    let known = wave(&mut rng);
    assert!(true_error(&known, &Case::parse(&known.problem).unwrap().solve_to(1e-7).unwrap().solution) <= 1e-7);
}

#[test]
fn a_part_of_a_method_is_kept_and_the_rest_is_chosen() {
    let mut rng = Seeded(31);
    let (wave, packet) = (closed_forms::wave(1.0, 0.3, 1.0, 0.1), packet(&mut rng, Start::Packets, ""));
    for (known, keys, chosen) in [
        (&wave, "solver = 'moments'", "closure = \"hyperbolic\""),
        (&wave, "closure = 'grad'", "solver = \"moments\""),
        (&wave, "cells = [48]\ntransport = 'positive'", "solver = \"velocity-grid\""),
        (&packet, "integrator = 'strang'", "solver = \"characteristics\""),
    ] {
        let found = Case::parse(&format!("{}[method]\n{keys}", known.problem)).unwrap().solve_to(3e-3).unwrap();
        let text = found.case.to_string();
        assert!(text.contains(chosen) && keys.lines().all(|key| text.contains(&key.replace('\'', "\""))), "{text}");
        assert!(true_error(known, &found.solution) <= 3e-3, "{text}");
    }
}

#[test]
fn the_command_writes_the_case_that_it_used() {
    let (folder, run) = desk();
    let read = |file: &str| fs::read(folder.path().join(file)).unwrap();
    run("new wigner packet.toml").expect(0, &[]);
    for name in ["gas", "packet"] {
        run(&format!("solve {name}.toml --out {name} --set output.times=[0.1]"))
            .expect(0, &["The relative L1 error is"]);
        run(&format!("solve {name}/case.toml --out again")).expect(0, &[]);
        for file in ["fields.csv", "fields-0000.csv"] {
            assert_eq!(read(&format!("{name}/{file}")), read(&format!("again/{file}")));
        }
    }
    assert_eq!(read("packet/wigner.npy"), read("again/wigner.npy"));
    assert!(run("solve gas.toml --out gas --json").expect(0, &[]).json()["error"].as_f64().unwrap() <= 1e-3);
    run("solve gas.toml --dry-run").expect(0, &["the first run alone"]);
    run("solve gas.toml --out gas --set method.cels=[8]").expect(2, &["did you mean `cells`"]);
    run("solve gas.toml --out gas --resume").expect(2, &["case.toml"]);
}

#[test]
fn a_tolerance_out_of_reach_is_status_1_with_its_cost() {
    let (_folder, run) = desk();
    run("solve gas.toml --out a --tolerance 1e-12 --seconds 1").expect(1, &["cannot be met", "a run would take"]);
    run("solve gas.toml --out a --seconds 0").expect(1, &["even the coarsest run"]);
    let coarse = "solve gas.toml --out b --set method.cells=[10] --set method.transport=positive";
    run(coarse).expect(0, &["warning", "`method.cells`, which the case gives"]);
    run(&format!("{coarse} --tolerance 1e-3")).expect(1, &["`method.cells`, which the case gives"]);
}

#[test]
fn the_template_stays_right_when_its_physics_is_edited() {
    let template = Case::parse(include_str!("../../../src/cli/templates/case.toml")).unwrap();
    // Fourier's law: q = -(5/2) (knudsen p / density) density dT/dx for BGK with three velocities.
    let dense = template.with("problem.knudsen", 1e-4).unwrap().with("problem.end_time", 0.1).unwrap().solve().unwrap();
    let [t, q] = ["temperature", "heat_flux_x"].map(|name| dense.field(name).unwrap());
    let dx = 2.0 / t.len() as f64;
    let fourier = (1..t.len() - 1).map(|i| (q[i], -2.5e-4 * t[i] * (t[i + 1] - t[i - 1]) / (2.0 * dx)));
    let (error, size) = fourier.fold((0.0, 0.0), |(error, size), (q, law)| (error + (q - law).abs(), size + law.abs()));
    assert!(error < 0.01 * size, "{error} of {size}");
}

#[test]
fn an_estimate_is_true_or_there_is_none() {
    let judge = |case: Case, field: &str, truth: f64| match case.converge(Some(field), None) {
        Ok(found) => assert!((truth / 3.0..3.0 * truth).contains(&found.error), "{} for {truth}", found.error),
        Err(error) => assert!(matches!(error, Error::Inconclusive { .. }), "{error}"),
    };
    judge(sample("narrow-bump"), "density", 6.6e-2);
    judge(sample("dense-couette"), "temperature", 0.24);
    let hot = sample("hot-wall").converge(Some("temperature"), None).unwrap().error;
    assert!((1.6e-2 / 3.0..3.0 * 1.6e-2).contains(&hot), "{hot}");
}

#[test]
fn a_feature_that_no_mesh_holds_is_named() {
    for width in ["1e-5", "1e-8"] {
        let density = format!("1 + 0.02/{width}*exp(-(x - 0.3137)^2/(2*{width}^2))");
        let spike = sample("spike").with("problem.initial.density", density).unwrap();
        assert!(spike.reference().err().unwrap().to_string().contains("the feature at x = 0.3137"));
        assert_eq!(spike.solve().err().unwrap().exit_status(), 1);
        let meshed =
            spike.with("method", "{ solver = 'velocity-grid', cells = [50], velocities = 24, range = [-6, 6] }");
        assert!(meshed.unwrap().converge(None, None).err().unwrap().to_string().contains("narrower than a cell"));
    }
}

#[test]
fn no_symmetry_changes_an_estimate() {
    // The lengths are in units of `l`, and the speeds in units of `c`.
    let estimate = |l: f64, c: f64, mirror: f64, drift: f64, output: &str| {
        let (x, time) = (format!("({mirror}*x/{l})"), 0.25 * l / c);
        let text = format!(
            "[problem]\nequation = 'boltzmann-bgk'\nx = [[{}, {l}]]\nboundary = 'periodic'\nend_time = {time:e}\nknudsen = {:e}\n\
             initial = {{ kind = 'maxwellian', density = '1 + 0.3*sin(pi*{x})', temperature = {:e}, \
             velocity = ['{c}*{mirror}*0.2*cos(pi*{x} + 1)', {:e}] }}\n\
             [method]\nsolver = 'moments'\ncells = [24]\norder = 5\nclosure = 'hyperbolic'\n{output}",
            -l,
            0.05 * l / c,
            c * c,
            c * drift,
        );
        Case::parse(&text).unwrap().converge(Some("density"), None).unwrap().error
    };
    let plain = estimate(1.0, 1.0, 1.0, 0.0, "");
    let others = [
        estimate(1e-6, 300.0, 1.0, 0.0, ""),
        estimate(1.0, 1.0, -1.0, 0.0, ""),
        estimate(1.0, 1.0, 1.0, 2.0, ""),
        estimate(1.0, 1.0, 1.0, 0.0, "[output]\nevery = 0.1"),
    ];
    assert!(others.iter().all(|other| (other / plain - 1.0).abs() < 0.1), "{plain}: {others:?}");
}

#[test]
fn the_euler_solution_states_no_error_for_a_kinetic_gas() {
    let (folder, run) = desk();
    let case = "[problem]\nequation = 'boltzmann-bgk'\nx = [[-1, 1]]\nboundary = 'open'\nknudsen = 0.1\nend_time = 0.1\n\
        initial = { kind = 'maxwellian', density = 'if(x<0,1,0.5)', velocity = [0, 0, 0], temperature = 1 }\n\
        [method]\nsolver = 'exact'\ncells = [100]";
    fs::write(folder.path().join("tube.toml"), case).unwrap();
    run("solve tube.toml --out plain").expect(0, &[]);
    run("solve tube.toml --tolerance 1e-3 --out judged").expect(1, &["Euler equations"]);
}

fn on_a_line(keys: &str, initial: &str) -> Case {
    Case::parse(&format!("[problem]\nequation = 'wigner'\n{keys}\n[problem.initial]\n{initial}")).unwrap()
}

#[test]
fn a_part_of_the_state_far_outside_the_box_is_found() {
    let beams = |second: &str| {
        let factor = format!("exp(-x^2/2)*(exp(-2*k^2) + {second})/pi");
        let keys = "x = [[-20, 20]]\nk = [[-5, 5]]\nboundary = 'open'\nend_time = 0.2";
        on_a_line(keys, &format!("kind = 'formula'\nfactors = ['{factor}']"))
    };
    // Each has the mass 1, as the first beam has.
    for second in ["exp(-2*(k-16)^2)", "exp(-2*(k+40-x)^2)", "4*(k-30)^2*exp(-2*(k-30)^2)", "exp(-k^2/50)/10"] {
        let solution = beams(second).solve().unwrap();
        let (x, density) = (&solution.axes("density").unwrap()[0], solution.field("density").unwrap());
        let mass = density.iter().sum::<f64>() * (x[1] - x[0]);
        assert!((mass - 2.0).abs() < 2e-3, "{second}: {mass}");
    }
    let method = "{ solver = 'characteristics', cells = [64], dt = 0.1, advection = 'natural', integrator = 'strang', \
        momentum = { kind = 'fourier', points = 32 } }";
    let meshed = beams("exp(-2*(k-30)^2)").with("method", method).unwrap().solve().unwrap();
    assert!(meshed.warnings().iter().any(|warning| warning.contains("a part at k = 30")));

    let incoming = |start: f64| {
        let bell = format!("exp(-(x + {start})^2/4)");
        let wave =
            format!("kind = 'wave-function'\nreal = 'exp(-x^2/4) + {bell}*cos(5*x)'\nimaginary = '{bell}*sin(5*x)'");
        on_a_line("x = [[-10, 10]]\nk = [[-9, 9]]\nboundary = 'open'\nend_time = 14", &wave).solve()
    };
    // Both packets have spread to the variance 1 + t²/4 about x = 0. Their fringes, of wavenumber 5, carry no mass.
    let solution = incoming(70.0).unwrap();
    let (x, density) = (&solution.axes("density").unwrap()[0], solution.field("density").unwrap());
    let inside = x.iter().zip(&density).filter(|(x, _)| x.abs() < 10.0);
    let mass = inside.map(|(_, density)| density).sum::<f64>() * (x[1] - x[0]);
    assert!((mass - libm::erf(1.0)).abs() < 0.02, "{mass}");
    assert!(incoming(7000.0).err().unwrap().to_string().contains("lengths of `problem.x` away"));
}

#[test]
fn the_closed_form_named_alone_holds_a_part_beyond_the_range_of_k() {
    let keys = "x = [[-10, 10]]\nk = [[-5, 5]]\nboundary = 'open'\nend_time = 4";
    let state = "kind = 'formula'\nfactors = ['(exp(-x^2/2 - 2*k^2) + exp(-(x - 40)^2/2 - 2*(k + 10)^2))/pi']";
    let solution = on_a_line(keys, state).with("method.solver", "exact").unwrap().solve().unwrap();
    // Both packets end at x = 0 with the variance 5.
    let peak = solution.field("density").unwrap().into_iter().fold(0.0, f64::max);
    assert!((peak * (10.0 * std::f64::consts::PI).sqrt() / 2.0 - 1.0).abs() < 1e-3, "{peak}");
}

#[test]
fn a_weak_flow_that_is_badly_resolved_is_not_taken_for_none() {
    // The wall's pulse flies in discrete rays, so that this grid misses the closed form of `velocity_y` by 29%.
    let (folder, run) = desk();
    let wall = "{ kind = 'wall', temperature = 1, velocity = [0, '1e-3*exp(-((t - 0.6)/0.01)^2)', 0] }";
    let problem = format!(
        "[problem]\nequation = 'boltzmann-bgk'\nx = [[0, 1]]\nend_time = 1\nknudsen = 1e9\n\
        boundary = {{ x_low = {wall}, x_high = {{ kind = 'wall', temperature = 1 }} }}\n\
        initial = {{ kind = 'maxwellian', density = 1, velocity = [0, 0, 0], temperature = 1 }}"
    );
    fs::write(folder.path().join("pulse.toml"), problem).unwrap();
    run("solve pulse.toml --out out --seconds 2").expect(1, &["the tolerance cannot be met"]);
}

#[test]
fn a_box_that_was_widened_is_written_only_where_its_error_is_known() {
    let keys = "x = [[-6, 6]]\nk = [[-6, 6]]\nboundary = 'open'\nend_time = 3.3\npotential = 'x^2/8'";
    let case = on_a_line(keys, "kind = 'packets'\npackets = [{ x = [0], k = [2.5], width = 1 }]");
    let found = case.with("method.solver", "characteristics").unwrap().solve_to(1e-3).unwrap();
    let wide = found.case.solve().unwrap().axes("density").unwrap()[0].len();
    let x = &found.solution.axes("density").unwrap()[0];
    assert!(x.len() < wide && x.iter().all(|x| x.abs() < 6.0 + 1e-9) && x[x.len() - 1] > 5.5, "{}", found.case);
}

#[test]
fn the_closed_form_refuses_a_state_that_swings_out_of_a_periodic_box() {
    let swing = |k: f64| {
        let keys = "x = [[-7, 7]]\nk = [[-12, 12]]\nboundary = 'periodic'\nimages = 'incoherent'\nend_time = 2\npotential = 'x^2/2'";
        let case = on_a_line(keys, &format!("kind = 'packets'\npackets = [{{ x = [0], k = [{k}], width = 0.7 }}]"));
        case.with("method", "{ solver = 'exact', cells = [64] }").unwrap().solve()
    };
    assert!(swing(1.0).is_ok());
    assert!(swing(7.0).err().unwrap().to_string().contains("leaves the periodic box"));
}
