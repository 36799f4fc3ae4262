//! docs/tutorial.md: its commands print what the page shows.
//!
//! A code block after "Save this as `NAME`:" is written to that file, and the commands of each `console` block are run
//! by a shell. Where there is no `python3`, the commands of a section that calls it are skipped.

use crate::common::{Output, project};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// A command of the page, with the lines that are shown as its output.
struct Listing<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

fn listings(block: &str) -> Vec<Listing<'_>> {
    let mut listings = Vec::new();
    for line in block.lines().filter(|line| !matches!(*line, "" | "...")) {
        match line.strip_prefix("$ ") {
            Some(command) => listings.push(Listing { command, shown: Vec::new() }),
            None => listings.last_mut().expect("a block starts with a command").shown.push(line),
        }
    }
    listings
}

/// Runs a command with the built `phasecheck` on the path, and with standard error joined to standard output.
fn shell(folder: &Path, last_status: i32, command: &str) -> Output {
    let built = Path::new(env!("CARGO_BIN_EXE_phasecheck")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([built].into_iter().chain(env::split_paths(&path))).unwrap();
    let script = format!("exec 2>&1; (exit {last_status}); {command}");
    Command::new("sh").args(["-c", &script]).current_dir(folder).env("PATH", path).output().unwrap().into()
}

/// The words of a line, without the duration in "32 steps in 0.02 s. The results ...".
fn words(line: &str) -> Vec<&str> {
    let timed = line.split_once(" steps in ").and_then(|(steps, rest)| Some([steps, rest.split_once(". ")?.1]));
    timed.unwrap_or([line, ""]).into_iter().flat_map(str::split_whitespace).collect()
}

/// Whether two words are equal, or are decimal numbers that differ by at most one in the last digit that is shown.
fn agree(shown: &str, printed: &str) -> bool {
    let close = || {
        let [shown, printed] = [shown, printed].map(|word| word.trim_end_matches([',', '.']));
        let (mantissa, exponent) = shown.split_once('e').unwrap_or((shown, "0"));
        let decimals = i32::try_from(mantissa.split_once('.')?.1.len()).ok()?;
        let unit = 10f64.powi(exponent.parse::<i32>().ok()? - decimals);
        Some((shown.parse::<f64>().ok()? - printed.parse::<f64>().ok()?).abs() < 1.5 * unit)
    };
    shown == printed || close() == Some(true)
}

fn same_line(shown: &str, printed: &str) -> bool {
    let (shown, printed) = (words(shown), words(printed));
    shown.len() == printed.len() && shown.iter().zip(&printed).all(|(shown, printed)| agree(shown, printed))
}

/// Checks that the shown lines are printed in their order. Others may come between them, as progress does on a slow
/// machine. A command must succeed, unless the next one shows its exit status.
fn run(folder: &Path, listings: &[Listing]) {
    let mut status = 0;
    for (index, Listing { command, shown }) in listings.iter().enumerate() {
        let output = shell(folder, status, command);
        let mut printed = output.stdout.lines();
        for line in shown {
            assert!(printed.any(|own| same_line(line, own)), "`{command}` lacks\n{line}\nin\n{}", output.stdout);
        }
        status = output.status.unwrap();
        let is_shown = listings.get(index + 1).is_some_and(|next| next.command == "echo $?");
        assert!(status == 0 || is_shown, "`{command}` has the status {status}:\n{}", output.stdout);
    }
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let page = fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let has_python = shell(folder.path(), 0, "python3 --version").status == Some(0);
    let mut commands = 0;
    for section in page.split("\n## ") {
        if section.contains("python3 ") && !has_python {
            eprintln!("skipped, since there is no python3: {}", section.lines().next().unwrap());
            continue;
        }
        let parts: Vec<&str> = section.split("```").collect();
        for [prose, block] in parts.as_chunks::<2>().0 {
            let (language, text) = block.split_once('\n').unwrap();
            if let Some((_, name)) = prose.rsplit_once("Save this as `") {
                fs::write(folder.path().join(name.split_once('`').unwrap().0), text).unwrap();
            } else if language == "console" {
                let listings = listings(text);
                run(folder.path(), &listings);
                commands += listings.len();
            }
        }
    }
    assert!(commands >= 7, "only {commands} commands were found");
}

#[test]
fn only_durations_and_last_digits_may_differ() {
    assert!(same_line("32 steps in < 0.001 s. Done.", "32 steps in 0.25 s. Done."));
    assert!(same_line("error 2.784e-3, order 2.010", "error  2.785e-3,  order  2.009"));
    assert!(!same_line("32 steps in < 0.001 s. Done.", "33 steps in < 0.001 s. Done."));
    assert!(!same_line("error 2.784e-3", "error 2.786e-3"));
    assert!(!same_line("7 reproduced", "7 failed"));
}
