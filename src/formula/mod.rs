//! Formulas in case files: their parser, their values, and their exact derivatives.

pub mod expression;
pub mod symbolic;

pub use expression::{Expression, Function, Jump};
