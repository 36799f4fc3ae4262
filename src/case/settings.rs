//! Changes to a case, from a spec or from `--set`.

use super::document;
use crate::error::Result;
use toml::Value;

/// A table merges into the one that it overrides, unless it names its own `solver` or `kind`.
pub fn merge(case: &mut toml::Table, prefix: &str, set: &toml::Table) -> Result<()> {
    set.iter().try_for_each(|(key, value)| match value {
        Value::Table(inner) if !inner.contains_key("solver") && !inner.contains_key("kind") => {
            merge(case, &format!("{prefix}{key}."), inner)
        }
        _ => document::set(case, &format!("{prefix}{key}"), value.clone()),
    })
}

/// Sets a key from text. What is not TOML is a name or an expression whose quotes the shell has taken.
pub fn apply_setting(case: &mut toml::Table, key: &str, text: &str) -> Result<()> {
    let value = text.trim().parse().unwrap_or_else(|_| Value::from(text.trim()));
    merge(case, "", &toml::Table::from_iter([(key.trim().to_owned(), value)]))
}
