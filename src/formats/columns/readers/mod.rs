//! Recognising a file's format from its contents, and handing it to the reader of that format.

mod archive;
mod dumps;
mod foreign;
mod latex;
mod log;
mod numpy;
mod tecplot;
mod workbook;

use super::layout::TextLayout;
use super::table::{DataTable, Sheet};
use super::{Decimal, LineError, MAX_ROWS, cells::UNCOMPUTED};
use crate::formats::{npy, text};
use std::path::Path;

type Tables = Result<Vec<DataTable>, LineError>;

/// The tables in a file's bytes. `named` is the number of columns that the user has named.
pub fn parse(path: &Path, bytes: Vec<u8>, decimal: Decimal, named: usize) -> Tables {
    let whole = |cause: String| (None, cause);
    if bytes.starts_with(npy::MAGIC) {
        return Ok(vec![numpy::single(path, &bytes, named).map_err(whole)?]);
    } else if let Some(cause) = foreign::refusal(&bytes).filter(|_| !bytes.starts_with(archive::MAGIC)) {
        return Err(whole(cause));
    } else if !bytes.starts_with(archive::MAGIC) {
        let text = text::decode(&bytes);
        // The bytes may be hundreds of megabytes.
        drop(bytes);
        return from_text(&text, decimal, named);
    }
    let files = archive::unpack(&bytes).map_err(whole)?;
    let Some((_, settings)) = files.iter().find(|(name, _)| name.ends_with("workbook.xml")) else {
        return Ok(vec![numpy::bundle(files, named).map_err(whole)?]);
    };
    let (mut tables, mut empty) = (Vec::new(), Vec::new());
    for (title, origin, text) in workbook::sheets(&bytes, settings).map_err(whole)? {
        let found = match TextLayout::detect(&text, named > 0) {
            Some(layout) => delimited(&text, layout, decimal),
            None if text.contains(UNCOMPUTED) => Err(whole(format!("it has {UNCOMPUTED}, and no table of numbers"))),
            None => Ok(Vec::new()),
        };
        let found = found.map_err(|(line, cause)| (line, format!("in sheet `{title}`: {cause}")))?;
        empty.extend(found.is_empty().then(|| format!("sheet `{title}` is left out: it holds no table")));
        let is_alone = found.len() == 1;
        let title = |number: usize| if is_alone { title.clone() } else { format!("{title} {number}") };
        tables.extend((1..).zip(found).map(|(number, table)| DataTable { title: title(number), origin, ..table }));
    }
    tables.first_mut().ok_or(whole("no sheet has a table of numbers".to_owned()))?.remarks.extend(empty);
    Ok(tables)
}

fn from_text(text: &str, decimal: Decimal, named: usize) -> Tables {
    if text.lines().count() > MAX_ROWS {
        return Err((None, format!("has more than {MAX_ROWS} lines")));
    } else if let Some(zones) = tecplot::zones(text)? {
        return convert(zones, decimal, ' ');
    } else if let Some(tables) = dumps::tables(text) {
        return tables;
    }
    // Polars and DataFrames.jl draw their bars with box characters.
    let plain = latex::tabulars(text).or_else(|| (!text.is_ascii()).then(|| text.replace(['│', '┆', '┃'], "|")));
    let text = plain.as_deref().unwrap_or(text);
    let layout = TextLayout::detect(text, named > 0);
    // A log may end with a table of the same numbers.
    let is_logged = |line: &str| log::entries(line).iter().any(|(_, numbers, _)| !numbers.is_empty());
    let mut rows = text.lines().filter(|line| layout.is_some_and(|layout| layout.is_row(line)) && !is_logged(line));
    match if rows.nth(1).is_none() { log::records(text)? } else { None } {
        Some(sheet) => convert(vec![sheet], decimal, ' '),
        None => delimited(text, layout.ok_or((None, "no line has two or more numbers".to_owned()))?, decimal),
    }
}

fn delimited(text: &str, layout: TextLayout, decimal: Decimal) -> Tables {
    let spaced = (layout.delimiter == ' ' && text.contains('\t')).then(|| text.replace('\t', "  "));
    convert(layout.sheets(spaced.as_deref().unwrap_or(text))?, decimal, layout.delimiter)
}

fn convert(sheets: Vec<Sheet>, decimal: Decimal, delimiter: char) -> Tables {
    sheets.into_iter().map(|sheet| sheet.parse(decimal, delimiter)).collect()
}
