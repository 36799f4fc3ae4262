//! Which of the lines above a table names its columns, and which name belongs to which.

use super::cells::{Cell, classify, comment, split};
use super::names::{Meaning, key};
use super::table::Fault;

/// A line's number and text.
pub type Line<'a> = (usize, &'a str);

/// The table's first rows.
pub struct Body<'a> {
    pub delimiter: char,
    pub width: usize,
    pub first: &'a str,
    pub rows: Vec<Vec<&'a str>>,
}

pub struct Header {
    /// Where it starts and ends among the lines above.
    pub lines: std::ops::Range<usize>,
    pub names: Vec<String>,
}

/// The nearest line that names a resolution or a coordinate, or else an error, or else as many columns of any kind.
pub fn find(above: &[Line], body: &Body) -> Result<Option<Header>, Fault> {
    if let Some(header) = listed(above, body).or_else(|| stacked(above, body)) {
        return Ok(Some(header));
    }
    let mut best: Option<Header> = None;
    for (index, &(number, line)) in above.iter().enumerate().rev().take(200) {
        let names = match fit(line, body) {
            Err(cause) if best.is_none() => return Err((Some(number), cause)),
            names => names.ok().flatten(),
        };
        let is_better = |names: &Vec<String>| best.as_ref().is_none_or(|best| weight(names) > weight(&best.names));
        if let Some(names) = names.filter(is_better) {
            best = Some(Header { lines: index..index + 1, names });
        }
    }
    Ok(best)
}

/// How surely these are the names of a table.
pub fn weight(names: &[impl AsRef<str>]) -> u8 {
    let each = |name: &str| match Meaning::of(name) {
        Meaning::Spacing(Some(_)) | Meaning::Count(Some(_)) => 2,
        _ if key(name) == "x" => 2,
        meaning => u8::from(meaning == Meaning::Error || meaning.is_resolution()),
    };
    names.iter().map(|name| each(name.as_ref())).max().unwrap_or(0)
}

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
fn numbered(names: Vec<String>) -> Option<Vec<String>> {
    (1..).zip(&names).map(|(number, name)| unnumbered(name, number).map(str::to_owned)).collect()
}

/// A comment for each column, as in `# column 2: rho`.
fn listed(above: &[Line], body: &Body) -> Option<Header> {
    let start = above.len().checked_sub(body.width).filter(|_| body.width > 1)?;
    let entry = |line| Some(comment(line)?.trim().trim_start_matches("Column").trim_start_matches("column").to_owned());
    let names = numbered(above[start..].iter().map(|&(_, line)| entry(line)).collect::<Option<_>>()?)?;
    Some(Header { lines: start..above.len(), names })
}

