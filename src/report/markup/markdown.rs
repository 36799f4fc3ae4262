//! A page as GitHub's Markdown.

use super::page::{Block, Inline, MARK, Page, PageName, Span};
use crate::report::text_table::{escape_markdown, one_line};

/// The summary lies at the top of the report's folder, and all other pages in report/.
pub const SUMMARY: &str = "REPORT.md";

/// A page's path within the report's folder.
pub fn path(name: &PageName) -> String {
    if *name == PageName::Summary { SUMMARY.to_owned() } else { format!("report/{}.md", name.stem()) }
}

pub fn render(page: &Page) -> String {
    let title = Block::heading(1, &page.title);
    let blocks = [&title].into_iter().chain(&page.blocks).map(|own| block(own, &page.name));
    let blocks: Vec<String> = blocks.filter(|text| !text.is_empty()).collect();
    format!("{MARK}\n\n{}\n", blocks.join("\n\n"))
}

/// The address of a file in the report's folder, as the page `here` links to it.
fn address(file: &str, here: &PageName) -> String {
    match (here, file.strip_prefix("report/")) {
        (PageName::Summary, _) => file.to_owned(),
        (_, Some(beside)) => beside.to_owned(),
        (_, None) => format!("../{file}"),
    }
}

fn block(block: &Block, here: &PageName) -> String {
    let line = |text: &Inline| escape_marker(inline(text, here).trim());
    let list = |items: &[Inline]| items.iter().map(|item| format!("- {}", line(item))).collect::<Vec<_>>().join("\n");
    match block {
        Block::Heading(level, text) => format!("{} {}", "#".repeat(*level), inline(text, here).trim()),
        Block::Paragraph(text) => line(text),
        Block::List(items) => list(items),
        Block::FoldedList(title, items) => {
            format!("<details><summary>{title}</summary>\n\n{}\n\n</details>", list(items))
        }
        Block::Command(command) => format!("```sh\n{}\n```", one_line(command)),
        Block::Table(table) => {
            let mut table = table.rendered(|cell| inline(&cell.shown(), here));
            table.header.iter_mut().for_each(|name| *name = escape_markdown(name));
            table.markdown_with(|cell| cell.trim().to_owned()).trim_end().to_owned()
        }
        Block::Figure { file, name, anchor, caption } => {
            let (file, caption) = (address(file, here), inline(&caption.trim().into(), here));
            let caption = if caption.is_empty() { caption } else { format!("\n\n*{caption}*") };
            format!("<a id=\"{anchor}\"></a>[![{}]({file})]({file}){caption}", escape_markdown(name))
        }
    }
}

fn inline(text: &Inline, here: &PageName) -> String {
    let span = |span: &Span| match span {
        Span::Text(text) => escape_markdown(text),
        // Nothing can be escaped within a code span, and a backtick would end it.
        Span::Code(text) => format!("`{}`", one_line(text).replace('`', "'")),
        Span::Strong(inner) => format!("**{}**", inline(inner, here).trim()),
        Span::Anchor(name) => format!("<a id=\"{name}\"></a>"),
        Span::Aside(inner) => format!(" ({})", inline(inner, here)),
        Span::Link { text, page, anchor } => {
            let file = if page == here { String::new() } else { address(&path(page), here) };
            let anchor = anchor.as_ref().map_or(String::new(), |anchor| format!("#{anchor}"));
            format!("[{}]({file}{anchor})", escape_markdown(text))
        }
    };
    text.0.iter().map(span).collect()
}

/// Escapes a start such as `>` or `1.`, which would turn a paragraph into a quotation or a list.
fn escape_marker(line: &str) -> String {
    let (digits, rest) = line.split_at(line.find(|c: char| !c.is_ascii_digit()).unwrap_or(line.len()));
    let is_marker = match digits {
        "" => rest.starts_with(['-', '+', '>', '#']),
        _ => matches!(rest.split(' ').next(), Some("." | ")")),
    };
    if is_marker { format!("{digits}\\{rest}") } else { line.to_owned() }
}
