//! REPORT.md: the findings, the experiments, the disagreements and the choice of an integrator.

use super::chapter::{Chapter, Disagreement, link_to, short_name};
use super::evidence::Place;
use super::integrators;
use crate::project::catalogue::Project;
use crate::project::paper::Importance;
use crate::project::work_precision::record::Bench;
use crate::report::markup::page::{Block, Cell, Inline, Page, PageName, PageTable, link, strong, text};

pub fn page(project: &Project, chapters: &[Chapter], bench: Option<&Bench>) -> Page {
    let found = |chapter: &Chapter| {
        let paper = link(chapter.paper.short.trim(), PageName::Paper(chapter.paper.name.clone()), None);
        strong(paper + ".") + " " + chapter.found()
    };
    let to_verdicts = link("How verdicts are reached", PageName::Summary, Some("Verdicts"));
    let mut blocks = vec![
        Block::paragraph(&project.introduction),
        Block::List(chapters.iter().map(found).collect()),
        Block::Table(totals(chapters)),
        Block::Paragraph(text("Claims that differ for one reason are one disagreement. ") + to_verdicts + "."),
        Block::heading(2, "Experiments"),
        Block::paragraph("Claims, counted one by one."),
        Block::Table(experiments(chapters)),
    ];
    blocks.extend(disagreements(chapters));
    if !project.benchmarks.is_empty() {
        blocks.push(Block::heading(2, integrators::TITLE));
        blocks.extend(integrators::advice(bench));
    }
    blocks.extend(how_verdicts_are_reached());
    Page { name: PageName::Summary, title: project.title.clone(), blocks }
}

fn how_verdicts_are_reached() -> [Block; 4] {
    let verdicts = text("A claim is a statement turned into a number and a range. It is ")
        + (strong("reproduced") + " if our number lies in the range, ")
        + (strong("differs") + " if it does not, and is ")
        + (strong("not run") + " if no finished run can tell. It has ")
        + strong("failed")
        + " if it leaves the range without a known cause, or leaves the value that we pinned for a known one.";
    let ranges = text("The range is the paper's own ")
        + (strong("number") + " or inequality where it gives one. Where it gives ")
        + strong("words")
        + ", such as \"almost the same\", the range is our threshold for them, and one phrase has one threshold \
           throughout. Claims that are "
        + (strong("ours") + " are not a paper's statement, or not on its set-up, and are counted apart.");
    let tiers = "The paper tier has the paper's own parameters, except where a table says that it is reduced, and comes \
                 from a stored record. The quick tier is a reduced run, made afresh for this report. A verdict is the \
                 paper tier's wherever that has one.";
    [Block::heading(2, "Verdicts"), Block::Paragraph(verdicts), Block::Paragraph(ranges), Block::paragraph(tiers)]
}

fn totals(chapters: &[Chapter]) -> PageTable {
    let mut table = PageTable::new([
        "paper",
        "its claims reproduced",
        "disagreements with its numbers",
        "with our thresholds for its words",
        "not run",
        "our own claims that hold",
        "failed",
    ]);
    let row = |name: &str, counts: [usize; 6]| [text(name)].into_iter().chain(counts.map(|n| text(n.to_string())));
    let mut sums = [0; 6];
    for chapter in chapters {
        let [papers, ours] = [false, true].map(|ours| chapter.score(ours));
        let (words, numbers): (Vec<_>, Vec<_>) =
            chapter.disagreements().into_iter().partition(Disagreement::is_of_words);
        let failed = papers.failed + ours.failed;
        let counts = [papers.reproduced, numbers.len(), words.len(), papers.not_run, ours.reproduced, failed];
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        table.rows.push(row(&chapter.paper.name, counts).map(Cell::Text).collect());
    }
    table.rows.push(row("all", sums).map(strong).map(Cell::Text).collect());
    table
}

fn experiments(chapters: &[Chapter]) -> PageTable {
    let mut table =
        PageTable::new(["experiment", "reproduced", "differs", "not run", "ours that hold", "failed", "tier"]);
    for entry in chapters.iter().flat_map(|chapter| &chapter.entries) {
        let [papers, ours] = [false, true].map(|ours| entry.score_of(ours));
        let count = |count: usize| Cell::text(count.to_string());
        table.rows.push(vec![
            Cell::Text(link_to(entry.name(), entry.name())),
            count(papers.reproduced),
            count(papers.differs),
            count(papers.not_run),
            Cell::text(format!("{} of {}", ours.reproduced, ours.total())),
            count(entry.score().failed),
            Cell::text(entry.tier()),
        ]);
    }
    table
}

fn disagreements(chapters: &[Chapter]) -> Vec<Block> {
    let all: Vec<_> = chapters.iter().flat_map(|c| c.disagreements().into_iter().map(|d| (&c.paper.name, d))).collect();
    let mut blocks = Vec::from_iter((!all.is_empty()).then(|| Block::heading(2, "Disagreements")));
    for (weight, heading) in [
        (Importance::Conclusion, "Those that bear on a conclusion"),
        (Importance::Detail, "Details"),
        (Importance::Misprint, "Misprints"),
    ] {
        let items: Vec<_> = all.iter().filter(|(_, d)| d.weight() == weight).map(|(paper, d)| item(paper, d)).collect();
        if !items.is_empty() {
            blocks.extend([Block::heading(3, heading), Block::List(items)]);
        }
    }
    blocks
}

fn item(paper: &str, disagreement: &Disagreement) -> Inline {
    let kind = if disagreement.is_of_words() { "words" } else { "number" };
    let unexplained = disagreement.ruled_out().map(|tried| strong("Unexplained.") + " " + tried.trim());
    let links = disagreement.claims.chunk_by(|a, b| a.experiment == b.experiment).map(|claims| {
        let numbers = claims.iter().map(|own| Place::Claim(own.number).link(own.experiment, own.number.to_string()));
        text(short_name(claims[0].experiment)) + " " + Inline::join(numbers, ", ")
    });
    let parts = [strong(format!("{paper}, {kind}.")), text(disagreement.says().trim())].into_iter().chain(unexplained);
    Inline::join(parts, " ") + " (" + Inline::join(links, "; ") + ")"
}
