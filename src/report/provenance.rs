//! Where a record comes from, in words.

use super::numbers;
use super::text_table::markdown;
use crate::project::experiment::record::{Provenance, Record};

pub fn provenance(of: &Provenance) -> String {
    let code = if of.commit.is_empty() { format!("version {}", of.version) } else { format!("commit {}", of.commit) };
    let (seconds, bytes) = (numbers::duration(of.seconds), numbers::bytes(of.peak_bytes));
    markdown(&format!("{code}, {}, {} thread(s), runs adding up to {seconds}, peak memory {bytes}", of.cpu, of.threads))
}

/// With that of each study which it has kept from an earlier record.
pub fn provenances(record: &Record) -> String {
    let kept = record.earlier().into_iter().map(|(run, studies)| {
        format!(". The studies `{}` are kept from a record of {}", studies.join("`, `"), provenance(run))
    });
    provenance(&record.provenance) + &kept.collect::<String>()
}
