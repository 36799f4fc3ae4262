//! Logs of `key = value` or `key: value`, with a run on one line or on several.

use crate::problem::columns::cells::{Cell, classify};
use crate::problem::columns::limits::{MAX_CELLS, MAX_COLUMNS};
use crate::problem::columns::names::Meaning;
use crate::problem::columns::table::{LineError, Sheet};
use indexmap::IndexMap;

/// A line's keys, each with a number or the mark of a missing one.
pub fn pairs(line: &str) -> Vec<(&str, &str)> {
    let (mut pairs, mut rest) = (Vec::new(), line);
    while let Some((before, after)) = rest.split_once(['=', ':']) {
        let after = after.trim_start();
        let is_end = |(at, c): &(usize, char)| match c {
            ',' => !after[at + 1..].starts_with(|c: char| c.is_ascii_digit()),
            _ => c.is_whitespace() || ";|=:".contains(*c),
        };
        let end = after.char_indices().find(is_end).map_or(after.len(), |(at, _)| at);
        let value = after[..end].trim_end_matches([']', '}', '.']);
        let value = if value.contains('(') { value } else { value.trim_end_matches(')') };
        let key = key(before);
        let is_value = !after[end..].trim_start().starts_with('=') && classify(value) != Cell::Word;
        // An error that is a word, or nothing, is a run that failed.
        let is_lost = Meaning::of(key) == Meaning::Error && rest[before.len()..].starts_with('=');
        let is_pair = key.contains(char::is_alphabetic) && (is_value && !value.is_empty() || is_lost);
        pairs.extend(is_pair.then_some((key, value)));
        rest = if is_pair { &after[end..] } else { after };
    }
    pairs
}

/// The words before a sign, from the last number or punctuation on. `running with N` is `N`.
fn key(before: &str) -> &str {
    let clause = before.trim_end().rsplit([',', ';']).next().unwrap_or("");
    let is_prefix = |word: &&str| {
        classify(word) == Cell::Number
            || *word == "|"
            || word.starts_with('[') && word.ends_with(']') && !clause.ends_with(word)
    };
    let start =
        clause.split(' ').rfind(is_prefix).and_then(|word| Some(clause.rfind(&format!("{word} "))? + word.len()));
    let key = clause[start.unwrap_or(0)..]
        .trim()
        .trim_start_matches(['#', '(', '{', '-', '*', '>', ' '])
        .trim_matches(['"', '\'']);
    let last = key.rsplit(' ').next().unwrap_or(key);
    if Meaning::of(key) == Meaning::Other && Meaning::of(last).is_resolution() { last } else { key }
}

/// A row for each run, which starts where a key comes again. `None` if none does.
pub fn records(text: &str) -> Option<Result<Sheet<'_>, LineError>> {
    let found =
        || (1..).zip(text.lines()).flat_map(|(number, line)| pairs(line).into_iter().map(move |pair| (number, pair)));
    let mut counts: IndexMap<&str, usize> = IndexMap::new();
    found().for_each(|(_, (key, _))| *counts.entry(key).or_default() += 1);
    let runs = counts.values().copied().max().filter(|&runs| runs > 1)?;
    let mut sheet = Sheet::default();
    // What comes once is a setting or a summary. An error that comes once was lost in the other runs.
    counts.retain(|key, count| {
        let is_kept = *count > 1 || Meaning::of(key) == Meaning::Error;
        sheet.remarks.extend((!is_kept).then(|| format!("`{key}` is left out: it comes only once")));
        is_kept
    });
    let width = counts.len();
    sheet.names = counts.keys().map(|&key| key.to_owned()).collect();
    let mut is_set = vec![true; width];
    for (number, (key, value)) in found() {
        let Some(column) = counts.get_index_of(key) else { continue };
        if is_set[column] {
            if width > MAX_COLUMNS || width.saturating_mul(runs.max(sheet.lines.len())) > MAX_CELLS {
                return Some(Err((None, format!("has more than {MAX_COLUMNS} keys or {MAX_CELLS} cells"))));
            }
            is_set.fill(false);
            sheet.cells.extend(std::iter::repeat_n("", width));
            sheet.lines.push(number);
        }
        is_set[column] = true;
        sheet.cells[(sheet.lines.len() - 1) * width + column] = value;
    }
    Some(Ok(sheet))
}
