//! A page of the report as typed blocks, and its rendering as Markdown and as HTML.

pub mod html;
pub mod markdown;
pub mod page;
