//! NumPy's arrays as a table: a matrix of columns, or fields with their axes.

use super::archive::Zip;
use super::npy::{self, Array};
use crate::problem::columns::Column;
use crate::problem::columns::limits::{MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS};
use crate::problem::columns::names::key;
use crate::problem::columns::table::{DataTable, Origin};
use crate::problem::text;
use ndarray::{Axis, Dimension};
use std::path::Path;

const AXES: [&str; 4] = ["x", "y", "z", "k"];

/// An npy file. `wigner.npy` takes its axes from `wigner_x.npy` and `wigner_k.npy`, as `solve` writes them.
pub fn single(path: &Path, bytes: &[u8], named: usize) -> Result<DataTable, String> {
    let (file, stem) = (path.display().to_string(), path.file_stem().unwrap_or_default().to_string_lossy());
    let mut arrays = npy::read("", bytes)?;
    if let [Array { name, values, .. }] = &mut arrays[..]
        && name.is_empty()
    {
        let beside = AXES.map(|axis| (axis, path.with_file_name(format!("{stem}_{axis}.npy"))));
        let beside: Vec<_> = beside.into_iter().filter(|(_, path)| path.is_file()).collect();
        if beside.len() != values.ndim() || beside.is_empty() {
            return matrix(&file, &arrays[0], named);
        }
        *name = if beside.iter().any(|(axis, _)| *axis == "k")
            && !stem.starts_with("wigner_second")
            && !stem.starts_with("wigner_reduced")
        {
            "wigner".to_owned()
        } else {
            stem.to_string()
        };
        for (axis, path) in beside {
            let bytes = text::bytes(&path, MAX_BYTES).map_err(|error| error.to_string())?;
            arrays.extend(npy::read(axis, &bytes).map_err(|cause| format!("{} {cause}", path.display()))?);
        }
    }
    long_table(&file, arrays, Vec::new())
}

/// An npz file.
pub fn bundle(file: &str, archive: &mut Zip, named: usize) -> Result<DataTable, String> {
    let (mut arrays, mut remarks) = (Vec::new(), Vec::new());
    for (index, entry) in archive.names().to_vec().iter().enumerate() {
        let name = entry.strip_suffix(".npy").ok_or_else(|| {
            format!("is a zip archive with `{entry:.40}`, and neither npz nor xlsx; unpack it, or save a spreadsheet as xlsx or CSV")
        })?;
        let mut bytes = Vec::new();
        archive.unpack(index, &mut bytes)?;
        // A word or a setting beside the arrays is no field. Whatever is larger may be one.
        match npy::read(name, &bytes) {
            Err(_) if bytes.windows(11).take(200).any(|text| text == b"'shape': ()") => {
                remarks.push(format!("`{name}` is left out: it is no array of numbers"));
            }
            found => arrays.extend(found.map_err(|cause| format!("`{name}` {cause}"))?),
        }
        if arrays.len() > MAX_COLUMNS || arrays.iter().map(|array| array.values.len()).sum::<usize>() > MAX_CELLS {
            return Err(format!("has more than {MAX_COLUMNS} arrays or {MAX_CELLS} numbers"));
        }
    }
    match &arrays[..] {
        [array] if array.values.ndim() == 2 => matrix(file, array, named),
        _ => long_table(file, arrays, remarks),
    }
}

/// Columns without names. They are the array's rows if only that fits the user's names, or if there are just two.
fn matrix(file: &str, array: &Array, named: usize) -> Result<DataTable, String> {
    let values = match *array.values.shape() {
        [_] => array.values.view().insert_axis(Axis(0)),
        [rows, columns] if rows != columns && rows == if named > 0 { named } else { 2.min(columns) } => {
            array.values.view()
        }
        [_, _] => array.values.t(),
        ref shape => return Err(format!("has the shape {shape:?}; save it as npz, with its axes")),
    };
    if values.shape()[0] > MAX_COLUMNS || values.shape()[1] > MAX_ROWS {
        return Err(format!(
            "has more than {MAX_COLUMNS} columns or {MAX_ROWS} rows; save a field as npz, with its axes"
        ));
    }
    let columns = (1..).zip(values.outer_iter());
    let columns = columns
        .map(|(number, column)| Column::new(format!("{number}"), column.iter().copied().collect(), array.precision));
    Ok(DataTable::new(file, columns.collect(), Origin::Array))
}

