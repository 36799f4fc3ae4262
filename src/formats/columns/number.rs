//! Numbers as spreadsheets, Fortran and papers write them.

/// The decimal mark of a table. The other of point and comma may group thousands.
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
const TIMES: [char; 5] = ['×', 'x', '*', '·', '⋅'];

/// Splits a cell such as `2.5e-3 (2.00)` into its number and the convergence rate in brackets, which may be empty.
pub fn rated(cell: &str) -> (&str, &str) {
    let parts = cell.strip_suffix(')').and_then(|rest| rest.split_once(" ("));
    let is_rate =
        |rate: &str| rate.contains('.') && any_number(rate).is_some() || !rate.contains(char::is_alphanumeric);
    parts.filter(|(_, rate)| is_rate(rate)).unwrap_or((cell, ""))
}

/// A cell's finite number, by either decimal mark.
pub fn any_number(cell: &str) -> Option<f64> {
    Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell)).filter(|value| value.is_finite())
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
    let is_power = |(a, b): &(&str, &str)| b.starts_with(['-', '−', '+']) && !a.ends_with(['^', ' ']);
    if let Some((factor, raised)) = bracketed.filter(is_power) {
        return Some((factor, 10.0, exponent(raised)?));
    }
    let (before, raised) = cell.split_at(cell.find(|c| c == '^' || RAISED.contains(c))?);
    let (factor, base) = before.rsplit_once(TIMES).unwrap_or(("1", before));
    let base = base.trim().parse().ok().filter(|base| [2.0, 10.0].contains(base))?;
    Some((factor.trim(), base, exponent(raised)?))
}

impl Decimal {
    pub fn parse(self, cell: &str) -> Option<f64> {
        let plain = cell.parse().ok().filter(|_| self != Self::Comma || !cell.contains('.'));
        if let Some(value) = plain.or_else(|| self.respelled(cell)) {
            return Some(value);
        }
        let (cell, divisor) = cell.strip_suffix('%').map_or((cell, 1.0), |share| (share.trim_end(), 100.0));
        let scaled = |cell: &str| match power(cell) {
            Some((factor, 10.0, exponent)) => format!("{}e{exponent}", self.written(factor)?).parse().ok(),
            Some((factor, base, exponent)) => Some(self.written(factor)? * base.powi(exponent)),
            None => self.written(cell),
        };
        let fraction = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell);
        match fraction.split_once('/') {
            // In `1/2×10^-3` the power may stand above the line or below it.
            Some((_, below)) if below.contains(TIMES) => None,
            Some((above, below)) => Some(scaled(above.trim())? / scaled(below.trim())? / divisor),
            None => Some(scaled(cell)? / divisor),
        }
    }

    /// The fast path for a plain number with a decimal comma or Fortran's D exponent, of which a file may have
    /// millions.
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

    /// Parses a number whose digits may be grouped in thousands, with an optional fraction and exponent.
    fn written(self, cell: &str) -> Option<f64> {
        let (mark, group) = if self == Self::Comma { (',', '.') } else { ('.', ',') };
        let cell = cell.replace(['−', '–'], "-").replace(['d', 'D', 'E'], "e");
        let (sign, unsigned) =
            cell.strip_prefix('-').map_or((1.0, cell.strip_prefix('+').unwrap_or(&cell)), |rest| (-1.0, rest));
        let (whole, rest) = unsigned.split_at(unsigned.find([mark, 'e', '+', '-']).unwrap_or(unsigned.len()));
        let groups: Vec<&str> = whole.split(|c| c == group || SPACES.contains(&c)).collect();
        let starts_group = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
        let is_grouped = groups.len() == 1 || starts_group && groups[1..].iter().all(|group| group.len() == 3);
        let (digits, mut rest) = (groups.concat(), rest.replacen(mark, ".", 1));
        // Fortran drops the letter before an exponent of three digits.
        if rest.starts_with('.') && !rest.contains('e') && rest.find(['+', '-']).is_some_and(|at| rest.len() == at + 4)
        {
            rest.insert(rest.len() - 4, 'e');
        }
        let is_sound =
            is_grouped && digits.bytes().all(|byte| byte.is_ascii_digit()) && !unsigned.starts_with(['+', '-']);
        format!("{digits}{rest}").parse::<f64>().ok().filter(|_| is_sound).map(|value| sign * value)
    }

    /// Decides from the cells whether the decimal mark is a point or a comma. An error has the index of the ambiguous
    /// cell.
    pub(super) fn resolve(self, delimiter: char, cells: &[&str]) -> Result<Self, (usize, String)> {
        if self != Self::Detect || !cells.iter().any(|cell| cell.as_bytes().contains(&b',')) {
            return Ok(if self == Self::Comma { self } else { Self::Point });
        }
        // Finds the first cell that has `mark`, and that parses with a point and with a comma as `readings` says.
        let first = |mark: char, readings: [bool; 2]| {
            let fits = |cell: &str| [Self::Point, Self::Comma].map(|decimal| decimal.parse(cell).is_some()) == readings;
            cells.iter().position(|cell| cell.contains(mark) && fits(rated(cell).0))
        };
        let is_ungrouped = |cell: &&str| cell.len() > 3 && cell.bytes().all(|byte| byte.is_ascii_digit());
        let [point, comma] =
            [first('.', [true, false]).or_else(|| first(',', [true, false])), first(',', [false, true])];
        let advice = "say which with `--decimal point` or `--decimal comma`";
        match (point, comma, point.or(comma).map_or_else(|| first(',', [true; 2]), |_| None)) {
            (Some(a), Some(b), _) => {
                Err((b, format!("`{}` has a decimal comma, but `{}` a point", cells[b], cells[a])))
            }
            (None, Some(_), _) => Ok(Self::Comma),
            (.., None) => Ok(Self::Point),
            (.., Some(at)) => match first('.', [true; 2]) {
                None if delimiter == ';' || cells.iter().any(is_ungrouped) => Ok(Self::Comma),
                Some(_) if delimiter == ',' => Ok(Self::Point),
                _ => Err((at, format!("the comma in `{}` may mark a fraction or thousands; {advice}", cells[at]))),
            },
        }
    }
}
