//! The public library. python/tests/ goes through it once more.

use crate::common::{example, project};
use approx::assert_abs_diff_eq;
use phasecheck::{Background, Case, Column, Error, Experiment, Refinement, Tier, Verdict};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

fn gas() -> Case {
    Case::parse(&example("smooth-gas")).unwrap()
}

#[test]
fn values_give_the_published_extrapolation_and_errors_a_verdict() {
    let levels = [(18000.0, 6.063), (8000.0, 5.972), (4500.0, 5.863)].map(|(n, value): (f64, _)| (n.powf(-0.5), value));
    let study = Refinement::of_values(&levels).unwrap();
    assert_abs_diff_eq!(study.extrapolated().unwrap(), 6.1685, epsilon = 5e-5);
    assert_abs_diff_eq!(study.gci().unwrap(), 0.0217, epsilon = 5e-5);
    let errors = Refinement::of_errors(&[(0.4, 16.0), (0.2, 4.0), (0.1, 1.0)]).unwrap();
    assert!(errors.check(2.0, 0.2).is_ok() && errors.check_at_least(1.0, 0.2).is_ok());
    assert!(matches!(errors.check(1.0, 0.2), Err(Error::Order { .. })));
    assert!(matches!(errors.check(1.0, f64::INFINITY), Err(Error::Input { .. })));
}

#[test]
fn an_experiment_gives_its_verdicts_and_columns() {
    let outcome = Experiment::find(&project("tests/inputs/verdicts.toml")).unwrap().run(Tier::Quick).unwrap();
    let verdicts: Vec<Verdict> = outcome.claims().iter().map(|claim| claim.verdict).collect();
    assert_eq!(verdicts, [Verdict::Reproduced, Verdict::Differs, Verdict::NotRun, Verdict::Failed]);
    assert!(!outcome.held());
    assert_eq!(outcome.tables()[0].columns[0], ("N".to_owned(), Column::Numbers(vec![20.0, 20.0, 40.0, 40.0])));
    assert!(Experiment::find("nrxx").unwrap_err().to_string().contains("nrxx/shock-tube"));
}

#[test]
fn averages_and_points_differ_by_the_curvature() {
    let reference = gas().with("problem.end_time", 1e-6).unwrap().reference().unwrap();
    let x: Vec<f64> = (0..20).map(|i| (f64::from(i) + 0.5) / 10.0 - 1.0).collect();
    let (values, _) = reference.field("density", &[&x]).unwrap();
    let factor = (0.05 * std::f64::consts::PI).sin() / (0.05 * std::f64::consts::PI);
    let averages: Vec<f64> = values.iter().map(|value| 2.0 + (value - 2.0) * factor).collect();
    assert!(reference.error("density", &[&x], &averages).unwrap().max > 1e-3);
    assert!(reference.error_of_averages("density", &[&x], &averages).unwrap().max < 1e-5);
}

#[test]
fn a_manufactured_solution_has_the_density_of_its_case() {
    let solution = Case::read(project("examples/pytest/manufactured.toml")).unwrap().manufactured().unwrap();
    let v: Vec<f64> = (-48..=48).map(|j| f64::from(j) / 4.0).collect();
    assert_abs_diff_eq!(solution.exact(&[&[0.0], &[0.5], &v]).unwrap().iter().sum::<f64>() / 4.0, 2.5, epsilon = 1e-12);
    assert!(solution.source(&[&v]).is_err() && gas().manufactured().is_err());
}

#[test]
fn dropping_a_background_run_ends_it() {
    let endless = gas().with("problem.end_time", 1e6).unwrap();
    let calls: [fn(&Case) -> bool; 3] =
        [|case| case.solve().is_ok(), |case| case.reference().is_ok(), |case| case.converge(None, None).is_ok()];
    for call in calls {
        let (case, (finished, observed)) = (endless.clone(), channel());
        let running = Background::start(2, move || Ok(finished.send(call(&case)))).unwrap();
        while running.progress().is_none() {
            assert!(running.wait(Duration::from_millis(10)).is_none());
        }
        drop(running);
        assert_eq!(observed.recv_timeout(Duration::from_secs(120)), Err(RecvTimeoutError::Disconnected));
    }
}
