//! The advice on which integrator to choose, from the record of `phasecheck bench`.

use super::chapter::provenance;
use crate::project::work_precision::record::{Bench, NOISE, Recommendation};
use crate::report::markup::page::{Block, Cell, Page, PageName, PageTable, code, link, text};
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
pub fn page(bench: Option<&Bench>) -> Page {
    Page { name: PageName::Integrators, title: TITLE.to_owned(), blocks: bench.map_or_else(not_run, details) }
}

fn details(bench: &Bench) -> Vec<Block> {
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
    let mut blocks = vec![Block::Paragraph(method)];
    for comparison in &bench.problems {
        let (file, name) = (bench_file(&comparison.name), "work against precision".to_owned());
        blocks.extend([
            Block::heading(2, &comparison.name),
            Block::paragraph(format!("{}.", comparison.measure)),
            Block::Figure { file, name, caption: String::new() },
            Block::Table(cheapest(comparison)),
            Block::Table(integrators(comparison)),
        ]);
    }
    blocks
}
