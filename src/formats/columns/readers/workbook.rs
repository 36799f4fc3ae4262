//! Excel's xlsx.

use crate::formats::columns::cells::UNCOMPUTED;
use crate::formats::columns::{MAX_BYTES, MAX_COLUMNS, MAX_ROWS, MAX_TABLES, Origin};
use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx, XlsxError};
use std::io::Cursor;

/// The name of each worksheet, and its cells as tab-separated text. A formula gives its stored value. If the workbook's
/// `settings` ask for recalculation, a stored 0 counts as never computed.
pub fn sheets(bytes: &[u8], settings: &[u8]) -> Result<Vec<(String, Origin, String)>, String> {
    let is_stale = String::from_utf8_lossy(settings).contains("fullCalcOnLoad=\"1\"");
    let damaged = |error: XlsxError| format!("is a damaged workbook: {error}");
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<Sheet> = worksheets.cloned().collect();
    if names.len() > MAX_TABLES {
        return Err(format!("has more than {MAX_TABLES} sheets"));
    }
    let (mut sheets, mut room) = (Vec::new(), MAX_BYTES as usize);
    for Sheet { name, visible, .. } in names {
        // Cell by cell, since a whole range takes memory for every empty cell within it.
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        let (mut text, mut at) = (String::new(), (0, 0));
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let content = match (content(&cell.value), cell.formula) {
                (None, Some(_)) => UNCOMPUTED.to_owned(),
                (Some(zero), Some(_)) if is_stale && zero.parse() == Ok(0.0) => UNCOMPUTED.to_owned(),
                (Some(content), _) => content,
                (None, None) => continue,
            };
            let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
            if row >= MAX_ROWS || column >= MAX_COLUMNS || text.len() > room {
                let limits = format!("{MAX_ROWS} rows, {MAX_COLUMNS} columns and {} MB", MAX_BYTES >> 20);
                return Err(format!("sheet `{name}` is beyond the limits of {limits}"));
            } else if (row, column) <= at && !text.is_empty() {
                return Err(format!("is a damaged workbook: the cells of sheet `{name}` are out of order"));
            }
            text += &"\n".repeat(row - at.0);
            text += &"\t".repeat(if row > at.0 { column } else { column - at.1 });
            text += &content;
            at = (row, column);
        }
        room = room.saturating_sub(text.len());
        sheets.push((name, if visible == SheetVisible::Visible { Origin::Text } else { Origin::HiddenSheet }, text));
    }
    Ok(sheets)
}

fn content(value: &DataRef) -> Option<String> {
    let quoted = |text: &str| format!("\"{}\"", text.replace(char::is_control, " ").replace('"', "\"\""));
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => format!("{number:e}"),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => quoted(text),
        DataRef::SharedString(text) => quoted(text),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(_) => "date".to_owned(),
        DataRef::Error(error) => error.to_string(),
    })
}
