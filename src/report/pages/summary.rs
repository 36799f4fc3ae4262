//! REPORT.md: what we found, the experiments, the disagreements and the choice of an integrator.

use super::chapter::{Chapter, Disagreement};
use super::page::{Page, SUMMARY, section, stem};
use crate::project::spec::catalogue::Importance;
use crate::project::work_precision::record::Bench;
use crate::report::text_table::{TextTable, markdown};
use crate::report::work_precision;

const VERDICTS: &str = "\
A claim is a statement turned into a number and a range. It is **reproduced** if our number lies in the range, \
**differs** if it does not, and is **not run** if no finished run can tell. It has **failed** if it leaves the range \
without a known cause, or leaves the value that we pinned for a known one.

The range is the paper's own **number** or inequality where it gives one. Where it gives **words**, such as \"almost \
the same\", the range is our threshold for them, and one phrase has one threshold throughout. We had the papers' text \
without their figures. Claims that are **ours** are not a paper's statement, or not on its set-up, and are counted apart.

The paper tier has the paper's own parameters, except where a table says that it is reduced, and comes from a stored \
record. The quick tier is a reduced run, made afresh for this report. A verdict is the paper tier's wherever that has one.";

pub fn page(chapters: &[Chapter], bench: Option<&Bench>) -> Page {
    let found = chapters.iter().map(|chapter| {
        let (paper, caveat) = (chapter.paper, chapter.caveat());
        format!("- **[{}](report/{}.md).** {}{caveat}\n", markdown(&paper.short), paper.name, markdown(&paper.found))
    });
    let body = format!(
        "{}\n{}\nClaims that differ for one reason are one disagreement. [How verdicts are reached](#verdicts).\n\n\
         ## Experiments\n\nClaims, counted one by one.\n\n{}\n## Disagreements\n\n{}\
         ## Choosing an integrator\n\n{}## Verdicts\n\n{VERDICTS}",
        found.collect::<String>(),
        totals(chapters),
        experiments(chapters),
        disagreements(chapters),
        work_precision::advice(bench),
    );
    Page::new(SUMMARY, "Do the papers' claims hold?", &body)
}

fn totals(chapters: &[Chapter]) -> String {
    let counts = |chapter: &Chapter| {
        let ([reproduced, _, not_run, failed], ours) = (chapter.score(false), chapter.score(true));
        let (words, numbers): (Vec<_>, Vec<_>) =
            chapter.disagreements().into_iter().partition(Disagreement::is_of_words);
        [reproduced, numbers.len(), words.len(), not_run, ours[0], failed + ours[3]]
    };
    let mut table = TextTable::new([
        "paper",
        "its claims reproduced",
        "disagreements with its numbers",
        "with our thresholds for its words",
        "not run",
        "our own claims that hold",
        "failed",
    ]);
    let mut sums = [0; 6];
    for chapter in chapters {
        let counts = counts(chapter);
        sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        table
            .rows
            .push([chapter.paper.name.clone()].into_iter().chain(counts.map(|count| count.to_string())).collect());
    }
    table.rows.push(["**all**".to_owned()].into_iter().chain(sums.map(|sum| format!("**{sum}**"))).collect());
    table.markdown_with(str::to_owned)
}

fn experiments(chapters: &[Chapter]) -> String {
    let mut table =
        TextTable::new(["experiment", "reproduced", "differs", "not run", "ours that hold", "failed", "tier"]);
    for entry in chapters.iter().flat_map(|chapter| &chapter.entries) {
        let ([reproduced, differs, not_run, _], ours) = (entry.score_of(false), entry.score_of(true));
        let link = format!("[{}](report/{})", entry.name(), section(entry.name()));
        let [reproduced, differs, not_run, failed] =
            [reproduced, differs, not_run, entry.score()[3]].map(|n| n.to_string());
        let ours = format!("{} of {}", ours[0], ours.iter().sum::<usize>());
        table.rows.push(vec![link, reproduced, differs, not_run, ours, failed, entry.tier().to_owned()]);
    }
    table.markdown_with(str::to_owned)
}

fn disagreements(chapters: &[Chapter]) -> String {
    let all: Vec<_> = chapters.iter().flat_map(|c| c.disagreements().into_iter().map(|d| (&c.paper.name, d))).collect();
    let group = |(weight, heading)| {
        let lines: String = all.iter().filter(|(_, d)| d.weight() == weight).map(|(paper, d)| line(paper, d)).collect();
        if lines.is_empty() { lines } else { format!("### {heading}\n\n{lines}\n") }
    };
    let groups = [
        (Importance::Conclusion, "Those that bear on a conclusion"),
        (Importance::Detail, "Details"),
        (Importance::Misprint, "Misprints"),
    ];
    groups.map(group).concat()
}

fn line(paper: &str, disagreement: &Disagreement) -> String {
    let kind = if disagreement.is_of_words() { "words" } else { "number" };
    let open = disagreement.ruled_out().map_or(String::new(), |tried| format!(" **Unexplained.** {}", markdown(tried)));
    let links = disagreement.claims.chunk_by(|a, b| a.experiment == b.experiment).map(|claims| {
        let (numbers, name) = (claims.iter().map(|claim| claim.number.to_string()), claims[0].experiment);
        format!("[{} {}](report/{})", stem(name), numbers.collect::<Vec<_>>().join(", "), section(name))
    });
    format!(
        "- **{paper}, {kind}.** {}{open} ({})\n",
        markdown(disagreement.says()),
        links.collect::<Vec<_>>().join("; ")
    )
}
