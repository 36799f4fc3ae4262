//! A reference's true error is at most three times the one that it states.

use super::closed_forms::{self, Known, Packet, Seeded, Start, gaussian};
use crate::common::{phasecheck, project, read_csv};
use phasecheck::internals::reference::{Reference, ReferenceOptions};
use phasecheck::internals::{Axis, Case, Field, ReferenceKind, UserField};
use std::f64::consts::PI;

const MOMENTS: &str = "[method]\nsolver = 'moments'\ncells = [50]\norder = 5\nclosure = 'hyperbolic'";
const GRID: &str = "[method]\nsolver = 'characteristics'\ncells = [64]\ndt = 0.1\nadvection = 'natural'\nintegrator = 'strang'\nmomentum = { kind = 'fourier', points = 32 }";
/// Too weak to matter, but no parabola.
const BUMP: &str = "+ 1e-10*exp(-x^2)";

/// Lets the reference judge a density that is wrong by the share `wrong`, and then judges the reference. Returns whether
/// it was well below that error.
#[track_caller]
fn check(known: &Known, method: &str, wrong: f64, solver: &str) -> bool {
    let text = format!("{}{method}", known.problem);
    let points: Vec<f64> =
        (0..301).map(|i| known.span[0] + (known.span[1] - known.span[0]) * (f64::from(i) + 0.37) / 301.0).collect();
    let [truth, given] = [1.0, 1.0 + wrong].map(|factor| {
        let values = points.iter().map(|&x| factor * (known.density)(x)).collect();
        UserField::at_points("density", Field::line(Axis::trapezoid("x", points.clone()), values))
    });
    let options = ReferenceOptions { seconds: 2.0, ..ReferenceOptions::default() };
    let reference =
        Reference::new(&Case::from_table(&text.parse().unwrap()).unwrap(), options, &[&given], None).expect(&text);
    let (own, judged) = (reference.norms(&truth).unwrap(), reference.norms(&given).unwrap());
    println!("{solver}: true {:.1e}, stated {:.1e}, judged {:.1e}", own.l1, own.reference_l1, judged.l1);
    assert!(reference.description.contains(solver), "{}\n{text}", reference.description);
    assert!(own.l1 <= 3.0 * own.reference_l1 + 1e-13, "{own:?}\n{text}");
    let is_below = judged.reference_l1 <= judged.l1 / 10.0;
    assert!(is_below || reference.warnings().iter().any(|warning| warning.contains("could not")), "{judged:?}\n{text}");
    is_below
}

/// A packet, and boxes as a user might draw them: its k box may cut it.
fn flight(rng: &mut Seeded, widths: [f64; 2], fastest: f64, longest: f64) -> (Packet, [[f64; 2]; 2]) {
    let (width, hbar, mass) = (rng.scale(widths[0], widths[1]), rng.scale(0.5, 2.0), rng.scale(0.5, 2.0));
    let spreading = 2.0 * mass * width * width / hbar;
    let frequency = if rng.within(0.0, 1.0) < 0.6 { 0.0 } else { rng.scale(0.4, 2.0) / spreading };
    let time = rng.scale(0.3, if frequency == 0.0 { longest } else { 4.0 }) * spreading;
    let packet = Packet {
        x: rng.within(-2.0, 2.0) * width,
        k: rng.within(-fastest, fastest) / width,
        width,
        hbar,
        mass,
        frequency,
        time,
    };
    let ((centre, variance), reach) = (packet.end(), rng.within(2.5, 9.0));
    let span = [
        (centre - 4.0 * variance.sqrt()).min(packet.x - 7.0 * width),
        (centre + 4.0 * variance.sqrt()).max(packet.x + 7.0 * width),
    ];
    (packet, [span, [packet.k - reach / (2.0 * width), packet.k + reach / (2.0 * width)]])
}

