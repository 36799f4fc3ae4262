//! One page, and the names by which others link to its parts.

/// The first line of each page.
pub const MARK: &str =
    "<!-- Written by `phasecheck report`. Do not edit: change the specs or the records, and run it again. -->";
pub const SUMMARY: &str = "REPORT.md";

pub struct Page {
    /// Within the report's folder.
    pub path: String,
    pub title: String,
    pub text: String,
}

impl Page {
    /// `title` and `body` are Markdown.
    pub(super) fn new(path: &str, title: &str, body: &str) -> Self {
        let text = format!("{MARK}\n\n# {title}\n\n{}\n", body.trim_end());
        Self { path: path.to_owned(), title: title.to_owned(), text }
    }
}

/// A heading's anchor, as GitHub makes it.
pub fn slug(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

/// An experiment's name within its paper.
pub(super) fn stem(experiment: &str) -> &str {
    experiment.rsplit('/').next().unwrap_or(experiment)
}

/// Where its section is, from within report/.
pub(super) fn section(experiment: &str) -> String {
    format!("{}.md#{}", experiment.split('/').next().unwrap_or(experiment), slug(stem(experiment)))
}
