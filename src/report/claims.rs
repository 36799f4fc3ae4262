//! Claims and their verdicts in words.

use super::numbers::{exact, rounded};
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

/// One value, or the span of several.
pub fn measured(judgement: &Judgement) -> String {
    let unmeasured = judgement.measured.is_empty() || judgement.measured.iter().any(|value| !value.is_finite());
    match extremes(judgement.measured.iter().copied()).map(|value| rounded(value, judgement.floor)) {
        _ if unmeasured => "-".to_owned(),
        [low, high] if low == high => low,
        [low, high] => format!("{low} to {high}"),
    }
}

/// Two or three lines for a terminal.
pub fn text(claim: &Claim, judgement: &Judgement) -> String {
    let mut text = format!("{:<10}  {}: {}\n", judgement.verdict.name(), one_line(&claim.place), one_line(&claim.says));
    if let Some(expect) = claim.expected().filter(|_| judgement.verdict != Verdict::NotRun) {
        let pin = claim.differs.as_ref().map_or(String::new(), |differs| format!(", pinned at {}", range(differs.pin)));
        text += &format!("{:12}measured {}, expected {}{pin}\n", "", measured(judgement), range(expect));
    }
    text + &cause(claim, judgement).map_or(String::new(), |cause| format!("{:12}{}\n", "", one_line(cause)))
}

/// Why it failed, differs or was not run.
pub fn cause<'a>(claim: &'a Claim, judgement: &'a Judgement) -> Option<&'a str> {
    judgement.reason.as_deref().or(claim.differs.as_ref().map(|differs| differs.cause.as_str()))
}

pub fn count(verdicts: impl Iterator<Item = Verdict> + Clone) -> [usize; 4] {
    Verdict::ALL.map(|kind| verdicts.clone().filter(|&v| v == kind).count())
}
