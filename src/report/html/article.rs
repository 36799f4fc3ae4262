//! One page of Markdown as HTML, and the tables in it.

use crate::report::pages::{MARK, Page, SUMMARY, slug};
use crate::report::text_table::TextTable;
use crate::verify::claim::Verdict;
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};
use std::collections::HashMap;

/// Any other markup in a page is shown as text.
const OUR_MARKUP: [&str; 2] = ["<details><summary>Warnings of the solvers</summary>", "</details>"];

#[derive(Default)]
pub struct Article {
    pub html: String,
    /// Each with the path of its files, less their endings.
    pub tables: Vec<(String, TextTable)>,
    pub has_verdicts: bool,
}

impl Article {
    pub fn new(page: &Page, name: &str) -> Self {
        let mut events =
            Parser::new_ext(page.text.trim_start_matches(MARK), Options::ENABLE_TABLES).map(|e| checked(e, page));
        let (mut article, mut written) = (Self::default(), Vec::new());
        let (mut anchors, mut stems, mut headings) = (HashMap::new(), HashMap::new(), Vec::new());
        while let Some(event) = events.next() {
            match event {
                Event::Start(Tag::Heading { level, classes, attrs, .. }) => {
                    let inner: Vec<_> =
                        events.by_ref().take_while(|e| !matches!(e, Event::End(TagEnd::Heading(_)))).collect();
                    let own = slug(&text(&inner));
                    headings.retain(|(above, _)| *above < level && *above > HeadingLevel::H1);
                    headings.push((level, own.clone()));
                    written.push(Event::Start(Tag::Heading {
                        level,
                        id: Some(numbered(&mut anchors, own).into()),
                        classes,
                        attrs,
                    }));
                    written.extend(inner.into_iter().chain([Event::End(TagEnd::Heading(level))]));
                }
                Event::Start(Tag::Table(_)) => {
                    let inner = events.by_ref().take_while(|e| *e != Event::End(TagEnd::Table));
                    let place: Vec<_> = headings.iter().map(|(_, heading)| heading.as_str()).collect();
                    let stem = numbered(&mut stems, format!("tables/{name}/{}", place.join("-")));
                    written.extend(article.table(stem, [event].into_iter().chain(inner).collect()));
                }
                _ => written.push(event),
            }
        }
        html::push_html(&mut article.html, written.into_iter());
        article
    }

    /// Keeps the table's text, marks each claim's row with its verdict, and links to the files.
    fn table<'a>(&mut self, stem: String, mut events: Vec<Event<'a>>) -> Vec<Event<'a>> {
        let is_row_end = |event: &Event| matches!(event, Event::End(TagEnd::TableHead | TagEnd::TableRow));
        let mut table = TextTable::default();
        for row in events.split_inclusive_mut(is_row_end) {
            let mut cells: Vec<String> = row.split(|event| *event == Event::End(TagEnd::TableCell)).map(text).collect();
            cells.pop();
            if table.header.is_empty() {
                table.header = cells;
                continue;
            }
            let said = cells.last().filter(|_| table.header.last().is_some_and(|name| name == "verdict"));
            if let Some(verdict) =
                Verdict::ALL.into_iter().find(|v| said.is_some_and(|said| said.starts_with(v.name())))
            {
                row[0] = Event::Html(format!("<tr class=\"{}\">", verdict_class(verdict)).into());
                self.has_verdicts = true;
            }
            table.rows.push(cells);
        }
        let files =
            format!("</div>\n<p class=\"files\"><a href=\"{stem}.csv\">CSV</a> <a href=\"{stem}.tex\">LaTeX</a></p>\n");
        self.tables.push((stem, table));
        events.insert(0, Event::Html("<div class=\"scroll\">".into()));
        events.extend([Event::End(TagEnd::Table), Event::Html(files.into())]);
        events
    }
}

/// With links that lead within the site, and no markup but ours.
fn checked<'a>(mut event: Event<'a>, page: &Page) -> Event<'a> {
    match &mut event {
        Event::Start(Tag::Link { dest_url: link, .. } | Tag::Image { dest_url: link, .. }) => {
            // The summary's own page moves into report/.
            let up = if page.path == SUMMARY && link.starts_with("figures/") { "../" } else { "" };
            *link = format!("{up}{}", address(link.trim_start_matches("report/"))).into();
        }
        Event::Html(markup) | Event::InlineHtml(markup) if !OUR_MARKUP.contains(&markup.trim()) => {
            return Event::Text(markup.clone());
        }
        _ => {}
    }
    event
}

/// The address in the site of a link from within report/.
pub fn address(link: &str) -> String {
    link.replace(&format!("../{SUMMARY}"), SUMMARY).replace(SUMMARY, "index.md").replace(".md", ".html")
}

pub fn verdict_class(verdict: Verdict) -> String {
    slug(verdict.name())
}

pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    html::push_html(&mut escaped, [Event::Text(text.into())].into_iter());
    escaped
}

fn text(events: &[Event]) -> String {
    events
        .iter()
        .filter_map(|event| if let Event::Text(text) | Event::Code(text) = event { Some(&**text) } else { None })
        .collect()
}

/// A name that has been used gets -1, -2 and so on, as GitHub's anchors do.
fn numbered(used: &mut HashMap<String, usize>, name: String) -> String {
    match *used.entry(name.clone()).and_modify(|count| *count += 1).or_default() {
        0 => name,
        count => format!("{name}-{count}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::text_table::markdown;

    #[test]
    fn a_records_text_stays_text_with_and_without_the_escapes_of_markdown() {
        let cell = "<script>alert(1)</script> [x](javascript:y) | =1+1 & <img src=//a.invalid>";
        let mut table = TextTable::new(["claim", "verdict"]);
        table.rows.push(vec![cell.to_owned(), "not run".to_owned()]);
        let text = format!("## A b\n\n{}\n{}\n\n<b onclick=x>\n\n## A b\n", table.markdown(), markdown(cell));
        let article = Article::new(&Page { path: "report/a.md".to_owned(), title: String::new(), text }, "a");
        for markup in ["<script", "<img", "href=\"javascript", "<b "] {
            assert!(!article.html.contains(markup), "{markup} in {}", article.html);
        }
        for markup in ["<tr class=\"not-run\">", "id=\"a-b\"", "id=\"a-b-1\"", "href=\"tables/a/a-b.csv\""] {
            assert!(article.html.contains(markup), "no {markup} in {}", article.html);
        }
        assert_eq!(article.tables[0].1.rows, table.rows);
    }
}
