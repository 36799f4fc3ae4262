//! REPORT.md: a scoreboard, a section for each experiment, and the errata.

use super::provenance::provenances;
use super::text_table::{TextTable, markdown};
use super::{claims, figure, tables};
use crate::error::Result;
use crate::harness::experiment::record::Record;
use crate::harness::spec::catalogue::Paper;
use crate::harness::spec::format::{Experiment, Spec};
use crate::harness::spec::tier::Tier;
use crate::harness::work_precision::record::Bench;
use crate::verify::claim::{Claim, Judgement, Verdict};

/// The first line, by which `report` knows a file for its own.
pub const MARK: &str = "<!-- Written by `phasecheck report`. Edits are lost when it runs again. -->";

const INTRODUCTION: &str = "\
Each claim is a statement of a paper turned into a number and a range. It is **reproduced** if our number lies in the \
range, **differs** if it does not (with the cause, as far as we found it), and **not run** if no run here can tell. Claims whose place is \
\"ours\" go beyond the paper. The quick tier is a reduced run, made afresh for this report. The paper tier has the \
paper's own parameters, except where a table says that it is reduced, and comes from a stored record. A verdict is the \
paper tier's wherever that has one.

In the tables, `order` is the observed order between a row and the next coarser one, a `fit` row holds least-squares \
orders, `< 1e-11` is a value at the level of round-off or of the reference's error, and `-` stands for no value, as \
after a run that diverged. Columns that start with `paper` are the paper's numbers; all others are measured.";

/// One tier of an experiment, judged.
pub struct Judged {
    pub spec: Spec,
    pub record: Record,
    pub judgements: Vec<Judgement>,
}

pub struct Entry {
    pub quick: Judged,
    /// The stored record, or why there is none to use.
    pub paper: std::result::Result<Judged, String>,
}

impl Judged {
    pub fn new(experiment: &Experiment, record: Record) -> Result<Self> {
        let spec = experiment.spec(record.tier)?;
        Ok(Self { judgements: experiment.judge(&spec, &record.tables)?, spec, record })
    }

    /// The file name and SVG of each figure.
    pub fn figures(&self) -> Vec<(String, String)> {
        let draw = |picture: &crate::harness::spec::picture::Picture| {
            let columns =
                self.spec.figures.iter().find(|figure| figure.name.0 == picture.name).and_then(|figure| figure.columns);
            (format!("{}.svg", picture.name), figure::svg(&picture.plots, columns.map(|columns| columns.0)))
        };
        self.record.pictures.iter().map(draw).collect()
    }
}

impl Entry {
    pub fn new(experiment: &Experiment, quick: Record, stored: Option<Record>) -> Result<Self> {
        let paper = match stored {
            None => Err("has not been run".to_owned()),
            Some(record) => match record.staleness(&experiment.spec(Tier::Paper)?, &quick.tables) {
                Some(reason) => Err(format!("has a stale record, which is not used: {reason}")),
                None => Ok(Judged::new(experiment, record)?),
            },
        };
        Ok(Self { quick: Judged::new(experiment, quick)?, paper })
    }

    pub fn name(&self) -> &str {
        &self.quick.record.name
    }

    /// The tier whose tables and figures are shown.
    pub fn shown(&self) -> &Judged {
        self.paper.as_ref().unwrap_or(&self.quick)
    }

    /// For each claim, the tier that decides it. A failure at either tier decides.
    fn decisions(&self) -> Vec<(&Claim, &Judgement, Tier)> {
        let decide = |index: usize| {
            let own = self.quick.judgements.get(index).map(|judgement| judgement.verdict);
            let by_quick = own == Some(Verdict::Failed)
                || (self.shown().judgements[index].verdict == Verdict::NotRun
                    && own.is_some_and(|own| own != Verdict::NotRun));
            let tier = if by_quick { &self.quick } else { self.shown() };
            (&tier.spec.claims[index], &tier.judgements[index], tier.record.tier)
        };
        (0..self.shown().judgements.len()).map(decide).collect()
    }

    /// Claims reproduced, differing, not run and failed.
    pub fn score(&self) -> [usize; 4] {
        claims::count(self.decisions().iter().map(|(_, judgement, _)| judgement.verdict))
    }

