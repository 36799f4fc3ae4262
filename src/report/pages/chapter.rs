//! A paper with its experiments, and its disagreements counted once each.

use crate::project::spec::catalogue::{Finding, Importance, Paper};
use crate::report::entry::{Decision, Entry};
use crate::verify::claim::Verdict;

pub struct Chapter<'a> {
    pub paper: &'a Paper,
    pub entries: Vec<&'a Entry>,
}

/// The paper's claims that differ for one reason.
pub struct Disagreement<'a> {
    finding: Option<&'a Finding>,
    pub claims: Vec<Decision<'a>>,
}

impl<'a> Chapter<'a> {
    pub fn all(papers: &'a [Paper], entries: &'a [Entry]) -> Vec<Self> {
        let chapter = |paper: &'a Paper| {
            let is_own = |entry: &&Entry| paper.experiments.iter().any(|experiment| experiment.name == entry.name());
            Self { paper, entries: entries.iter().filter(is_own).collect() }
        };
        papers.iter().map(chapter).collect()
    }

    pub fn decisions(&self) -> impl Iterator<Item = Decision<'a>> {
        self.entries.iter().flat_map(|entry| entry.decisions())
    }

    /// Of our own claims or of the paper's: reproduced, differing, not run and failed.
    pub fn score(&self, ours: bool) -> [usize; 4] {
        [0, 1, 2, 3].map(|kind| self.entries.iter().map(|entry| entry.score_of(ours)[kind]).sum())
    }

    pub fn disagreements(&self) -> Vec<Disagreement<'a>> {
        let mut all: Vec<Disagreement> = Vec::new();
        for decision in self.decisions().filter(|d| !d.claim.is_ours() && d.judgement.verdict == Verdict::Differs) {
            let name = decision.claim.differs.as_ref().and_then(|differs| differs.finding.as_ref());
            let finding = self.paper.findings.iter().find(|finding| Some(&finding.name) == name);
            match all.iter_mut().find(|known| known.finding.is_some_and(|known| Some(&known.name) == name)) {
                Some(known) => known.claims.push(decision),
                None => all.push(Disagreement { finding, claims: vec![decision] }),
            }
        }
        all
    }

    /// The paper's summary was written for records that all hold. It must not stand unmarked over others.
    pub fn caveat(&self) -> &'static str {
        let is_sound = self.entries.iter().all(|entry| entry.paper.is_ok() && entry.score()[3] == 0);
        if is_sound {
            ""
        } else {
            " **This run does not bear that out: a claim failed, or a record is missing or stale.**"
        }
    }
}

impl Disagreement<'_> {
    pub fn weight(&self) -> Importance {
        self.finding.map_or(Importance::Detail, |finding| finding.weight)
    }

    pub fn says(&self) -> &str {
        self.finding.map_or(&self.claims[0].claim.says, |finding| &finding.says)
    }

    pub fn ruled_out(&self) -> Option<&str> {
        self.finding?.ruled_out.as_deref()
    }

    /// Whether nothing is missed but our thresholds for the paper's words.
    pub fn is_of_words(&self) -> bool {
        self.claims.iter().all(|decision| decision.claim.words.is_some())
    }
}
