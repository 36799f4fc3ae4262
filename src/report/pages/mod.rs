//! The report as Markdown: a summary, a page for each paper, and one on the integrators.

mod chapter;
mod collections;
mod page;
mod paper;
mod summary;

pub use page::{MARK, Page, SUMMARY, slug};

use super::entry::Entry;
use super::work_precision;
use crate::project::spec::catalogue::Paper;
use crate::project::work_precision::record::Bench;
use chapter::Chapter;

/// The summary comes first.
pub fn pages(papers: &[Paper], entries: &[Entry], bench: Option<&Bench>) -> Vec<Page> {
    let chapters = Chapter::all(papers, entries);
    let integrators = Page::new("report/integrators.md", "Choosing an integrator", &work_precision::details(bench));
    [summary::page(&chapters, bench)].into_iter().chain(chapters.iter().map(paper::page)).chain([integrators]).collect()
}

/// The gallery and the list of all claims, which only the HTML has.
pub fn collections(papers: &[Paper], entries: &[Entry]) -> [Page; 2] {
    let chapters = Chapter::all(papers, entries);
    [collections::gallery(&chapters), collections::claims(&chapters)]
}
