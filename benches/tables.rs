//! The time and memory of `compare` against the length of its file. The shortest file shows the reference's share.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const CASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs/tables/tube.toml");

/// A coordinate and three fields at full precision.
fn table(rows: u32, quote: &str) -> String {
    let mut text = "x,rho,u,p\n".to_owned();
    for x in (0..rows).map(|row| (f64::from(row) + 0.5) / f64::from(rows)) {
        let cells = [x, 1.0 - x / 2.0, x.sin(), (-x).exp()].map(|value| format!("{quote}{value:.16e}{quote}"));
        writeln!(text, "{}", cells.join(",")).unwrap();
    }
    text
}

/// Seconds, and the peak of the memory in MB where Linux tells it.
fn compare(file: &std::path::Path) -> (f64, f64) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_phasecheck"));
    command.args(["compare", "--reference", "exact", CASE]).arg(file).stdout(Stdio::null()).stderr(Stdio::null());
    let (clock, mut child, mut peak) = (Instant::now(), command.spawn().unwrap(), f64::NAN);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1);
        peak = kilobytes.and_then(|text| text.parse::<f64>().ok()).map_or(peak, |kilobytes| kilobytes / 1e3);
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    (clock.elapsed().as_secs_f64(), peak)
}

fn main() {
    let file = tempfile::NamedTempFile::new().unwrap();
    println!("cells   rows     seconds  MB");
    for (name, quote) in [("plain", ""), ("quoted", "\"")] {
        for rows in [100, 250_000, 500_000, 1_000_000, 2_000_000] {
            std::fs::write(&file, table(rows, quote)).unwrap();
            let mut runs = [(); 3].map(|()| compare(file.path()));
            runs.sort_by(|a, b| a.0.total_cmp(&b.0));
            println!("{name:8}{rows:<9}{:<9.2}{:.0}", runs[1].0, runs[1].1);
        }
    }
}
