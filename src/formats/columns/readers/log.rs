//! Logs of `key = value` or `key: value`, with a run on one line or on several.

use crate::formats::columns::cells::{Cell, classify, resembles_number};
use crate::formats::columns::layout::lines;
use crate::formats::columns::names::{Meaning, is_error};
use crate::formats::columns::table::Sheet;
use crate::formats::columns::{LineError, MAX_CELLS, MAX_COLUMNS};
use indexmap::{IndexMap, IndexSet};

/// A key, the numbers after it, and the word after those if that is a unit which ends the line. Without numbers, the
/// word is the one after `=`.
type LogEntry<'a> = (&'a str, Vec<&'a str>, &'a str);

/// The first word of a text, without the brackets of a vector, and the text after it. `< 1e-11` is one word.
fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start_matches([' ', '\t', ',', '[', '(', '{']);
    let is_end = |&(at, c): &(usize, char)| match c {
        ',' => !text[at + 1..].starts_with(|c: char| c.is_ascii_digit()),
        _ => &text[..at] != "<" && (c.is_whitespace() || ";|=:".contains(c)),
    };
    let (word, rest) = text.split_at(text.char_indices().find(is_end).map_or(text.len(), |(at, _)| at));
    let word = word.trim_end_matches([']', '}', '.']);
    (if word.contains('(') { word } else { word.trim_end_matches(')') }, rest)
}

/// The `key = value` pairs on one line.
pub fn entries(line: &str) -> Vec<LogEntry<'_>> {
    let (mut entries, mut rest) = (Vec::new(), line);
    while let Some((before, after)) = rest.split_once(['=', ':']) {
        let is_equals = rest[before.len()..].starts_with('=');
        let is_blank = after.trim_start().chars().next().is_none_or(|next| ",;".contains(next));
        let mut values = Vec::from_iter((is_equals && is_blank).then_some(""));
        rest = after;
        while let (value, more) = word(rest)
            && (resembles_number(value) || classify(value) == Cell::Blank && !value.is_empty())
            && !more.trim_start().starts_with('=')
        {
            values.push(value.strip_suffix('s').filter(|seconds| classify(seconds) == Cell::Number).unwrap_or(value));
            rest = more;
        }
        let is_unit = rest.trim().chars().count() <= 3 && rest.trim().chars().all(char::is_alphabetic);
        let word = if values.is_empty() && is_equals || is_unit { word(rest).0 } else { "" };
        entries.extend(Some((key(before), values, word)).filter(|entry| entry.0.contains(char::is_alphabetic)));
    }
    entries
}

/// The key in the text before `=` or `:`, from the last punctuation on. The key of `running with N` is `N`.
fn key(before: &str) -> &str {
    let clause = before.trim_end().rsplit([',', ';', '|']).next().unwrap_or("");
    // A tag such as `[info]`, or the rest of a time of day, is no part of it. The digit of `L 2 error` is.
    let is_prefix = |word: &&str| match word.starts_with('[') {
        true => word.ends_with(']') && !clause.ends_with(word),
        false => classify(word) == Cell::Number && !(word.len() == 1 && clause.contains(&format!(" {word} "))),
    };
    let rest = clause.split(' ').rfind(is_prefix).and_then(|word| clause.rsplit_once(&format!("{word} ")));
    let key = rest.map_or(clause, |(_, rest)| rest).trim_start_matches(|c| "#({-*> \t".contains(c));
    let (key, last) = (key.trim_matches(['"', '\'']), key.rsplit(' ').next().unwrap_or(key));
    if !is_error(key) && !Meaning::of(key).is_resolution() && Meaning::of(last).is_resolution() { last } else { key }
}

/// Reads a log as a table with a row for each run, or gives `None` if no key is repeated. The first repeated key starts
/// each run, and every number gets a column. A label such as `scheme = upwind` holds until it changes.
pub fn records(text: &str) -> Result<Option<Sheet<'_>>, LineError> {
    let mut keys: IndexMap<&str, (usize, &str)> = IndexMap::new();
    let numbers = lines(text).flat_map(|(_, line)| entries(line)).filter(|entry| !entry.1.is_empty());
    numbers.for_each(|(key, _, unit)| keys.entry(key).or_insert((0, unit)).0 += 1);
    let Some((&lead, _)) = keys.iter().find(|(_, (count, _))| *count > 1) else { return Ok(None) };
    // A key that occurs once is a setting or a summary. An error that occurs once is kept, as missing from the other
    // runs.
    keys.retain(|key, (count, _)| *count > 1 || Meaning::of(key) == Meaning::Error);
    let (mut sheet, mut columns, mut cells) = (Sheet::default(), IndexSet::new(), Vec::new());
    let (mut taken, mut labels) = (IndexMap::<&str, usize>::new(), IndexMap::new());
    for (number, line) in lines(text) {
        let entries = entries(line);
        if entries.iter().all(|(key, values, _)| values.is_empty() && !keys.contains_key(key)) {
            let is_numeric = !sheet.lines.is_empty() && line.split(' ').any(|word| classify(word) == Cell::Number);
            if let Some(key) = keys.keys().find(|key| is_numeric && is_error(key) && line.contains(*key)) {
                return Err((Some(number), format!("has `{key}` and a number, but no `=` or `:` between them")));
            }
            sheet.leave_out((number, line), "text without a key for its numbers");
        }
        for (key, mut values, word) in entries {
            match keys.get(key) {
                None if values.is_empty() => labels.extend((!word.is_empty()).then_some((key, word))),
                None => sheet.leave_out((number, line), &format!("`{key}` comes only once")),
                Some(_) if values.is_empty() => values.push(word),
                Some((_, unit)) if word != *unit => return Err((Some(number), format!("`{key}` changes its unit"))),
                Some(_) => {}
            }
            if keys.contains_key(key) && (sheet.lines.is_empty() || key == lead && taken.contains_key(lead)) {
                sheet.lines.push(number);
                taken.clear();
            }
            for value in values.into_iter().filter(|_| keys.contains_key(key)) {
                let place = *taken.entry(key).and_modify(|place| *place += 1).or_insert(1);
                let own = labels.iter().map(|(&key, &label)| ((key, 1), label)).chain([((key, place), value)]);
                cells.extend(own.map(|(column, cell)| (sheet.lines.len() - 1, columns.insert_full(column).0, cell)));
                if columns.len() > MAX_COLUMNS || cells.len().max(columns.len() * sheet.lines.len()) > MAX_CELLS {
                    return Err((None, format!("has more than {MAX_COLUMNS} keys or {MAX_CELLS} cells")));
                }
            }
        }
    }
    let name = |&(key, place): &(&str, usize)| if place > 1 { format!("{key} [{place}]") } else { key.to_owned() };
    (sheet.names, sheet.cells) = (columns.iter().map(name).collect(), vec![""; columns.len() * sheet.lines.len()]);
    cells.into_iter().for_each(|(row, column, value)| sheet.cells[row * columns.len() + column] = value);
    Ok(Some(sheet))
}
