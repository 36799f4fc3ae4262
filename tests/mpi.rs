//! Runs that MPI ranks share, all on this computer. They need Open MPI's `mpirun`.

mod common;

use common::{Output, phasecheck, project, read_csv};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const LINE: &str = "barrier problem.end_time=4 method.dx=0.75";
const PAIR: &str = "two-electrons-speed problem.end_time=0.3 method.dt=0.1 method.dx=1 method.momentum.elements=2 method.momentum.points=9";
const SPACE: &str = "coulomb-packet problem.x=[[-3,3],[-3,3],[-2,3]] problem.k=[[-2,2],[-2,2],[-2,2]] method.dx=0.5 \
    method.dt=0.05 method.momentum.points=8 method.diagnostics=['drift']";

/// Ranks wait for each other by polling, so only one set of them runs at a time.
fn turn() -> (MutexGuard<'static, ()>, tempfile::TempDir) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    (ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner), tempfile::tempdir().unwrap())
}

/// `solve` with an example's name followed by settings and flags.
fn arguments(words: &str) -> Vec<String> {
    let mut words = words.split_whitespace();
    let start = ["solve".to_owned(), project(&format!("examples/{}.toml", words.next().unwrap()))];
    let flag = |word: &str| if word.starts_with("--") { word.to_owned() } else { format!("--set={word}") };
    start.into_iter().chain(words.map(flag)).collect()
}

fn alone(folder: &Path, words: &str) -> Output {
    phasecheck(folder, &arguments(words).iter().map(String::as_str).collect::<Vec<_>>())
}

fn mpirun(folder: &Path, ranks: usize, words: &str) -> Command {
    let mut command = Command::new("mpirun");
    let local =
        "--oversubscribe --timeout 200 --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1";
    command.current_dir(folder).args(local.split(' ')).args(["-n", &ranks.to_string()]);
    // Containers often run their tests as root.
    command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    command.arg(env!("CARGO_BIN_EXE_phasecheck")).args(arguments(words)).stdin(Stdio::null());
    command
}

fn shared(folder: &Path, ranks: usize, words: &str) -> Output {
    mpirun(folder, ranks, words).output().expect("mpirun must be installed").into()
}

/// Every number of every table and array that `solve` wrote.
fn numbers(folder: &Path) -> Vec<f64> {
    let mut paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &std::path::PathBuf| match path.extension().unwrap_or_default().to_str().unwrap() {
        "csv" => read_csv(path).1.concat(),
        "npy" => common::read_binary(path).1,
        "bin" => panic!("{path:?} was left behind"),
        _ => Vec::new(),
    };
    paths.iter().flat_map(read).collect()
}

fn patches(count: &str, closure: &str, stencil: usize) -> String {
    format!("method.patches={{count=[{count}],closure='{closure}',stencil={stencil}}}")
}

#[track_caller]
fn assert_same_as_one_process(ranks: usize, words: &str, tolerance: f64) {
    let (_turn, folder) = turn();
    let one = alone(folder.path(), &format!("{words} --json --out=one")).expect(0, &[]).json();
    let many = shared(folder.path(), ranks, &format!("{words} --json --out=many")).expect(0, &[]).json();
    assert_eq!(many["ranks"], ranks as f64);
    for key in ["steps", "points", "operator_radius", "warnings"] {
        assert_eq!(one[key], many[key], "{key} of {words}");
    }
    let [one, many] = ["one", "many"].map(|out| numbers(&folder.path().join(out)));
    let distance = common::distance(&one, &many);
    assert!(one.len() > 100 && distance < tolerance, "{distance:e} on {ranks} ranks: {words}");
}

#[test]
fn one_particle_on_a_line_equals_the_same_patches_in_one_process() {
    let periodic = "problem.boundary=periodic problem.images=incoherent method.integrator=strang method.momentum={kind='fourier',points=40}";
    for (ranks, count, more) in [
        (2, patches("2", "pmbc", 15), "method.diagnostics=['operator-mass','junctions'] output.times=[0,1.5]"),
        (3, patches("3", "cls", 10), "method.integrator=lapc3 method.diagnostics=['drift']"),
        (4, patches("4", "pmbc", 15), periodic),
        (2, patches("2", "pmbc", 30), periodic),
        // Several patches to a rank; and feet that lie beyond the next rank.
        (3, patches("7", "pmbc", 6), "method.advection=natural"),
        (4, patches("4", "pmbc", 30), "problem.potential=0 problem.end_time=24 method.dt=12"),
        (
            4,
            patches("4", "pmbc", 9),
            "problem.potential=0 problem.end_time=50 method.dt=25 problem.boundary=periodic problem.images=incoherent",
        ),
    ] {
        assert_same_as_one_process(ranks, &format!("{LINE} {count} {more}"), 1e-12);
    }
}

