//! A solver's warning, with the run of a spec that it is about.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Format 1 stores a warning as the sentence that `Display` writes, and `From<String>` is the inverse of that.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub enum StudyWarning {
    /// About the run of one row, whose `labels` read like "N = 8", or about any row if they are empty.
    Row {
        study: String,
        labels: String,
        message: String,
    },
    Reference {
        study: String,
        message: String,
    },
    /// A stored sentence that names no study.
    Other(String),
}

impl StudyWarning {
    pub fn study(&self) -> Option<&String> {
        match self {
            Self::Row { study, .. } | Self::Reference { study, .. } => Some(study),
            Self::Other(_) => None,
        }
    }
}

impl fmt::Display for StudyWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Row { study, labels, message } if labels.is_empty() => write!(f, "study `{study}`: {message}"),
            Self::Row { study, labels, message } => write!(f, "study `{study}` {labels}: {message}"),
            Self::Reference { study, message } => write!(f, "reference of study `{study}`: {message}"),
            Self::Other(sentence) => f.write_str(sentence),
        }
    }
}

impl From<StudyWarning> for String {
    fn from(warning: StudyWarning) -> Self {
        warning.to_string()
    }
}

impl From<String> for StudyWarning {
    fn from(sentence: String) -> Self {
        let parse = || {
            let (subject, rest) = sentence.split_once("study `")?;
            let (study, (labels, message)) = rest.split_once('`').and_then(|(a, b)| Some((a, b.split_once(": ")?)))?;
            let [study, labels, message] = [study, labels.trim_start(), message].map(str::to_owned);
            Some(if subject.is_empty() {
                Self::Row { study, labels, message }
            } else {
                Self::Reference { study, message }
            })
        };
        parse().filter(|warning| warning.to_string() == sentence).unwrap_or(Self::Other(sentence))
    }
}

#[cfg(test)]
#[test]
fn each_kind_of_warning_comes_back_from_its_stored_sentence() {
    let (study, message) = ("mesh".to_owned(), "raise `method.cells`: see study `other`".to_owned());
    let row =
        |labels: &str| StudyWarning::Row { study: study.clone(), labels: labels.into(), message: message.clone() };
    let reference = StudyWarning::Reference { study: study.clone(), message: message.clone() };
    for warning in [row(""), row("`a`, N = 8"), reference, StudyWarning::Other(format!("no {message}: none"))] {
        assert_eq!(StudyWarning::from(warning.to_string()), warning);
    }
}
