//! The parts of a page. Every string in them is plain text, which a renderer escapes.

use crate::report::numbers::exact;
use crate::report::text_table::TextTable;
use crate::verify::claim::Verdict;
use std::ops::Add;

/// The first line of each page, which is a comment in both Markdown and HTML.
pub const MARK: &str =
    "<!-- Written by `phasecheck report`. Do not edit: change the specs or the records, and run it again. -->";

pub struct Page {
    pub name: PageName,
    pub title: String,
    pub blocks: Vec<Block>,
}

#[derive(Clone, PartialEq)]
pub enum PageName {
    Summary,
    Paper(String),
    Integrators,
    Gallery,
    Claims,
}

pub enum Block {
    /// The level is 2 for a section and 3 for a subsection. The page's title has level 1.
    Heading(usize, Inline),
    Paragraph(Inline),
    List(Vec<Inline>),
    /// A list that is hidden until its title is clicked.
    FoldedList(&'static str, Vec<Inline>),
    /// A shell command.
    Command(String),
    Table(PageTable),
    /// A figure or a film. `file` starts from the report's folder, and links lead to the `anchor`.
    Figure {
        file: String,
        name: String,
        anchor: String,
        caption: String,
    },
}

/// Running text. `+` appends more of it, or a plain string.
#[derive(Clone, Default)]
pub struct Inline(pub Vec<Span>);

#[derive(Clone)]
pub enum Span {
    Text(String),
    Code(String),
    Strong(Inline),
    Link {
        text: String,
        page: PageName,
        anchor: Option<String>,
    },
    /// A place to which a link can lead. Its name is a slug.
    Anchor(String),
    /// Links that go with a text, and that a table's files leave out.
    Aside(Inline),
}

pub struct PageTable {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// How many of the first columns tell the rows apart.
    pub keys: usize,
}

#[derive(Clone)]
pub enum Cell {
    Text(Inline),
    /// The lowest and the highest of one or more numbers, and the rounded text that a reader sees for them.
    Numbers([f64; 2], String),
    /// The verdict on a row's claim, by which the HTML filters rows, and a remark that follows its name.
    Verdict(Verdict, String),
}

impl PageName {
    /// The name of the page's files in report/, without an extension.
    pub fn stem(&self) -> &str {
        match self {
            Self::Summary => "index",
            Self::Paper(name) => name,
            Self::Integrators => "integrators",
            Self::Gallery => "gallery",
            Self::Claims => "claims",
        }
    }
}

impl Block {
    pub fn heading(level: usize, text: impl Into<Inline>) -> Self {
        Self::Heading(level, text.into())
    }

    pub fn paragraph(text: impl Into<Inline>) -> Self {
        Self::Paragraph(text.into())
    }
}

/// Plain text, in which only a name between backticks is set as code.
pub fn text(text: impl Into<String>) -> Inline {
    let (text, mut spans) = (text.into(), Vec::new());
    let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || " -_.,=/".contains(c));
    let mut rest = text.as_str();
    while let [before, name, after] = rest.splitn(3, '`').collect::<Vec<_>>()[..]
        && is_name(name)
    {
        spans.extend([Span::Text(before.to_owned()), Span::Code(name.to_owned())]);
        rest = after;
    }
    spans.push(Span::Text(rest.to_owned()));
    Inline(spans)
}

pub fn anchor(name: &str) -> Inline {
    Inline(vec![Span::Anchor(slug(name))])
}

pub fn code(text: impl Into<String>) -> Inline {
    Inline(vec![Span::Code(text.into())])
}

pub fn strong(text: impl Into<Inline>) -> Inline {
    Inline(vec![Span::Strong(text.into())])
}

/// A link to a page, or to the place in it that has this `heading` or anchor.
pub fn link(text: impl Into<String>, page: PageName, heading: Option<&str>) -> Inline {
    Inline(vec![Span::Link { text: text.into(), page, anchor: heading.map(slug) }])
}

/// A heading's anchor, as GitHub makes it.
pub fn slug(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

impl Inline {
    /// The parts one after another, with `separator` between them.
    pub fn join(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        parts.into_iter().reduce(|joined, part| joined + separator + part).unwrap_or_default()
    }

    /// The words without their formatting.
    pub fn plain(&self) -> String {
        let plain = |span: &Span| match span {
            Span::Text(text) | Span::Code(text) | Span::Link { text, .. } => text.clone(),
            Span::Strong(inner) => inner.plain(),
            Span::Anchor(_) | Span::Aside(_) => String::new(),
        };
        self.0.iter().map(plain).collect()
    }
}

impl<T: AsRef<str>> From<T> for Inline {
    fn from(plain: T) -> Self {
        text(plain.as_ref())
    }
}

impl<T: Into<Self>> Add<T> for Inline {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

impl Cell {
    pub fn text(text: impl Into<Inline>) -> Self {
        Self::Text(text.into())
    }

    /// A number, and the text that `show` makes of it.
    pub fn number(value: f64, show: impl FnOnce(f64) -> String) -> Self {
        Self::Numbers([value; 2], show(value))
    }

    /// What a reader sees.
    pub fn shown(&self) -> Inline {
        match self {
            Self::Text(inline) => inline.clone(),
            Self::Numbers(_, shown) => text(shown),
            Self::Verdict(verdict, remark) => text(verdict.name()) + remark,
        }
    }
}

impl PageTable {
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { header: header.into_iter().map(|name| name.to_string()).collect(), rows: Vec::new(), keys: 1 }
    }

    /// The table with each cell as the string that `render` makes of it.
    pub fn rendered(&self, render: impl Fn(&Cell) -> String) -> TextTable {
        let rows = self.rows.iter().map(|row| row.iter().map(&render).collect()).collect();
        TextTable { header: self.header.clone(), rows }
    }

    /// The table as a reader sees it, without formatting.
    pub fn plain(&self) -> TextTable {
        self.rendered(|cell| cell.shown().plain())
    }

    /// The table with all digits of its numbers. A number that is not finite leaves its cell empty. Columns
    /// of one name, such as those of orders, are told apart by the column that they follow.
    pub fn unrounded(&self) -> TextTable {
        let mut table = self.rendered(|cell| match *cell {
            Cell::Numbers([low, high], _) if !(low.is_finite() && high.is_finite()) => String::new(),
            Cell::Numbers([low, high], _) if low == high => exact(low),
            Cell::Numbers([low, high], _) => format!("{} to {}", exact(low), exact(high)),
            Cell::Text(_) | Cell::Verdict(..) => cell.shown().plain(),
        });
        let mut subject = "";
        for (own, name) in table.header.iter_mut().zip(&self.header) {
            match self.header.iter().filter(|other| *other == name).count() {
                1 => subject = name,
                _ => *own = format!("{name} of {subject}"),
            }
        }
        table
    }
}
