//! Helpers for the tests that run the command or a solver.
#![allow(dead_code)] // Each test program uses its own part.

use phasecheck::internals::{self, Case, Document, Project, Run, Solution};
use std::path::Path;
use std::process::Command;

pub struct Output {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Output {
    /// Checks the exit status, and that each of `words` was printed.
    #[track_caller]
    pub fn expect(&self, status: i32, words: &[&str]) -> &Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, Some(status), "{all}");
        for word in words {
            assert!(all.contains(word), "no {word:?} in:\n{all}");
        }
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

pub fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_phasecheck"));
    command.current_dir(folder).args(arguments);
    command
}

pub fn phasecheck(folder: &Path, arguments: &[&str]) -> Output {
    command(folder, arguments).output().unwrap().into()
}

/// A path within the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The built-in project, as it is read from this repository's folders.
pub fn own_project() -> Project {
    Project::read(Path::new(&project(""))).unwrap()
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(project(&format!("examples/{name}.toml"))).unwrap()
}

/// An example with changes, which are lines of TOML.
pub fn case(name: &str, changes: &str) -> Case {
    let mut table = Document::parse(name, &example(name)).unwrap().table;
    for line in changes.lines() {
        internals::merge(&mut table, "", &line.parse().unwrap()).unwrap();
    }
    Case::from_table(&table).unwrap()
}

pub fn solve(case: &Case) -> Solution {
    internals::plan(case).unwrap();
    internals::solve(case, Run::default()).unwrap()
}

/// A field at the end time, with the first axis running slowest.
pub fn field(solution: &Solution, name: &str) -> Vec<f64> {
    solution.snapshots.last().unwrap().fields[name].values.iter().copied().collect()
}

/// The largest difference, which is NaN if any is.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

pub fn read_csv(path: &Path) -> (Vec<String>, Vec<Vec<f64>>) {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let header = reader.headers().unwrap().iter().map(str::to_owned).collect();
    (header, reader.deserialize().map(Result::unwrap).collect())
}

/// The first line of a binary file, and the doubles after it.
pub fn read_binary(path: &Path) -> (Vec<u8>, Vec<f64>) {
    let mut header = std::fs::read(path).unwrap();
    let body = header.split_off(header.iter().position(|&byte| byte == b'\n').unwrap() + 1);
    (header, body.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect())
}

/// The palette indices of each frame of an animated PNG.
pub fn frames(path: &Path) -> Vec<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
    let count = reader.info().animation_control.unwrap().num_frames;
    let frame = |_| {
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        pixels
    };
    (0..count).map(frame).collect()
}