#[test]
fn the_closed_form_holds_for_long_flights_and_narrow_fast_packets() {
    let mut rng = Seeded(1);
    for start in [Start::Packets, Start::Formula].repeat(10) {
        let (packet, spans) = flight(&mut rng, [0.02, 3.0], 10.0, 200.0);
        let boundary = if packet.frequency == 0.0 && rng.within(0.0, 1.0) < 0.3 { "periodic" } else { "open" };
        assert!(check(&packet.known(start, boundary, spans, ""), GRID, rng.scale(1e-7, 1e-2), "closed-form"));
    }
    (0..4).for_each(|_| assert!(check(&closed_forms::pair(&mut rng), GRID, rng.scale(1e-6, 1e-2), "closed-form")));
    let hydrogen = "[problem]\nequation = 'wigner'\nx = [[-9, 9], [-9, 9], [-9, 9]]\nk = [[-6, 6], [-6, 6], [-6, 6]]\nboundary = 'open'\n\
        end_time = 1\nnuclei = [{ charge = 1, at = [0, 0, 0] }]\ninitial = { kind = 'hydrogen-1s' }\n";
    // exp(-2r) / pi over a plane, by the midpoint rule in r.
    let density =
        |x: f64| (0..200_000).map(|i| x.abs() + (f64::from(i) + 0.5) * 1e-4).map(|r| 2e-4 * r * (-2.0 * r).exp()).sum();
    let hydrogen = Known { problem: hydrogen.to_owned(), span: [-9.0, 9.0], density: Box::new(density) };
    assert!(check(&hydrogen, "[method]\nsolver = 'exact'", 1e-3, "closed-form"));
}

#[test]
fn the_schrodinger_solution_holds_for_them_too() {
    let mut rng = Seeded(2);
    for _ in 0..12 {
        let (packet, spans) = flight(&mut rng, [0.1, 2.0], 5.0, 20.0);
        let bump = if packet.frequency == 0.0 {
            BUMP.to_owned()
        } else {
            format!("+ 1e-8*{}*exp(-(x/{})^2)", packet.frequency, packet.width)
        };
        assert!(check(&packet.known(Start::Packets, "open", spans, &bump), GRID, rng.scale(1e-4, 1e-1), "Schrödinger"));
    }
}

#[test]
fn the_grid_refines_its_wavenumbers_and_boxes() {
    let mut rng = Seeded(3);
    let mut below = 0;
    for (start, boundary) in [(Start::Formula, "open"), (Start::Formula, "periodic")].repeat(3) {
        let (packet, spans) = flight(&mut rng, [0.5, 1.0], 1.0, 8.0);
        let packet = Packet { frequency: 0.0, ..packet };
        below += usize::from(check(
            &packet.known(start, boundary, spans, BUMP),
            GRID,
            rng.scale(3e-3, 1e-1),
            "characteristics",
        ));
    }
    // A wave function on the whole line is no reference for one that goes round a periodic box.
    let round = Packet { x: 0.0, k: 2.0, width: 1.0, hbar: 1.0, mass: 1.0, frequency: 0.0, time: 4.0 };
    assert!(check(
        &round.known(Start::Packets, "periodic", [[-8.0, 8.0], [-2.0, 6.0]], BUMP),
        GRID,
        1e-2,
        "characteristics"
    ));
    assert!(below >= 5, "{below}");
}

#[test]
fn the_velocity_grid_holds_for_long_flights_and_high_mach_numbers() {
    let mut rng = Seeded(4);
    for _ in 0..8 {
        let (mode, temperature) = (rng.within(1.0, 4.0).floor(), rng.scale(0.05, 4.0));
        let (velocity, time) =
            (rng.within(-15.0, 15.0) * temperature.sqrt(), rng.scale(0.1, 20.0) / (mode * PI * temperature.sqrt()));
        assert!(check(
            &closed_forms::wave(mode, velocity, temperature, time),
            MOMENTS,
            rng.scale(1e-6, 1e-2),
            "velocity-grid"
        ));
    }
    let below = (0..6)
        .filter(|_| check(&closed_forms::streams(&mut rng), MOMENTS, rng.scale(2e-2, 2e-1), "velocity-grid"))
        .count();
    assert!(below >= 4, "{below}");
    // A quantum gas in a parabola, on a uniform background that is as warm. The parabola compresses that evenly.
    let packet = Packet { x: 0.5, k: 0.0, width: 1.0, hbar: 1.3, mass: 0.8, frequency: 0.3, time: 1.0 };
    let Known { problem, density, .. } = packet.known(Start::Maxwellian, "open", [[-12.0, 12.0], [-4.0, 4.0]], "");
    let density = Box::new(move |x| density(x) + 0.1 / 0.3_f64.cos());
    let known = Known { problem: problem.replace("1e-300", "0.1"), span: [-3.0, 3.0], density };
    assert!(check(&known, MOMENTS, 1e-2, "velocity-grid"));
}

#[test]
fn a_saved_state_is_refined_in_its_moments_too() {
    let known = closed_forms::wave(1.0, 0.0, 1.0, 0.25);
    let earlier = format!("{}{}", closed_forms::wave(1.0, 0.0, 1.0, 0.0).problem, MOMENTS.replace("[50]", "[2000]"));
    let earlier = earlier
        .replace("[problem]", "[problem.initial.case.problem]")
        .replace("[method]", "[problem.initial.case.method]");
    let problem =
        format!("{}[problem.initial]\nkind = 'saved'\n{earlier}\n", known.problem.split("initial").next().unwrap());
    let method =
        format!("{}\nreconstruction = 'minmod'\nintegrator = 'ssp-rk2'", MOMENTS.replace("order = 5", "order = 3"));
    assert!(check(&Known { problem, ..known }, &method, 2e-2, "self-convergence"));
}

