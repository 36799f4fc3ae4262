//! The links between a claim and its tables, figures and cause.

use super::chapter::page_of;
use crate::report::claims;
use crate::report::entry::{Decision, Entry};
use crate::report::markup::page::{Inline, Span, anchor, link, slug};

/// A place in an experiment's section.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Claim(usize),
    Cause(usize),
    Table(&'a str),
    Figure(&'a str),
    Film(&'a str),
}

impl Place<'_> {
    pub fn name(self, experiment: &str) -> String {
        let own = match self {
            Self::Claim(number) => format!("claim {number}"),
            Self::Cause(number) => format!("cause {number}"),
            Self::Table(study) => format!("table {study}"),
            Self::Figure(name) => format!("figure {name}"),
            Self::Film(name) => format!("film {name}"),
        };
        slug(&format!("{} {own}", experiment.replace('/', " ")))
    }

    pub fn anchor(self, experiment: &str) -> Inline {
        anchor(&self.name(experiment))
    }

    pub fn link(self, experiment: &str, text: impl Into<String>) -> Inline {
        link(text, page_of(experiment), Some(&self.name(experiment)))
    }
}

/// Links to the tables that a claim reads, to the figures that draw those, and to its cause, as far as they are shown.
pub fn evidence(entry: &Entry, Decision { experiment, number, claim, judgement, .. }: Decision) -> Inline {
    let shown = entry.shown();
    let is_read = |study: &str| claim.studies().any(|own| own == study);
    let tables = entry.studies().map(|(study, _)| study.name.0.as_str()).filter(|study| is_read(study));
    let figures = shown.record.pictures.iter().filter_map(|picture| shown.figure(picture));
    let figures = figures.filter(|figure| figure.studies().any(is_read)).map(|figure| figure.name.0.as_str());
    let links: Vec<Inline> = (tables.map(|name| Place::Table(name).link(experiment, format!("table {name}"))))
        .chain(figures.map(|name| Place::Figure(name).link(experiment, format!("figure {name}"))))
        .chain(claims::cause(claim, judgement).map(|_| Place::Cause(number).link(experiment, "cause")))
        .collect();
    Inline(Vec::from_iter((!links.is_empty()).then(|| Span::Aside(Inline::join(links, ", ")))))
}
