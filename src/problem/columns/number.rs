//! Numbers as spreadsheets and Fortran write them.

/// The mark before a number's fraction. The other one may group its thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Decimal {
    /// From the numbers in the file
    Detect,
    Point,
    Comma,
}

/// Marks that can only group thousands.
const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub fn looks_numeric(cell: &str) -> bool {
    Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell)).is_some()
}

impl Decimal {
    pub fn parse(self, cell: &str) -> Option<f64> {
        if let Some(plain) = cell.parse().ok().filter(|_| self != Self::Comma || !cell.contains('.')) {
            return Some(plain);
        }
        if let Some((above, below)) = cell.split_once('/').filter(|(_, below)| !below.contains('/')) {
            return Some(self.parse(above.trim())? / self.parse(below.trim())?);
        }
        let (mark, group) = if self == Self::Comma { (',', '.') } else { ('.', ',') };
        let cell = cell.replace(['−', '–'], "-").replace(['d', 'D', 'E'], "e");
        let (sign, unsigned) =
            cell.strip_prefix('-').map_or((1.0, cell.strip_prefix('+').unwrap_or(&cell)), |rest| (-1.0, rest));
        let (whole, rest) = unsigned.split_at(unsigned.find([mark, 'e', '+', '-']).unwrap_or(unsigned.len()));
        let groups: Vec<&str> = whole.split(|c| c == group || SPACES.contains(&c)).collect();
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let mut rest = rest.replacen(mark, ".", 1);
        // Fortran drops the letter before an exponent of three digits.
        if let Some(at) =
            rest.find(['+', '-']).filter(|&at| rest.starts_with('.') && !rest.contains('e') && rest.len() == at + 4)
        {
            rest.insert(at, 'e');
        }
        let digits = groups.concat();
        (digits.bytes().all(|byte| byte.is_ascii_digit())
            && (grouped || groups.len() == 1)
            && !unsigned.starts_with(['+', '-']))
        .then(|| format!("{digits}{rest}").parse::<f64>().ok().map(|value| sign * value))?
    }

    /// Decides between point and comma from the cells, which come with their lines.
    pub(super) fn resolve<'a>(
        self,
        delimiter: char,
        cells: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Self, (Option<usize>, String)> {
        if self != Self::Detect {
            return Ok(self);
        }
        // The first cell that only a point explains, that only a comma does, and that either does, by its mark.
        let ([mut point, mut comma, mut dotted, mut with_comma], mut ungrouped) = ([None; 4], false);
        for (line, cell) in cells {
            if !cell.contains(['.', ',']) {
                ungrouped |= cell.len() > 3 && cell.bytes().all(|byte| byte.is_ascii_digit());
                continue;
            }
            let first = match (Self::Point.parse(cell), Self::Comma.parse(cell)) {
                (Some(_), None) => &mut point,
                (None, Some(_)) => &mut comma,
                (Some(_), Some(_)) if cell.contains('.') => &mut dotted,
                (Some(_), Some(_)) => &mut with_comma,
                (None, None) => continue,
            };
            first.get_or_insert((line, cell));
        }
        let fix = "say which with `--decimal point` or `--decimal comma`";
        match (point, comma, with_comma) {
            (Some((_, point)), Some((line, comma)), _) => {
                Err((Some(line), format!("`{comma}` has a decimal comma, but `{point}` a decimal point")))
            }
            (None, Some(_), _) => Ok(Self::Comma),
            (Some(_), None, _) | (None, None, None) => Ok(Self::Point),
            (None, None, Some(_)) if dotted.is_none() && (delimiter == ';' || ungrouped) => Ok(Self::Comma),
            (None, None, Some(_)) if dotted.is_some() && delimiter == ',' => Ok(Self::Point),
            (None, None, Some((line, cell))) => {
                Err((Some(line), format!("the comma in `{cell}` may mark a fraction or thousands; {fix}")))
            }
        }
    }
}
