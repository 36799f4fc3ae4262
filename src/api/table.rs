//! Results as plain columns.

/// Named columns of one length.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// What the table holds, such as a study's name.
    pub name: String,
    /// Each column with its name.
    pub columns: Vec<(String, Column)>,
}

/// One column of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    /// NaN stands where there is no number.
    Numbers(Vec<f64>),
    /// Names, such as those of a sweep's variants.
    Text(Vec<String>),
}

impl Table {
    pub(super) fn new(name: &str, columns: impl IntoIterator<Item = (String, Column)>) -> Self {
        Self { name: name.to_owned(), columns: columns.into_iter().collect() }
    }
}
