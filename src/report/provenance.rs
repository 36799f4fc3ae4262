//! Where a record comes from, in words.

use super::numbers;
use super::text_table::markdown;
use crate::harness::experiment::record::Provenance;

pub fn provenance(of: &Provenance) -> String {
    let code = if of.commit.is_empty() { format!("version {}", of.version) } else { format!("commit {}", of.commit) };
    let (seconds, bytes) = (numbers::duration(of.seconds), numbers::bytes(of.peak_bytes));
    markdown(&format!("{code}, {}, {} thread(s), runs adding up to {seconds}, peak memory {bytes}", of.cpu, of.threads))
}
