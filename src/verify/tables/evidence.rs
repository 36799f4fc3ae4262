//! Recognises the columns of a user's table that are not results: rates, measures of the resolution, settings and
//! costs.
//!
//! A column's name only suggests what to look for. The column is left out if its numbers confirm that, and is judged
//! otherwise.

use crate::formats::columns::names::{Meaning, has_word, is_error, key};
use crate::formats::columns::{Column, Datatype, Precision};
use crate::verify::orders::richardson;

/// The share by which a column may miss a formula, beyond what its digits explain.
const SLACK: f64 = 0.01;
/// The words of a physical quantity, which may blow up and so is never taken for a cost.
const QUANTITIES: &str = "e u v w p q rho div curl grad max min norm pressure density velocity temperature energy mass \
    momentum drag lift cd cl force flux amplitude residual value";
/// The most columns that are tried as the numerator or the denominator of a quotient.
const MOST_FACTORS: usize = 64;

/// A column's numbers in one study, from the coarsest level to the finest.
pub struct Numbers<'a> {
    pub column: &'a Column,
    pub meaning: Meaning,
    /// The numbers, with NaN where a cell has none.
    pub values: Vec<f64>,
}

/// The columns of one study.
pub struct Evidence<'a> {
    pub spacings: &'a [f64],
    pub columns: Vec<Numbers<'a>>,
}

impl Numbers<'_> {
    pub fn is_constant(&self) -> bool {
        self.values.iter().all(|&value| value == self.values[0])
    }

    /// Whether each level's number is below the one before.
    fn falls(&self) -> bool {
        self.values.is_sorted_by(|a, b| a > b)
    }

    /// The relative rounding error of a level's printed number, capped at 0.1.
    fn blur(&self, level: usize) -> f64 {
        let value = self.values[level];
        if self.column.precision == Precision::DOUBLE {
            0.0
        } else {
            (self.column.precision.rounding(value) / value.abs()).min(0.1)
        }
    }

    /// Whether a level's number, whatever its sign, lies between two others as far as its digits tell.
    fn lies_between(&self, level: usize, ends: [f64; 2]) -> bool {
        let value = self.values[level];
        let slack = (2.0 * self.column.precision.rounding(value)).min(0.06_f64.max(value.abs() / 4.0));
        [value, -value]
            .iter()
            .any(|value| (ends[0].min(ends[1]) - slack..=ends[0].max(ends[1]) + slack).contains(value))
    }
}

