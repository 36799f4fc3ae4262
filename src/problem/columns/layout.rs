//! A text's delimiter, and which of its lines are rows.

use super::cells::{Cell, classify, comment, is_filler, row};
use super::header::TextLine;

/// A space stands for any run of white space.
const DELIMITERS: [char; 5] = ['\t', ';', ',', '|', ' '];
/// The lines from which a table's form is told.
pub const SAMPLE: usize = 200;
/// How a line starts that sums a table up. Any other text among the rows may be a run that failed.
const FOOTERS: &str = "mean average avg rate rates order orders eoc slope fit fitted convergence observed estimated expected \
    theoretical elapsed done finished";

/// What a line must have to be taken for a row.
#[derive(Clone, Copy)]
enum Rows {
    MostlyNumbers,
    TwoNumbers,
    OneNumber,
}

#[derive(Clone, Copy)]
pub struct TextLayout {
    pub delimiter: char,
    rows: Rows,
    /// Whether the user names the columns, so that the header need not fit.
    pub is_named: bool,
}

pub fn lines(text: &str) -> impl Iterator<Item = TextLine<'_>> {
    (1..).zip(text.lines()).filter(|(_, line)| !is_filler(line))
}

impl TextLayout {
    /// `None` if no line looks like a row.
    pub fn detect(text: &str, is_named: bool) -> Option<Self> {
        let sample: Vec<&str> =
            lines(text).map(|(_, line)| line).filter(|line| comment(line).is_none()).take(10 * SAMPLE).collect();
        // Spaces are the last resort: they also part the groups of 18 000, and follow other delimiters.
        let fit = |layout: &Self| {
            let scores = sample.iter().map(|line| layout.score(line)).filter(|&score| score > 0);
            let (rows, sum) = scores
                .fold((0, 0), |(rows, sum), score| (rows + 1, sum + score - usize::from(layout.delimiter == ' ')));
            (rows, sum, sample.iter().filter(|line| line.contains(layout.delimiter)).count())
        };
        let best =
            |rows| DELIMITERS.into_iter().rev().map(|delimiter| Self { delimiter, rows, is_named }).max_by_key(fit);
        [Rows::MostlyNumbers, Rows::TwoNumbers, Rows::OneNumber]
            .into_iter()
            .filter_map(best)
            .find(|best| fit(best).0 > 0)
    }

    /// How much a line looks like a row of numbers: 0 if it does not.
    fn score(self, line: &str) -> usize {
        let cells: Vec<Cell> = row(line, self.delimiter).into_iter().map(classify).collect();
        let [numbers, words] =
            [Cell::Number, Cell::Word].map(|kind| cells.iter().filter(|&&cell| cell == kind).count());
        let is_row = match self.rows {
            Rows::MostlyNumbers => numbers >= words.max(2) || numbers == 1 && words == 0 && cells.len() > 1,
            Rows::TwoNumbers => numbers >= 2 && self.delimiter != ' ',
            Rows::OneNumber => numbers == 1 && words == 0,
        };
        if is_row { 2 + 1000 * numbers / (numbers + words) } else { 0 }
    }

    pub fn is_row(self, line: &str) -> bool {
        comment(line).is_none() && self.score(line) > 0 && !is_footer(line)
    }
}

/// A quick test, which most rows of a large file pass.
pub fn is_surely_row(line: &str, cells: &[&str], width: usize) -> bool {
    let is_numeric = |cell: &&str| cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    let follow_label = || width > 2 && cells[1..].iter().all(is_numeric) && comment(line).is_none() && !is_footer(line);
    cells.len() == width && !line.ends_with("columns]") && (is_numeric(&cells[0]) || follow_label())
}

pub fn is_footer(line: &str) -> bool {
    let start = line.trim_start_matches([' ', '\t', '|', '"', ',', ';']);
    let word = start.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
    start.starts_with(char::is_alphabetic)
        && FOOTERS.split_ascii_whitespace().any(|footer| footer.eq_ignore_ascii_case(word))
        || start.starts_with('[') && start.contains(" rows x ")
}
