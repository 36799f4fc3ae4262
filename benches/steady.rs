//! The automatic reference on the steady problems of reproductions/classics/, and its cost towards the continuum.

#[path = "../tests/common/mod.rs"]
mod common;

use phasecheck::Case;
use std::path::Path;
use std::time::Instant;

/// A field, the points along each axis, its known values there, and its unit.
type Known<'a> = (&'a str, &'a [&'a [f64]], &'a [f64], f64);

/// The seconds that the reference takes with all its probes, and its largest distance from the known values.
fn timed(name: &str, knudsen: f64, known: Option<Known>) -> (f64, Option<f64>) {
    let case = Case::parse(&common::phasecheck(Path::new("."), &["new", name]).stdout).unwrap();
    let (case, clock) = (case.with("problem.knudsen", knudsen).unwrap(), Instant::now());
    let reference = case.reference().unwrap();
    let seconds = clock.elapsed().as_secs_f64();
    let distance = |(field, axes, values, unit): Known| {
        // An axis needs two points, so the cavity has one either side of its middle, about which it is even.
        let values: Vec<f64> = values.iter().flat_map(|value| [value * unit].repeat(axes.len())).collect();
        reference.error(field, axes, &values).unwrap().max / unit
    };
    (seconds, known.map(distance))
}

fn main() {
    let of_k = |k: f64| k / 2.0_f64.sqrt();
    let (between, middle): ([&[f64]; 1], [&[f64]; 2]) =
        ([&[0.1, 0.3, 0.5]], [&[0.499, 0.501], &[0.25, 0.5, 0.75, 0.9]]);
    let problems: [(&str, f64, Option<Known>); 8] = [
        ("couette", of_k(10.0), Some(("velocity_y", &between, &[0.013_248_40, 0.040_535_74, 0.072_922_11], 1e-4))),
        ("couette", of_k(0.03), Some(("velocity_y", &between, &[0.094_255_10, 0.282_808_47, 0.480_005_87], 1e-4))),
        ("poiseuille", of_k(0.1), None),
        ("slip", of_k(0.01), None),
        ("nonlinear-couette", 0.25, Some(("temperature", &[&[0.0, 0.5]], &[1.058_49, 1.034_77], 1.0))),
        ("shock-structure", 1.0, None),
        ("cavity", of_k(1.0), Some(("velocity_x", &middle, &[-0.0925, -0.0796, 0.0384, 0.2299], 1e-4))),
        ("cavity", of_k(0.1), Some(("velocity_x", &middle, &[-0.1070, -0.1340, 0.0098, 0.3248], 1e-4))),
    ];
    let chosen: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, knudsen, known) in
        problems.into_iter().filter(|own| chosen.is_empty() || chosen.iter().any(|word| word == own.0))
    {
        let ((seconds, distance), denser) = (timed(name, knudsen, known), timed(name, knudsen / 10.0, None).0);
        let distance = distance.map_or(String::new(), |distance| format!(", {distance:.1e} from the known values"));
        println!("{name}, Kn = {knudsen:.4}: {seconds:.2} s{distance}; {denser:.2} s at a tenth of that Kn");
    }
}
