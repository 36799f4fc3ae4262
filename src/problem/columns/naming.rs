//! Which of a line's names belongs to which column.

use super::body::Body;
use super::cells::{Cell, classify, comment, split};
use super::names::{Meaning, key, weight};

fn owned(names: Vec<&str>) -> Vec<String> {
    names.into_iter().map(|name| name.replace("\"\"", "\"")).collect()
}

/// A name without the number before it, as in `2:rho`, `[2]=rho` and `(2) rho`.
fn unnumbered(name: &str, number: usize) -> Option<&str> {
    let rest = name.trim_start_matches(['[', '(', '#', '$', ' ', '0']).strip_prefix(&number.to_string())?;
    let bare = rest.trim_start_matches([']', ')', ':', '=', '.', '-', '_', ' ']);
    (bare.len() < rest.len() && classify(bare) == Cell::Word).then(|| bare.trim_end_matches([',', ';', ' ']))
}

/// Names that come with their numbers.
pub fn numbered(names: Vec<String>) -> Option<Vec<String>> {
    (1..).zip(&names).map(|(number, name)| unnumbered(name, number).map(str::to_owned)).collect()
}

/// The ways to cut a line into names.
fn forms(line: &str, delimiter: char) -> Vec<Vec<String>> {
    let aligned = line.split('\t').flat_map(|part| part.split("  ")).map(|name| name.trim_matches([' ', '"']));
    let words = split(line, ' ');
    // `L2 error`, `x (m)` and `[1] x` are one name each.
    let glued = |belongs: &dyn Fn(&str, &str) -> bool| {
        words.iter().fold(Vec::<String>::new(), |mut names, word| {
            match names.last_mut().filter(|last| belongs(last, word)) {
                Some(last) => *last += &format!(" {word}"),
                None => names.push((*word).to_owned()),
            }
            names
        })
    };
    let forms = [
        owned(split(line, delimiter)),
        owned(aligned.filter(|name| !name.is_empty()).collect()),
        glued(&|last, _| !last.contains(char::is_alphabetic)),
        owned(words.clone()),
        owned(split(line, ',')),
        glued(&|last, word| {
            word.starts_with(['(', '['])
                || ["error", "err", "norm"].contains(&key(word).as_str())
                    && !Meaning::of(last).is_resolution()
                    && !key(last).contains("err")
        }),
    ];
    // A line that has the rows' delimiter is cut there, though tabs may be doubled to align it.
    let tried =
        if delimiter == ' ' || !line.contains(delimiter) { forms.len() } else { 1 + usize::from(delimiter == '\t') };
    let plain = forms.into_iter().take(tried).map(|names| numbered(names.clone()).unwrap_or(names));
    plain.filter(|names| !names.is_empty() && names.iter().all(|name| classify(name) != Cell::Number)).collect()
}

/// A name for each column, if the line has them. Rows may start with an index and hold rates that it does not name.
pub fn fit(line: &str, body: &Body) -> Result<Option<Vec<String>>, String> {
    let mut forms = forms(comment(line).unwrap_or(line), body.delimiter);
    // Delimiters at the line's end stand for names that are empty.
    if !" |".contains(body.delimiter)
        && line.matches(body.delimiter).count() + 1 == body.width
        && line.ends_with(body.delimiter)
    {
        forms
            .iter_mut()
            .take(1)
            .filter(|names| names.len() > 1)
            .for_each(|names| names.resize(body.width, String::new()));
    }
    let with = |count: usize| forms.iter().find(|names| names.len() == count);
    let first_cell = body.first.len() - body.first.trim_start().trim_start_matches(|c: char| !c.is_whitespace()).len();
    let is_indented = body.delimiter == ' ' && line.len() - line.trim_start().len() >= first_cell;
    let indexed = with(body.width - 1)
        .filter(|names| body.has_index(is_indented) && (is_indented || weight(names) > 0))
        .map(|names| [&[String::new()], &names[..]].concat());
    let rates = body.rates();
    let has_rates = |names: &[String]| names.iter().any(|name| Meaning::of(name) == Meaning::Rate);
    let rated = with(body.width - rates.len()).filter(|names| !rates.is_empty() && !has_rates(names)).map(|names| {
        let mut names = names.clone();
        rates.iter().for_each(|&c| names.insert(c, String::new()));
        names
    });
    let two_readings = |a: &[String], b: &[String]| {
        Err(format!("the columns may be `{}` or `{}`; name them with `--columns`", a.join(","), b.join(",")))
    };
    // A header may be longer than the rows if their last cells are empty, and shorter if it is all that fits.
    let is_delimited =
        body.delimiter != ' ' && line.matches(body.delimiter).count() == body.first.matches(body.delimiter).count();
    let loose = forms.first().filter(|names| {
        names.len() > 1 && weight(names) == 2 || names.len() > body.width && (is_delimited || weight(names) > 0)
    });
    let names = match (with(body.width), indexed, rated) {
        (_, Some(indexed), _) if is_indented => indexed,
        (Some(exact), Some(indexed), _) if Meaning::of(&exact[0]).is_resolution() && body.second_is_whole() => {
            return two_readings(exact, &indexed);
        }
        (Some(exact), _, Some(rated)) if !has_rates(exact) => rated,
        (Some(exact), ..) => exact.clone(),
        (None, Some(indexed), Some(rated)) => return two_readings(&indexed, &rated),
        (None, Some(names), None) | (None, None, Some(names)) => names,
        (None, None, None) => return Ok(loose.cloned()),
    };
    Ok(Some(complete(names, &rates, body)))
}

/// Names the rates, which have no name or just a letter.
fn complete(mut names: Vec<String>, rates: &[usize], body: &Body) -> Vec<String> {
    for &c in rates {
        if names[c].is_empty() {
            names[c] = format!("rate of {}", names[c - 1].trim_start_matches("rate of "));
        } else if key(&names[c]).len() == 1 && Meaning::of(&names[c - 1]) == Meaning::Error {
            names[c] += " (rate)";
        }
    }
    // deal.II has one name over the cycle and the count of cells.
    if names.get(1).is_some_and(String::is_empty) && Meaning::of(&names[0]).is_resolution() && body.has_index(false) {
        names.swap(0, 1);
    }
    names
}