#[test]
fn the_closed_form_is_no_comb_after_a_long_flight() {
    let folder = tempfile::tempdir().unwrap();
    let case = project("tests/inputs/cases/exact-comb.toml");
    assert!(phasecheck(folder.path(), &["solve", &case, "--out", "out"]).expect(0, &[]).stderr.is_empty());
    for row in read_csv(&folder.path().join("out/fields.csv")).1 {
        approx::assert_abs_diff_eq!(row[1], gaussian(row[0], 0.0, 0.25 + 6400.0), epsilon = 1e-12);
    }
    phasecheck(folder.path(), &["solve", &case, "--out", "out", "--set", "problem.k=[[-2,6]]"])
        .expect(0, &["widen `problem.k`"]);
}

#[test]
fn a_closed_form_answer_is_not_blamed_for_the_references_error() {
    let [case, fields] = ["toml", "csv"].map(|end| project(&format!("tests/inputs/cases/formula-reference.{end}")));
    let found = phasecheck(&std::env::temp_dir(), &["compare", &case, &fields, "--json"])
        .expect(0, &["Its first runs take"])
        .json();
    assert!(found["meshes"][0]["errors"]["density"]["l1"].as_f64().unwrap() < 1e-9, "{found}");
}

#[test]
fn streams_that_collide_have_a_solution() {
    let case = phasecheck::Case::read(project("tests/inputs/cases/colliding-streams.toml")).unwrap();
    // Behind the shocks the gas rests, with the density and temperature that Rankine and Hugoniot give at gamma = 5/3.
    let speed = -4.0 / 3.0 + (64.0_f64 / 9.0 + 5.0 / 3.0).sqrt();
    let (density, pressure) = (1.0 + 4.0 / speed, 1.0 + 4.0 * (4.0 + speed));
    let solution = case.with("problem.knudsen", 0.004).unwrap().with("method.cells", "[400]").unwrap().solve().unwrap();
    approx::assert_relative_eq!(solution.field("density").unwrap()[230], density, max_relative = 0.01);
    approx::assert_relative_eq!(solution.field("temperature").unwrap()[230], pressure / density, max_relative = 0.01);
    let hard = [
        ("problem.knudsen", "0.05"),
        ("problem.initial", "{ density = 'if(x<0,1,1e-6)', velocity = [0, 0, 0] }"),
        ("problem.initial.velocity", "[0, 'if(x<0,5,-5)', 'if(x<0.2,3,-3)']"),
    ];
    for (key, value) in hard {
        let solution = case.with(key, value).unwrap().solve().unwrap();
        assert!(
            ["density", "temperature"].iter().all(|name| solution
                .field(name)
                .unwrap()
                .iter()
                .all(|value| *value > 0.0))
        );
    }
}

#[test]
fn the_steps_do_not_resonate_with_a_square_barrier() {
    let case = phasecheck::Case::read(project("tests/inputs/cases/square-barrier.toml")).unwrap();
    let (solution, reference) = (case.solve().unwrap(), case.reference().unwrap());
    let error = reference.error("density", &solution.axes("density").unwrap(), &solution.field("density").unwrap());
    let error = error.unwrap();
    assert!(error.l1 < 2e-3 && error.reference_l1 < error.l1 / 10.0, "{error:?}");
}

/// A refined moment method keeps its order, so its mesh is measured and its truncation is not.
#[test]
fn a_reference_passes_on_only_the_warnings_that_refining_does_not_measure() {
    let method = "method = { cells = [8], order = 3, closure = 'hyperbolic', reconstruction = 'none' }";
    let case = crate::common::case("smooth-gas", &format!("{method}\nproblem = {{ knudsen = 5, end_time = 0.6 }}"));
    let options = ReferenceOptions { kind: ReferenceKind::Refined, ..ReferenceOptions::default() };
    let reference = Reference::new(&case, options, &[], None).unwrap();
    let (all, passed) = (reference.solution().warning_texts().join("\n"), reference.warnings().join("\n"));
    assert!(all.contains("method.cells") && all.contains("method.order"), "{all}");
    assert!(!passed.contains("method.cells") && passed.contains("method.order"), "{passed}");
}
