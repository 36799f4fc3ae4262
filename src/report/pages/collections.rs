//! All figures, and all claims, each on one page.

use super::chapter::Chapter;
use super::page::{Page, section};
use super::paper::{CLAIM_COLUMNS, claim_row, illustrations};
use crate::report::text_table::TextTable;

pub fn gallery(chapters: &[Chapter]) -> Page {
    let entries = chapters.iter().flat_map(|chapter| &chapter.entries);
    let part =
        entries.map(|entry| format!("## [{}]({})\n\n{}", entry.name(), section(entry.name()), illustrations(entry)));
    Page::new("report/gallery.md", "Gallery", &part.collect::<String>())
}

pub fn claims(chapters: &[Chapter]) -> Page {
    let mut table = TextTable::new(["experiment"].into_iter().chain(CLAIM_COLUMNS));
    for decision in chapters.iter().flat_map(Chapter::decisions) {
        let link = format!("[{}]({})", decision.experiment, section(decision.experiment));
        table.rows.push([link].into_iter().chain(claim_row(&decision)).collect());
    }
    Page::new("report/claims.md", "All claims", &table.markdown_with(str::to_owned))
}
