//! Tecplot's ASCII format, with a table for each zone.

use crate::formats::columns::cells::{Cell, classify, comment};
use crate::formats::columns::layout::lines;
use crate::formats::columns::names::has_word;
use crate::formats::columns::table::Sheet;
use crate::formats::columns::{LineError, MAX_CELLS, MAX_COLUMNS, MAX_TABLES};

#[derive(Default)]
struct Zone<'a> {
    /// The words of the zone's header, in which a key is followed by its value.
    header: Vec<&'a str>,
    values: Vec<&'a str>,
    /// The header's line and each line of values, with the count of the values before it.
    starts: Vec<(usize, usize)>,
    /// The lines after the zone that draw or annotate.
    drawings: Vec<usize>,
}

/// The record to which a line belongs, unless it opens another.
#[derive(PartialEq)]
enum Clause {
    Names,
    Header,
    Values,
    Drawing,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let quote = if text.contains('"') { '"' } else { '\'' };
    let parts = text.split(quote).enumerate();
    parts.flat_map(|(i, part)| part.split(move |c| i % 2 == 0 && ", \t=".contains(c))).filter(|word| !word.is_empty())
}

/// The text after `VARIABLES =`, which may follow the title on its line.
fn variables(line: &str) -> Option<&str> {
    let at = line.to_ascii_lowercase().find("variables")?;
    let is_start = words(&line[..at]).next().is_none_or(|word| word.eq_ignore_ascii_case("title"));
    line[at + "variables".len()..].trim_start().strip_prefix('=').filter(|_| is_start)
}

/// Reads each zone as a table, or gives `None` if the text has no Tecplot `VARIABLES` line.
pub fn zones(text: &str) -> Result<Option<Vec<Sheet<'_>>>, LineError> {
    let uncommented = || lines(text).filter(|(_, line)| comment(line).is_none());
    if uncommented().take(50).all(|(_, line)| variables(line).is_none()) {
        return Ok(None);
    }
    let (mut names, mut earlier, mut zones, mut clause) = (Vec::new(), None, Vec::<Zone>::new(), Clause::Drawing);
    for (number, line) in uncommented() {
        let first = words(line).next().filter(|_| !line.trim_start().starts_with('"')).unwrap_or("_").to_lowercase();
        let is_data = classify(first.rsplit('*').next().unwrap_or("")) != Cell::Word;
        if let Some(list) = variables(line) {
            earlier = earlier.or((!zones.is_empty()).then(|| names.clone()));
            (names, clause) = (words(list).collect(), Clause::Names);
        } else if first == "zone" || clause == Clause::Names && is_data {
            zones.push(Zone { starts: vec![(number, 0)], ..Zone::default() });
            clause = Clause::Header;
        } else if has_word("geometry text customlabels title filetype", &first) {
            clause = Clause::Drawing;
        } else if clause == Clause::Names && !first.ends_with("auxdata") {
            names.extend(words(line));
        }
        let Some(zone) = zones.last_mut().filter(|_| clause != Clause::Names) else { continue };
        if clause == Clause::Drawing || first.ends_with("auxdata") {
            zone.drawings.push(number);
        } else if is_data || clause == Clause::Values {
            clause = Clause::Values;
            zone.starts.push((number, zone.values.len()));
            for word in words(line) {
                // `4*0.5` is four values.
                let repeated = word.split_once('*').and_then(|(times, value)| Some((value, times.parse().ok()?)));
                let (value, times): (&str, usize) = repeated.unwrap_or((word, 1));
                zone.values.extend(std::iter::repeat_n(value, times.min(MAX_CELLS + 1 - zone.values.len())));
            }
        } else {
            zone.header.extend(words(line));
        }
        let values = zones.iter().map(|zone| zone.values.len()).sum::<usize>();
        if earlier.as_ref().is_some_and(|earlier| *earlier != names) {
            return Err((Some(number), "changes its variables here; give one table at a time".to_owned()));
        } else if names.len() > MAX_COLUMNS || zones.len() > MAX_TABLES || values > MAX_CELLS {
            let limits = format!("{MAX_COLUMNS} variables, {MAX_TABLES} zones or {MAX_CELLS} values");
            return Err((Some(number), format!("has more than {limits}")));
        }
    }
    if names.is_empty() || zones.is_empty() {
        return Err((None, "is a Tecplot file without variables or without values".to_owned()));
    }
    zones.iter().map(|zone| zone.sheet(&names).map(Some).map_err(|cause| (Some(zone.starts[0].0), cause))).collect()
}

impl<'a> Zone<'a> {
    fn get(&self, keys: &str) -> Option<&'a str> {
        self.header.windows(2).rfind(|pair| has_word(keys, &pair[0].to_lowercase())).map(|pair| pair[1])
    }

    fn sheet(&self, names: &[&str]) -> Result<Sheet<'a>, String> {
        let (width, found) = (names.len(), self.values.len());
        let header = self.header.join(" ").to_uppercase();
        if let Some(word) = ["CELLCENTERED", "VARSHARELIST", "PASSIVEVARLIST"].iter().find(|key| header.contains(*key))
        {
            return Err(format!("a zone with `{word}` is not read; write every variable at the nodes"));
        }
        let count = |keys: &str| self.get(keys)?.parse::<usize>().ok();
        let layers = count("j").unwrap_or(1).saturating_mul(count("k").unwrap_or(1));
        let rows = count("i").map(|i| i.saturating_mul(layers)).or(count("n nodes")).unwrap_or(found / width);
        // After a finite-element zone's nodes come its elements, as whole numbers.
        let is_node = |value: &&str| count("e elements").is_some() && value.parse::<u64>().is_ok();
        let needed = rows.saturating_mul(width);
        if rows == 0 || !self.values.get(needed..).is_some_and(|rest| rest.iter().all(is_node)) {
            return Err(format!("the zone has {found} values, and not {width} for each of {} points", rows.max(1)));
        }
        let has_lines_of = |length: usize| self.starts.iter().all(|start| start.1 >= needed || start.1 % length == 0);
        let is_block = match self.get("f datapacking") {
            Some(packing) => packing.to_uppercase().ends_with("BLOCK"),
            None if has_lines_of(width) && self.starts.len() > rows => false,
            None if has_lines_of(rows) && self.starts.len() > width => true,
            None => {
                return Err("its lines are neither points nor variables; give `DATAPACKING`".to_owned());
            }
        };
        let index = |row: usize, column: usize| if is_block { column * rows + row } else { row * width + column };
        let line = |row| self.starts[self.starts.partition_point(|&(_, before)| before <= index(row, 0)) - 1].0;
        let drawings = ("an annotation or a drawing".to_owned(), self.drawings.clone());
        Ok(Sheet {
            title: self.get("t").unwrap_or("").trim().to_owned(),
            names: names.iter().map(|&name| name.to_owned()).collect(),
            cells: (0..needed).map(|cell| self.values[index(cell / width, cell % width)]).collect(),
            lines: (0..rows).map(line).collect(),
            left_out: Some(drawings).filter(|(_, lines)| !lines.is_empty()).into_iter().collect(),
        })
    }
}
