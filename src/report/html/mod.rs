//! The report's pages as a site that needs no network and no script, with each table as CSV and LaTeX.

mod article;

use super::pages::{MARK, Page};
use crate::verify::claim::Verdict;
use article::{Article, address, escape, verdict_class};

const STYLE: &str = include_str!("style.css");
/// Whatever a record holds, the page loads and runs nothing from it.
const POLICY: &str = "default-src 'none'; img-src 'self' file:; style-src 'unsafe-inline'";

/// Each file's path within the report's folder, and its bytes.
pub fn site(pages: &[&Page]) -> Vec<(String, Vec<u8>)> {
    let name = |page: &Page| address(page.path.trim_start_matches("report/"));
    let link = |page: &&Page| {
        let file = name(page);
        format!("<a href=\"{file}\">{}</a>\n", file.trim_end_matches(".html").replace("index", "summary"))
    };
    let (links, mut files) = (pages.iter().map(link).collect::<String>(), Vec::new());
    for page in pages {
        let Article { html, tables, has_verdicts } = Article::new(page, name(page).trim_end_matches(".html"));
        let text = format!(
            "{MARK}\n<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<nav>\n{links}</nav>\n{}<main>\n{html}</main>\n\
             </body>\n</html>\n",
            escape(&page.title),
            if has_verdicts { filter() } else { String::new() },
        );
        files.push((format!("report/{}", name(page)), text.into_bytes()));
        for (stem, table) in tables {
            files.push((format!("report/{stem}.csv"), table.csv()));
            files.push((format!("report/{stem}.tex"), table.latex().into_bytes()));
        }
    }
    files
}

/// The style sheet hides the claims whose verdict is not ticked.
fn filter() -> String {
    let tick = |verdict| {
        let (class, name) = (verdict_class(verdict), Verdict::name(verdict).to_lowercase());
        format!("<label><input type=\"checkbox\" id=\"show-{class}\" checked> {name}</label>\n")
    };
    format!("<form aria-label=\"Claims to show\">\n{}</form>\n", Verdict::ALL.map(tick).concat())
}