/// Two lines, of which the upper says whose error and rate the lower names again and again.
fn stacked(above: &[Line], body: &Body) -> Option<Header> {
    let [.., (_, upper), (_, lower)] = *above else { return None };
    let [upper, lower] = [upper, lower].map(|line| split(comment(line).unwrap_or(line), body.delimiter));
    let errors: Vec<usize> = (0..lower.len()).filter(|&c| Meaning::of(lower[c]) == Meaning::Error).collect();
    let repeats = errors.iter().skip(1).any(|&c| lower[c] == lower[errors[0]]);
    if lower.len() != body.width || errors.is_empty() || !(repeats || lower[0].is_empty() && weight(&upper) == 2) {
        return None;
    }
    // Between spaces, only their number tells which name stands over which.
    let groups = upper.len().checked_sub(errors.len()).map(|extra| &upper[extra..]);
    let group = |c: usize| match body.delimiter {
        ' ' => errors.iter().rposition(|&error| error <= c).map_or(Some(""), |index| Some(groups?[index])),
        _ => Some(upper.iter().take(c + 1).rfind(|name| !name.is_empty()).copied().unwrap_or("")),
    };
    let name = |c: usize| match Meaning::of(lower[c]).is_resolution() {
        true => Some(lower[c].to_owned()),
        false => Some(format!("{} {}", group(c)?, lower[c]).trim().to_owned()),
    };
    Some(Header { lines: above.len() - 2..above.len(), names: (0..lower.len()).map(name).collect::<Option<_>>()? })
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
fn fit(line: &str, body: &Body) -> Result<Option<Vec<String>>, String> {
    let forms = forms(comment(line).unwrap_or(line), body.delimiter);
    let with = |count: usize| forms.iter().find(|names| names.len() == count);
    let first_cell = body.first.len() - body.first.trim_start().trim_start_matches(|c: char| !c.is_whitespace()).len();
    let is_indented = body.delimiter == ' ' && line.len() - line.trim_start().len() >= first_cell;
    let indexed = with(body.width - 1)
        .filter(|names| body.has_index(is_indented) && (is_indented || weight(names) > 0))
        .map(|names| [&[String::new()], &names[..]].concat());
    let rates = body.rates();
    let rated = with(body.width - rates.len()).filter(|_| !rates.is_empty()).map(|names| {
        let mut names = names.clone();
        rates.iter().for_each(|&c| names.insert(c, format!("rate of {}", names[c - 1].trim_start_matches("rate of "))));
        names
    });
    let two_readings = |a: &[String], b: &[String]| {
        Err(format!("the columns may be `{}` or `{}`; name them with `--columns`", a.join(","), b.join(",")))
    };
    // A header may be longer than the rows if their last cells are empty, and shorter if it is all that fits.
    let loose = forms
        .first()
        .filter(|names| names.len() > 1 && weight(names) == 2 || names.len() > body.width && weight(names) > 0);
    match (with(body.width), indexed, rated) {
        (_, Some(indexed), None) if is_indented => Ok(Some(indexed)),
        (Some(exact), Some(indexed), _)
            if matches!(Meaning::of(&exact[0]), Meaning::Count(_) | Meaning::Spacing(_)) && body.second_is_whole() =>
        {
            two_readings(exact, &indexed)
        }
        (Some(exact), _, Some(rated)) if !exact.iter().any(|name| Meaning::of(name) == Meaning::Rate) => {
            Ok(Some(rated))
        }
        (Some(exact), ..) => {
            // A letter such as `r` or `p` after an error is its rate, if the first row has none.
            let mut names = exact.clone();
            let is_letter = |&c: &usize| key(&exact[c]).len() == 1 && Meaning::of(&exact[c - 1]) == Meaning::Error;
            rates.into_iter().filter(is_letter).for_each(|c| names[c] += " (rate)");
            Ok(Some(names))
        }
        (None, Some(indexed), Some(rated)) => two_readings(&indexed, &rated),
        (None, indexed, rated) => Ok(indexed.or(rated).or(loose.cloned())),
    }
}

impl Body<'_> {
    /// Whether the first column counts or labels the rows, as R and pandas print it.
    fn has_index(&self, is_indented: bool) -> bool {
        let firsts = || self.rows.iter().filter_map(|cells| cells.first());
        let counts: Option<Vec<u64>> = firsts().map(|cell| cell.parse().ok()).collect();
        let is_set_off = is_indented || self.first.starts_with('"') && !self.first.ends_with('"');
        match counts {
            Some(counts) => is_set_off || counts[0] <= 1 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1),
            None => firsts().all(|cell| classify(cell) == Cell::Word),
        }
    }

    fn second_is_whole(&self) -> bool {
        self.rows.iter().all(|cells| cells.get(1).is_some_and(|cell| cell.parse::<u64>().is_ok()))
    }

    /// The columns that hold rates: the first row has no number for them, where later ones have a plain one.
    fn rates(&self) -> Vec<usize> {
        let [first, second, ..] = &self.rows[..] else { return Vec::new() };
        let is_plain = |cell: &str| classify(cell) == Cell::Number && !cell.contains(['e', 'E', 'd', 'D', '^']);
        let follows_error = |c: usize| classify(second[c - 1]) == Cell::Number && !is_plain(second[c - 1]);
        let is_rate = |&c: &usize| match first.get(c) {
            _ if !is_plain(second[c]) => false,
            _ if first.len() < second.len() && self.delimiter == ' ' => {
                follows_error(c) || c == first.len() && c + 1 == second.len()
            }
            Some(cell) if classify(cell) == Cell::Number => {
                cell.parse() == Ok(0.0) && second[c].parse() != Ok(0.0) && follows_error(c)
            }
            cell => cell.is_none_or(|cell| classify(cell) != Cell::Word),
        };
        (1..second.len()).filter(is_rate).collect()
    }
}
