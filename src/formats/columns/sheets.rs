//! Where a text's tables start and end. Every line is a row, a header, or is left out with a reason.

use super::cells::{Cell, Splitter, classify, comment, resembles_number, row, split};
use super::layout::{SAMPLE, TextLayout};
use super::names::{Meaning, has_word, weight};
use super::number::any_number;
use super::{LineError, MAX_CELLS, MAX_COLUMNS, MAX_TABLES, TextLine, header::Body, table::Sheet};

/// The words that open a summary line below a table.
const CLOSINGS: &str = "mean average avg rate rates order orders eoc slope fit fitted convergence observed estimated expected \
    theoretical elapsed done finished overall least";

impl TextLayout {
    /// Splits a text into its tables, with their cells still as text.
    pub fn sheets(self, text: &str) -> Result<Vec<Sheet<'_>>, LineError> {
        let (lines, mut sheets) = (self.records(text)?, Vec::new());
        let mut rest = &lines[..];
        while !rest.is_empty() {
            let (mut sheet, start) = self.head(rest)?;
            rest = self.fill(&mut sheet, &rest[start..])?;
            if sheets.len() == MAX_TABLES {
                return Err((None, format!("has more than {MAX_TABLES} tables")));
            }
            sheets.push(sheet);
        }
        Ok(sheets)
    }

    /// The first table without its rows, and the line at which they start.
    fn head<'a>(self, lines: &[TextLine<'a>]) -> Result<(Sheet<'a>, usize), LineError> {
        // A summary such as `order 2 2` may stand above the header. A label such as `mean` opens many rows.
        let is_closing = |index: usize| lines.get(index).is_some_and(|(_, line)| is_closing(line));
        let is_row = |&index: &usize| self.is_row(lines[index].1) && (!is_closing(index) || is_closing(index + 1));
        let first = (0..lines.len()).find(is_row).ok_or((None, "no line has two or more numbers".to_owned()))?;
        let is_remark = |line: &str| comment(line).is_some() && !self.may_be_header(line);
        let sample = (first..lines.len()).take(SAMPLE).filter(|&index| !is_remark(lines[index].1)).take_while(is_row);
        let rows: Vec<Vec<&str>> = sample.map(|index| row(lines[index].1, self.delimiter)).collect();
        let width = rows.iter().map(Vec::len).max().unwrap_or(1);
        if width > MAX_COLUMNS {
            return Err((Some(lines[first].0), format!("has more than {MAX_COLUMNS} columns")));
        }
        let found = Body { delimiter: self.delimiter, width, first: lines[first].1, rows }.header(&lines[..first]);
        let fits = |names: usize| names == width || names > width && self.delimiter != ' ';
        let found = if self.is_named { found.ok().flatten().filter(|header| fits(header.1.len())) } else { found? };
        let (header, names) = found.unwrap_or_else(|| (0..0, (1..=width).map(|number| number.to_string()).collect()));
        // Between the header and the first whole row may stand units, or rows with a fault.
        let is_faulty = |&index: &usize| self.is_meant_as_row(lines[index].1, width);
        let start = match header.is_empty() {
            true => (0..first).rev().take_while(is_faulty).last().unwrap_or(first),
            false => (header.end..first).find(is_faulty).unwrap_or(first),
        };
        let above = lines[header.start.saturating_sub(2)..header.start].iter().map(|(_, line)| *line);
        let title = above.map(|line| comment(line).unwrap_or(line).trim()).filter(|line| (1..40).contains(&line.len()));
        let mut sheet = Sheet { title: title.collect::<Vec<_>>().join(" "), names, ..Sheet::default() };
        (0..header.start)
            .chain(header.end..start)
            .for_each(|index| sheet.leave_out(lines[index], "text above the rows"));
        Ok((sheet, start))
    }

    /// Takes rows until another table starts, and returns the lines from there on.
    fn fill<'a, 'b>(self, sheet: &mut Sheet<'a>, lines: &'b [TextLine<'a>]) -> Result<&'b [TextLine<'a>], LineError> {
        let (width, mut splitter, mut cells) = (sheet.names.len(), Splitter::new(self.delimiter), Vec::new());
        let rates: Vec<usize> = (0..width).filter(|&c| Meaning::of(&sheet.names[c]) == Meaning::Rate).collect();
        let mut searched = 0;
        for (index, &(number, line)) in lines.iter().enumerate() {
            splitter.row(line, &mut cells);
            let is_plain = cells.len() == width && starts_as_number(cells[0]) && !line.ends_with("columns]");
            if !is_plain && !sheet.lines.is_empty() {
                let is_summary = is_closing(line) && cells.iter().any(|cell| resembles_number(cell));
                if index >= searched && !is_summary {
                    let gap = lines[index..].iter().position(|(_, line)| self.is_row(line));
                    searched = gap.map_or(lines.len(), |gap| index + gap);
                    if gap.is_some_and(|gap| gap > 0 && self.starts_table(&lines[index..], gap, sheet)) {
                        return Ok(&lines[index..]);
                    }
                }
                if let Some(reason) = self.excuse((number, line), &cells, sheet)? {
                    sheet.leave_out((number, line), reason);
                    continue;
                }
            }
            if line.contains('#') && !cells.iter().any(|cell| cell.contains('#')) {
                sheet.leave_out((number, line.split_once('#').map_or("", |parts| parts.1)), "only its comment");
            }
            // With spaces as the delimiter an empty cell is invisible. Only a missing convergence rate can be located,
            // because the first row lacks it too.
            if self.delimiter == ' ' && cells.len() + rates.len() == width {
                rates.iter().for_each(|&c| cells.insert(c, ""));
            }
            if cells.len() > width || (self.delimiter == ' ' && cells.len() < width) {
                let advice = match self.delimiter {
                    ',' => "; decimal commas need another delimiter",
                    _ if sheet.lines.is_empty() => "; `--columns` can name them",
                    _ => "",
                };
                let cause = format!("has {} cells, but the table has {width} columns{advice}", cells.len());
                return Err((Some(number), cause));
            } else if sheet.cells.len() + width > MAX_CELLS {
                return Err((None, format!("has more than {MAX_CELLS} cells")));
            }
            cells.resize(width, "");
            sheet.cells.extend(&cells);
            sheet.lines.push(number);
        }
        Ok(&[])
    }

    /// The reason to leave out a line below the rows, or `None` if it is a row. Text directly below a row counts as a
    /// row, since it may report a failed run.
    fn excuse(
        self,
        (number, line): TextLine,
        cells: &[&str],
        sheet: &Sheet,
    ) -> Result<Option<&'static str>, LineError> {
        let (width, last) = (sheet.names.len(), &sheet.cells[sheet.cells.len() - sheet.names.len()..]);
        let is_alike = |(cell, above): (&&str, &&str)| starts_as_number(cell) || !starts_as_number(above);
        let is_full = cells.len() == width && cells.iter().zip(last).all(is_alike);
        let is_total = line.contains(|c: char| c.is_ascii_digit()) && has_word("total totals sum", &first_word(line));
        let is_summary =
            (is_closing(line) || is_total) && cells.first() != last.first() && (!is_full || sums_up(cells, sheet));
        let is_prose = cells.len() != width || line.contains([':', '=']);
        let is_apart = sheet.lines.last() != Some(&(number - 1)) && is_prose && !self.is_row(line);
        let is_label = |label: &&str| sheet.cells.iter().step_by(width).any(|known| known == label);
        match comment(line) {
            Some(text) if is_full && !split(text, self.delimiter).first().is_some_and(is_label) => {
                Err((Some(number), "this may be a comment or a row; put its label in quotes, or delete it".to_owned()))
            }
            Some(_) => Ok(Some("a comment")),
            None if cells == sheet.names => Ok(Some("the header again")),
            None if is_summary => Ok(Some("a closing line, which sums the table up")),
            None => Ok((is_apart && !self.is_meant_as_row(line, width)).then_some("text apart from the rows")),
        }
    }

    /// Whether a line has a number where a row of this width would, an error's value, or the mark of a failed run.
    fn is_meant_as_row(self, line: &str, width: usize) -> bool {
        let cells = row(line, self.delimiter);
        let is_shaped = cells.len() == width && !line.contains([':', '=']) || self.delimiter != ' ' && cells.len() > 1;
        let words = || line.split([' ', self.delimiter]).map(classify);
        let has_error = Meaning::of(line) == Meaning::Error && words().any(|word| word == Cell::Number);
        let has_number = cells.iter().take(if is_shaped { width } else { 1 }).any(|cell| resembles_number(cell));
        comment(line).is_none()
            && (has_number || has_error && line.contains([':', '=']) || words().any(|word| word == Cell::Missing))
    }

    fn may_be_header(self, line: &str) -> bool {
        weight(&comment(line).unwrap_or(line).split([' ', self.delimiter]).collect::<Vec<_>>()) > 0
    }

    /// Whether the `gap` lines before the next row start a new table. A repeat of the header continues the table
    /// `before`, unless it has a title or the rows start afresh.
    fn starts_table(self, lines: &[TextLine], gap: usize, before: &Sheet) -> bool {
        let text = || lines[..gap].iter().map(|&(_, line)| line);
        if text().any(|line| self.is_meant_as_row(line, before.names.len()))
            || !text().any(|line| self.may_be_header(line))
        {
            return false;
        }
        let is_fresh = text().any(|line| comment(line).is_none() && split(line, self.delimiter) != before.names)
            || row(lines[gap].1, self.delimiter).first() == before.cells.first() && before.lines.len() > 1;
        self.head(lines).is_ok_and(|(next, _)| {
            weight(&next.names) >= weight(&before.names).max(1) && (is_fresh || next.names != before.names)
        })
    }
}

fn starts_as_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', '<', ' ']).starts_with(|c: char| c.is_ascii_digit())
}

fn first_word(line: &str) -> String {
    let start = line.trim_start_matches([' ', '\t', '|', '"', ',', ';']);
    start.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("").to_lowercase()
}

fn is_closing(line: &str) -> bool {
    has_word(CLOSINGS, &first_word(line)) || line.starts_with('[') && line.contains(" rows x ")
}

/// Whether most numbers of a line are the sums, or the means, of the columns above them.
fn sums_up(cells: &[&str], sheet: &Sheet) -> bool {
    let agrees = |c: usize| {
        let sum: f64 =
            sheet.cells[c..].iter().step_by(cells.len()).map(|cell| any_number(cell)).sum::<Option<f64>>()?;
        let own = any_number(cells[c])?;
        Some([1, sheet.lines.len()].iter().any(|&rows| (own * rows as f64 - sum).abs() <= 0.01 * sum.abs()))
    };
    let agreed: Vec<bool> = (0..cells.len()).filter_map(agrees).collect();
    sheet.lines.len() <= SAMPLE && 4 * agreed.iter().filter(|&&agrees| agrees).count() > 3 * agreed.len()
}