/// A row for each point of the largest array. An axis holds its points, or the edges of its cells.
fn long_table(file: &str, arrays: Vec<Array>, mut remarks: Vec<String>) -> Result<DataTable, String> {
    let axis_of = |array: &Array| {
        let key = key(&array.name);
        let axis = ["_edges", "_edge", "_faces", "edges", ""].iter().find_map(|end| key.strip_suffix(end))?;
        AXES.iter().position(|name| *name == axis).filter(|_| array.values.ndim() == 1)
    };
    let largest = arrays.iter().filter(|array| axis_of(array).is_none()).max_by_key(|array| array.values.len());
    let shape = largest.ok_or("holds no array beside its axes")?.values.shape().to_vec();
    let rows: usize = shape.iter().product();
    if rows > MAX_ROWS || rows * arrays.len() > MAX_CELLS {
        return Err(format!("has more than {MAX_ROWS} points or {MAX_CELLS} cells"));
    }
    let mut axes: Vec<(usize, &Array)> = arrays.iter().filter_map(|array| Some((axis_of(array)?, array))).collect();
    axes.sort_by_key(|(axis, _)| *axis);
    let mut used: Vec<usize> = axes.iter().map(|(axis, _)| *axis).collect();
    used.dedup();
    // With one axis in the fields, they are columns, and may have a column for each coordinate.
    let place = |axis: usize, reversed: bool| {
        let rank = used.iter().position(|&used| used == axis).unwrap_or(0).min(shape.len().saturating_sub(1));
        if reversed { shape.len().saturating_sub(1 + rank) } else { rank }
    };
    let fits = |reversed: bool, spare: usize| {
        axes.iter().all(|(axis, array)| {
            shape.get(place(*axis, reversed)).is_some_and(|&n| (n..=n + spare).contains(&array.values.len()))
        })
    };
    let reversed =
        [(false, 0), (true, 0), (false, 1), (true, 1)].into_iter().find(|&(reversed, spare)| fits(reversed, spare));
    let (reversed, _) = reversed.ok_or_else(|| format!("the lengths of its axes do not fit the shape {shape:?}"))?;
    if shape.len() > 1 && used.len() > 1 {
        let mut names: Vec<&str> = used.iter().map(|&axis| AXES[axis]).collect();
        names.sort_by_key(|name| AXES.iter().position(|axis| axis == name).map(|axis| place(axis, reversed)));
        remarks.push(format!("its arrays are taken as indexed [{}]", names.join(", ")));
    }
    let mut columns = Vec::new();
    for array in &arrays {
        let Array { name, values, precision } = array;
        let Some(axis) = axis_of(array) else {
            match values.shape() == shape {
                true => columns.push(Column::new(name, values.iter().copied().collect(), *precision)),
                false if values.len() > 1 && values.ndim() == shape.len() => {
                    return Err(format!("`{name}` has the shape {:?}, but another array {shape:?}", values.shape()));
                }
                false => {
                    remarks.push(format!("`{name}` is left out: its shape is {:?}, not {shape:?}", values.shape()))
                }
            }
            continue;
        };
        let d = place(axis, reversed);
        let spread = |shift: usize| {
            ndarray::indices(&shape[..]).into_iter().map(|index| values[index.slice()[d] + shift]).collect()
        };
        if values.len() == shape[d] {
            columns.push(Column::new(name, spread(0), *precision));
        } else {
            columns.extend(
                [("low", 0), ("high", 1)]
                    .map(|(end, shift)| Column::new(format!("{}_{end}", AXES[axis]), spread(shift), *precision)),
            );
        }
    }
    let mut table = DataTable::new(file, columns, Origin::Text);
    table.remarks = remarks;
    Ok(table)
}
