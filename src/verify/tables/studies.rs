//! The separation of one table's rows into refinement studies.

use super::roles::ResolutionRole;
use crate::error::Result;
use crate::formats::columns::names::is_error;
use crate::formats::columns::{Column, DataTable, Datatype};
use indexmap::IndexMap;

/// The fewest levels that show an order.
const FEWEST_LEVELS: usize = 3;

/// The rows of one study, in the file's order.
#[derive(Debug, Clone)]
pub struct StudyRows {
    /// The label that tells this study from the table's others, or an empty string if there are none.
    pub title: String,
    pub rows: Vec<usize>,
}

/// The studies of a table, and the columns that tell them apart.
pub struct Separation {
    pub studies: Vec<StudyRows>,
    pub separators: Vec<usize>,
}

/// Separates the rows by the columns `groups`, then by other labels, by empty lines, and where the resolution starts again.
pub fn separate(table: &DataTable, resolution: ResolutionRole<usize>, groups: &[String]) -> Result<Separation> {
    let levels = resolution.column().map(|c| table.numbers(c)).transpose()?;
    let mut studies = vec![StudyRows { title: String::new(), rows: (0..table.rows()).collect() }];
    let mut separators = groups.iter().map(|name| table.find(name)).collect::<Result<Vec<_>>>()?;
    for &c in &separators {
        let labels = labels(&table.columns[c]);
        studies = studies.iter().flat_map(|study| study.by_label(&labels)).collect();
    }
    // Text comes first, since it is the surer sign.
    let mut candidates: Vec<usize> = (0..table.columns.len()).filter(|&c| Some(c) != resolution.column()).collect();
    candidates.sort_by_key(|&c| table.columns[c].content != Datatype::Labels);
    for c in candidates {
        if let Some(finer) = by_column(table, c, &studies, levels)?.filter(|_| !separators.contains(&c)) {
            studies = finer;
            separators.push(c);
        }
    }
    let mut separated = Vec::new();
    for study in studies {
        let pieces = if groups.is_empty() { by_gaps(table, &study.rows, levels.is_some())? } else { vec![study.rows] };
        let pieces: Vec<Vec<usize>> = pieces.into_iter().flat_map(|rows| by_restarts(rows, levels)).collect();
        let is_alone = pieces.len() == 1;
        separated.extend(pieces.into_iter().map(|rows| {
            let span = format!("lines {}-{}", table.line(rows[0]), table.line(rows[rows.len() - 1]));
            StudyRows { title: joined(&study.title, if is_alone { "" } else { &span }), rows }
        }));
    }
    Ok(Separation { studies: separated, separators })
}

