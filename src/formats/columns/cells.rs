//! Splitting a line of a table into cells, and telling numbers from text and from missing values.

use super::MAX_COLUMNS;
use super::number::{any_number, rated};

const COMMENTS: [&str; 4] = ["#", "%", "!", "//"];
const SPREADSHEET_ERRORS: [&str; 8] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#WERT!"];
/// The text that stands for a spreadsheet's formula without a value.
pub const UNCOMPUTED: &str = "a formula that was never computed";
/// The words that programs print in place of a number, besides those that Rust parses as NaN or infinity.
const MISSING: &str = "na n/a <na> none null missing nothing indeterminate failed diverged crashed timeout fault killed \
    aborted traceback";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    /// A number, a bound such as `< 1e-11`, or a mesh such as `32x16`.
    Number,
    /// Nothing, or a dash.
    Blank,
    /// The mark of a number that went wrong: `NA`, `1.#QNAN`, Fortran's stars, or digits beside an unknown LaTeX command.
    Missing,
    Word,
}

pub fn classify(cell: &str) -> Cell {
    if cell.chars().all(|c| "-–—−".contains(c)) {
        return Cell::Blank;
    } else if any_number(rated(cell).0.trim_start_matches(['<', ' '])).is_some() || sides(cell).is_some() {
        return Cell::Number;
    }
    let lower = cell.trim_start_matches(['+', '-']).to_lowercase();
    let is_missing = cell.chars().all(|c| c == '*' || c == '#')
        || lower.parse::<f64>().is_ok()
        || ["nan(", "nanq", "1.#", "1,#"].iter().any(|start| lower.starts_with(start))
        || super::names::has_word(MISSING, &lower)
        || SPREADSHEET_ERRORS.contains(&cell)
        || cell == UNCOMPUTED
        || cell.contains('\\') && cell.split([' ', '{']).any(|part| part.starts_with(|c: char| c.is_ascii_digit()));
    if is_missing { Cell::Missing } else { Cell::Word }
}

/// Whether a cell was meant as a number, though it may not parse, as with `~0.1` and `1.5 ms`.
pub fn resembles_number(cell: &str) -> bool {
    let bare = cell.trim_start_matches(|c: char| !c.is_alphanumeric());
    bare.starts_with(|c: char| c.is_ascii_digit()) && (bare.contains(['.', ',']) || bare.to_lowercase().contains("e-"))
        || matches!(classify(cell), Cell::Number | Cell::Missing)
}

/// The numbers of cells along the sides of a mesh that is written like `32x16`.
pub fn sides(cell: &str) -> Option<Vec<f64>> {
    let side = |side: &str| side.trim().parse::<u32>().ok().filter(|&side| side > 0).map(f64::from);
    cell.contains(['x', '×']).then(|| cell.split(['x', '×']).map(side).collect())?
}

/// The text of a comment, without its mark. A mark within quotes opens a comment only if the line has no other cell.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let quoted = line.strip_prefix('"').and_then(|rest| rest.trim_end_matches([',', ';', '\t']).strip_suffix('"'));
    let line = quoted.filter(|inner| !inner.contains('"')).unwrap_or(line);
    let mark = COMMENTS.iter().find(|mark| line.starts_with(**mark))?;
    (!SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))).then(|| line.trim_start_matches(*mark))
}

/// Whether a line is empty or only a horizontal rule, such as `-----`.
pub fn is_filler(line: &str) -> bool {
    let is_rule = |c: char| c.is_whitespace() || "-=_+:|,;\"\u{1a}\0".contains(c) || ('─'..='╿').contains(&c);
    line.starts_with("```") || line.chars().all(is_rule)
}

/// Cuts records into cells at a delimiter. A space stands for any run of spaces.
pub struct Splitter {
    delimiter: u8,
    /// The CSV reader that finds the end of a quoted cell, and its output buffer.
    quotes: Option<(csv_core::Reader, Vec<u8>)>,
}

impl Splitter {
    pub fn new(delimiter: char) -> Self {
        Self { delimiter: delimiter as u8, quotes: None }
    }

