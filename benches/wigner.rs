//! The Wigner solver's kernels and integrators, beside the rates of this machine that bound them.
//!
//! An element is one point of the whole grid, so 1 Gelem/s is 1 ns per point.
//!
//! With the path of another build in `PHASECHECK_BASELINE`, it times the large runs beside that build's instead.

use criterion::{BenchmarkGroup, Criterion, Throughput, criterion_group, measurement::WallTime};
use phasecheck::internals::product::{Columns, Matrix, Product};
use phasecheck::internals::simd::{LANES, Vector};
use phasecheck::internals::{Case, Document, Integrator, set, wigner::Kernels};
use rayon::prelude::*;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const OSCILLATOR: &str = include_str!("../examples/oscillator-speed.toml");
const BARRIER: &str = include_str!("../examples/barrier.toml");
const ELECTRONS: &str = include_str!("../examples/two-electrons-speed.toml");
const COULOMB: &str = include_str!("../examples/coulomb-packet.toml");
const HELIUM: &str = include_str!("../examples/helium.toml");

/// A case with some keys of its method changed, given as lines of TOML.
fn parse((case, changes): (&str, &str)) -> Case {
    let mut table = Document::parse("case", case).unwrap().table;
    for (key, value) in changes.parse::<toml::Table>().unwrap() {
        set(&mut table, &format!("method.{key}"), value).unwrap();
    }
    Case::from_table(&table).unwrap()
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(criterion::SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    group
}

/// Times `kernel` on `threads` threads, and prints the fastest sample in nanoseconds per point.
fn time(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    threads: usize,
    case: (&str, &str),
    kernel: fn(&mut Kernels),
) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let points = Kernels::points(&parse(case)).unwrap();
    let (mut state, mut fastest) = (None, f64::INFINITY);
    group.throughput(Throughput::Elements(points as u64)).bench_function(
        format!("{name}/{threads}-thread"),
        |bencher| {
            let kernels = state.get_or_insert_with(|| pool.install(|| Kernels::new(&parse(case)).unwrap()));
            bencher.iter_custom(|count| {
                let clock = Instant::now();
                pool.install(|| (0..count).for_each(|_| kernel(kernels)));
                fastest = fastest.min(clock.elapsed().as_secs_f64() / count as f64);
                clock.elapsed()
            });
        },
    );
    if fastest.is_finite() {
        println!("{name}: {:.2} ns per point at best\n", 1e9 * fastest / points);
    }
}

/// An element is one floating-point operation, or one byte read or written.
fn machine(criterion: &mut Criterion) {
    let mut group = group(criterion, "machine");
    for size in [32, 120] {
        let (a, mut product) = (Matrix::from_fn(size, size, |_, _| 0.5), Vector::zeros(size * size));
        group.throughput(Throughput::Elements(2 * size.pow(3) as u64)).bench_function(
            format!("gemm-{size}"),
            |bencher| {
                bencher.iter(|| {
                    let (out, shape) =
                        (Columns { data: &mut product[..], stride: size / LANES }, [size / LANES, size, size]);
                    Product { out, left: a.vectors(), right: a.numbers(), shape, adds: false }.run();
                });
            },
        );
    }
    let (mut sum, term) = (vec![1.0_f64; 1 << 25], vec![2.0; 1 << 25]);
    group.throughput(Throughput::Bytes(24 << 25)).bench_function("memory", |bencher| {
        let add = |(sum, term): (&mut [f64], &[f64])| sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
        bencher.iter(|| sum.par_chunks_mut(1 << 18).zip(term.par_chunks(1 << 18)).for_each(add));
    });
}

fn parts(criterion: &mut Criterion) {
    let mut group = group(criterion, "kernels");
    let (general, coarse) = ("diagnostics = ['symmetry']", "dx = 0.6");
    time(&mut group, "fourier-advection", 1, (OSCILLATOR, ""), Kernels::advect);
    time(&mut group, "fourier-operator", 1, (OSCILLATOR, ""), Kernels::kick);
    time(&mut group, "spline-advection", 1, (BARRIER, ""), Kernels::advect);
    time(&mut group, "chebyshev-operator", 1, (BARRIER, ""), Kernels::kick);
    time(&mut group, "two-body-advection", 2, (ELECTRONS, general), Kernels::advect);
    time(&mut group, "two-body-operator", 2, (ELECTRONS, general), Kernels::kick);
    time(&mut group, "exchange-advection", 2, (ELECTRONS, ""), Kernels::advect);
    time(&mut group, "exchange-operator", 2, (ELECTRONS, ""), Kernels::kick);
    // Without symmetry, so that the time is for each point at which the operator is evaluated.
    let few_points = "dx = 2.5\ndiagnostics = ['symmetry']\nmomentum = { kind = 'truncated-kernel', points = 32 }";
    time(&mut group, "truncated-kernel-operator", 1, (COULOMB, few_points), Kernels::kick);
    time(&mut group, "truncated-kernel-64", 1, (COULOMB, &few_points.replace("32", "64")), Kernels::kick);
    let single = format!("{}\nstorage = 'f32'", few_points.replace("32", "64"));
    time(&mut group, "truncated-kernel-64-single", 1, (COULOMB, &single), Kernels::kick);
    time(&mut group, "helium-operator", 2, (HELIUM, coarse), Kernels::kick);
}

