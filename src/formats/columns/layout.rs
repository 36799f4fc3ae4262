//! Detecting the delimiter of a text table, and which of its lines are rows of numbers.

use super::cells::{Cell, Splitter, classify, comment, is_filler, row};
use super::{LineError, TextLine};

/// A space stands for any run of white space.
const DELIMITERS: [char; 5] = ['\t', ';', ',', '|', ' '];
/// The number of lines that are sampled to detect a table's layout.
pub const SAMPLE: usize = 200;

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

/// The lines of a text that are neither empty nor rules, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = TextLine<'_>> {
    (1..).zip(text.lines()).filter(|(_, line)| !is_filler(line))
}

impl TextLayout {
    /// The layout in which most lines look like rows, or `None` if no line does.
    pub fn detect(text: &str, is_named: bool) -> Option<Self> {
        let sample: Vec<&str> =
            lines(text).map(|(_, line)| line).filter(|line| comment(line).is_none()).take(10 * SAMPLE).collect();
        // Spaces are the last resort, since they also group the digits of 18 000 and follow other delimiters.
        let fit = |layout: &Self| {
            let scores: Vec<usize> = sample.iter().map(|line| layout.score(line)).filter(|&score| score > 0).collect();
            let sum = scores.iter().sum::<usize>() - usize::from(layout.delimiter == ' ') * scores.len();
            (scores.len(), sum, sample.iter().filter(|line| line.contains(layout.delimiter)).count())
        };
        let best =
            |rows| DELIMITERS.into_iter().rev().map(|delimiter| Self { delimiter, rows, is_named }).max_by_key(fit);
        let rows = [Rows::MostlyNumbers, Rows::TwoNumbers, Rows::OneNumber];
        rows.into_iter().filter_map(best).find(|best| fit(best).0 > 0)
    }

    /// How much a line looks like a row of numbers: 0 if it does not.
    fn score(self, line: &str) -> usize {
        let line = if self.delimiter == ' ' { &line.replace('\t', " ") } else { line };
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
        comment(line).is_none() && self.score(line) > 0
    }

    /// The non-empty lines of a text. Lines within one pair of quotes are joined into one record.
    pub fn records(self, text: &str) -> Result<Vec<TextLine<'_>>, LineError> {
        let (mut splitter, mut cells) = (Splitter::new(self.delimiter), Vec::new());
        let (mut records, mut rest, mut number) = (Vec::new(), text, 1);
        while let Some(mut record) = rest.lines().next() {
            let mut height = 1;
            if record.bytes().filter(|&byte| byte == b'"').count() % 2 == 1 && comment(record).is_none() {
                record = &rest[..splitter.record(rest, &mut cells).max(record.len())];
                height = record.split('\n').count();
                if cells.iter().any(|cell| cell.contains('\n') && cell.lines().any(|line| self.is_row(line))) {
                    return Err((
                        Some(number),
                        "a quote opens here and is not closed before the next row of numbers".to_owned(),
                    ));
                }
            }
            records.extend((!is_filler(record)).then_some((number, record)));
            (rest, number) = (rest.get(record.len() + 1..).unwrap_or(""), number + height);
        }
        Ok(records)
    }
}
