//! Which of the lines above a table names its columns, and which name belongs to which column.

use super::cells::{Cell, classify, comment, resembles_number, split};
use super::names::{Meaning, key, weight};
use super::{LineError, TextLine};
use std::ops::Range;

/// The indices of a header's lines among those above the rows, and the column names in it.
pub type Header = (Range<usize>, Vec<String>);

/// The first rows of a table, to which a header must fit.
pub struct Body<'a> {
    pub delimiter: char,
    pub width: usize,
    pub first: &'a str,
    pub rows: Vec<Vec<&'a str>>,
}

impl Body<'_> {
    /// Chooses the header among the lines `above` the rows. The nearest line that names a resolution or a coordinate is
    /// best, then one that names an error, and then any with the right number of names.
    pub fn header(&self, above: &[TextLine]) -> Result<Option<Header>, LineError> {
        let mut best = self.listed(above).or_else(|| self.stacked(above));
        for (index, &(number, line)) in above.iter().enumerate().rev().take(if best.is_some() { 0 } else { 200 }) {
            match self.fit(line) {
                Err(cause) if best.is_none() => return Err((Some(number), cause)),
                Ok(Some(names)) if best.as_ref().is_none_or(|best| weight(&names) > weight(&best.1)) => {
                    best = Some((index..index + 1, names));
                }
                _ => {}
            }
        }
        // pandas gives the name of an index a line of its own.
        if let Some((lines, names)) = best.as_mut().filter(|(_, names)| names[0].is_empty())
            && let Some([name]) = above.get(lines.end).map(|(_, line)| split(line, self.delimiter)).as_deref()
            && classify(name) == Cell::Word
        {
            names[0] = (*name).to_owned();
        }
        Ok(best)
    }

    /// Finds a header that has one comment line for each column, as in `# column 2: rho`.
    fn listed(&self, above: &[TextLine]) -> Option<Header> {
        let start = above.len().checked_sub(self.width).filter(|_| self.width > 1)?;
        let entry = |line| Some(comment(line)?.trim().trim_start_matches("Column").trim_start_matches("column"));
        let entries: Vec<&str> = above[start..].iter().map(|&(_, line)| entry(line)).collect::<Option<_>>()?;
        Some((start..above.len(), numbered(&entries)?))
    }

    /// Finds a header of two lines, whose upper line names groups of columns, as `u` does above `error` and `rate`.
    fn stacked(&self, above: &[TextLine]) -> Option<Header> {
        let [.., (_, upper), (_, lower)] = *above else { return None };
        let [upper, lower] = [upper, lower].map(|line| split(comment(line).unwrap_or(line), self.delimiter));
        let errors: Vec<usize> = (0..lower.len()).filter(|&c| Meaning::of(lower[c]) == Meaning::Error).collect();
        let repeats = errors.iter().skip(1).any(|&c| lower[c] == lower[errors[0]]);
        let is_spanned = upper.len() < self.width || upper.contains(&"") || !errors.is_empty();
        let is_below = is_spanned && weight(&upper) == 2 && !lower.iter().any(|cell| resembles_number(cell));
        if lower.len() != self.width || !(repeats || lower[0].is_empty() && is_below) {
            return None;
        }
        // With spaces as the delimiter, only the count of names tells which group stands over which column.
        let groups = upper.len().checked_sub(errors.len()).map(|extra| &upper[extra..]);
        let group = |c: usize| match self.delimiter {
            _ if Meaning::of(lower[c]).is_resolution() => Some(""),
            ' ' => errors.iter().rposition(|&error| error <= c).map_or(Some(""), |index| Some(groups?[index])),
            _ => Some(upper.iter().take(c + 1).rfind(|name| !name.is_empty()).copied().unwrap_or("")),
        };
        let name = |c: usize| Some(format!("{} {}", group(c)?, lower[c]).trim().to_owned());
        Some((above.len() - 2..above.len(), (0..lower.len()).map(name).collect::<Option<_>>()?))
    }

    /// A name for each column, if the line has them. Rows may start with an index and hold rates that it does not name.
    fn fit(&self, line: &str) -> Result<Option<Vec<String>>, String> {
        let (mut forms, delimiters) =
            (forms(comment(line).unwrap_or(line), self.delimiter), line.matches(self.delimiter).count());
        // Delimiters at the line's end stand for names that are empty.
        let is_padded =
            !" |".contains(self.delimiter) && delimiters + 1 == self.width && line.ends_with(self.delimiter);
        if let Some(names) = forms.first_mut().filter(|names| is_padded && names.len() > 1) {
            names.resize(self.width, String::new());
        }
        let (with, rates) = (|count: usize| forms.iter().find(|names| names.len() == count), self.rates());
        let first_cell =
            self.first.len() - self.first.trim_start().trim_start_matches(|c: char| !c.is_whitespace()).len();
        let is_indented = self.delimiter == ' ' && line.len() - line.trim_start().len() >= first_cell;
        let indexed =
            with(self.width - 1).filter(|names| self.has_index(is_indented) && (is_indented || weight(names) > 0));
        let indexed = indexed.map(|names| [&[String::new()], &names[..]].concat());
        let has_rates = |names: &[String]| names.iter().any(|name| Meaning::of(name) == Meaning::Rate);
        let mut rated = with(self.width - rates.len()).filter(|names| !rates.is_empty() && !has_rates(names)).cloned();
        rated
            .iter_mut()
            .for_each(|names| rates.iter().for_each(|&c| names.insert(c, format!("rate of {}", names[c - 1]))));
        // A header may be longer than the rows if their last cells are empty, and shorter if it is all that fits.
        let is_delimited = self.delimiter != ' ' && delimiters == self.first.matches(self.delimiter).count();
        let is_longer = |names: &[String]| names.len() > self.width && (is_delimited || weight(names) > 0);
        let loose = forms.first().filter(|names| names.len() > 1 && weight(names) == 2 || is_longer(names));
        let is_counted = self.rows.iter().all(|cells| cells.get(1).is_some_and(|cell| cell.parse::<u64>().is_ok()));
        let either = |a: &[String], b: &[String]| {
            format!("the columns may be `{}` or `{}`; name them with `--columns`", a.join(","), b.join(","))
        };
        let mut names = match (with(self.width), indexed, rated) {
            (_, Some(indexed), _) if is_indented => indexed,
            (Some(exact), Some(other), _) if Meaning::of(&exact[0]).is_resolution() && is_counted => {
                return Err(either(exact, &other));
            }
            (Some(exact), _, Some(rated)) if !has_rates(exact) && weight(&rated) >= weight(exact) => rated,
            (Some(exact), ..) => exact.clone(),
            (None, Some(indexed), Some(rated)) => return Err(either(&indexed, &rated)),
            (None, Some(names), None) | (None, None, Some(names)) => names,
            (None, None, None) => return Ok(loose.cloned()),
        };
        // deal.II has one name over the cycle and the count of cells.
        if names.get(1).is_some_and(String::is_empty) && Meaning::of(&names[0]).is_resolution() && self.has_index(false)
        {
            names.swap(0, 1);
        }
        Ok(Some(names))
    }

    /// Whether the first column counts or labels the rows, as R and pandas print it.
    fn has_index(&self, is_indented: bool) -> bool {
        let firsts = || self.rows.iter().filter_map(|cells| cells.first());
        let is_set_off = is_indented || self.first.starts_with('"') && !self.first.ends_with('"');
        match firsts().map(|cell| cell.parse().ok()).collect::<Option<Vec<u64>>>() {
            Some(counts) => is_set_off || counts[0] <= 1 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1),
            None => firsts().all(|cell| classify(cell) == Cell::Word),
        }
    }

    /// The columns that may hold convergence rates: they are empty in the first row, and have a plain number in later
    /// ones.
    fn rates(&self) -> Vec<usize> {
        let [first, second, ..] = &self.rows[..] else { return Vec::new() };
        let is_plain = |cell: &str| classify(cell) == Cell::Number && !cell.contains(['e', 'E', 'd', 'D', '^']);
        let follows_error = |c: usize| classify(second[c - 1]) == Cell::Number && !is_plain(second[c - 1]);
        let alternate = second.len() + 1 == 2 * first.len() && second.iter().all(|cell| is_plain(cell));
        let is_rate = |&c: &usize| match first.get(c).map(|cell| (classify(cell), cell.parse())) {
            _ if !is_plain(second[c]) => false,
            _ if first.len() < second.len() && self.delimiter == ' ' => follows_error(c) || alternate && c % 2 == 0,
            Some((Cell::Number, value)) => value == Ok(0.0) && second[c].parse() != Ok(0.0) && follows_error(c),
            cell => cell.is_none_or(|(kind, _)| kind != Cell::Word),
        };
        (1..second.len()).filter(is_rate).collect()
    }
}

