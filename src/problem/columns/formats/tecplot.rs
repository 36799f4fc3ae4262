//! Tecplot's ASCII format, with a table for each zone.

use crate::problem::columns::cells::{Cell, classify, comment};
use crate::problem::columns::layout::lines;
use crate::problem::columns::limits::{MAX_CELLS, MAX_COLUMNS, MAX_TABLES};
use crate::problem::columns::table::{LineError, Sheet};

#[derive(Default)]
struct Zone<'a> {
    line: usize,
    /// The words of its header, in which a key is followed by its value.
    header: Vec<&'a str>,
    values: Vec<&'a str>,
    /// Each line of values, and the count of those before it.
    starts: Vec<(usize, usize)>,
}

/// The rest of a line that starts with a keyword.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.trim_start().split_at_checked(keyword.len())?;
    (start.eq_ignore_ascii_case(keyword) && !rest.starts_with(char::is_alphanumeric)).then_some(rest)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let quote = if text.contains('"') { '"' } else { '\'' };
    let parts = text.split(quote).enumerate();
    parts.flat_map(|(i, part)| part.split(move |c| i % 2 == 0 && ", \t=".contains(c))).filter(|word| !word.is_empty())
}

/// `None` if the text names no variables as Tecplot does.
pub fn zones(text: &str) -> Option<Result<Vec<Sheet<'_>>, LineError>> {
    let uncommented = || lines(text).filter(|(_, line)| comment(line).is_none());
    let variables = |line| after(line, "variables")?.trim_start().strip_prefix('=');
    uncommented().take(50).find_map(|(_, line)| variables(line))?;
    let (mut names, mut zones, mut is_naming) = (Vec::new(), Vec::<Zone>::new(), false);
    for (number, line) in uncommented() {
        let is_data =
            words(line).next().is_some_and(|word| word.parse::<f64>().is_ok() || classify(word) != Cell::Word);
        if let Some(list) = variables(line) {
            let again: Vec<&str> = words(list).collect();
            if !zones.is_empty() && again != names {
                return Some(Err((
                    Some(number),
                    "names other variables than before; give one table at a time".to_owned(),
                )));
            }
            (names, is_naming) = (again, true);
        } else if let Some(header) = after(line, "zone") {
            zones.push(Zone { line: number, header: words(header).collect(), ..Zone::default() });
            is_naming = false;
        } else if is_naming && line.trim_start().starts_with('"') {
            names.extend(words(line));
        } else if is_data || zones.last().is_some_and(|zone| !zone.values.is_empty()) && !line.contains('=') {
            zones.extend(zones.is_empty().then(|| Zone { line: number, ..Zone::default() }));
            let zone = zones.last_mut()?;
            zone.starts.push((number, zone.values.len()));
            zone.values.extend(words(line));
        } else if let Some(zone) = zones.last_mut().filter(|zone| zone.values.is_empty()) {
            zone.header.extend(words(line));
        }
        if names.len() > MAX_COLUMNS
            || zones.len() > MAX_TABLES
            || zones.last().is_some_and(|zone| zone.values.len() > MAX_CELLS)
        {
            return Some(Err((
                Some(number),
                format!("has more than {MAX_COLUMNS} variables, {MAX_TABLES} zones or {MAX_CELLS} values"),
            )));
        }
    }
    if names.is_empty() || zones.is_empty() {
        return Some(Err((None, "is a Tecplot file without variables or without values".to_owned())));
    }
    Some(zones.into_iter().map(|zone| zone.sheet(&names)).collect())
}

impl<'a> Zone<'a> {
    fn get(&self, keys: &[&str]) -> Option<&'a str> {
        let pair = self.header.windows(2).rfind(|pair| keys.iter().any(|key| pair[0].eq_ignore_ascii_case(key)));
        pair.map(|pair| pair[1])
    }

    fn sheet(self, names: &[&str]) -> Result<Sheet<'a>, LineError> {
        let (width, refuse) = (names.len(), |cause: String| Err((Some(self.line), cause)));
        let is_special = |word: &&&str| {
            ["CELLCENTERED", "VARSHARELIST", "PASSIVEVARLIST"].iter().any(|key| word.to_uppercase().contains(key))
        };
        if let Some(word) = self.header.iter().find(is_special) {
            return refuse(format!("a zone with `{word}` is not read; write every variable at the nodes"));
        }
        let count = |keys: &[&str]| self.get(keys)?.parse::<usize>().ok();
        let ordered = count(&["i"])
            .map(|i| [["j"], ["k"]].iter().fold(i, |points, key| points.saturating_mul(count(key).unwrap_or(1))));
        // After a finite-element zone's nodes come its elements.
        let nodes = count(&["n", "nodes"]);
        let rows = nodes.or(ordered).unwrap_or(self.values.len() / width);
        let needed = rows.saturating_mul(width);
        if rows == 0 || self.values.len() < needed || (self.values.len() > needed && nodes.is_none()) {
            return refuse(format!(
                "the zone has {} values, and not {width} for each of {} points",
                self.values.len(),
                rows.max(1)
            ));
        }
        let is_block = self.get(&["f", "datapacking"]).is_some_and(|packing| packing.to_uppercase().ends_with("BLOCK"));
        if nodes.or(ordered).is_none()
            && !is_block
            && let Some(pair) = self.starts.windows(2).find(|pair| pair[1].1 % width != 0)
        {
            return Err((Some(pair[0].0), format!("does not have a value for each of the {width} variables")));
        }
        let index = |row: usize, column: usize| if is_block { column * rows + row } else { row * width + column };
        let line = |row| self.starts[self.starts.partition_point(|&(_, before)| before <= index(row, 0)) - 1].0;
        Ok(Sheet {
            title: self.get(&["t"]).unwrap_or("").trim().to_owned(),
            names: names.iter().map(|&name| name.to_owned()).collect(),
            cells: (0..needed).map(|cell| self.values[index(cell / width, cell % width)]).collect(),
            lines: (0..rows).map(line).collect(),
            remarks: Vec::new(),
        })
    }
}