impl Evidence<'_> {
    /// The reason to leave a column out, if its numbers show that it is not a result.
    pub fn excuse(&self, own: &Numbers) -> Option<String> {
        let Column { name, content, .. } = own.column;
        let is_error = is_error(name);
        let has_all = own.values.iter().all(|value| value.is_finite());
        let may_be_cost = self.has_errors() && !key(name).split('_').any(|word| has_word(QUANTITIES, word));
        let rises = own.values.is_sorted();
        let reason = match (content, own.meaning) {
            (Datatype::Skipped(reason), _) => reason,
            (Datatype::Sides, _) => "another measure of the resolution",
            (Datatype::Labels, _) if !is_error => "labels",
            (Datatype::Empty, meaning) if !is_error && (meaning != Meaning::Other || is_note(name)) => "it is empty",
            _ if is_error || !has_all => return self.derivation(own),
            (_, Meaning::Spacing(_)) if own.values.is_sorted_by(|a, b| a >= b) => "another measure of the resolution",
            (_, Meaning::Count(_)) if rises => "another measure of the resolution",
            (_, Meaning::Size | Meaning::Formula) if self.power(own).is_some() => "a power of the resolution",
            (_, Meaning::Setting | Meaning::Counter | Meaning::Formula | Meaning::Size) if own.is_constant() => {
                "a setting, which does not change"
            }
            (_, Meaning::Rate) if own.is_constant() && key(name).ends_with("order") && own.values[0] >= 0.5 => {
                "a stated order"
            }
            _ if counts_rows(&own.values) => "it counts the rows",
            (_, Meaning::Counter | Meaning::Size) if is_cost(own) => {
                "a counter or a cost, which does not shrink with the mesh"
            }
            (_, Meaning::Other) if self.power(own).is_some_and(|power| power < 0.0) && may_be_cost => {
                "a power of the resolution"
            }
            (_, Meaning::Other) if self.grows(own) && may_be_cost => "it grows like a cost",
            _ => return self.derivation(own),
        };
        Some(reason.to_owned())
    }

    /// Whether a column that is judged may as well be a setting, a step or a cost under a name that we do not know.
    pub fn is_doubtful(&self, own: &Numbers) -> bool {
        let may_be_other = match own.meaning {
            Meaning::Other => own.is_constant() || self.grows(own) || self.power(own).is_some(),
            _ => !own.falls(),
        };
        may_be_other && !is_error(&own.column.name)
    }

    /// The name of a column of cell sizes that contradicts the study's spacings, because it falls at another rate.
    pub fn rival(&self) -> Option<&str> {
        let is_mesh = |own: &&Numbers| {
            let name = key(&own.column.name);
            let is_other = name.contains("min") || name.ends_with('t') || name.contains("step") || name == "tau";
            matches!(own.meaning, Meaning::Spacing(_))
                && own.column.content == Datatype::Numbers
                && !own.is_constant()
                && !is_other
        };
        let fall = |values: &[f64]| (values[0] / values[values.len() - 1]).ln();
        let differs = |own: &&Numbers| !(0.75..1.3).contains(&(fall(&own.values) / fall(self.spacings)));
        self.columns.iter().filter(is_mesh).find(differs).map(|own| own.column.name.as_str())
    }

    fn has_errors(&self) -> bool {
        self.columns.iter().any(|other| other.meaning == Meaning::Error && other.column.content == Datatype::Numbers)
    }

    /// The logarithm of the ratio of the previous level's spacing to this level's.
    fn length(&self, level: usize) -> f64 {
        (self.spacings[level - 1] / self.spacings[level]).ln()
    }

    /// The exponent p, a multiple of 1/6 other than 0, for which the column is a constant times h^p.
    fn power(&self, own: &Numbers) -> Option<f64> {
        let (last, fall) = (own.values.len() - 1, |level: usize| (own.values[0] / own.values[level]).ln());
        let span = |level: usize| (self.spacings[0] / self.spacings[level]).ln();
        let power = (6.0 * fall(last) / span(last)).round() / 6.0;
        let fits = |level: usize| {
            (fall(level) - power * span(level)).abs() <= SLACK + (own.blur(0) + own.blur(level)).min(0.05)
        };
        (power != 0.0 && (1..=last).all(fits)).then_some(power)
    }

    /// Whether the column is positive and grows from level to level as a power of 1/h from 1/2 to 8.
    fn grows(&self, own: &Numbers) -> bool {
        let grows = |level: usize| {
            (0.5..8.0).contains(&((own.values[level] / own.values[level - 1]).ln() / self.length(level)))
        };
        own.values[0] > 0.0 && (1..own.values.len()).all(grows)
    }

    /// Describes how the column is derived from other columns, if it holds their rates, a logarithm or a quotient.
    fn derivation(&self, own: &Numbers) -> Option<String> {
        let is_source = |other: &&Numbers| !std::ptr::eq(*other, own) && !other.is_constant();
        // A rate of 2 is also the ratio of two spacings, so the results come first.
        let of_kind =
            |is_resolution| self.columns.iter().filter(move |other| other.meaning.is_resolution() == is_resolution);
        let sources = || of_kind(false).chain(of_kind(true)).filter(is_source);
        let (name, ends) = (&own.column.name, [own.values[0], own.values[own.values.len() - 1]]);
        let may_be_rate =
            own.meaning == Meaning::Rate || key(name).len() == 1 || ends.iter().any(|end| !end.is_normal());
        let is_logarithm = |source: &&Numbers| {
            let fits = |base: f64| {
                let ends = |level: usize| {
                    [-1.0, 1.0]
                        .map(|side| (source.values[level].abs().ln() + side * (SLACK + source.blur(level))) / base.ln())
                };
                (0..own.values.len()).all(|level| own.lies_between(level, ends(level)))
            };
            ["log", "ln", "lg"].iter().any(|word| name.to_lowercase().contains(word))
                && [2.0, std::f64::consts::E, 10.0].into_iter().any(fits)
        };
        if let Some(source) = sources().find(|source| may_be_rate && self.is_rate_of(own, source)) {
            Some(format!("the rates of `{}`, which are worked out afresh", source.column.name))
        } else if let Some(source) = sources().find(is_logarithm) {
            Some(format!("the logarithm of `{}`", source.column.name))
        } else {
            ((name.contains('/') || own.meaning == Meaning::Rate) && self.is_quotient(own))
                .then(|| "the quotient of an error and another column".to_owned())
        }
    }

    /// Whether each level's number is an error over another error, or over a power of a measure of the resolution.
    fn is_quotient(&self, own: &Numbers) -> bool {
        let is_plain = |other: &&Numbers| !other.column.name.contains('/') && other.meaning != Meaning::Rate;
        let factors = || self.columns.iter().filter(is_plain).take(MOST_FACTORS);
        let fits = |level: usize, above: &Numbers, below: &Numbers| {
            let powers = match below.meaning {
                Meaning::Error if !std::ptr::eq(above, below) => 1,
                Meaning::Spacing(_) => 8,
                _ => 0,
            };
            (1..=powers).any(|power| {
                let quotient = above.values[level] / below.values[level].powi(power);
                let slack = SLACK / 10.0 + own.blur(level) + above.blur(level) + f64::from(power) * below.blur(level);
                (own.values[level] / quotient - 1.0).abs() <= slack.min(0.05)
            })
        };
        // An error that falls is still an error, whatever it was divided by.
        let has_fallen = own.values[own.values.len() - 1].abs() < own.values[0].abs() / 2.0;
        let errors = || factors().filter(|other| other.meaning == Meaning::Error);
        !has_fallen
            && (0..own.values.len()).all(|level| errors().any(|above| factors().any(|below| fits(level, above, below))))
    }

    /// Whether the column holds the source's ratios from level to level or its orders, by any common convention: against
    /// any measure of the resolution in up to three dimensions, and on the row of either level.
    fn is_rate_of(&self, own: &Numbers, source: &Numbers) -> bool {
        let (levels, values) = (own.values.len(), &source.values);
        // Numbers this small are no rates of anything that converges, and would match by chance.
        if !own.values.iter().any(|value| value.abs() >= 0.1)
            && (own.meaning == Meaning::Error || own.values.iter().any(|value| value.is_normal()))
        {
            return false;
        }
        // The range of the logarithm of the ratio of a level's error, or of its change, to the one before.
        let fall = |level: usize, of_changes: bool| {
            let size = |level: usize| {
                Some(values.get(level)? - if of_changes { *values.get(level.checked_sub(1)?)? } else { 0.0 })
            };
            let blur = |level: usize| {
                Some(source.blur(level) * (1.0 + f64::from(of_changes)) * (values[level] / size(level)?).abs())
            };
            let (fall, before) = ((size(level.checked_sub(1)?)? / size(level)?).abs().ln(), level - 1);
            let slack = SLACK + (blur(before)? + blur(level)?).min(0.2);
            Some([fall - slack, fall + slack]).filter(|_| fall.is_finite())
        };
        let follows = |expected: &dyn Fn(usize) -> Option<[f64; 2]>| {
            (0..=2).any(|shift| {
                let pairs = (0..levels).filter(|&level| own.values[level].is_finite());
                let mut known = pairs.filter_map(|level| Some((level, expected(level + shift)?))).peekable();
                let is_first_of_few = shift < 2 || levels > 3;
                is_first_of_few && known.peek().is_some() && known.all(|(level, ends)| own.lies_between(level, ends))
            })
        };
        let measures = self
            .columns
            .iter()
            .filter(|other| other.meaning.is_resolution() || other.column.content == Datatype::Sides);
        let halvings: Vec<f64> = (0..levels as i32).map(|level| 0.5_f64.powi(level)).collect();
        let measures: Vec<&[f64]> = measures.map(|other| &other.values[..]).chain([self.spacings, &halvings]).collect();
        let richardson = |level: usize| {
            let triple = level.checked_sub(2).filter(|_| level < levels)?;
            let order =
                richardson::estimate([0, 1, 2].map(|i| (self.spacings[triple + i], values[triple + i]))).order?;
            Some([order - 0.05, order + 0.05])
        };
        let has_orders = |of_changes: bool| {
            let scales = measures.iter().flat_map(|h| [1.0, 2.0, 3.0, 0.5, 1.0 / 3.0].map(|dimension| (h, dimension)));
            scales.into_iter().any(|(h, dimension)| {
                follows(&|level| {
                    fall(level, of_changes).map(|ends| ends.map(|end| end * dimension / (h[level - 1] / h[level]).ln()))
                })
            })
        };
        let has_ratios = |of_changes: bool| {
            [1.0, -1.0]
                .iter()
                .any(|sign| follows(&|level| fall(level, of_changes).map(|ends| ends.map(|end| (sign * end).exp()))))
        };
        match source.meaning {
            Meaning::Error => has_orders(false) || has_ratios(false),
            Meaning::Rate if !values.iter().all(|value| value.is_normal()) => false,
            meaning if meaning.is_resolution() => has_ratios(false),
            _ => {
                [false, true].into_iter().any(|of_changes| has_orders(of_changes) || has_ratios(of_changes))
                    || follows(&richardson)
            }
        }
    }
}

fn is_note(name: &str) -> bool {
    ["note", "comment", "remark", "label", "name", "description", "status"]
        .iter()
        .any(|word| key(name).starts_with(word))
}

/// Whether the numbers are whole and go up or down by one.
fn counts_rows(values: &[f64]) -> bool {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[0].fract() == 0.0
        && sorted.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
        && (values.len() > 2 || sorted[0] <= 1.0)
}

/// Whether the numbers are counts that do not shrink far, or are times that end well above their least.
fn is_cost(own: &Numbers) -> bool {
    let (least, last) = (own.values.iter().copied().fold(f64::INFINITY, f64::min), own.values[own.values.len() - 1]);
    let are_counts = own.values.iter().all(|value| value.fract() == 0.0 && *value < 1e15);
    least >= 0.0 && (are_counts && last >= 0.6 * own.values[0] || last > 1.3 * least)
}
