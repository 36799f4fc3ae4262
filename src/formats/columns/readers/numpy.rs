//! NumPy's arrays as a table: a matrix of columns, or fields with their axes.

use crate::formats::columns::names::key;
use crate::formats::columns::table::{DataTable, Origin};
use crate::formats::columns::{Column, Decimal, MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS};
use crate::formats::npy::{self, Array};
use crate::formats::text;
use ndarray::{Axis, Dimension};
use std::path::Path;

const AXES: [&str; 4] = ["x", "y", "z", "k"];

/// Reads an npy file. `wigner.npy` takes its axes from `wigner_x.npy` and `wigner_k.npy`, as `solve` writes them.
pub fn single(path: &Path, bytes: &[u8], named: usize) -> Result<DataTable, String> {
    let (stem, mut arrays) = (path.file_stem().unwrap_or_default().to_string_lossy(), npy::read("", bytes)?);
    if let [Array { name, values, .. }] = &mut arrays[..]
        && name.is_empty()
    {
        let beside = AXES.map(|axis| (axis, path.with_file_name(format!("{stem}_{axis}.npy"))));
        let beside: Vec<_> = beside.into_iter().filter(|(_, path)| path.is_file()).collect();
        if beside.len() != values.ndim() || beside.is_empty() {
            return matrix(&arrays[0], named);
        }
        let is_other = ["wigner_second", "wigner_reduced"].iter().any(|name| stem.starts_with(name));
        *name = if beside.iter().any(|(axis, _)| *axis == "k") && !is_other { "wigner" } else { &stem }.to_owned();
        for (axis, path) in beside {
            let bytes = text::bytes(&path, MAX_BYTES).map_err(|error| error.to_string())?;
            arrays.extend(npy::read(axis, &bytes).map_err(|cause| format!("{} {cause}", path.display()))?);
        }
    }
    long_table(arrays, Vec::new())
}

/// Reads the unpacked files of an npz archive. `named` is the number of columns that the user has named.
pub fn bundle(files: Vec<(String, Vec<u8>)>, named: usize) -> Result<DataTable, String> {
    let (mut arrays, mut remarks) = (Vec::new(), Vec::new());
    for (entry, bytes) in files {
        let advice = "unpack it, or save a spreadsheet as xlsx or CSV";
        let name = entry.strip_suffix(".npy").ok_or(format!("is a zip archive with `{entry:.40}`; {advice}"))?;
        // A scalar that is not a number is a setting, and can be left out. An unreadable array may be a field, so it is
        // an error.
        let is_scalar = bytes.windows(11).take(200).any(|text| text == b"'shape': ()");
        match npy::read(name, &bytes) {
            Err(_) if is_scalar => remarks.push(format!("`{name}` is left out: it is not an array of numbers")),
            found => arrays.extend(found.map_err(|cause| format!("`{name}` {cause}"))?),
        }
        if arrays.len() > MAX_COLUMNS || arrays.iter().map(|array| array.values.len()).sum::<usize>() > MAX_CELLS {
            return Err(format!("has more than {MAX_COLUMNS} arrays or {MAX_CELLS} numbers"));
        }
    }
    match &arrays[..] {
        [array] if array.values.ndim() == 2 => matrix(array, named),
        _ => long_table(arrays, remarks),
    }
}

/// Reads a matrix as columns without names. It is transposed if only that fits the user's names, or if it has two rows.
fn matrix(Array { values, precision, .. }: &Array, named: usize) -> Result<DataTable, String> {
    let values = match *values.shape() {
        [_] => values.view().insert_axis(Axis(0)),
        [rows, columns] if rows != columns && rows == if named > 0 { named } else { 2.min(columns) } => values.view(),
        [_, _] => values.t(),
        ref shape => return Err(format!("has the shape {shape:?}; save it as npz, with its axes")),
    };
    if values.shape()[0] > MAX_COLUMNS || values.shape()[1] > MAX_ROWS {
        return Err(format!("has over {MAX_COLUMNS} columns or {MAX_ROWS} rows; save a field as npz, with its axes"));
    }
    let columns = (1..).zip(values.outer_iter());
    let columns = columns.map(|(c, column)| Column::new(format!("{c}"), column.iter().copied().collect(), *precision));
    Ok(DataTable { columns: columns.collect(), origin: Origin::Array, ..DataTable::default() })
}

