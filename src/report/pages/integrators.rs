//! The advice on which integrator to choose, from the record of `phasecheck bench`.

use super::chapter::provenance;
use crate::case::method::characteristics::Integrator;
use crate::case::method::gas::RungeKutta;
use crate::project::catalogue::Project;
use crate::project::work_precision::record::{Bench, NOISE, Recommendation};
use crate::report::markup::page::{Block, Cell, Page, PageName, PageTable, code, link, slug, text};
use crate::report::numbers::duration;
use crate::report::report_folder::bench_file;
use crate::report::work_precision::{accuracy, cheapest, integrators};

pub const TITLE: &str = "Choosing an integrator";

fn not_run() -> Vec<Block> {
    let how = code("phasecheck bench --out .") + " makes one.";
    vec![Block::Paragraph(text("Not run: there is no record of the problems as they stand. ") + how)]
}

/// The summary's section: the cheapest integrator for each problem and error.
pub fn advice(bench: Option<&Bench>) -> Vec<Block> {
    let Some(bench) = bench else { return not_run() };
    let mut table = PageTable::new(["problem", "error", "cheapest", "time"]);
    for comparison in &bench.problems {
        for Recommendation { error, cheapest, .. } in comparison.recommendations() {
            let names: Vec<&str> = cheapest.iter().map(|(name, _)| *name).collect();
            let least = Cell::number(cheapest[0].1.seconds, duration);
            table.rows.push(vec![Cell::text(&comparison.name), accuracy(error), Cell::text(names.join(" or ")), least]);
        }
    }
    let opening = text("The integrator that reaches an error soonest on one thread. ")
        + link("The diagrams, stable steps and method", PageName::Integrators, None)
        + " have a page, and "
        + code("phasecheck bench CASE.toml")
        + " does the same for a case of your own.";
    vec![Block::Paragraph(opening), Block::Table(table)]
}

/// The page with the work-precision diagrams and the method.
pub fn page(project: &Project, bench: Option<&Bench>) -> Page {
    let blocks = bench.map_or_else(not_run, |bench| details(project, bench));
    Page { name: PageName::Integrators, title: TITLE.to_owned(), blocks }
}

fn details(project: &Project, bench: &Bench) -> Vec<Block> {
    let method = text("From ")
        + code("phasecheck bench")
        + format!(", on the problems in benchmarks/: {}. ", provenance(&bench.provenance))
        + "Each integrator's step is halved until its error stops falling or a run takes too long. A step is stable if \
           no perturbation grows more than tenfold, so the limit holds for this end time and mesh. For a Wigner \
           function it is the limit beyond which "
        + code("solve")
        + " warns; for a gas it is measured, with a faint noise in the density. An integrator with no stable step \
           amplifies at every step, and is run only where that stays below tenfold. Times are those of runs, not \
           interpolated, so they are within a factor of two of the best for an accuracy. "
        + format!("Those within {:.0}% of the least are a tie.", 100.0 * (NOISE - 1.0));
    let columns = "For each problem, the first table names the integrator that reaches an error soonest. It ends at the \
                   least error that any run has reached, which the mesh or the time allowed for a run sets. An \
                   evaluation is one of the equation's right-hand side. The second table gives each integrator's \
                   largest stable step and its most accurate run. Steps are rounded down.";
    let mut blocks = vec![Block::Paragraph(method), Block::paragraph(columns), Block::heading(2, "The integrators")];
    blocks.extend(methods());
    for (comparison, case) in bench.problems.iter().zip(&project.benchmarks) {
        let (file, name) = (bench_file(&comparison.name), "work against precision".to_owned());
        let caption = "The error of each stable run against (a) its time and (b) its evaluations.".to_owned();
        blocks.extend([
            Block::heading(2, &comparison.name),
            Block::paragraph(format!("{} The error is the {}.", case.comment(), comparison.measure).trim()),
            Block::Figure { file, name, anchor: slug(&format!("figure {}", comparison.name)), caption },
            Block::Table(cheapest(comparison)),
            Block::Table(integrators(comparison)),
        ]);
    }
    blocks
}

/// What each integrator is.
fn methods() -> [Block; 4] {
    let of_wigner = |integrator: &Integrator| {
        let words = match integrator {
            Integrator::Euler => "is Euler's explicit method along the characteristics, of first order.",
            Integrator::Midpoint => "takes half a kick explicitly and half a kick implicitly, and is of second order.",
            Integrator::Adams3 => "is the explicit Adams method of third order, which uses the rates of three steps.",
            Integrator::Lpc1 => "is the Lawson predictor-corrector method of second order, which uses one step.",
            Integrator::Lapc2 => "is the Lawson-Adams predictor-corrector method of third order, which uses two steps.",
            Integrator::Lapc3 => "is the Lawson-Adams predictor-corrector method of fourth order, which uses three.",
            Integrator::Splitting => "puts a kick by Euler's method between two half drifts, and is of first order.",
            Integrator::Strang => "puts an exact kick between two half drifts, and is of second order.",
            Integrator::Yoshida4 => "joins three of Strang's steps into one of fourth order.",
        };
        code(integrator.name()) + " " + words
    };
    let of_gas = |integrator: &RungeKutta| {
        let words = match integrator {
            RungeKutta::Euler => "is Euler's explicit method, of first order.",
            RungeKutta::SspRk2 => "is the strong-stability-preserving Runge-Kutta method of second order (SSP-RK2).",
            RungeKutta::Rkc => {
                "is the Runge-Kutta-Chebyshev method (RKC), which adds stages to keep long steps stable."
            }
        };
        code(integrator.name()) + " " + words
    };
    [
        Block::paragraph("A Wigner function drifts in position, and the potential kicks it in wavenumber."),
        Block::List(Integrator::ALL.iter().map(of_wigner).collect()),
        Block::paragraph("The moments of a gas have integrators of their own."),
        Block::List(RungeKutta::ALL.iter().map(of_gas).collect()),
    ]
}
