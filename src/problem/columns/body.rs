//! What a table's first rows show of columns that its header may not name.

use super::cells::{Cell, classify};

/// The table's first rows.
pub struct Body<'a> {
    pub delimiter: char,
    pub width: usize,
    pub first: &'a str,
    pub rows: Vec<Vec<&'a str>>,
}

impl Body<'_> {
    /// Whether the first column counts or labels the rows, as R and pandas print it.
    pub fn has_index(&self, is_indented: bool) -> bool {
        let firsts = || self.rows.iter().filter_map(|cells| cells.first());
        let counts: Option<Vec<u64>> = firsts().map(|cell| cell.parse().ok()).collect();
        let is_set_off = is_indented || self.first.starts_with('"') && !self.first.ends_with('"');
        match counts {
            Some(counts) => is_set_off || counts[0] <= 1 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1),
            None => firsts().all(|cell| classify(cell) == Cell::Word),
        }
    }

    pub fn second_is_whole(&self) -> bool {
        self.rows.iter().all(|cells| cells.get(1).is_some_and(|cell| cell.parse::<u64>().is_ok()))
    }

    /// The columns that hold rates: the first row has no number for them, where later ones have a plain one.
    pub fn rates(&self) -> Vec<usize> {
        let [first, second, ..] = &self.rows[..] else { return Vec::new() };
        let is_plain = |cell: &str| classify(cell) == Cell::Number && !cell.contains(['e', 'E', 'd', 'D', '^']);
        let follows_error = |c: usize| classify(second[c - 1]) == Cell::Number && !is_plain(second[c - 1]);
        let is_rate = |&c: &usize| match first.get(c) {
            _ if !is_plain(second[c]) => false,
            _ if first.len() < second.len() && self.delimiter == ' ' => {
                let alternate = second.len() + 1 == 2 * first.len() && second.iter().all(|cell| is_plain(cell));
                follows_error(c) || alternate && c % 2 == 0
            }
            Some(cell) if classify(cell) == Cell::Number => {
                cell.parse() == Ok(0.0) && second[c].parse() != Ok(0.0) && follows_error(c)
            }
            cell => cell.is_none_or(|cell| classify(cell) != Cell::Word),
        };
        (1..second.len()).filter(is_rate).collect()
    }
}
