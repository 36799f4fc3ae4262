//! The header of an npy file, which is a Python literal.

use winnow::ascii::{dec_uint, multispace0};
use winnow::combinator::{alt, delimited, fail, opt, preceded, repeat, separated, separated_pair, terminated};
use winnow::error::EmptyError;
use winnow::token::{any, none_of};
use winnow::{Parser, Result};

const MAX_BYTES: usize = 1 << 16;
const MAX_DEPTH: usize = 8;

pub struct NpyHeader {
    /// A type such as `<f8`, or a list of names with their types.
    pub descriptor: Literal,
    pub is_fortran: bool,
    pub shape: Vec<usize>,
}

pub enum Literal {
    Text(String),
    Truth(bool),
    Whole(usize),
    /// A list or a tuple.
    Sequence(Vec<Literal>),
}

impl NpyHeader {
    /// The header of a file, and the bytes that follow it.
    pub fn split(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (start, length) = match *bytes.get(6..12)? {
            [1, 0, a, b, ..] => (10, u16::from_le_bytes([a, b]).into()),
            [2 | 3, 0, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            _ => return None,
        };
        let (text, rest) = bytes[start..].split_at_checked(length).filter(|_| length <= MAX_BYTES)?;
        // Versions 1 and 2 are in Latin-1.
        let text: String = if bytes[6] == 3 {
            str::from_utf8(text).ok()?.into()
        } else {
            text.iter().copied().map(char::from).collect()
        };
        let mut entries = terminated(dictionary, multispace0).parse(&text).ok()?;
        let mut take = |key: &str| Some(entries.swap_remove(entries.iter().position(|(name, _)| name == key)?).1);
        let (Literal::Truth(is_fortran), Literal::Sequence(shape)) = (take("fortran_order")?, take("shape")?) else {
            return None;
        };
        let length = |length| if let Literal::Whole(length) = length { Some(length) } else { None };
        let shape = shape.into_iter().map(length).collect::<Option<_>>()?;
        Some((Self { descriptor: take("descr")?, is_fortran, shape }, rest))
    }
}

fn mark<'a>(mark: char) -> impl Parser<&'a str, char, EmptyError> {
    delimited(multispace0, mark, multispace0)
}

fn dictionary(input: &mut &str) -> Result<Vec<(String, Literal)>, EmptyError> {
    let entry = separated_pair(text, mark(':'), |input: &mut &str| literal(input, 0));
    delimited(mark('{'), separated(0.., entry, mark(',')), (opt(mark(',')), mark('}'))).parse_next(input)
}

fn text(input: &mut &str) -> Result<String, EmptyError> {
    let quote = alt(('\'', '"')).parse_next(input)?;
    terminated(repeat(0.., alt((preceded('\\', any), none_of(quote)))), quote).parse_next(input)
}

fn literal(input: &mut &str, depth: usize) -> Result<Literal, EmptyError> {
    if depth > MAX_DEPTH {
        return fail(input);
    }
    let sequence = |open: char, close: char| {
        let item = move |input: &mut &str| literal(input, depth + 1);
        delimited(mark(open), separated(0.., item, mark(',')), (opt(mark(',')), mark(close))).map(Literal::Sequence)
    };
    alt((
        text.map(Literal::Text),
        alt(("True".value(true), "False".value(false))).map(Literal::Truth),
        // Python 2 marks a long integer.
        terminated(dec_uint, opt('L')).map(Literal::Whole),
        sequence('(', ')'),
        sequence('[', ']'),
    ))
    .parse_next(input)
}
