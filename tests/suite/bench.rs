//! The advice of `bench`, and its agreement with `solve`.

use crate::common::{case, field, phasecheck, project, solve};
use phasecheck::internals::{self, Run};
use tempfile::tempdir;

#[test]
fn bench_tells_the_integrators_apart() {
    let folder = tempdir().unwrap();
    let settings = ["--set", "method.cells=[24]", "--set", "problem.knudsen=2", "--set", "problem.end_time=0.2"];
    let found = phasecheck(folder.path(), &[&["bench", "gas", "--json", "--seconds", "1000"][..], &settings].concat())
        .expect(0, &[])
        .json();
    let ladders = found["problems"][0]["integrators"].as_array().unwrap();
    let column = |ladder: usize, key: &str| -> Vec<f64> {
        ladders[ladder]["runs"].as_array().unwrap().iter().map(|run| run[key].as_f64().unwrap()).collect()
    };
    // The first run is at the edge of stability. RKC's last have reached the error of its own flux.
    for (ladder, order) in [(0, 1.0), (1, 2.0), (2, 2.0)] {
        let errors = column(ladder, "error");
        let found = (errors[1] / errors[3]).log2() / 2.0;
        assert!((found - order).abs() < 0.4, "{}: {found}", ladders[ladder]["name"]);
    }
    assert!(column(2, "step")[0] > 3.0 * column(0, "step")[0] && ladders[0]["unstable_step"].is_f64());
    assert!(folder.path().join("phasecheck-out/runs/bench/gas.svg").exists());
    phasecheck(folder.path(), &["bench", "barier"]).expect(2, &["did you mean `barrier`"]);
}

#[test]
fn the_stable_step_of_bench_is_that_beyond_which_solve_warns() {
    let (folder, file) = (tempdir().unwrap(), project("tests/release-1/cases/wigner.toml"));
    let problem = ["--set", "problem={end_time=12,potential='3*exp(-x^2/2)'}", "--set", "output.times=[]", "--json"];
    let found = phasecheck(folder.path(), &[&["bench", &file, "--seconds", "1e-5"][..], &problem].concat());
    for curve in found.expect(0, &[]).json()["problems"][0]["integrators"].as_array().unwrap() {
        let (name, stability) = (curve["name"].as_str().unwrap(), &curve["stability"]);
        let amplifies = ["euler", "splitting", "lpc1"].contains(&name);
        assert_eq!(stability["amplifies"], amplifies, "{name}");
        let warns = |steps: f64| {
            let method = format!("method={{integrator='{name}',dt={}}}", 12.0 / steps);
            let run =
                phasecheck(folder.path(), &[&["solve", &file, "--out", "o", "--set", &method][..], &problem].concat());
            run.stderr.contains(if amplifies { "no stable step" } else { "stability limit" })
        };
        match stability["limit"].as_f64() {
            Some(limit) => {
                assert!(warns((12.0 / limit).floor()) && !warns((12.0 / limit).ceil()), "{name}: {limit}");
                assert!(curve["runs"].as_array().unwrap().iter().all(|run| run["step"].as_f64().unwrap() <= limit));
            }
            None => assert!(["midpoint", "strang", "yoshida4"].contains(&name) && !warns(1.0), "{name}"),
        }
    }
}

/// In a constant force the fastest mode stays the fastest, so a noise grows nearly as much as any perturbation can.
#[test]
fn a_noise_grows_tenfold_at_about_the_limit() {
    let noisy = |integrator: &str, dt: f64, end: f64| {
        let problem = format!("problem = {{ potential = 'x', k = [[-2, 2]], mass = 1e9, end_time = {end} }}");
        let noise = "problem.initial = { kind = 'formula', factors = ['1e-9*sin(1e5*(x + pi*k)^2)'] }";
        let method =
            format!("method = {{ cells = [32], dt = {dt}, integrator = '{integrator}', momentum.points = 16 }}");
        case("oscillator-speed", &[&problem, noise, &method].join("\n"))
    };
    let size = |solution| field(&solution, "wigner").iter().map(|f| f * f).sum::<f64>().sqrt();
    for integrator in ["euler", "lpc1", "adams3", "lapc3"] {
        let case = noisy(integrator, 1.0, 8.0);
        let internals::Method::Characteristics(method) = &case.method else { unreachable!() };
        let limit = internals::characteristics::stability(&case, method).unwrap().limit.unwrap();
        let start = size(solve(&noisy(integrator, limit, 0.0)));
        let growth = |dt| internals::solve(&noisy(integrator, dt, 8.0), Run::default()).map(|end| size(end) / start);
        let [within, beyond] = [limit, 1.7 * limit].map(|dt| match growth(dt) {
            Err(phasecheck::Error::Diverged { .. }) => f64::INFINITY,
            grown => grown.unwrap(),
        });
        assert!(within < 10.0 && beyond > 10.0, "{integrator}: {within} at {limit}, and {beyond} beyond");
    }
}