fn integrators(criterion: &mut Criterion) {
    let mut group = group(criterion, "integrators");
    for (advection, integrator) in
        ["natural", "fourier"].into_iter().flat_map(|a| Integrator::ALL.iter().map(move |i| (a, i.name())))
    {
        // The step is short enough for every integrator to be stable. Its length does not change its cost.
        let changes = format!("advection = '{advection}'\nintegrator = '{integrator}'\ndt = 1e-5");
        time(&mut group, &format!("{integrator}-{advection}"), 1, (OSCILLATOR, &changes), Kernels::step);
    }
    time(&mut group, "two-electrons", 2, (ELECTRONS, ""), Kernels::step);
}

/// The seconds for a step of an example, and the peak bytes.
///
/// The first steps of a multistep method take far longer than the rest. So the program runs in a terminal that
/// `script` provides, and the step is the median time between two moves of its progress bar, if there are enough.
fn solved(program: &OsStr, example: &str, settings: &str) -> [f64; 2] {
    let out = tempfile::tempdir().unwrap();
    let (program, folder) = (program.display(), out.path().display());
    let solve = format!("'{program}' solve examples/{example}.toml --threads 2 --out '{folder}' {settings}");
    let mut script = Command::new("script");
    script.args(["-qefc", &solve, "/dev/null"]).env("TERM", "xterm").stdin(Stdio::null()).stdout(Stdio::piped());
    let (mut child, mut moves) = (script.spawn().unwrap(), Vec::new());
    for text in BufReader::new(child.stdout.take().unwrap()).split(b'%').map(Result::unwrap) {
        let percent = text.rsplit(|byte| !byte.is_ascii_digit()).next().unwrap().to_vec();
        moves.extend((!percent.is_empty()).then(|| (percent, Instant::now())));
    }
    assert!(child.wait().unwrap().success(), "{solve}");
    moves.dedup_by(|later, earlier| later.0 == earlier.0);
    let mut steps: Vec<f64> = moves.windows(2).map(|pair| (pair[1].1 - pair[0].1).as_secs_f64()).collect();
    steps.sort_by(f64::total_cmp);
    let summary: serde_json::Value =
        serde_json::from_slice(&std::fs::read(out.path().join("summary.json")).unwrap()).unwrap();
    let [seconds, count, bytes] = ["step_seconds", "steps", "peak_bytes"].map(|key| summary[key].as_f64().unwrap());
    [if steps.len() > 5 { steps[steps.len() / 2] } else { seconds / count }, bytes]
}

/// A step of the large runs, with the program `baseline` and then with this build.
fn beside(baseline: &OsStr, wanted: impl Fn(&str) -> bool) {
    let runs = [
        ("two-electrons-speed", "--set problem.end_time=0.3"),
        ("helium", "--set problem.end_time=0.55"),
        ("hydrogen", "--set problem.end_time=0.05 --set method.momentum.points=64 --set method.storage=f32"),
    ];
    for (example, settings) in runs.into_iter().filter(|(example, _)| wanted(example)) {
        let [theirs, ours] = [baseline, OsStr::new(env!("CARGO_BIN_EXE_phasecheck"))].map(|program| {
            let [seconds, bytes] = solved(program, example, settings);
            println!("{example}: {seconds:.3} s a step in {:.2} GB with {}", bytes / 1e9, program.display());
            seconds
        });
        println!("{example}: {:.2} times as fast\n", theirs / ours);
    }
}

criterion_group!(benches, machine, parts, integrators);

fn main() {
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    match std::env::var_os("PHASECHECK_BASELINE") {
        Some(baseline) => {
            beside(&baseline, |example| names.is_empty() || names.iter().any(|name| example.contains(name)))
        }
        None => benches(),
    }
}
