//! Where a text's tables start and end, and the rows of each.

use super::body::Body;
use super::cells::{Cell, classify, comment, row, split, split_row};
use super::header::{self, TextLine};
use super::layout::{SAMPLE, TextLayout, is_footer, is_surely_row, lines};
use super::limits::{MAX_CELLS, MAX_COLUMNS, MAX_TABLES};
use super::names::{Meaning, weight};
use super::table::{LineError, Sheet};

impl TextLayout {
    pub fn sheets(self, text: &str) -> Result<Vec<Sheet<'_>>, LineError> {
        let (lines, mut sheets): (Vec<TextLine>, Vec<Sheet>) = (lines(text).collect(), Vec::new());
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
        let first = lines.iter().position(|(_, line)| self.is_row(line));
        let first = first.ok_or((None, "no line has two or more numbers".to_owned()))?;
        let rows = lines[first..].iter().map(|&(_, line)| line).take(SAMPLE);
        let rows = rows.filter(|line| comment(line).is_none() || self.may_be_header(line));
        let rows: Vec<Vec<&str>> =
            rows.take_while(|line| self.is_row(line)).map(|line| row(line, self.delimiter)).collect();
        let width = rows.iter().map(Vec::len).max().unwrap_or(1);
        if width > MAX_COLUMNS {
            return Err((Some(lines[first].0), format!("has more than {MAX_COLUMNS} columns")));
        }
        let body = Body { delimiter: self.delimiter, width, first: lines[first].1, rows };
        let header = match header::find(&lines[..first], &body) {
            found if self.is_named => found
                .ok()
                .flatten()
                .filter(|header| header.names.len() >= width && self.delimiter != ' ' || header.names.len() == width),
            found => found?,
        };
        let Some(header) = header else {
            // A line of one number above the rows is a row that lacks its others.
            let is_short = |(_, line): &&TextLine| {
                self.delimiter != ' '
                    && line.contains(self.delimiter)
                    && row(line, self.delimiter).first().is_some_and(|cell| classify(cell) == Cell::Number)
            };
            let start = first - lines[..first].iter().rev().take_while(is_short).count();
            return Ok((
                Sheet { names: (1..=width).map(|number| number.to_string()).collect(), ..Sheet::default() },
                start,
            ));
        };
        // Between the header and the first whole row may stand units, or a row with a fault.
        let is_faulty = |line: &str| {
            let cells = row(line, self.delimiter);
            comment(line).is_none()
                && cells.len() <= header.names.len()
                && cells.into_iter().any(|cell| matches!(classify(cell), Cell::Number | Cell::Missing))
        };
        let start = (header.lines.end..first).find(|&index| is_faulty(lines[index].1)).unwrap_or(first);
        let above = lines[..header.lines.start].iter().rev().take(2).rev();
        let title: Vec<&str> = above
            .map(|(_, line)| comment(line).unwrap_or(line).trim())
            .filter(|line| (1..40).contains(&line.len()))
            .collect();
        Ok((Sheet { title: title.join(" "), names: header.names, ..Sheet::default() }, start))
    }

    /// Takes rows until another table starts, and returns the lines from there on.
    fn fill<'a, 'b>(self, sheet: &mut Sheet<'a>, lines: &'b [TextLine<'a>]) -> Result<&'b [TextLine<'a>], LineError> {
        let (width, mut cells) = (sheet.names.len(), Vec::new());
        let is_rate: Vec<bool> = sheet.names.iter().map(|name| Meaning::of(name) == Meaning::Rate).collect();
        let (rates, mut searched) = (is_rate.iter().filter(|&&is| is).count(), 0);
        for (index, &(number, line)) in lines.iter().enumerate() {
            split_row(line, self.delimiter, &mut cells);
            if !is_surely_row(line, &cells, width) && !self.is_row(line) {
                if is_footer(line) && !sheet.lines.is_empty() {
                    sheet.remarks.push(format!("line {number} sums the table up, and is no row"));
                    continue;
                } else if index >= searched && !sheet.lines.is_empty() {
                    let gap = lines[index..].iter().position(|(_, line)| self.is_row(line));
                    searched = gap.map_or(lines.len(), |gap| index + gap);
                    if gap.is_some_and(|gap| self.starts_table(&lines[index..], gap, sheet)) {
                        return Ok(&lines[index..]);
                    }
                }
                if comment(line).is_some() || cells == sheet.names {
                    continue;
                }
            }
            // Only a rate, which the first row lacks, can be told to be missing from between spaces.
            if self.delimiter == ' ' && cells.len() < width && cells.len() + rates == width {
                (0..width).filter(|&c| is_rate[c]).for_each(|c| cells.insert(c, ""));
            }
            if cells.len() > width || (self.delimiter == ' ' && cells.len() < width) {
                let advice = match self.delimiter {
                    ',' => "; decimal commas need another delimiter",
                    _ if sheet.lines.is_empty() => "; `--columns` can name them",
                    _ => "",
                };
                return Err((
                    Some(number),
                    format!("has {} cells, but the table has {width} columns{advice}", cells.len()),
                ));
            } else if sheet.cells.len() + width > MAX_CELLS {
                return Err((None, format!("has more than {MAX_CELLS} cells")));
            }
            cells.resize(width, "");
            sheet.cells.extend(&cells);
            sheet.lines.push(number);
        }
        Ok(&[])
    }

    fn words(self, line: &str) -> Vec<&str> {
        split(comment(line).unwrap_or(line), self.delimiter)
    }

    fn may_be_header(self, line: &str) -> bool {
        weight(&split(&self.words(line).join(" "), ' ')) > 0
    }

    /// Whether the `gap` lines before the next row hold a header. The same one again goes on with the table `before`,
    /// unless it has a title or the rows start afresh.
    fn starts_table(self, lines: &[TextLine], gap: usize, before: &Sheet) -> bool {
        let text = || lines[..gap].iter().map(|&(_, line)| line);
        let uncommented = || text().filter(|line| comment(line).is_none()).map(|line| self.words(line));
        let has_failed_row =
            uncommented().any(|words| words.first().is_some_and(|cell| classify(cell) == Cell::Number));
        if has_failed_row || !text().any(|line| self.may_be_header(line)) {
            return false;
        }
        let is_fresh = uncommented().any(|words| words != before.names)
            || row(lines[gap].1, self.delimiter).first() == before.cells.first() && before.lines.len() > 1;
        self.head(lines).is_ok_and(|(next, _)| {
            weight(&next.names) >= weight(&before.names).max(1) && (is_fresh || next.names != before.names)
        })
    }
}