    /// Puts the cells of the first record of `text` into `cells`, without their quotes, a comment after a number, and the
    /// empty cells at the end. Returns the length of the record, which goes on over the line ends within quotes.
    pub fn record<'a>(&mut self, text: &'a str, cells: &mut Vec<&'a str>) -> usize {
        cells.clear();
        let mut rest = if self.delimiter == b'|' { text.trim_start().trim_start_matches('|') } else { text };
        loop {
            let is_spaced = rest.starts_with(' ') || self.delimiter == b' ';
            rest = rest.trim_start_matches(' ');
            let (mut cell, mut end);
            if rest.starts_with('"') {
                end = self.quoted(rest);
                cell = rest[..end].trim_end();
                cell = cell[1..].strip_suffix('"').unwrap_or(cell);
            } else {
                end = self.unquoted(rest);
                cell = &rest[..end];
                let is_number = |cell: &str| matches!(classify(cell), Cell::Number | Cell::Blank);
                let follows_number = |at| match cell[..at].trim() {
                    "" => is_spaced && cells.last().is_some_and(|last| is_number(last)),
                    before => cell[..at].ends_with(' ') && is_number(before),
                };
                if let Some(at) = cell.find('#').filter(|&at| comment(&cell[at..]).is_some() && follows_number(at)) {
                    (cell, end) = (&cell[..at], rest.find('\n').unwrap_or(rest.len()));
                }
            }
            cells.push(cell.trim());
            rest = &rest[end..];
            match rest.strip_prefix(char::from(self.delimiter)) {
                Some(more) if cells.len() <= 2 * MAX_COLUMNS => rest = more,
                _ => break,
            }
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        text.len() - rest.len()
    }

    /// The length of the cell that opens `text` with a quote.
    fn quoted(&mut self, text: &str) -> usize {
        let build = || (csv_core::ReaderBuilder::new().delimiter(self.delimiter).build(), Vec::new());
        let (reader, room) = self.quotes.get_or_insert_with(build);
        reader.reset();
        room.resize(room.len().max(text.len()), 0);
        let (result, length, _) = reader.read_field(text.as_bytes(), room);
        length - usize::from(matches!(result, csv_core::ReadFieldResult::Field { .. }))
    }

    /// The length of a cell without quotes. Between spaces, `< 1e-11` and `50 %` are one cell each.
    fn unquoted(&self, text: &str) -> usize {
        let from = if self.delimiter == b' ' && text.starts_with("< ") { 2 } else { 0 };
        let length = text.as_bytes()[from..].iter().position(|&byte| byte == self.delimiter || byte == b'\n');
        let end = length.map_or(text.len(), |length| from + length);
        let after = text[end..].strip_prefix(" %").filter(|after| after.is_empty() || after.starts_with(' '));
        end + after.map_or(0, |_| 2)
    }

    /// Splits a row of numbers into `cells`. If spaces are the delimiter, the brackets around a vector or a convergence
    /// rate are dropped.
    pub fn row<'a>(&mut self, line: &'a str, cells: &mut Vec<&'a str>) {
        self.record(line, cells);
        if self.delimiter == b' ' && line.contains(['(', '[']) {
            for cell in cells.iter_mut().filter(|cell| !cell.trim_start_matches(['(', '[']).contains('(')) {
                *cell = cell.trim_end_matches(",]").trim_matches(['(', ')', '[', ']']);
            }
            cells.retain(|cell| !cell.is_empty());
        }
    }
}

/// The cells of one line, as [`Splitter::record`] finds them.
pub fn split(line: &str, delimiter: char) -> Vec<&str> {
    let mut cells = Vec::new();
    Splitter::new(delimiter).record(line, &mut cells);
    cells
}

/// The cells of one row of numbers, as [`Splitter::row`] finds them.
pub fn row(line: &str, delimiter: char) -> Vec<&str> {
    let mut cells = Vec::new();
    Splitter::new(delimiter).row(line, &mut cells);
    cells
}
