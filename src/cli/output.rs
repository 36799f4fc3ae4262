//! What a command prints, and whether its checks held.

use std::io::{ErrorKind, Write};
use std::sync::OnceLock;

/// The first reason why results could not be printed.
static LOST_OUTPUT: OnceLock<String> = OnceLock::new();

/// Whether every check of a command held.
#[derive(Clone, Copy, PartialEq)]
pub enum Checks {
    Held,
    Failed,
}

impl Checks {
    pub fn of(held: bool) -> Self {
        if held { Self::Held } else { Self::Failed }
    }
}

/// Prints a result on standard output.
pub fn print(text: &str) {
    check_output(writeln!(std::io::stdout(), "{}", text.trim_end_matches(' ').strip_suffix('\n').unwrap_or(text)));
}

/// Remembers a failure to print, such as a full disk. A closed pipe, as after `| head`, is not a failure.
pub fn check_output(written: std::io::Result<()>) {
    if let Err(error) = written.and_then(|()| std::io::stdout().flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        LOST_OUTPUT.get_or_init(|| error.to_string());
    }
}

/// Prints a remark or a warning on standard error.
pub fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Why results could not be printed, if so.
pub fn lost() -> Option<&'static String> {
    LOST_OUTPUT.get()
}
