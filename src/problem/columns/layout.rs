//! Where a text's table is: its delimiter, its header and its rows.

use super::number::looks_numeric;

/// A space stands for any run of white space.
const DELIMITERS: [char; 5] = ['\t', ';', ',', '|', ' '];
const COMMENTS: [&str; 4] = ["#", "%", "!", "//"];
const SPREADSHEET_ERRORS: [&str; 8] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#WERT!"];
/// The lines from which the delimiter is told.
const SAMPLE: usize = 200;
const MAX_COLUMNS: usize = 1000;
const MAX_ROWS: usize = 4_000_000;

pub struct Layout {
    pub names: Vec<String>,
    pub rows: Vec<(usize, Vec<String>)>,
    pub delimiter: char,
}

type Fault = (Option<usize>, String);

fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start().trim_start_matches('"');
    let is_cell = SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error));
    COMMENTS.iter().find(|mark| !is_cell && line.starts_with(**mark)).map(|mark| line.trim_start_matches(*mark))
}

fn split(line: &str, delimiter: char) -> Vec<String> {
    let line = if delimiter == '|' { line.trim().trim_start_matches('|') } else { line };
    let mut cells: Vec<String> = match delimiter {
        _ if line.contains('"') => {
            let spaced = line.trim().replace('\t', " ");
            let line = if delimiter == ' ' {
                spaced
            } else {
                line.replace(&format!("{delimiter} \""), &format!("{delimiter}\""))
            };
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(delimiter as u8)
                .buffer_capacity(256)
                .from_reader(line.trim_start_matches(' ').as_bytes());
            let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
            record
                .iter()
                .filter(|cell| delimiter != ' ' || !cell.is_empty())
                .map(|cell| cell.trim().to_owned())
                .collect()
        }
        ' ' => line.split_ascii_whitespace().take(MAX_COLUMNS + 1).map(str::to_owned).collect(),
        _ => line.split(delimiter).take(MAX_COLUMNS + 1).map(|cell| cell.trim().to_owned()).collect(),
    };
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// The cells of a line of numbers, without a comment at its end.
fn data(line: &str, delimiter: char) -> Vec<String> {
    let end = line.find(" #").or(line.find("\t#")).unwrap_or(line.len());
    split(&line[..end], delimiter)
}

/// How much a line looks like a row of numbers: 0 if it does not.
fn score(cells: &[String]) -> usize {
    let numbers = cells.iter().filter(|cell| looks_numeric(cell)).count();
    let words = cells.iter().filter(|cell| !cell.is_empty()).count() - numbers;
    if numbers >= 2 && numbers >= words { 1000 * numbers / (numbers + words) } else { 0 }
}

fn is_filler(line: &str) -> bool {
    line.starts_with("```") || line.chars().all(|c| c.is_whitespace() || "-=_+:|,;\"\u{1a}\0".contains(c))
}

pub fn find(text: &str) -> Result<Layout, Fault> {
    if text.lines().count() > MAX_ROWS {
        return Err((None, format!("has more than {MAX_ROWS} lines")));
    }
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines()).filter(|(_, line)| !is_filler(line)).collect();
    let uncommented = || lines.iter().copied().filter(|(_, line)| comment(line).is_none());
    // Spaces are the last resort: they also part the groups of 18 000, and follow other delimiters.
    let fit = |delimiter: char| {
        let scores =
            uncommented().take(SAMPLE).map(|(_, line)| score(&data(line, delimiter))).filter(|&score| score > 0);
        scores.fold((0, 0), |(rows, sum), score| (rows + 1, sum + if delimiter == ' ' { score - 1 } else { score }))
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(|&delimiter| fit(delimiter)).unwrap_or(',');
    let is_row = |line: &str| comment(line).is_none() && score(&data(line, delimiter)) > 0;
    let first =
        lines.iter().position(|(_, line)| is_row(line)).ok_or((None, "no line has two or more numbers".to_owned()))?;
    let width = lines[first..]
        .iter()
        .filter(|(_, line)| is_row(line))
        .take(SAMPLE)
        .map(|(_, line)| data(line, delimiter).len())
        .max()
        .unwrap_or(0);
    if width > MAX_COLUMNS {
        return Err((Some(lines[first].0), format!("has more than {MAX_COLUMNS} columns")));
    }
    let (start, names) = match header(&lines[..first], delimiter, width) {
        Some((index, names)) => (index + 1, names),
        None => (0, (1..=width).map(|number| number.to_string()).collect()),
    };
    let mut rows = Vec::new();
    for (index, &(number, line)) in
        lines.iter().enumerate().skip(start).filter(|(_, (_, line))| comment(line).is_none())
    {
        let mut cells = data(line, delimiter);
        // Between the header and the first whole row may stand units, or a row with a fault.
        let is_title =
            index < first && !(start > 0 && cells.len() <= names.len() && cells.iter().any(|cell| looks_numeric(cell)));
        if is_title || (start > 0 && cells == names) {
            continue;
        }
        // Only an observed order, which the first row lacks, can be told to be missing from between spaces.
        if delimiter == ' '
            && cells.len() < names.len()
            && cells.len() + names.iter().filter(|name| is_order(name)).count() == names.len()
        {
            let mut given = cells.into_iter();
            cells =
                names.iter().map(|name| if is_order(name) { None } else { given.next() }.unwrap_or_default()).collect();
        }
        if cells.len() > names.len() || (delimiter == ' ' && cells.len() < names.len()) {
            let advice = if delimiter == ',' { "; decimal commas need another delimiter" } else { "" };
            return Err((
                Some(number),
                format!("has {} cells, but the table has {} columns{advice}", cells.len(), names.len()),
            ));
        }
        cells.resize(names.len(), String::new());
        rows.push((number, cells));
    }
    Ok(Layout { names, rows, delimiter })
}

/// Whether a column holds orders that were worked out before.
pub fn is_order(name: &str) -> bool {
    super::key(name).split('_').any(|word| ["order", "rate", "eoc", "ratio"].contains(&word))
        && !name.to_lowercase().contains("flow")
}

/// The line above the numbers that names as many columns: the nearest with a name that we know, or else the nearest.
fn header(above: &[(usize, &str)], delimiter: char, width: usize) -> Option<(usize, Vec<String>)> {
    let known = |names: &[String]| {
        names.iter().any(|name| super::RESOLUTIONS.contains(&super::key(name).as_str()) || super::key(name) == "x")
    };
    let names = |line: &str| {
        let line = comment(line).unwrap_or(line);
        let aligned = line
            .replace('\t', "  ")
            .split("  ")
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect();
        let forms = [split(line, delimiter), aligned, split(line, ' '), split(line, ',')];
        let words = |names: &Vec<String>| names.iter().all(|name| !looks_numeric(name));
        // A header may be longer than the rows if their last cells are empty, and shorter if it is all that fits.
        let exact = forms.iter().find(|names| names.len() == width && words(names));
        exact.or(Some(&forms[0]).filter(|names| words(names) && known(names) && names.len() > 1)).cloned()
    };
    let candidates: Vec<(usize, Vec<String>)> = above
        .iter()
        .enumerate()
        .rev()
        .take(SAMPLE)
        .filter_map(|(index, (_, line))| Some((index, names(line)?)))
        .collect();
    candidates.iter().find(|(_, names)| known(names)).or(candidates.first()).cloned()
}
