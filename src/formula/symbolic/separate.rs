//! Separation of variables. A formula in x and k is rewritten as
//!
//! ```text
//! sum over g of mixed_g(x, k) * (sum over j of a_gj(x) b_gj(k)),
//! ```
//!
//! so that on a grid most of its factors are evaluated along one axis only.

use super::algebra::{Operation, Symbolic};
use crate::formula::expression::{Binary, Unary};
use std::collections::{BTreeMap, HashMap};

/// A longer sum would cost more than the formula as it stands.
const MOST_TERMS: usize = 64;

/// One group of a separated formula: `mixed` times the sum of `products`. In each product, the first factor lacks the
/// second variable, and the second factor lacks the first.
pub struct Separated<'a> {
    pub mixed: Symbolic<'a>,
    pub products: Vec<[Symbolic<'a>; 2]>,
}

/// A sum of terms. A term's key is its sorted factors with both variables, and those with the second alone. Its value
/// is the product of its other factors.
type Terms<'a> = BTreeMap<[Vec<usize>; 2], Symbolic<'a>>;

#[derive(Clone)]
struct Expanded<'a> {
    uses: [bool; 2],
    terms: Terms<'a>,
}

impl<'a> Symbolic<'a> {
    /// Separates the two `variables` as far as possible. The formula is the sum of the groups that are returned.
    pub fn separated(self, variables: [Self; 2]) -> Vec<Separated<'a>> {
        let mut done: HashMap<usize, Expanded> = HashMap::new();
        for node in self.algebra.needed(&[self], &[]) {
            let is_used = |i: usize| node == variables[i] || node.operation().operands().any(|a| done[&a].uses[i]);
            let uses = [0, 1].map(is_used);
            let terms = match uses {
                [true, true] => node.expanded(&done, variables[0]).filter(|terms| terms.len() <= MOST_TERMS),
                _ => None,
            };
            done.insert(node.id, Expanded { uses, terms: terms.unwrap_or_else(|| node.as_factor(uses)) });
        }
        let mut groups: Vec<Separated> = Vec::new();
        for ([mixed, second], &first) in &done[&self.id].terms {
            let (mixed, product) = (self.product(mixed), [first, self.product(second)]);
            match groups.last_mut().filter(|group| group.mixed == mixed) {
                Some(group) => group.products.push(product),
                None => groups.push(Separated { mixed, products: vec![product] }),
            }
        }
        groups
    }

    fn product(self, factors: &[usize]) -> Self {
        factors.iter().fold(self.algebra.number(1.0), |product, &factor| product * self.algebra.at(factor))
    }

    fn as_factor(self, uses: [bool; 2]) -> Terms<'a> {
        let one = self.algebra.number(1.0);
        Terms::from([match uses {
            [true, true] => ([vec![self.id], vec![]], one),
            [false, true] => ([vec![], vec![self.id]], one),
            [_, false] => (Default::default(), self),
        }])
    }

    fn expanded(self, done: &HashMap<usize, Expanded<'a>>, first: Self) -> Option<Terms<'a>> {
        let terms = |operand: usize| &done[&operand].terms;
        match self.operation() {
            Operation::Unary(Unary::Negate, a) => Some(negated(terms(a))),
            Operation::Unary(function @ (Unary::Exp | Unary::Sin | Unary::Cos), a) => {
                let [along_first, along_second] = self.summands(terms(a), first)?;
                let product = |of_first, of_second| {
                    let second = along_second.unary(of_second).as_factor([false, true]);
                    times(&along_first.unary(of_first).as_factor([true, false]), &second)
                };
                Some(match function {
                    Unary::Sin => plus(product(Unary::Sin, Unary::Cos), product(Unary::Cos, Unary::Sin)),
                    Unary::Cos => plus(product(Unary::Cos, Unary::Cos), negated(&product(Unary::Sin, Unary::Sin))),
                    _ => product(function, function),
                })
            }
            Operation::Binary(Binary::Add, a, b) => Some(plus(terms(a).clone(), terms(b).clone())),
            Operation::Binary(Binary::Subtract, a, b) => Some(plus(terms(a).clone(), negated(terms(b)))),
            Operation::Binary(Binary::Multiply, a, b) => Some(times(terms(a), terms(b))),
            Operation::Binary(Binary::Divide, a, b) => {
                Some(times(terms(a), &self.algebra.at(b).pow(-1.0).as_factor(done[&b].uses)))
            }
            Operation::Binary(Binary::Power, a, b) => {
                let power = self.algebra.at(b).constant().filter(|power| [2.0, 3.0, 4.0].contains(power))?;
                let multiply = |so_far: Terms<'a>, _| (so_far.len() <= MOST_TERMS).then(|| times(&so_far, terms(a)));
                (1..power as usize).try_fold(terms(a).clone(), multiply)
            }
            _ => None,
        }
    }

    /// Splits a sum into its part in the first variable and its part in the second, or gives `None` if a term has both.
    fn summands(self, terms: &Terms<'a>, first: Self) -> Option<[Self; 2]> {
        let mut sums = [self.algebra.number(0.0); 2];
        for ([mixed, second], &rest) in terms {
            let has_second = !second.is_empty();
            if !mixed.is_empty() || (has_second && self.algebra.needed(&[rest], &[]).contains(&first)) {
                return None;
            }
            sums[usize::from(has_second)] = sums[usize::from(has_second)] + rest * self.product(second);
        }
        Some(sums)
    }
}

fn plus<'a>(mut sum: Terms<'a>, more: impl IntoIterator<Item = ([Vec<usize>; 2], Symbolic<'a>)>) -> Terms<'a> {
    for (factors, rest) in more {
        sum.entry(factors).and_modify(|known| *known = *known + rest).or_insert(rest);
    }
    sum
}

fn negated<'a>(terms: &Terms<'a>) -> Terms<'a> {
    terms.iter().map(|(factors, &rest)| (factors.clone(), -rest)).collect()
}

fn times<'a>(a: &Terms<'a>, b: &Terms<'a>) -> Terms<'a> {
    let product = |(own, &rest): (&[Vec<usize>; 2], &Symbolic<'a>),
                   (other, &more): (&[Vec<usize>; 2], &Symbolic<'a>)| {
        let mut factors = [0, 1].map(|kind| [&own[kind][..], &other[kind]].concat());
        factors.iter_mut().for_each(|factors| factors.sort_unstable());
        (factors, rest * more)
    };
    plus(Terms::new(), a.iter().flat_map(|a| b.iter().map(move |b| product(a, b))))
}