/// Joins two parts of a title with a comma, leaving out an empty part.
pub fn joined(first: &str, second: &str) -> String {
    [first, second].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

impl StudyRows {
    fn by_label(&self, labels: &[String]) -> Vec<Self> {
        let mut groups: IndexMap<&str, Vec<usize>> = IndexMap::new();
        self.rows.iter().for_each(|&row| groups.entry(&labels[row]).or_default().push(row));
        groups.into_iter().map(|(label, rows)| Self { title: joined(&self.title, label), rows }).collect()
    }
}

/// Each row's label. Where only the first row of each block has one, as in merged cells, it holds for the block.
fn labels(column: &Column) -> Vec<String> {
    let mut labels = column.text.clone();
    if labels.is_empty() {
        return column.values.iter().map(|value| format!("{} = {value}", column.name)).collect();
    }
    for row in (1..labels.len()).filter(|&row| column.text[row].is_empty() && !column.text[0].is_empty()) {
        labels[row] = labels[row - 1].clone();
    }
    labels
}

/// Splits `studies` further by the column `c`, or gives `None` if that column does not label studies.
fn by_column(
    table: &DataTable,
    c: usize,
    studies: &[StudyRows],
    levels: Option<&[f64]>,
) -> Result<Option<Vec<StudyRows>>> {
    let column = &table.columns[c];
    let is_text = column.content == Datatype::Labels;
    if !is_text && (column.content != Datatype::Numbers || is_error(&column.name) || column.is_constant()) {
        return Ok(None);
    }
    let by = |labels: &[String]| studies.iter().flat_map(|study| study.by_label(labels)).collect::<Vec<_>>();
    let is_one_level =
        |study: &StudyRows| levels.is_some_and(|h| study.rows.iter().all(|&row| h[row] == h[study.rows[0]]));
    let are_studies = |found: &[StudyRows], fewest: usize| {
        found.len() > 1 && found.iter().all(|study| study.rows.len() >= fewest && !is_one_level(study))
    };
    let labels = labels(column);
    let found = by(&labels);
    if are_studies(&found, if is_text { 2 } else { FEWEST_LEVELS }) {
        return Ok(Some(found));
    } else if !is_text || found.len() == studies.len() {
        return Ok(None);
    }
    // Labels such as `upwind-10` and `muscl-80` name the study and the level at once.
    let stems = by(&labels.iter().map(|label| label.replace(|c: char| c.is_ascii_digit(), "")).collect::<Vec<_>>());
    let is_note = |study: &StudyRows| study.rows.iter().filter(|&&row| !column.text[row].is_empty()).count() <= 1;
    if stems.len() > studies.len() && are_studies(&stems, FEWEST_LEVELS) {
        Ok(Some(stems))
    } else if found.iter().all(|study| is_note(study) || is_one_level(study)) {
        Ok(None)
    } else {
        let name = &column.name;
        let advice = format!("say so with `--group '{name}'`, or else give `--ignore '{name}'`");
        Err(table.refuse(format!("the labels of `{name}` may separate studies, though one has a single row; {advice}")))
    }
}

/// Splits the rows where the file has a gap, such as an empty line, between two of them. A piece that is too short for
/// a study stays with its neighbour, if the table has a column of resolutions.
fn by_gaps(table: &DataTable, rows: &[usize], has_levels: bool) -> Result<Vec<Vec<usize>>> {
    let gap = |row: usize| table.line(row + 1) - table.line(row);
    let usual = (0..table.rows() - 1).map(gap).min().unwrap_or(1).max(1);
    let pieces: Vec<&[usize]> = rows.chunk_by(|&row, &next| next > row + 1 || gap(row) <= usual).collect();
    let is_short = |piece: &[usize]| piece.len() < FEWEST_LEVELS;
    if !has_levels && pieces.iter().any(|piece| is_short(piece)) && !pieces.iter().all(|piece| is_short(piece)) {
        let cause = "the gap above this row may end a study, but leaves one with fewer than three levels; close it";
        return Err(table.refuse_row(pieces[1][0], cause));
    }
    let mut studies: Vec<Vec<usize>> = Vec::new();
    for piece in pieces {
        match studies.last_mut().filter(|last| is_short(last) || is_short(piece)) {
            Some(last) => last.extend(piece),
            None => studies.push(piece.to_vec()),
        }
    }
    Ok(studies)
}

/// Cuts the rows where the resolution starts again, if each piece then runs one way and can be a study.
fn by_restarts(rows: Vec<usize>, levels: Option<&[f64]>) -> Vec<Vec<usize>> {
    let (Some(h), &[first, second, ..]) = (levels, &rows[..]) else { return vec![rows] };
    let goes_on = |&row: &usize, &next: &usize| h[next].total_cmp(&h[row]) == h[second].total_cmp(&h[first]);
    let pieces: Vec<Vec<usize>> = rows.chunk_by(goes_on).map(<[_]>::to_vec).collect();
    let starts_alike = pieces.iter().all(|piece| h[piece[0]] == h[first]);
    if pieces.iter().all(|piece| piece.len() >= if starts_alike { 2 } else { FEWEST_LEVELS }) {
        pieces
    } else {
        vec![rows]
    }
}
