//! Which format a file has. Its contents tell, and not its name.

mod archive;
mod clawpack;
mod foreign;
mod latex;
mod log;
mod npy;
mod npy_header;
mod numpy;
mod tecplot;
mod workbook;

use super::Decimal;
use super::layout::TextLayout;
use super::limits::{MAX_BYTES, MAX_ROWS};
use super::table::{DataTable, LineError, Sheet};
use crate::error::{Error, Result};
use crate::problem::text;
use std::path::Path;

/// What the user has said of a file.
#[derive(Clone, Copy)]
pub struct Hints {
    pub decimal: Decimal,
    /// How many columns were given names.
    pub names: usize,
}

pub fn read(path: &Path, hints: Hints) -> Result<Vec<DataTable>> {
    parse(path, text::bytes(path, MAX_BYTES)?, hints)
}

pub fn parse(path: &Path, bytes: Vec<u8>, hints: Hints) -> Result<Vec<DataTable>> {
    let file = path.display().to_string();
    let tables = if bytes.starts_with(npy::MAGIC) {
        numpy::single(path, &bytes, hints.names).map(|table| vec![table]).map_err(|cause| (None, cause))
    } else if bytes.starts_with(archive::MAGIC) {
        from_archive(&file, &bytes, hints)
    } else {
        match foreign::refusal(&bytes) {
            Some(cause) => Err((None, cause)),
            None => from_text(&file, &text::decode(bytes).0, hints),
        }
    };
    tables.map_err(|(line, cause)| Error::file(&file, line, cause))
}

type Tables = std::result::Result<Vec<DataTable>, LineError>;

fn from_archive(file: &str, bytes: &[u8], hints: Hints) -> Tables {
    let whole = |cause: String| (None, cause);
    let mut archive = archive::Zip::open(bytes).map_err(whole)?;
    if !archive.names().iter().any(|name| name.ends_with("workbook.xml")) {
        return numpy::bundle(file, &mut archive, hints.names).map(|table| vec![table]).map_err(whole);
    }
    archive.check_sizes().map_err(whole)?;
    let (mut tables, mut empty) = (Vec::new(), Vec::new());
    for (title, text) in workbook::sheets(bytes).map_err(whole)? {
        let layout =
            TextLayout::detect(&text, hints.names > 0).filter(|layout| text.lines().any(|line| layout.is_row(line)));
        let Some(layout) = layout else {
            empty.push(format!("sheet `{title}` holds no table"));
            continue;
        };
        let found = layout.sheets(&text).and_then(|sheets| convert(file, sheets, layout.delimiter, hints));
        let found = found.map_err(|(line, cause)| (line, format!("in sheet `{title}`: {cause}")))?;
        let is_alone = found.len() == 1;
        for (number, mut table) in (1..).zip(found) {
            table.title = if is_alone { title.clone() } else { format!("{title} {number}") };
            tables.push(table);
        }
    }
    tables.first_mut().ok_or(whole("no sheet has a table of numbers".to_owned()))?.remarks.extend(empty);
    Ok(tables)
}

fn from_text(file: &str, text: &str, hints: Hints) -> Tables {
    if text.lines().count() > MAX_ROWS {
        return Err((None, format!("has more than {MAX_ROWS} lines")));
    } else if let Some(zones) = tecplot::zones(text) {
        return convert(file, zones?, ' ', hints);
    } else if let Some(patches) = clawpack::patches(file, text) {
        return patches;
    }
    // Polars and DataFrames.jl draw their bars with box characters.
    const BARS: [char; 3] = ['│', '┆', '┃'];
    let plain =
        latex::tabulars(text).or_else(|| BARS.iter().any(|&bar| text.contains(bar)).then(|| text.replace(BARS, "|")));
    let text = plain.as_deref().unwrap_or(text);
    let layout = TextLayout::detect(text, hints.names > 0);
    // A log may end with a table of the same numbers.
    let is_row = |line: &&str| layout.is_some_and(|layout| layout.is_row(line)) && log::pairs(line).is_empty();
    if let Some(sheet) = text.lines().filter(is_row).nth(1).is_none().then(|| log::records(text)).flatten() {
        return convert(file, vec![sheet?], ' ', hints);
    }
    let layout = layout.ok_or((None, "no line has two or more numbers".to_owned()))?;
    convert(file, layout.sheets(text)?, layout.delimiter, hints)
}

fn convert(file: &str, sheets: Vec<Sheet>, delimiter: char, hints: Hints) -> Tables {
    sheets.into_iter().map(|sheet| DataTable::from_sheet(file, sheet, hints.decimal, delimiter)).collect()
}
