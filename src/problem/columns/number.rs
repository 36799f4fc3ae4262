//! Numbers as spreadsheets, Fortran and papers write them.

/// The mark before a number's fraction. The other one may group its thousands.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Decimal {
    /// From the numbers in the file
    #[default]
    Detect,
    Point,
    Comma,
}

/// Marks that can only group thousands.
const SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

pub fn looks_numeric(cell: &str) -> bool {
    Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell)).is_some_and(f64::is_finite)
}

/// `1.2×10^-3`, `1.2·10⁻³`, `10^{-3}`, `2^-4` and `1.2(-3)` as a factor, a base and an exponent.
fn power(cell: &str) -> Option<(&str, f64, i32)> {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
    let exponent = |text: &str| -> Option<i32> {
        let lowered = |c| RAISED.chars().zip("0123456789-+".chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
        let text = text.trim_matches(['^', '{', '}', '(', ')', ' ']).replace('−', "-");
        text.chars().map(lowered).collect::<String>().parse().ok()
    };
    // Without a sign, the digits in brackets may be an uncertainty.
    let bracketed = cell.strip_suffix(')').and_then(|rest| rest.split_once('('));
    if let Some((factor, raised)) =
        bracketed.filter(|(a, b)| b.starts_with(['-', '−', '+']) && !a.ends_with(['^', ' ']))
    {
        return Some((factor, 10.0, exponent(raised)?));
    }
    let (before, raised) = cell.split_at(cell.find(|c| c == '^' || RAISED.contains(c))?);
    let (factor, base) = before.rsplit_once(['×', 'x', '*', '·', '⋅']).unwrap_or(("1", before));
    let base = base.trim().parse().ok().filter(|base| [2.0, 10.0].contains(base))?;
    Some((factor.trim(), base, exponent(raised)?))
}

impl Decimal {
    pub fn parse(self, cell: &str) -> Option<f64> {
        if let Some(plain) = cell.parse().ok().filter(|_| self != Self::Comma || !cell.contains('.')) {
            return Some(plain);
        }
        if let Some(value) = self.respelled(cell) {
            return Some(value);
        }
        // A rate may follow its error in brackets.
        let rated = cell.strip_suffix(')').and_then(|rest| rest.split_once(" ("));
        let cell = rated
            .filter(|(_, rate)| rate.contains('.') || !rate.contains(char::is_alphanumeric))
            .map_or(cell, |(cell, _)| cell);
        let (cell, divisor) = cell.strip_suffix('%').map_or((cell, 1.0), |share| (share.trim_end(), 100.0));
        let scaled = |cell: &str| match power(cell) {
            Some((factor, 10.0, exponent)) => format!("{}e{exponent}", self.written(factor)?).parse().ok(),
            Some((factor, base, exponent)) => Some(self.written(factor)? * base.powi(exponent)),
            None => self.written(cell),
        };
        match cell.split_once('/') {
            Some((above, below)) => Some(scaled(above.trim())? / scaled(below.trim())? / divisor),
            None => Some(scaled(cell)? / divisor),
        }
    }

    /// A quick way for a plain number with a decimal comma or Fortran's D, of which a file may have millions.
    fn respelled(self, cell: &str) -> Option<f64> {
        let mut buffer = [0; 32];
        let plain = buffer.get_mut(..cell.len())?;
        for (plain, byte) in plain.iter_mut().zip(cell.bytes()) {
            *plain = match (byte, self) {
                (b'd' | b'D', _) => b'e',
                (b',', Self::Comma) => b'.',
                (b'.', Self::Comma) => return None,
                _ => byte,
            };
        }
        str::from_utf8(plain).ok()?.parse().ok()
    }

    /// Digits, perhaps in groups, with a fraction and an exponent.
    fn written(self, cell: &str) -> Option<f64> {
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
            // One more cell with the mark that is known already tells nothing.
            let mut marks = cell.bytes().filter(|byte| matches!(byte, b'.' | b','));
            if matches!(
                (marks.next(), marks.next(), point, comma),
                (Some(b'.'), None, Some(_), _) | (Some(b','), None, _, Some(_))
            ) {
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
