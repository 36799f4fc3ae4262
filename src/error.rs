//! What can go wrong, and the exit status that says so.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything that reads input or runs a solver.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a command or a solver stopped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, key or value that cannot be used.
    #[error("{place}{cause}")]
    #[non_exhaustive]
    Input {
        /// Where the fault lies.
        place: Place,
        /// What is wrong with it.
        cause: String,
    },
    /// The run would not fit in memory. Nothing was allocated.
    #[error("{place}the run needs {:.2} GB of memory, and this machine has {:.2} GB{limit}", needed / 1e9, available / 1e9)]
    #[non_exhaustive]
    Memory {
        /// The case that asks for it.
        place: Place,
        /// Planned bytes.
        needed: f64,
        /// Bytes that the machine has.
        available: f64,
        /// Words for the limit that leaves no more, if there is one.
        limit: &'static str,
    },
    /// The solution stopped being finite or physical.
    #[error("the run diverged at step {step}, t = {time:.6}, {position}: {cause}")]
    #[non_exhaustive]
    Diverged {
        /// The step that failed, counted from 1.
        step: usize,
        /// The time at that step.
        time: f64,
        /// The first bad mesh point, such as `x = 0.25`.
        position: String,
        /// What was found there.
        cause: String,
    },
    /// A steady state was asked for, and there is none, or none was found.
    #[error("no steady state: {cause}")]
    #[non_exhaustive]
    Unsteady {
        /// What shows that.
        cause: String,
    },
    /// A refinement study does not show the expected order.
    #[error("no convergence at order {expected}: {cause}")]
    #[non_exhaustive]
    Order {
        /// The order that was asked for.
        expected: f64,
        /// What went wrong, at which level, and what to try.
        cause: String,
    },
    /// An error could not be estimated, or could not be brought within its tolerance.
    #[error("{cause}")]
    #[non_exhaustive]
    Inconclusive {
        /// What stands in the way.
        cause: String,
    },
    /// An outside program that serves as a solver failed.
    #[error("`{command}` {cause}{output}")]
    #[non_exhaustive]
    Program {
        /// The program and its arguments.
        command: String,
        /// How it failed.
        cause: String,
        /// The end of what it printed.
        output: String,
    },
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        source: std::io::Error,
    },
}

/// A file, line and key, as far as they are known.
#[derive(Debug, Default, Clone)]
pub struct Place {
    pub(crate) file: Option<String>,
    pub(crate) line: Option<usize>,
    pub(crate) key: Option<String>,
    /// Whether the key is one that its table does not have.
    pub(crate) is_unknown: bool,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        self.key.as_ref().map_or(Ok(()), |key| write!(f, "`{key}`: "))
    }
}

impl Error {
    /// A bad value under a dotted key such as `method.order`. The reader adds the file and line.
    pub(crate) fn key(key: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Input { place: Place { key: Some(key.into()), ..Place::default() }, cause: cause.into() }
    }

    /// A key that its table does not have, with the nearest of the `known` ones.
    pub(crate) fn unknown_key<S: AsRef<str>>(key: String, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        let cause = format!("unknown key; {}", suggest(name, known));
        Self::Input { place: Place { key: Some(key), is_unknown: true, ..Place::default() }, cause }
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::Input { place: Place::default(), cause: cause.into() }
    }

    pub(crate) fn file(file: impl fmt::Display, line: Option<usize>, cause: impl Into<String>) -> Self {
        Self::Input { place: Place { file: Some(file.to_string()), line, ..Place::default() }, cause: cause.into() }
    }

    pub(crate) fn io(path: &Path) -> impl Fn(std::io::Error) -> Self + '_ {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    /// The command's exit status: 1 for a run that diverged or did not settle, a missed order or tolerance, or a program that
    /// failed, and 2 for everything else.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Diverged { .. } | Self::Unsteady { .. } | Self::Order { .. } | Self::Program { .. } => 1,
            Self::Inconclusive { .. } => 1,
            Self::Input { .. } | Self::Memory { .. } | Self::Io { .. } => 2,
        }
    }
}

/// The end of a message about an unknown name: a known one that is near, and all of them if they are few.
///
/// A name is near if a slip of one or two letters gives it, if the unknown name is a part of it, or if it is at least
/// half of the unknown name.
pub(crate) fn suggest<S: AsRef<str>>(unknown: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let unknown: String = unknown.to_lowercase().chars().take(100).collect();
    let length = unknown.chars().count();
    let closeness = |name: &str| {
        let (name, size) = (name.to_lowercase(), name.chars().count());
        let is_part =
            (length > 2 && name.contains(&unknown)) || (size > 2 && 2 * size >= length && unknown.contains(&name));
        let is_slip = strsim::damerau_levenshtein(&unknown, &name) <= ((length + 1) / 3).min(2);
        let share = strsim::normalized_damerau_levenshtein(&unknown, &name);
        (is_part || is_slip).then_some(share + if is_part { 0.3 } else { 0.0 })
    };
    let near = known.iter().rev().filter_map(|name| Some((closeness(name)?, name)));
    match (near.max_by(|a, b| a.0.total_cmp(&b.0)), known.len()) {
        (Some((_, nearest)), 2..=14) => format!("did you mean `{nearest}`? Known: {}", known.join(", ")),
        (Some((_, nearest)), _) => format!("did you mean `{nearest}`?"),
        (None, 0) => "none is known here".to_owned(),
        (None, 1..=60) => format!("known: {}", known.join(", ")),
        (None, count) => format!("none of the {count} known names is like it"),
    }
}