/// Names without the numbers that they come with, as in `2:rho`, `[2]=rho` and `(2) rho`.
fn numbered(names: &[impl AsRef<str>]) -> Option<Vec<String>> {
    let unnumbered = |(number, name): (usize, &str)| {
        let rest = name.trim_start_matches(['[', '(', '#', '$', ' ', '0']).strip_prefix(&number.to_string())?;
        let bare = rest.trim_start_matches([']', ')', ':', '=', '.', '-', '_', ' ']);
        (bare.len() < rest.len() && classify(bare) == Cell::Word).then(|| bare.trim_end_matches([',', ';', ' ']).into())
    };
    (1..).zip(names.iter().map(AsRef::as_ref)).map(unnumbered).collect()
}

/// The ways to cut a line into names.
fn forms(line: &str, delimiter: char) -> Vec<Vec<String>> {
    let owned =
        |names: Vec<&str>| names.into_iter().map(|name| name.replace("\"\"", "\"").replace('\n', " ")).collect();
    let aligned = line.split('\t').flat_map(|part| part.split("  ")).map(|name| name.trim_matches([' ', '"']));
    let words = split(line, ' ');
    // `L2 error`, `x (m)` and `[1] x` are one name each.
    let glued = |belongs: fn(&&str, &&str) -> bool| words.chunk_by(belongs).map(|name| name.join(" ")).collect();
    let forms: [Vec<String>; 6] = [
        owned(split(line, delimiter)),
        owned(aligned.filter(|name| !name.is_empty()).collect()),
        glued(|last, _| !last.contains(char::is_alphabetic)),
        owned(words.clone()),
        owned(split(line, ',')),
        glued(|last, word| {
            let takes_noun = !Meaning::of(last).is_resolution() && !key(last).contains("err");
            word.starts_with(['(', '[']) || takes_noun && ["error", "err", "norm"].contains(&key(word).as_str())
        }),
    ];
    // A line that has the rows' delimiter is cut there, though tabs may be doubled to align it.
    let tried = if delimiter == ' ' || !line.contains(delimiter) { 6 } else { 1 + usize::from(delimiter == '\t') };
    let plain = forms.into_iter().take(tried).map(|names| numbered(&names).unwrap_or(names));
    plain.filter(|names| !names.is_empty() && names.iter().all(|name| classify(name) != Cell::Number)).collect()
}
