//! The command line.

mod bench;
mod compare;
mod list;
mod new;
mod order;
mod report;
mod run;
mod solve;
mod verdict;

use crate::error::{Error, Result};
use crate::harness::{cluster::Cluster, machine};
use clap::{Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;

/// Reproduces five papers on kinetic and quantum transport and says, claim by claim, whether they hold.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 all held; 1 a check failed or a run diverged; 2 bad input or not enough memory."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the results as JSON
    #[arg(long, global = true)]
    json: bool,
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// List the reproductions, with their papers and costs
    List,
    /// Run reproductions or your own specs, and print their tables and verdicts
    Run(run::Arguments),
    /// Run the quick tier, join it with the stored paper-tier records, and write REPORT.md and figures/
    Report(report::Arguments),
    /// Solve one case of your own
    Solve(solve::Arguments),
    /// Write a commented case or spec to start from
    New(new::Arguments),
    /// Compare the integrators' error against their cost, on built-in problems or your case
    Bench(bench::Arguments),
    /// Find the observed order, Richardson extrapolation and Grid Convergence Index of your table
    Order(order::Arguments),
    /// Measure the errors of your solver's fields against a reference for the case
    Compare(compare::Arguments),
}

/// Whether every check of a command held.
#[derive(Clone, Copy, PartialEq)]
enum Checks {
    Held,
    Failed,
}

impl Checks {
    fn of(held: bool) -> Self {
        if held { Self::Held } else { Self::Failed }
    }
}

pub fn main() -> ExitCode {
    let Cli { command, json, threads } = Cli::parse();
    let cluster = match if matches!(command, Command::Solve(_)) { Cluster::join() } else { Ok(Cluster::ALONE) } {
        Ok(cluster) => cluster,
        Err(error) => return fail(&error),
    };
    let (team, local_ranks) = (cluster.team, cluster.local_ranks);
    let work = || -> Result<Checks> {
        match command {
            Command::New(arguments) => new::new(&arguments),
            Command::Bench(arguments) => bench::bench(&arguments, json),
            Command::Order(arguments) => order::order(&arguments, json),
            Command::Compare(arguments) => compare::compare(&arguments, json),
            Command::List => list::list(json),
            Command::Run(arguments) => run::run(&arguments, json),
            Command::Report(arguments) => report::report(&arguments, json),
            Command::Solve(arguments) => solve::solve(&arguments, json, team, local_ranks),
        }
    };
    let default_threads = if team.size() > 1 { machine::threads_for_one_of(local_ranks) } else { 0 };
    match machine::with_threads(threads.map_or(default_threads, usize::from), work).flatten() {
        Ok(Checks::Held) => ExitCode::SUCCESS,
        Ok(Checks::Failed) => ExitCode::FAILURE,
        Err(error) => {
            let Some(network) = team.network() else { return fail(&error) };
            note(&format!("error on rank {}: {error}", team.rank()));
            network.abort(error.exit_status())
        }
    }
}

fn fail(error: &Error) -> ExitCode {
    note(&format!("error: {error}"));
    ExitCode::from(error.exit_status())
}

/// A result. A reader that has gone, as after `| head`, is no reason to panic.
fn print(text: &str) {
    let _ = writeln!(std::io::stdout(), "{}", text.trim_end_matches(' ').strip_suffix('\n').unwrap_or(text));
}

/// A remark beside the results.
fn note(text: &str) {
    let _ = writeln!(std::io::stderr(), "{text}");
}
