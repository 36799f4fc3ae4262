//! The meshes that Clawpack and SPARTA write: blocks of a header and the values of each cell.

use crate::formats::columns::layout::lines;
use crate::formats::columns::table::{DataTable, Origin, Sheet};
use crate::formats::columns::{Column, Decimal, LineError, MAX_COLUMNS, MAX_TABLES, Precision};

/// The lines of one patch or time step, each with its number.
type Block<'a> = [(usize, &'a str)];

/// A table for each block, or `None` if the text does not start as such a file does.
pub fn tables(text: &str) -> Option<Result<Vec<DataTable>, LineError>> {
    let is_step = |line: &str| line.starts_with("ITEM: TIMESTEP");
    let is_patch = |line: &str| ["grid_number", "patch_number"].iter().any(|key| line.trim_end().ends_with(key));
    let (_, first) = lines(text).next().filter(|(_, line)| is_step(line) || is_patch(line))?;
    let lines: Vec<_> = lines(text).collect();
    let blocks = lines.chunk_by(|_, (_, line)| !is_step(line) && !is_patch(line));
    Some(match blocks.clone().count() > MAX_TABLES {
        true => Err((None, format!("has more than {MAX_TABLES} patches or time steps"))),
        false => blocks.map(|block| if is_step(first) { dump(block) } else { patch(block) }).collect(),
    })
}

/// The rows of `cells` cells, each of which starts a line and may go on over several.
fn sheet<'a>(lines: &Block<'a>, names: Vec<String>, cells: usize) -> Option<Sheet<'a>> {
    let mut sheet = Sheet { names, ..Sheet::default() };
    let width = Some(sheet.names.len()).filter(|width| (1..=MAX_COLUMNS).contains(width))?;
    for &(number, line) in lines {
        sheet.lines.extend(sheet.cells.len().is_multiple_of(width).then_some(number));
        sheet.cells.extend(line.split_whitespace());
    }
    (sheet.lines.len() == cells && sheet.cells.len() == cells * width && cells > 0).then_some(sheet)
}

/// One time step of SPARTA's `dump grid`.
fn dump(block: &Block) -> Result<DataTable, LineError> {
    let read = || {
        let after = |item: &str| Some(block.iter().position(|(_, line)| line.starts_with(item))? + 1);
        let (start, cells) =
            (after("ITEM: CELLS")?, block.get(after("ITEM: NUMBER OF CELLS")?)?.1.trim().parse().ok()?);
        let names = block[start - 1].1.split_whitespace().skip(2).map(str::to_owned).collect();
        Some(Sheet { title: format!("step {}", block[1].1.trim()), ..sheet(&block[start..], names, cells)? })
    };
    let cause = "this step of a SPARTA dump does not have a value in each column for each of its cells";
    read().ok_or((Some(block[0].0), cause.to_owned()))?.parse(Decimal::Point, ' ')
}

/// One patch of Clawpack's fort.q, with the cells' centres, of which x runs fastest.
fn patch(block: &Block) -> Result<DataTable, LineError> {
    let is_name = |word: &str| word.starts_with(char::is_alphabetic) && word.parse::<f64>().is_err();
    let words =
        block.iter().map_while(|(_, line)| line.trim().split_once(' ').map(|(value, name)| (name.trim(), value)));
    let settings: Vec<(&str, &str)> = words.take_while(|(name, _)| is_name(name) && !name.contains(' ')).collect();
    let get = |name: String| Decimal::Point.parse(settings.iter().find(|(known, _)| *known == name)?.1);
    let axis = |name: &'static str| {
        Some((name, get(format!("m{name}"))? as usize, get(format!("{name}low"))?, get(format!("d{name}"))?))
    };
    let axes: Vec<_> = ["x", "y", "z"].into_iter().map_while(axis).collect();
    let (rows, values) =
        (axes.iter().fold(1usize, |cells, axis| cells.saturating_mul(axis.1)), &block[settings.len()..]);
    let count: usize = values.iter().map(|(_, line)| line.split_whitespace().count()).sum();
    let names = (1..=count / rows.max(1)).take(MAX_COLUMNS + 1).map(|number| format!("q{number}")).collect();
    let cause = format!("this Clawpack patch has {count} values, which its `mx`, `xlow` and `dx` do not account for");
    let sheet = sheet(values, names, rows).filter(|_| !axes.is_empty()).ok_or((Some(block[0].0), cause))?;
    let (mut table, mut stride) = (sheet.parse(Decimal::Point, ' ')?, 1);
    for (d, &(name, cells, low, step)) in axes.iter().enumerate() {
        let centres = (0..rows).map(|row| low + step * ((row / stride % cells) as f64 + 0.5)).collect();
        table.columns.insert(d, Column::new(name, centres, Precision::DOUBLE));
        stride *= cells;
    }
    Ok(DataTable { origin: Origin::Patch(axes.len()), ..table })
}