    pub fn tier(&self) -> &'static str {
        match &self.paper {
            Ok(paper) if paper.spec.studies.iter().any(|study| study.reduced.is_some()) => "paper, partly reduced",
            Ok(_) => "paper",
            Err(reason) if reason.contains("stale") => "quick (reduced); record stale",
            Err(_) => "quick (reduced)",
        }
    }

    fn section(&self) -> String {
        let (shown, name) = (self.shown(), self.name());
        let mut text = format!(
            "### {name}\n\n**{}** ({}). {}\n\n",
            markdown(&shown.spec.title),
            markdown(&shown.spec.source),
            markdown(&shown.spec.summary)
        );
        text += &match &self.paper {
            Ok(paper) => format!("Paper tier: {}.\n\n", provenances(&paper.record)),
            Err(reason) => format!("**The paper tier {reason}.** What follows is the quick tier, a reduced run.\n\n"),
        };
        let (mut grid, mut causes) =
            (TextTable::new(["#", "place", "claim", "expected", "measured", "verdict"]), String::new());
        for (number, (claim, judgement, tier)) in (1..).zip(self.decisions()) {
            let why = if claim.why.is_empty() {
                String::new()
            } else {
                format!(" ({})", markdown(claim.why.trim_end_matches('.')))
            };
            let expected = claim.expect.map_or(String::new(), |range| format!("**{}**{why}", claims::range(range)));
            let reduced =
                if tier == Tier::Quick && judgement.verdict != Verdict::NotRun { " (quick tier)" } else { "" };
            let verdict = format!("{}{reduced}", judgement.verdict.name());
            grid.rows.push(vec![
                number.to_string(),
                markdown(&claim.place),
                markdown(&claim.says),
                expected,
                claims::measured(judgement),
                verdict,
            ]);
            let cause = claim
                .differs
                .as_ref()
                .map(|differs| format!("{} Pinned: {}.", differs.cause.trim(), claims::range(differs.pin)));
            if let Some(cause) = judgement.reason.clone().or(cause) {
                causes += &format!("- **Claim {number}, {}.** {}\n", judgement.verdict.name(), markdown(&cause));
            }
        }
        text +=
            &format!("{}\n{causes}{}", grid.markdown_with(str::to_owned), if causes.is_empty() { "" } else { "\n" });
        for picture in &shown.record.pictures {
            let caption = shown
                .spec
                .figures
                .iter()
                .find(|figure| figure.name.0 == picture.name)
                .map_or("", |figure| &figure.caption);
            text += &format!("![{0}](figures/{name}/{0}.svg)\n\n*{1}*\n\n", picture.name, markdown(caption));
        }
        let only_quick = self
            .quick
            .spec
            .studies
            .iter()
            .zip(&self.quick.record.tables)
            .filter(|(study, _)| shown.spec.elsewhere.contains(&study.name.0));
        for (study, table) in shown.spec.studies.iter().zip(&shown.record.tables).chain(only_quick) {
            let reduced = study.reduced.as_deref().or((study.only == Some(Tier::Quick)).then_some("quick tier only."));
            let reduced = reduced.map_or(String::new(), |reason| format!(" **Reduced:** {}", markdown(reason)));
            text += &format!(
                "**{}.** {}{reduced}\n\n{}\n",
                study.name.0,
                markdown(&study.title),
                tables::with_orders(table).markdown()
            );
        }
        if !shown.record.warnings.is_empty() {
            let lines: String = shown
                .record
                .warnings
                .iter()
                .map(|warning| format!("- {}\n", markdown(&warning.replace('`', ""))))
                .collect();
            text += &format!("<details><summary>Warnings of the solvers</summary>\n\n{lines}\n</details>\n\n");
        }
        text
    }
}

pub fn render(papers: &[Paper], entries: &[Entry], bench: Option<&Bench>) -> String {
    let mut board = TextTable::new(["experiment", "reproduced", "differs", "not run", "failed", "tier", "picture"]);
    for entry in entries {
        let name = entry.name();
        let picture = entry.shown().record.pictures.first();
        let picture = picture.map_or(String::new(), |picture| {
            format!("<img src=\"figures/{name}/{}.svg\" alt=\"{0}\" width=\"220\">", picture.name)
        });
        let link = format!("[{name}](#{})", name.replace('/', ""));
        board.rows.push(
            [link]
                .into_iter()
                .chain(entry.score().map(|count| count.to_string()))
                .chain([entry.tier().to_owned(), picture])
                .collect(),
        );
    }
    let totals =
        [0, 1, 2, 3].map(|kind| format!("**{}**", entries.iter().map(|entry| entry.score()[kind]).sum::<usize>()));
    board.rows.push(["**all**".to_owned()].into_iter().chain(totals).chain([String::new(), String::new()]).collect());
    let mut text = format!(
        "{MARK}\n\n# Do the papers' claims hold?\n\n{}\n{INTRODUCTION}\n\n",
        board.markdown_with(str::to_owned)
    );
    for paper in papers {
        text += &format!("## {}\n\n{}\n\n", paper.name, markdown(&paper.citation));
        let own =
            entries.iter().filter(|entry| paper.experiments.iter().any(|experiment| experiment.name == entry.name()));
        text.extend(own.map(Entry::section));
    }
    text += &super::work_precision::section(bench);
    text += "## Errata\n\nWhere the text that we used is wrong or silent. Some of it may be damage from text extraction, not the authors' doing.\n\n";
    let mut errata = TextTable::new(["paper", "place", "what holds", "evidence"]);
    for paper in papers {
        errata.rows.extend(
            paper.errata.iter().map(|e| vec![paper.name.clone(), e.place.clone(), e.says.clone(), e.evidence.clone()]),
        );
    }
    text + &errata.markdown()
}