#[test]
fn two_particles_equal_the_same_patches_in_one_process() {
    for (ranks, count, more) in [
        (4, "2", "method.diagnostics=['operator-mass']"),
        (2, "2", "problem.coupling=x1*sin(x2)/9 method.integrator=midpoint"),
        (3, "3", "problem.interaction=0 method.momentum.elements=4 method.diagnostics=['drift']"),
    ] {
        assert_same_as_one_process(ranks, &format!("{PAIR} {} {more}", patches(count, "pmbc", 6)), 1e-12);
    }
}

#[test]
fn three_dimensions_equal_the_same_patches_in_one_process() {
    for (ranks, count, more, tolerance) in [
        (2, "2,1,1", "--threads=2", 1e-12),
        (3, "1,3,1", "problem.boundary=periodic method.integrator=splitting", 1e-12),
        (4, "1,2,2", "problem.initial={kind='hydrogen-1s'}", 1e-12),
        (4, "2,2,2", "method.storage=f32", 1e-7),
    ] {
        assert_same_as_one_process(ranks, &format!("{SPACE} {} {more}", patches(count, "pmbc", 4)), tolerance);
    }
}

#[test]
fn a_rank_holds_and_sends_what_was_planned() {
    let (_turn, folder) = turn();
    let words = format!(
        "coulomb-packet problem.end_time=0.025 method.dx=0.4 {} --threads=1 --json",
        patches("2,1,2", "pmbc", 9)
    );
    let number = |output: &Output, key: &str| output.expect(0, &[]).json()[key].as_f64().unwrap();
    let [plan, whole] = [4, 1].map(|ranks| {
        alone(folder.path(), &format!("{words} method.diagnostics=['symmetry'] --dry-run --ranks={ranks}"))
    });
    let run = shared(folder.path(), 4, &format!("{words} --out=out"));
    let ratios = [("planned_bytes", "rank_peak_bytes"), ("bytes_sent_per_step", "bytes_sent_per_step")]
        .map(|(planned, found)| number(&plan, planned) / number(&run, found));
    assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.15), "{ratios:?}");
    assert!(number(&run, "rank_peak_bytes") < 0.35 * number(&whole, "planned_bytes"));
}

#[test]
fn a_killed_run_resumes_to_the_same_bits_and_a_damaged_block_ends_every_rank() {
    let (_turn, folder) = turn();
    let (folder, out) = (folder.path(), folder.path().join("killed"));
    let words = format!("{PAIR} problem.end_time=20 method.dt=0.05 {}", patches("3", "pmbc", 6));
    let mut command = mpirun(folder, 3, &format!("{words} --out=killed --checkpoint-every=0"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !out.join("checkpoint.bin").exists() {
        assert!(child.try_wait().unwrap().is_none(), "the run ended without a checkpoint");
        std::thread::sleep(Duration::from_millis(2));
    }
    // The ranks are killed outright, wherever they are in writing the next checkpoint.
    Command::new("pkill").args(["-KILL", "-P", &child.id().to_string()]).status().unwrap();
    child.wait().unwrap();

    let resume = format!("{words} --out=killed --resume");
    alone(folder, &resume).expect(2, &["written by 3 rank"]);
    let blocks = ["a", "b"].map(|set| out.join(format!("checkpoint-{set}-2.bin")));
    let saved: Vec<_> = blocks.iter().filter_map(|path| Some((path, std::fs::read(path).ok()?))).collect();
    saved.iter().for_each(|(path, bytes)| std::fs::write(path, &bytes[..bytes.len() - 9]).unwrap());
    shared(folder, 3, &resume).expect(2, &["rank 2", "-2.bin", "cut off"]);
    saved.iter().for_each(|(path, bytes)| std::fs::write(path, bytes).unwrap());

    shared(folder, 3, &resume).expect(0, &[]);
    shared(folder, 3, &format!("{words} --out=whole")).expect(0, &[]);
    assert!(numbers(&out) == numbers(&folder.join("whole")));
}

#[test]
fn an_error_on_any_rank_ends_all_with_its_message() {
    let (_turn, folder) = turn();
    let run = |ranks, words: &str| shared(folder.path(), ranks, &format!("{words} --out=out"));
    let cut = format!("{LINE} {}", patches("3", "pmbc", 9));
    assert_eq!(run(3, LINE).expect(2, &["count = [3]"]).stderr.matches("`method.patches`").count(), 1);
    run(2, "smooth-gas").expect(2, &["`method.solver`"]);
    run(3, &format!("{cut} problem.initial={{kind='formula',factors=['sqrt(50-x)*exp(-x*x/200)']}}"))
        .expect(2, &["rank 2", "not finite"]);
    run(3, &format!("{cut} problem.potential=50*x^2")).expect(1, &["diverged"]);
    assert!(!folder.path().join("out/summary.json").exists());
}
