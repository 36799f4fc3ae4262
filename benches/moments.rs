//! The moment solver. Throughput counts one cell and step, or one projection, as an element.

#[path = "../tests/common/mod.rs"]
mod common;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use phasecheck::internals::hermite::{Basis, Centre, Projector, project_by_ode};
use phasecheck::internals::simd::{Lanes, WithLanes, with_lanes};
use phasecheck::internals::{Case, Method, RungeKutta, Solution, solve_plain, with_threads};
use std::hint::black_box;
use std::time::Duration;

fn plain(case: &Case) -> Solution {
    let Method::Moments(method) = &case.method else { unreachable!() };
    solve_plain(case, method).unwrap()
}

/// Times the stepping alone, and scales it to one cell and step, or with `per_stage` to one cell and stage. Prints the
/// fastest sample too, which other users of the computer have disturbed least.
fn time(
    criterion: &mut Criterion,
    name: &str,
    case: &Case,
    threads: usize,
    per_stage: bool,
    solve: fn(&Case) -> Solution,
) {
    let (group, name) = name.split_once('/').unwrap();
    let mut group = criterion.benchmark_group(group);
    group.sample_size(10).sampling_mode(criterion::SamplingMode::Flat).throughput(Throughput::Elements(1));
    let mut fastest = f64::INFINITY;
    group.bench_function(name, |bencher| {
        bencher.iter_custom(|iterations| {
            let solution = with_threads(threads, || solve(case)).unwrap();
            let steps = if per_stage { solution.numbers["operator_evaluations"] } else { solution.steps as f64 };
            let cells = solution.field("density").unwrap().values.len() as f64;
            fastest = fastest.min(solution.step_seconds / (steps * cells));
            Duration::from_secs_f64(iterations as f64 * solution.step_seconds / (steps * cells))
        });
    });
    if fastest.is_finite() {
        println!("{name}: {:.0} ns at best\n", 1e9 * fastest);
    }
}

fn examples(criterion: &mut Criterion) {
    for name in ["shock-tube-speed", "electron-gas"] {
        let case = common::case(name, if name == "electron-gas" { "problem.end_time = 0.6" } else { "" });
        time(criterion, &format!("{name}/fast"), &case, 1, false, common::solve);
        time(criterion, &format!("{name}/plain"), &case, 1, false, plain);
    }
}

fn integrators(criterion: &mut Criterion) {
    for integrator in RungeKutta::ALL.iter().map(|integrator| integrator.name()) {
        let case = common::case("smooth-gas", &format!("method.integrator = '{integrator}'\nproblem.end_time = 0.01"));
        time(criterion, &format!("gas-stage/{integrator}"), &case, 1, true, common::solve);
    }
}

/// The same order and scheme on a line and on planes of growing size, for each cell and stage.
fn planes(criterion: &mut Criterion) {
    let method = "method = { order = 3, closure = 'regularized', reconstruction = 'none' }\nproblem.knudsen = 0.05";
    let line = common::case("smooth-gas", &format!("{method}\nmethod.cells = [1000]\nproblem.end_time = 0.01"));
    time(criterion, "plane/line-1000", &line, 1, true, common::solve);
    for (nx, ny, end) in [(100, 100, 2e-2), (400, 400, 5e-4), (1000, 400, 5e-4)] {
        let mesh = format!(
            "problem = {{ x = [[0, {}], [0, 2]], end_time = {end} }}\nmethod.cells = [{nx}, {ny}]",
            2 * nx / ny
        );
        let case = common::case("smooth-gas", &format!("{method}\n{mesh}"));
        for threads in [1, 2] {
            time(criterion, &format!("plane/{nx}x{ny}-threads-{threads}"), &case, threads, true, common::solve);
        }
    }
}

/// The growth of the command's peak memory over that for a tiny mesh.
fn memory(_: &mut Criterion) {
    let (folder, case) = (tempfile::tempdir().unwrap(), common::project("examples/smooth-gas.toml"));
    let peak = |[nx, ny]: [usize; 2]| {
        let keys =
            format!("method = {{ order = 3, closure = 'regularized', reconstruction = 'none', cells = [{nx}, {ny}] }}");
        let sets = ["--set", &keys, "--set", "problem = { x = [[-1, 1], [0, 2]], end_time = 1e-4 }"];
        let arguments = [&["solve", &case, "--out", "out", "--json", "--threads", "1"], &sets[..]].concat();
        common::phasecheck(folder.path(), &arguments).expect(0, &[]).json()["peak_bytes"].as_f64().unwrap()
    };
    for cells @ [nx, ny] in [[100, 100], [400, 400], [1000, 400]] {
        println!("plane/{nx}x{ny}: {:.0} bytes for each cell", (peak(cells) - peak([4, 4])) / (nx * ny) as f64);
    }
}

struct Projections<'a>(&'a mut Criterion, &'static str);

const FROM: Centre<f64> = Centre { u: [0.1, 0.2, 0.3], theta: 1.0 };
const TO: Centre<f64> = Centre { u: [0.11, 0.19, 0.3], theta: 1.01 };

impl WithLanes for Projections<'_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let basis = Basis::new(3, 5);
        let [from, to] =
            [FROM, TO].map(|centre| Centre { u: centre.u.map(|u| zero.splat(u)), theta: zero.splat(centre.theta) });
        let (mut f, mut projector) = (vec![zero.splat(1.0); basis.size()], Projector::new(zero, 5));
        self.0.benchmark_group("projection").throughput(Throughput::Elements(2 * V::WIDTH as u64)).bench_function(
            self.1,
            |bencher| {
                bencher.iter(|| {
                    [(&from, &to), (&to, &from)]
                        .map(|(from, to)| projector.project(&basis, from, to, black_box(&mut f)))
                });
            },
        );
    }
}

fn projections(criterion: &mut Criterion) {
    with_lanes(Projections(criterion, "fast"));
    Projections(criterion, "plain").run(0.0);
    let (basis, mut f) = (Basis::new(3, 5), vec![1.0; 56]);
    criterion.benchmark_group("projection").throughput(Throughput::Elements(2)).bench_function(
        "one-runge-kutta-step",
        |bencher| {
            bencher.iter(|| {
                [(&FROM, &TO), (&TO, &FROM)].map(|(from, to)| project_by_ode(&basis, from, to, black_box(&mut f), 1))
            });
        },
    );
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = examples, integrators, planes, memory, projections
}
criterion_main!(benches);
