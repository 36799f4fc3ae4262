//! A study's measurements with their orders.

use super::numbers::rounded;
use super::text_table::TextTable;
use crate::verify::table::Table;

/// Each column is followed by its pairwise orders, and each refinement by a row of fitted ones.
pub fn with_orders(table: &Table) -> TextTable {
    let all: Vec<usize> = (0..table.rows.len()).collect();
    let mut grid = TextTable::new(table.variables.iter().map(|variable| &variable.name));
    grid.rows = table.rows.iter().map(|row| row.labels.iter().map(ToString::to_string).collect()).collect();
    let mut fits: indexmap::IndexMap<Vec<String>, Vec<(usize, String)>> = Default::default();
    for (c, column) in table.columns.iter().enumerate() {
        grid.header.push(column.name.clone());
        grid.rows
            .iter_mut()
            .enumerate()
            .for_each(|(row, cells)| cells.push(rounded(table.value(row, c), column.floor)));
        for (name, along) in column.orders.iter().filter_map(|name| Some((name, table.variable(name).ok()?))) {
            for group in table.groups(&all, along) {
                let convergence = table.convergence(&group, c, along);
                for &row in &group {
                    grid.rows[row].push(convergence.pairwise(table.spacing(row, along)).map_or(String::new(), order));
                }
                let mut labels = grid.rows[group[0]][..table.variables.len()].to_vec();
                labels[along] = "fit".to_owned();
                if let Ok(fitted) = convergence.fitted() {
                    fits.entry(labels).or_default().push((grid.header.len(), order(fitted)));
                }
            }
            grid.header.push(if column.orders.len() > 1 { format!("order in {name}") } else { "order".to_owned() });
        }
    }
    for (mut cells, orders) in fits {
        cells.resize(grid.header.len(), String::new());
        orders.into_iter().for_each(|(place, order)| cells[place] = order);
        grid.rows.push(cells);
    }
    grid
}

pub fn order(order: f64) -> String {
    format!("{:.2}", (order * 100.0).round() / 100.0 + 0.0)
}

/// The measurements at full precision.
pub fn raw(table: &Table) -> TextTable {
    let mut grid = TextTable::new(table.variables.iter().map(|v| &v.name).chain(table.columns.iter().map(|c| &c.name)));
    for row in &table.rows {
        let values = row.values.iter().map(|value| value.map_or(String::new(), |value| format!("{value:e}")));
        grid.rows.push(row.labels.iter().map(ToString::to_string).chain(values).collect());
    }
    grid
}

/// All of a spec's tables as text.
pub fn text(tables: &[Table]) -> String {
    tables.iter().map(|table| format!("[{}]\n{}", table.name, with_orders(table).text())).collect::<Vec<_>>().join("\n")
}
