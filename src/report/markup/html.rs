//! The pages as a site that needs no network, with each table as CSV and LaTeX. Only the filter of claims and
//! the controls of films need its script.

use super::latex;
use super::page::{Block, Cell, Inline, MARK, Page, PageName, PageTable, Span, slug};
use crate::verify::claim::Verdict;
use base64::Engine;
use std::collections::HashMap;

const STYLE: &str = include_str!("style.css");
pub const SCRIPT: &str = "report/site.js";
/// The content security policy: whatever a record holds, the page loads and runs nothing from it.
const POLICY: &str = "default-src 'none'; img-src 'self' file:; script-src 'self' file:; style-src 'unsafe-inline'";

/// A page's path within the report's folder.
pub fn path(name: &PageName) -> String {
    format!("report/{}.html", name.stem())
}

/// The path of the form of an image in figures/ that only the HTML has: a figure with its panels in one column, for a
/// narrow screen, or a film with its frames in one column, which the script can pause.
pub fn column_path(image: &str) -> String {
    format!("report/columns/{}", image.trim_start_matches("figures/"))
}

/// The files of the site, each with its path within the report's folder.
pub fn site(pages: &[Page]) -> Vec<(String, Vec<u8>)> {
    let link = |Page { name, .. }: &Page| {
        let label = if *name == PageName::Summary { "summary" } else { name.stem() };
        format!("<a href=\"{}.html\">{label}</a>\n", name.stem())
    };
    let links: String = pages.iter().map(link).collect();
    let mut files = vec![(SCRIPT.to_owned(), include_bytes!("site.js").to_vec())];
    for page in pages {
        let mut writer = PageWriter { stem: page.name.stem(), ..PageWriter::default() };
        let title = Block::heading(1, &page.title);
        let main: String = [&title].into_iter().chain(&page.blocks).map(|block| writer.block(block)).collect();
        let text = format!(
            "{MARK}\n<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n<script src=\"site.js\" defer></script>\n</head>\n\
             <body>\n<nav>\n{links}</nav>\n{}<main>\n<section>\n{main}</section>\n</main>\n</body>\n</html>\n",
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
                let section = if level == 2 { "</section>\n<section>\n" } else { "" };
                format!("{section}<h{level} id=\"{}\">{}</h{level}>\n", self.unique(anchor), inline(text))
            }
            Block::Paragraph(text) => element("p", text),
            Block::List(items) => list(items),
            Block::FoldedList(title, items) => {
                format!("<details><summary>{title}</summary>\n{}</details>\n", list(items))
            }
            Block::Command(command) => format!("<pre><code>{}</code></pre>\n", escape(command)),
            Block::Table(table) => self.table(table),
            Block::Figure { file, name, anchor, caption } => figure(file, name, anchor, caption),
        }
    }

    fn table(&mut self, table: &PageTable) -> String {
        let headings: Vec<&str> = self.headings.iter().map(|(_, heading)| heading.as_str()).collect();
        let stem = self.unique(format!("tables/{}/{}", self.stem, headings.join("-")));
        self.exports.push((format!("report/{stem}.csv"), table.unrounded().csv()));
        let latex = latex::render(&table.plain(), table.keys);
        // A browser shows a text file that lies on a disk, and saves only what the link itself holds.
        let (data, name) = (base64::engine::general_purpose::STANDARD.encode(&latex), stem.replace('/', "-"));
        self.exports.push((format!("report/{stem}.tex"), latex.into_bytes()));
        let header: String = table.header.iter().map(|name| element("th", &name.into())).collect();
        let mut rows = String::new();
        for row in &table.rows {
            let verdict = row.iter().find_map(|cell| if let Cell::Verdict(own, _) = cell { Some(own) } else { None });
            self.has_verdicts |= verdict.is_some();
            let class = verdict.map_or(String::new(), |verdict| format!(" class=\"{}\"", slug(verdict.name())));
            let cell = |(cell, name): (&Cell, &String)| match (verdict, cell.shown()) {
                // On a narrow screen a claim's cells are stacked, and each names its column.
                (Some(_), shown) => format!("<td data-column=\"{}\">{}</td>\n", escape(name), inline(&shown)),
                (None, shown) if shown.plain().len() > 32 => format!("<td class=\"prose\">{}</td>\n", inline(&shown)),
                (None, shown) => element("td", &shown),
            };
            let cells: String = row.iter().zip(&table.header).map(cell).collect();
            rows += &format!("<tr{class}>{cells}</tr>\n");
        }
        format!(
            "<div class=\"scroll\"><table><thead><tr>{header}</tr></thead><tbody>\n{rows}</tbody></table></div>\n\
             <p class=\"files\"><a href=\"{stem}.csv\" download>CSV</a> \
             <a href=\"data:application/x-tex;base64,{data}\" download=\"{name}.tex\">LaTeX</a></p>\n"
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

fn figure(file: &str, name: &str, anchor: &str, caption: &str) -> String {
    let (caption, column) = (Inline::from(caption), escape(&column_path(file)));
    let words = Some(caption.plain()).filter(|words| !words.is_empty());
    let (file, words) = (escape(file), escape(words.as_deref().unwrap_or(name)));
    let image = match file.ends_with(".png") {
        true => format!("<img src=\"../{file}\" alt=\"{words}\" data-frames=\"../{column}\">"),
        false => format!(
            "<a href=\"../{file}\"><picture><source media=\"(max-width: 50rem)\" srcset=\"../{}\">\
             <img src=\"../{file}\" alt=\"{words}\"></picture></a>",
            column.replace(' ', "%20")
        ),
    };
    format!("<figure id=\"{anchor}\">{image}\n<figcaption>{}</figcaption></figure>\n", inline(&caption))
}

fn element(tag: &str, text: &Inline) -> String {
    format!("<{tag}>{}</{tag}>\n", inline(text))
}

fn inline(text: &Inline) -> String {
    let span = |span: &Span| match span {
        Span::Text(text) => escape(text),
        Span::Code(text) => format!("<code>{}</code>", escape(text)),
        Span::Strong(inner) => format!("<strong>{}</strong>", inline(inner)),
        Span::Anchor(name) => format!("<a id=\"{name}\"></a>"),
        Span::Aside(inner) => format!(" <small>{}</small>", inline(inner)),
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

/// A checkbox for each verdict. The script shows the form, and adds a choice of the paper where there are several.
fn verdict_filter() -> String {
    let checkbox = |verdict: Verdict| {
        let (class, name) = (slug(verdict.name()), verdict.name().to_lowercase());
        format!("<label><input type=\"checkbox\" value=\"{class}\" checked> {name}</label>\n")
    };
    let boxes = Verdict::ALL.map(checkbox).concat();
    format!("<form aria-label=\"Claims to show\" autocomplete=\"off\" hidden>\n{boxes}<output></output>\n</form>\n")
}
