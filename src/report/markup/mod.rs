//! A page of the report as typed blocks, and its rendering as Markdown, HTML and LaTeX.

pub mod html;
mod latex;
pub mod markdown;
pub mod page;
