//! Clawpack's fort.q files: for each patch a header that sets its mesh, then a line for each cell.

use crate::problem::columns::layout::lines;
use crate::problem::columns::limits::{MAX_COLUMNS, MAX_TABLES};
use crate::problem::columns::table::{DataTable, LineError, Origin, Sheet};
use crate::problem::columns::{Column, Decimal, Precision};

/// The numbers of a header, by their names.
type Settings<'a> = Vec<(&'a str, &'a str)>;

/// `None` if the text does not start as such a file does.
pub fn patches(file: &str, text: &str) -> Option<Result<Vec<DataTable>, LineError>> {
    let starts_patch = |words: &[&str]| matches!(words, [_, "grid_number" | "patch_number"]);
    let (_, first) = lines(text).next()?;
    starts_patch(&first.split_whitespace().take(3).collect::<Vec<_>>()).then(|| {
        let mut patches: Vec<(Settings, Sheet)> = Vec::new();
        for (number, line) in lines(text) {
            let words: Vec<&str> = line.split_whitespace().take(MAX_COLUMNS + 1).collect();
            patches.extend(starts_patch(&words).then(Default::default));
            if patches.len() > MAX_TABLES || words.len() > MAX_COLUMNS {
                return Err((Some(number), format!("has more than {MAX_TABLES} patches or {MAX_COLUMNS} columns")));
            }
            let Some((settings, sheet)) = patches.last_mut() else { continue };
            if sheet.lines.is_empty() {
                if let [value, name] = words[..]
                    && name.starts_with(char::is_alphabetic)
                    && name.parse::<f64>().is_err()
                {
                    settings.push((name, value));
                    continue;
                }
                sheet.names = (1..=words.len()).map(|number| format!("q{number}")).collect();
            } else if words.len() != sheet.names.len() {
                return Err((
                    Some(number),
                    format!("has {} cells, but the patch has {} columns", words.len(), sheet.names.len()),
                ));
            }
            sheet.cells.extend(words);
            sheet.lines.push(number);
        }
        patches.into_iter().map(|(settings, sheet)| patch(file, &settings, sheet)).collect()
    })
}

/// With the cells' centres, of which x runs fastest.
fn patch(file: &str, settings: &Settings, sheet: Sheet) -> Result<DataTable, LineError> {
    let get = |name: String| Decimal::Point.parse(settings.iter().find(|(known, _)| *known == name)?.1);
    let axis = |name: &'static str| {
        Some((name, get(format!("m{name}"))? as usize, get(format!("{name}low"))?, get(format!("d{name}"))?))
    };
    let axes: Vec<_> = ["x", "y", "z"].into_iter().map_while(axis).collect();
    let rows = sheet.lines.len();
    if rows == 0 || axes.is_empty() || axes.iter().fold(1usize, |cells, axis| cells.saturating_mul(axis.1)) != rows {
        let cause =
            format!("a Clawpack patch has {rows} lines of values, which its `mx`, `xlow` and `dx` do not account for");
        return Err((sheet.lines.first().copied(), cause));
    }
    let (mut table, mut stride) = (DataTable::from_sheet(file, sheet, Decimal::Point, ' ')?, 1);
    for (d, &(name, cells, low, step)) in axes.iter().enumerate() {
        let centres = (0..rows).map(|row| low + step * ((row / stride % cells) as f64 + 0.5)).collect();
        table.columns.insert(d, Column::new(name, centres, Precision::DOUBLE));
        stride *= cells;
    }
    table.origin = Origin::Patch(axes.len());
    Ok(table)
}
