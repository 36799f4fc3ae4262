//! The pages as a site that needs no network and no script, with each table as CSV and LaTeX.

use super::page::{Block, Cell, Inline, MARK, Page, PageName, PageTable, Span, slug};
use crate::verify::claim::Verdict;
use std::collections::HashMap;

const STYLE: &str = include_str!("style.css");
/// The content security policy: whatever a record holds, the page loads and runs nothing from it.
const POLICY: &str = "default-src 'none'; img-src 'self' file:; style-src 'unsafe-inline'";

/// A page's path within the report's folder.
pub fn path(name: &PageName) -> String {
    format!("report/{}.html", name.stem())
}

/// The files of the site, each with its path within the report's folder.
pub fn site(pages: &[Page]) -> Vec<(String, Vec<u8>)> {
    let link = |Page { name, .. }: &Page| {
        let label = if *name == PageName::Summary { "summary" } else { name.stem() };
        format!("<a href=\"{}.html\">{label}</a>\n", name.stem())
    };
    let (links, mut files) = (pages.iter().map(link).collect::<String>(), Vec::new());
    for page in pages {
        let mut writer = PageWriter { stem: page.name.stem(), ..PageWriter::default() };
        let title = Block::heading(1, &page.title);
        let main: String = [&title].into_iter().chain(&page.blocks).map(|block| writer.block(block)).collect();
        let text = format!(
            "{MARK}\n<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<nav>\n{links}</nav>\n{}<main>\n{main}</main>\n\
             </body>\n</html>\n",
            escape(&page.title),
            if writer.has_verdicts { verdict_filter() } else { String::new() },
        );
        files.push((path(&page.name), text.into_bytes()));
        files.extend(writer.exports);
    }
    files
}

#[derive(Default)]
struct PageWriter<'a> {
    stem: &'a str,
    /// The level and slug of each heading above the next block. A table's files are named for them.
    headings: Vec<(usize, String)>,
    /// How often each anchor, and each name of a table, has been used.
    used: HashMap<String, usize>,
    exports: Vec<(String, Vec<u8>)>,
    has_verdicts: bool,
}

impl PageWriter<'_> {
    fn block(&mut self, block: &Block) -> String {
        let list = |items: &[Inline]| {
            format!("<ul>\n{}</ul>\n", items.iter().map(|item| element("li", item)).collect::<String>())
        };
        match block {
            &Block::Heading(level, ref text) => {
                let anchor = slug(&text.plain());
                self.headings.retain(|(above, _)| (2..level).contains(above));
                self.headings.push((level, anchor.clone()));
                format!("<h{level} id=\"{}\">{}</h{level}>\n", self.unique(anchor), inline(text))
            }
            Block::Paragraph(text) => element("p", text),
            Block::List(items) => list(items),
            Block::FoldedList(title, items) => {
                format!("<details><summary>{title}</summary>\n{}</details>\n", list(items))
            }
            Block::Command(command) => format!("<pre><code>{}</code></pre>\n", escape(command)),
            Block::Table(table) => self.table(table),
            Block::Figure { file, name, caption } => {
                let [file, name, caption] = [file, name, caption].map(|text| escape(text));
                format!(
                    "<figure><a href=\"../{file}\"><img src=\"../{file}\" alt=\"{name}\"></a>\n\
                     <figcaption>{caption}</figcaption></figure>\n"
                )
            }
        }
    }

    fn table(&mut self, table: &PageTable) -> String {
        let headings: Vec<&str> = self.headings.iter().map(|(_, heading)| heading.as_str()).collect();
        let stem = self.unique(format!("tables/{}/{}", self.stem, headings.join("-")));
        self.exports.push((format!("report/{stem}.csv"), table.unrounded().csv()));
        self.exports.push((format!("report/{stem}.tex"), table.plain().latex().into_bytes()));
        let header: String = table.header.iter().map(|name| element("th", &name.into())).collect();
        let mut rows = String::new();
        for row in &table.rows {
            let verdict = row.iter().find_map(|cell| if let Cell::Verdict(own, _) = cell { Some(own) } else { None });
            self.has_verdicts |= verdict.is_some();
            let class = verdict.map_or(String::new(), |verdict| format!(" class=\"{}\"", slug(verdict.name())));
            let cells: String = row.iter().map(|cell| element("td", &cell.shown())).collect();
            rows += &format!("<tr{class}>{cells}</tr>\n");
        }
        format!(
            "<div class=\"scroll\"><table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>\n\
             <p class=\"files\"><a href=\"{stem}.csv\">CSV</a> <a href=\"{stem}.tex\">LaTeX</a></p>\n"
        )
    }

    /// A name that has been used gets -1, -2 and so on, as GitHub's anchors do.
    fn unique(&mut self, name: String) -> String {
        match *self.used.entry(name.clone()).and_modify(|count| *count += 1).or_default() {
            0 => name,
            count => format!("{name}-{count}"),
        }
    }
}

fn element(tag: &str, text: &Inline) -> String {
    format!("<{tag}>{}</{tag}>\n", inline(text))
}

fn inline(text: &Inline) -> String {
    let span = |span: &Span| match span {
        Span::Text(text) => escape(text),
        Span::Code(text) => format!("<code>{}</code>", escape(text)),
        Span::Strong(inner) => format!("<strong>{}</strong>", inline(inner)),
        Span::Link { text, page, anchor } => {
            let anchor = anchor.as_ref().map_or(String::new(), |anchor| format!("#{anchor}"));
            format!("<a href=\"{}.html{anchor}\">{}</a>", page.stem(), escape(text))
        }
    };
    text.0.iter().map(span).collect()
}

fn escape(text: &str) -> String {
    quick_xml::escape::escape(text.replace(char::is_control, " ")).into_owned()
}

/// A checkbox for each verdict. The style sheet hides the claims whose verdict is not ticked.
fn verdict_filter() -> String {
    let checkbox = |verdict: Verdict| {
        let (class, name) = (slug(verdict.name()), verdict.name().to_lowercase());
        format!("<label><input type=\"checkbox\" id=\"show-{class}\" checked> {name}</label>\n")
    };
    format!("<form aria-label=\"Claims to show\">\n{}</form>\n", Verdict::ALL.map(checkbox).concat())
}