/// A row for each point of the largest array. An axis holds its points, or the edges of its cells.
fn long_table(arrays: Vec<Array>, mut remarks: Vec<String>) -> Result<DataTable, String> {
    let axis_of = |array: &Array| {
        let key = key(&array.name);
        let axis = ["_edges", "_edge", "_faces", "edges", ""].iter().find_map(|end| key.strip_suffix(end))?;
        AXES.iter().position(|name| *name == axis).filter(|_| array.values.ndim() == 1)
    };
    let fields = arrays.iter().filter(|array| axis_of(array).is_none() && array.text.is_empty());
    let shape = fields.max_by_key(|array| array.values.len()).ok_or("holds no array beside its axes")?.values.shape();
    let rows: usize = shape.iter().product();
    if rows > MAX_ROWS || rows * arrays.len() > MAX_CELLS {
        return Err(format!("has more than {MAX_ROWS} points or {MAX_CELLS} cells"));
    }
    let used: Vec<usize> =
        (0..AXES.len()).filter(|&axis| arrays.iter().any(|own| axis_of(own) == Some(axis))).collect();
    // The index along which an array of points runs. Fields with one index may have such an array for each coordinate.
    let place = |array: &Array, is_reversed: bool| {
        let rank = used.iter().position(|&axis| axis_of(array) == Some(axis))?.min(shape.len().saturating_sub(1));
        Some(if is_reversed { shape.len().saturating_sub(1 + rank) } else { rank })
    };
    let fits = |&(is_reversed, spare): &(bool, usize)| {
        let has_length =
            |array: &Array, d| shape.get(d).is_some_and(|&n| (n..=n + spare).contains(&array.values.len()));
        arrays.iter().all(|array| place(array, is_reversed).is_none_or(|d| has_length(array, d)))
    };
    let order = [(false, 0), (true, 0), (false, 1), (true, 1)].into_iter().find(fits);
    let (is_reversed, _) = order.ok_or_else(|| format!("the lengths of its axes do not fit the shape {shape:?}"))?;
    remarks.extend(is_reversed.then(|| "its arrays are taken as transposed, with x as the last index".to_owned()));
    let mut columns = Vec::new();
    for array @ Array { name, values, precision, text } in &arrays {
        let spread = |name: &str, d: usize, shift: usize| {
            let points = ndarray::indices(shape).into_iter().map(|index| values[index.slice()[d] + shift]);
            Column::new(name, points.collect(), *precision)
        };
        let edge = |end: &str| format!("{}_{end}", AXES[axis_of(array).unwrap_or(0)]);
        let misfit = format!("`{name}` has the shape {:?}, and another array {shape:?}", values.shape());
        match (place(array, is_reversed), values.shape() == shape) {
            (Some(d), _) if values.len() == shape[d] => columns.push(spread(name, d, 0)),
            (Some(d), _) => columns.extend([spread(&edge("low"), d, 0), spread(&edge("high"), d, 1)]),
            (_, true) if text.is_empty() => {
                columns.push(Column::new(name, values.iter().copied().collect(), *precision))
            }
            (_, true) => columns.push(Column::parse(name.clone(), text.iter().map(String::as_str), Decimal::Point)),
            _ if text.is_empty() && values.len() > 1 && values.ndim() == shape.len() => return Err(misfit),
            _ => remarks.push(format!("{misfit}, so it is left out")),
        }
    }
    let origin = if used.len() == 2 && matches!(*shape, [a, b] if a == b) { Origin::Square } else { Origin::Text };
    Ok(DataTable { columns, remarks, origin, ..DataTable::default() })
}
