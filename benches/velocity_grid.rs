//! The velocity grid, through the command. Each time is the least of several runs. `PHASECHECK_BASELINE` names another
//! build of the command, such as a release's, to run beside this one.

#[path = "../tests/common/mod.rs"]
mod common;

use phasecheck::internals::{Axis, Field, Solution, UserField};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const OURS: &str = env!("CARGO_BIN_EXE_phasecheck");
const TUBE: &str = "shock-tube-speed";

/// Runs a command on Sod's tube with changed keys.
fn run(program: &str, folder: &Path, words: &[&str], keys: &str) -> common::Output {
    let mut command = Command::new(program);
    command.current_dir(folder).args([words[0], &common::project(&format!("examples/{TUBE}.toml"))]).args(&words[1..]);
    command.arg("--json").args(keys.lines().flat_map(|line| ["--set", line])).output().unwrap().into()
}

/// The seconds of stepping, and the steps. `None` if the keys are refused.
fn stepping(program: &str, folder: &Path, keys: &str, threads: &str, repeats: usize) -> Option<[f64; 2]> {
    let once = |_| {
        let output = run(program, folder, &["solve", "--out", ".", "--threads", threads], keys);
        (output.status == Some(0)).then(|| ["step_seconds", "steps"].map(|key| output.json()[key].as_f64().unwrap()))
    };
    (0..repeats).map(once).collect::<Option<Vec<_>>>()?.into_iter().min_by(|a, b| a[0].total_cmp(&b[0]))
}

fn grid(cells: &str, velocities: usize, reach: f64, more: &str) -> String {
    format!(
        "method = {{ solver = 'velocity-grid', cells = [{cells}], velocities = {velocities}, range = [-{reach}, {reach}]{more} }}"
    )
}

fn steps(program: &str, folder: &Path) {
    let plane = format!("{}\nproblem = {{ x = [[0, 1], [0, 1]], end_time = 0.02 }}", grid("64, 64", 32, 7.0, ""));
    for (name, keys, points) in [
        ("800 cells, 64 velocities", grid("800", 64, 8.0, ""), 800 * 64),
        ("the same, positive", grid("800", 64, 8.0, ", transport = 'positive'"), 800 * 64),
        ("64 x 64 cells, 32 x 32 velocities", plane, 64 * 64 * 32 * 32),
    ] {
        for threads in ["1", "2"] {
            if let Some([seconds, steps]) = stepping(program, folder, &keys, threads, 3) {
                println!(
                    "  {name}, {threads} thread(s): {:.2} ns for a cell, velocity and step",
                    1e9 * seconds / steps / f64::from(points)
                );
            }
        }
    }
}

/// The fastest of some grids and steps, each with the fewest cells that bring the density's L1 error to 3e-4.
fn to_accuracy(program: &str, folder: &Path, knudsen: &str, reference: &Solution) {
    let error = || {
        let rows = common::read_csv(&folder.join("fields.csv")).1;
        let [x, density] = [0, 1].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<_>>());
        let truth = UserField::at_points("density", Field::line(Axis::trapezoid("x", x), density.clone()))
            .sample(reference)
            .unwrap();
        truth.iter().zip(&density).map(|(a, b)| (a - b).abs()).sum::<f64>() / density.len() as f64
    };
    let mut best = (f64::INFINITY, String::new());
    // The first reaches the accuracy, and its time then cuts short those that never would.
    let grids = [(24, 5.0), (20, 5.0), (16, 5.0), (14, 5.0), (12, 4.8), (10, 4.6)];
    for ((velocities, reach), courant) in
        grids.into_iter().flat_map(|grid| [0.999, 0.6, 0.35].map(|courant| (grid, courant)))
    {
        for cells in (0..44).map(|level| 2 * (16.0 * 1.08_f64.powi(level)) as usize) {
            let dt = format!(", dt = {:e}", courant / (reach * cells as f64));
            let keys = format!("{}\n{knudsen}", grid(&cells.to_string(), velocities, reach, &dt));
            let Some([seconds, _]) = stepping(program, folder, &keys, "1", 1).filter(|time| time[0] < 1.2 * best.0)
            else {
                break;
            };
            if error() <= 3e-4 {
                let seconds = stepping(program, folder, &keys, "1", 5).map_or(seconds, |time| time[0]);
                if seconds < best.0 {
                    best = (
                        seconds,
                        format!("{cells} cells, {velocities} velocities within {reach}, Courant number {courant}"),
                    );
                }
                break;
            }
        }
    }
    println!("  {knudsen}: {:.2} ms to 3e-4, with {}", 1e3 * best.0, best.1);
}

/// The whole command, on the fields of the example's own method.
fn comparisons(folder: &Path) {
    for knudsen in ["1e-2", "1e-3", "1e-4", "1e-6"].map(|knudsen| format!("problem.knudsen = {knudsen}")) {
        run(OURS, folder, &["solve", "--out", "."], &knudsen).expect(0, &[]);
        let once = |_| {
            let clock = Instant::now();
            run(OURS, folder, &["compare", "fields.csv"], &knudsen).expect(0, &[]);
            clock.elapsed().as_secs_f64()
        };
        println!("  compare, {knudsen}: {:.2} s", (0..3).map(once).fold(f64::INFINITY, f64::min));
    }
}

fn main() {
    let (folder, other) = (tempfile::tempdir().unwrap(), std::env::var("PHASECHECK_BASELINE").ok());
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wanted = |part: &str| chosen.is_empty() || chosen.iter().any(|word| word == part);
    let tubes =
        [("1e-2", "600", 96), ("1e-3", "1200", 32), ("1e-4", "2400", 24)].into_iter().filter(|_| wanted("accuracy"));
    let solved = |(knudsen, cells, velocities)| {
        let knudsen = format!("problem.knudsen = {knudsen}");
        (common::solve(&common::case(TUBE, &format!("{knudsen}\n{}", grid(cells, velocities, 7.0, "")))), knudsen)
    };
    let references: Vec<_> = tubes.map(solved).collect();
    for program in [OURS].into_iter().chain(other.as_deref()) {
        println!("{program}");
        if wanted("steps") {
            steps(program, folder.path());
        }
        references.iter().for_each(|(reference, knudsen)| to_accuracy(program, folder.path(), knudsen, reference));
    }
    if wanted("compare") {
        comparisons(folder.path());
    }
}
