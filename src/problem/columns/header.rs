//! Which of the lines above a table names its columns.

use super::body::Body;
use super::cells::{Cell, classify, comment, split};
use super::names::{Meaning, weight};
use super::naming::{fit, numbered};
use super::table::LineError;

/// A line's number and text.
pub type TextLine<'a> = (usize, &'a str);

pub struct Header {
    /// Where it starts and ends among the lines above.
    pub lines: std::ops::Range<usize>,
    pub names: Vec<String>,
}

/// The nearest line that names a resolution or a coordinate, or else an error, or else as many columns of any kind.
pub fn find(above: &[TextLine], body: &Body) -> Result<Option<Header>, LineError> {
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
    // pandas gives the name of an index a line of its own.
    if let Some(Header { lines, names }) = best.as_mut().filter(|header| header.names[0].is_empty())
        && let Some([name]) = above.get(lines.end).map(|(_, line)| split(line, body.delimiter)).as_deref()
        && classify(name) == Cell::Word
    {
        names[0] = (*name).to_owned();
    }
    Ok(best)
}

/// A comment for each column, as in `# column 2: rho`.
fn listed(above: &[TextLine], body: &Body) -> Option<Header> {
    let start = above.len().checked_sub(body.width).filter(|_| body.width > 1)?;
    let entry = |line| Some(comment(line)?.trim().trim_start_matches("Column").trim_start_matches("column").to_owned());
    let names = numbered(above[start..].iter().map(|&(_, line)| entry(line)).collect::<Option<_>>()?)?;
    Some(Header { lines: start..above.len(), names })
}

/// Two lines, of which the upper says whose error and rate the lower names again and again.
fn stacked(above: &[TextLine], body: &Body) -> Option<Header> {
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
