//! A paper's page: a section for each experiment, and the errata.

use super::chapter::Chapter;
use super::page::{Page, slug, stem};
use crate::project::spec::tier::Tier;
use crate::report::entry::{Decision, Entry};
use crate::report::provenance::provenances;
use crate::report::text_table::{TextTable, markdown};
use crate::report::{claims, tables};
use crate::verify::claim::Verdict;

const READING: &str = "\
[The summary](../REPORT.md#verdicts) says how verdicts are reached. In the tables, `order` is the observed order \
between a row and the next coarser one, and a `fit` row holds least-squares orders. `< 1e-11` is a value at the level \
of round-off or of the reference's error, and `-` is no value, as after a run that diverged. Columns that start with \
`paper` are the paper's numbers; all others are measured.";

const ERRATA: &str = "\
Where the text that we used is wrong or silent. Some of it may be damage from text extraction, not the authors' doing.";

pub const CLAIM_COLUMNS: [&str; 6] = ["#", "place", "claim", "expected", "measured", "verdict"];

pub fn page(chapter: &Chapter) -> Page {
    let paper = chapter.paper;
    let contents = chapter.entries.iter().map(|entry| {
        let name = stem(entry.name());
        format!("- [{name}](#{}): {}\n", slug(name), markdown(&entry.shown().spec.title))
    });
    let mut errata = TextTable::new(["place", "what holds", "evidence"]);
    errata.rows.extend(paper.errata.iter().map(|e| vec![e.place.clone(), e.says.clone(), e.evidence.clone()]));
    let (link, errata) = match errata.rows.is_empty() {
        true => ("", String::new()),
        false => ("- [Errata](#errata)\n", format!("## Errata\n\n{ERRATA}\n\n{}", errata.markdown())),
    };
    let body = format!(
        "{}\n\n{}{}\n\n{}{link}\n{READING}\n\n{}{errata}",
        markdown(&paper.citation),
        markdown(&paper.found),
        chapter.caveat(),
        contents.collect::<String>(),
        chapter.entries.iter().map(|entry| section(entry)).collect::<String>(),
    );
    Page::new(&format!("report/{}.md", paper.name), &markdown(&paper.short), &body)
}

fn section(entry: &Entry) -> String {
    let (spec, name) = (&entry.shown().spec, entry.name());
    let [title, source, summary] = [&spec.title, &spec.source, &spec.summary].map(|text| markdown(text));
    let origin = match &entry.paper {
        Ok(paper) => format!("Paper tier: {}.", provenances(&paper.record)),
        Err(reason) => format!("**The paper tier {reason}.** What follows is the quick tier, a reduced run."),
    };
    format!(
        "## {}\n\n**{title}** ({source}). {summary}\n\n```sh\nphasecheck run {name} --tier paper\n```\n\n{origin}\n\n{}{}{}{}",
        stem(name),
        verdicts(&entry.decisions().collect::<Vec<_>>()),
        illustrations(entry),
        studies(entry),
        warnings(entry),
    )
}

fn verdicts(decisions: &[Decision]) -> String {
    let mut table = TextTable::new(CLAIM_COLUMNS);
    table.rows.extend(decisions.iter().map(claim_row));
    let cause = |Decision { number, claim, judgement, .. }: &Decision| {
        let pinned = claim.differs.as_ref().map(|d| format!("{} Pinned: {}.", d.cause.trim(), claims::range(d.pin)));
        let cause = judgement.reason.clone().or(pinned)?;
        Some(format!("- **Claim {number}, {}.** {}\n", judgement.verdict.name(), markdown(&cause)))
    };
    let causes: String = decisions.iter().filter_map(cause).collect();
    let ours = decisions.iter().filter(|decision| decision.claim.is_ours()).count();
    format!(
        "### Claims\n\nThe paper's: {}. Ours: {ours}.\n\n{}\n{causes}{}",
        decisions.len() - ours,
        table.markdown_with(str::to_owned),
        if causes.is_empty() { "" } else { "\n" }
    )
}

pub fn claim_row(&Decision { number, claim, judgement, tier, .. }: &Decision) -> Vec<String> {
    let why =
        Some(claim.why()).filter(|why| !why.is_empty()).map_or(String::new(), |why| format!(" ({})", markdown(&why)));
    let expected = claim.expected().map_or(String::new(), |range| format!("**{}**{why}", claims::range(range)));
    let missed = match (judgement.verdict, claim.words) {
        (Verdict::Differs, Some(_)) => ": words",
        (Verdict::Differs, None) if !claim.is_ours() => ": number",
        _ => "",
    };
    let reduced = if tier == Tier::Quick && judgement.verdict != Verdict::NotRun { " (quick tier)" } else { "" };
    let verdict = format!("{}{missed}{reduced}", judgement.verdict.name());
    vec![
        number.to_string(),
        markdown(&claim.place),
        markdown(&claim.says),
        expected,
        claims::measured(judgement),
        verdict,
    ]
}

/// Each film and figure, with its caption.
pub fn illustrations(entry: &Entry) -> String {
    let (shown, quick) = (entry.shown(), &entry.quick);
    let made = quick.spec.films.iter().filter(|scene| quick.record.films.iter().any(|film| film.name == scene.name.0));
    let films = made.map(|scene| (&scene.name.0, "png", format!("{} From the quick tier.", scene.caption.trim())));
    let figures = shown.record.pictures.iter().filter_map(|picture| shown.figure(picture));
    let line = |(name, kind, caption): (&String, &str, String)| {
        let file = format!("../figures/{}/{name}.{kind}", entry.name());
        format!("[![{name}]({file})]({file})\n\n*{}*\n\n", markdown(&caption))
    };
    films.chain(figures.map(|figure| (&figure.name.0, "svg", figure.caption.clone()))).map(line).collect()
}

fn studies(entry: &Entry) -> String {
    let (shown, quick) = (entry.shown(), &entry.quick);
    let only_quick = quick.spec.studies.iter().zip(&quick.record.tables);
    let only_quick = only_quick.filter(|(study, _)| shown.spec.elsewhere.contains(&study.name.0));
    let mut text = String::new();
    for (study, table) in shown.spec.studies.iter().zip(&shown.record.tables).chain(only_quick) {
        let reduced = study.reduced.as_deref().or((study.only == Some(Tier::Quick)).then_some("quick tier only."));
        let reduced = reduced.map_or(String::new(), |reason| format!(" **Reduced:** {}", markdown(reason)));
        text += &format!("### Study {}\n\n{}{reduced}", study.name.0, markdown(&study.title));
        text += &match table.unfinished() {
            0 => format!("\n\n{}\n", tables::with_orders(table).markdown()),
            all if all == table.rows.len() => " **Not run.**\n\n".to_owned(),
            some => format!(" **Not run:** {some} of its rows.\n\n{}\n", tables::with_orders(table).markdown()),
        };
    }
    text
}

fn warnings(entry: &Entry) -> String {
    let line = |warning: &String| format!("- {}\n", markdown(&warning.replace('`', "")));
    match entry.shown().record.warnings.iter().map(line).collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!("<details><summary>Warnings of the solvers</summary>\n\n{lines}\n</details>\n\n"),
    }
}
