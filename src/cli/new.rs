//! `phasecheck new`

use super::output::{Checks, print};
use crate::error::{Error, Result};
use crate::harness::output::files;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_enum, default_value = "case")]
    template: Template,
    /// The file to write, which must not exist [default: standard output]
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Template {
    /// A rarefied gas, for `solve`
    #[value(alias = "gas")]
    Case,
    /// A wave packet and a barrier, for `solve`
    Wigner,
    /// A convergence study with a claim, for `run`
    Spec,
}

pub fn new(arguments: &Arguments) -> Result<Checks> {
    let (text, command) = match arguments.template {
        Template::Case => (include_str!("templates/case.toml"), "solve"),
        Template::Wigner => (include_str!("templates/wigner.toml"), "solve"),
        Template::Spec => (include_str!("templates/spec.toml"), "run"),
    };
    match &arguments.file {
        None => print(text),
        Some(path) if path.symlink_metadata().is_ok() => {
            return Err(Error::file(path.display(), None, "exists already; choose another name"));
        }
        Some(path) => {
            files::write(path, text)?;
            print(&format!("Wrote {0}. Next: phasecheck {command} {0} --out results", path.display()));
        }
    }
    Ok(Checks::Held)
}
