//! Claims and their verdicts in words.

use super::markup::page::Cell;
use super::numbers::{exact, rounded, significant};
use super::text_table::one_line;
use crate::project::spec::picture::extremes;
use crate::verify::claim::{Claim, Judgement, Verdict};
use crate::verify::range::Range;

pub fn range(range: Range) -> String {
    match range {
        Range { low, high } if low == high => exact(low),
        Range { low: f64::NEG_INFINITY, high } => format!("at most {}", exact(high)),
        Range { low, high: f64::INFINITY } => format!("at least {}", exact(low)),
        Range { low, high } => format!("{} to {}", exact(low), exact(high)),
    }
}

/// The value that was measured for a claim, or the span of several. It gets more digits where four would put it on
/// the wrong side of an end of the expected range.
pub fn measured(claim: &Claim, judgement: &Judgement) -> Cell {
    if judgement.measured.is_empty() || judgement.measured.iter().any(|value| !value.is_finite()) {
        return Cell::number(f64::NAN, |_| "-".to_owned());
    }
    let span = extremes(judgement.measured.iter().copied());
    let [low, high] = span.map(|value| {
        let holds = |value: f64| claim.expected().map(|range| range.holds(&[value]));
        let mut texts = [rounded(value, judgement.floor)].into_iter().chain((5..9).map(|n| significant(value, n)));
        let is_true = |text: &String| text.parse().ok().is_none_or(|shown| holds(shown) == holds(value));
        texts.find(is_true).unwrap_or_else(|| rounded(value, judgement.floor))
    });
    Cell::Numbers(span, if low == high { low } else { format!("{low} to {high}") })
}

/// A claim and its verdict in two or three lines, for a terminal.
pub fn text(claim: &Claim, judgement: &Judgement) -> String {
    let mut text = format!("{:<10}  {}: {}\n", judgement.verdict.name(), one_line(&claim.place), one_line(&claim.says));
    if let Some(expect) = claim.expected().filter(|_| judgement.verdict != Verdict::NotRun) {
        let pin = claim.differs.as_ref().map_or(String::new(), |differs| format!(", pinned at {}", range(differs.pin)));
        text += &format!(
            "{:12}measured {}, expected {}{pin}\n",
            "",
            measured(claim, judgement).shown().plain(),
            range(expect)
        );
    }
    text + &cause(claim, judgement).map_or(String::new(), |cause| format!("{:12}{}\n", "", one_line(cause)))
}

/// Why a claim failed, differs or was not run.
pub fn cause<'a>(claim: &'a Claim, judgement: &'a Judgement) -> Option<&'a str> {
    judgement.reason.as_deref().or(claim.differs.as_ref().map(|differs| differs.cause.as_str()))
}

/// The number of claims with each verdict.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub struct Score {
    pub reproduced: usize,
    pub differs: usize,
    pub not_run: usize,
    pub failed: usize,
}

impl Score {
    pub fn of(verdicts: impl IntoIterator<Item = Verdict>) -> Self {
        let mut score = Self::default();
        for verdict in verdicts {
            *match verdict {
                Verdict::Reproduced => &mut score.reproduced,
                Verdict::Differs => &mut score.differs,
                Verdict::NotRun => &mut score.not_run,
                Verdict::Failed => &mut score.failed,
            } += 1;
        }
        score
    }

    pub fn total(self) -> usize {
        self.reproduced + self.differs + self.not_run + self.failed
    }
}
