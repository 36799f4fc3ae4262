//! A line's cells, and what each of them looks like.

use super::limits::MAX_COLUMNS;
use super::number::looks_numeric;

const COMMENTS: [&str; 4] = ["#", "%", "!", "//"];
const SPREADSHEET_ERRORS: [&str; 8] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#WERT!"];
/// What programs print where they have no number, beside what Rust itself reads as NaN or infinite.
const MISSING: &str = "na n/a <na> none null missing nothing indeterminate failed diverged crashed timeout";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    Number,
    /// Nothing, or a dash.
    Blank,
    /// The mark of a number that went wrong: `NA`, `1.#QNAN`, Fortran's stars.
    Missing,
    Word,
}

pub fn classify(cell: &str) -> Cell {
    if cell.chars().all(|c| "-–—−".contains(c)) {
        return Cell::Blank;
    } else if looks_numeric(cell) || sides(cell).is_some() {
        return Cell::Number;
    }
    let lower = cell.trim_start_matches(['+', '-']).to_lowercase();
    let is_missing = cell.chars().all(|c| c == '*' || c == '#')
        || lower.parse::<f64>().is_ok()
        || ["nan(", "nanq", "1.#", "1,#"].iter().any(|start| lower.starts_with(start))
        || MISSING.split(' ').any(|mark| mark == lower)
        || SPREADSHEET_ERRORS.contains(&cell);
    if is_missing { Cell::Missing } else { Cell::Word }
}

/// The cells along each side of a mesh such as `32x16`.
pub fn sides(cell: &str) -> Option<Vec<f64>> {
    let side = |side: &str| side.trim().parse::<u32>().ok().filter(|&side| side > 0).map(f64::from);
    cell.contains(['x', '×']).then(|| cell.split(['x', '×']).map(side).collect())?
}

/// A comment without its mark.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start().trim_start_matches('"');
    let mark = COMMENTS.iter().find(|mark| line.starts_with(**mark))?;
    (!SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))).then(|| line.trim_start_matches(*mark))
}

/// A rule or an empty line.
pub fn is_filler(line: &str) -> bool {
    let is_rule = |c: char| c.is_whitespace() || "-=_+:|,;\"\u{1a}\0".contains(c) || ('─'..='╿').contains(&c);
    line.starts_with("```") || line.chars().all(is_rule)
}

/// Puts the cells into `cells`, without their quotes and the empty ones at the end. A space stands for any white space.
pub fn split_into<'a>(line: &'a str, delimiter: char, cells: &mut Vec<&'a str>) {
    cells.clear();
    let is_end = |c: char| c == delimiter || (delimiter == ' ' && c == '\t');
    let mut rest = if delimiter == '|' { line.trim().trim_start_matches('|') } else { line };
    while !rest.is_empty() && cells.len() <= MAX_COLUMNS {
        rest = rest.trim_start_matches(|c| c == ' ' || (c == '\t' && delimiter != '\t'));
        let quoted = rest.strip_prefix('"').and_then(closing_quote);
        let from = quoted.map_or(0, |length| length + 2);
        let mut end = rest[from..].bytes().position(|byte| is_end(byte.into())).map_or(rest.len(), |at| from + at);
        if delimiter == ' ' && rest[end..].starts_with(" %") && rest[end + 2..].chars().next().is_none_or(is_end) {
            end += 2;
        }
        cells.push(match quoted {
            Some(length) if rest[from..end].trim().is_empty() => rest[1..=length].trim(),
            _ => rest[..end].trim(),
        });
        rest = rest.get(end + 1..).unwrap_or("");
    }
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
}

/// Where the quote stands that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

pub fn split(line: &str, delimiter: char) -> Vec<&str> {
    let mut cells = Vec::new();
    split_into(line, delimiter, &mut cells);
    cells
}

/// The same for a line of numbers, without a comment at its end and the brackets of a vector or a rate.
pub fn split_row<'a>(line: &'a str, delimiter: char, cells: &mut Vec<&'a str>) {
    let starts_comment = |&(at, _): &(usize, &str)| line[..at].ends_with([' ', '\t']) && comment(&line[at..]).is_some();
    let end = line.match_indices('#').find(starts_comment).map_or(line.len(), |(at, _)| at);
    split_into(&line[..end], delimiter, cells);
    if delimiter == ' ' && line.contains(['(', '[']) {
        for cell in cells.iter_mut().filter(|cell| !cell.trim_start_matches(['(', '[']).contains('(')) {
            *cell = cell.trim_end_matches(",]").trim_matches(['(', ')', '[', ']']);
        }
        cells.retain(|cell| !cell.is_empty());
    }
}

pub fn row(line: &str, delimiter: char) -> Vec<&str> {
    let mut cells = Vec::new();
    split_row(line, delimiter, &mut cells);
    cells
}
