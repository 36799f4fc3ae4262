//! A table of the report as LaTeX that fits the text of an A4 page.

use crate::report::text_table::{TextTable, escape_latex};

/// In letters of the table's small font: the width of the text in LaTeX's article class, and the gap between columns.
const LINE: f64 = 76.0;
const GAP: f64 = 1.5;
/// A column with a longer entry holds prose, whose lines may be broken.
const LONGEST_NUMBER: f64 = 14.0;
/// A table with more lines may not fit on one page.
const PAGE: f64 = 45.0;

/// A column's index, and its widths in letters with and without broken lines.
#[derive(Clone, Copy)]
struct Column {
    index: usize,
    least: f64,
    natural: f64,
}

/// A table that is too wide is cut into several, each of which repeats the first `keys` columns.
pub fn render(table: &TextTable, keys: usize) -> String {
    let columns: Vec<Column> = (0..table.header.len()).map(|index| Column::new(table, index)).collect();
    let (keys, others) = columns.split_at(keys.min(columns.len()));
    let mut parts = vec![keys.to_vec()];
    for &column in others {
        let fits = |part: &[Column]| spare(part) >= column.least + GAP || part.len() == keys.len();
        match parts.last_mut() {
            Some(part) if fits(part) => part.push(column),
            _ => parts.push([keys, &[column]].concat()),
        }
    }
    let parts: Vec<String> = parts.iter().map(|part| tabular(table, part)).collect();
    format!("{{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n{}\\par}}\n", parts.join("\\par\\medskip\n"))
}

impl Column {
    fn new(table: &TextTable, index: usize) -> Self {
        let word = |text: &str| text.split_inclusive([' ', '/', '_']).map(length).fold(0.0, f64::max);
        let (name, cells) = (&table.header[index], || table.rows.iter().map(|row| row[index].as_str()));
        let natural = cells().map(length).fold(0.0, f64::max);
        let least = if natural > LONGEST_NUMBER { cells().map(word).fold(0.0, f64::max).min(16.0) } else { natural };
        Self { index, least: least.max(word(name) + 1.0), natural: natural.max(length(name) + 1.0) }
    }
}

fn length(text: &str) -> f64 {
    text.chars().map(|letter| if letter.is_uppercase() { 1.4 } else { 1.0 }).sum()
}

/// The letters that some columns leave of a line at their least widths.
fn spare(columns: &[Column]) -> f64 {
    LINE - columns.iter().map(|column| column.least + GAP).sum::<f64>()
}

fn tabular(table: &TextTable, columns: &[Column]) -> String {
    let wanted: f64 = columns.iter().map(|column| column.natural - column.least).sum();
    let granted = if wanted > 0.0 { (spare(columns) / wanted).clamp(0.0, 1.0) } else { 1.0 };
    let width = |column: &Column| column.least + granted * (column.natural - column.least);
    let is_broken = |column: &Column| granted < 1.0 && column.least < column.natural;
    let kind =
        |column| if is_broken(column) { format!("p{{{:.3}\\linewidth}}", width(column) / LINE) } else { "r".into() };
    let line = |cells: &Vec<String>| {
        let cell = |column: &Column| match escape_latex(&cells[column.index]) {
            text if is_broken(column) => {
                format!(
                    "\\raggedright\\hspace{{0pt}}{}",
                    text.replace('/', "/\\allowbreak{}").replace("\\_", "\\_\\allowbreak{}")
                )
            }
            text => text,
        };
        columns.iter().map(cell).collect::<Vec<_>>().join(" & ") + " \\tabularnewline\n"
    };
    let height = |cells: &Vec<String>| {
        columns.iter().map(|column| (length(&cells[column.index]) / width(column)).ceil()).fold(1.0, f64::max)
    };
    let [before, name, repeated] = match table.rows.iter().map(height).sum::<f64>() > PAGE {
        true => {
            ["% This table runs over several pages, and needs \\usepackage{longtable}.", "longtable", "\\endhead\n"]
        }
        false => ["\\noindent", "tabular", ""],
    };
    let (kinds, header) = (columns.iter().map(kind).collect::<String>(), line(&table.header));
    let rows: String = table.rows.iter().map(line).collect();
    format!(
        "{before}\n\\begin{{{name}}}{{{kinds}}}\n\\hline\n{header}\\hline\n{repeated}{rows}\\hline\n\\end{{{name}}}\n"
    )
}

#[cfg(test)]
#[test]
fn a_wide_table_is_cut_and_prose_is_broken_into_lines() {
    let mut wide = TextTable::new((0..12).map(|index| format!("c{index}")));
    wide.rows.push((0..12).map(|index| format!("{}.000e-10", index % 10)).collect());
    let text = render(&wide, 1);
    assert_eq!(
        [text.matches("{tabular}{").count(), text.matches("\nc0 &").count(), text.matches("c11").count()],
        [2, 2, 1]
    );
    let prose =
        TextTable { header: vec!["#".into(), "claim".into()], rows: vec![vec!["1".into(), "word ".repeat(50)]; 20] };
    assert!(render(&prose, 1).contains("\\begin{longtable}{rp{0.934\\linewidth}}"));
}
