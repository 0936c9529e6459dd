//! The `surebox` command: arguments and reports, with no solving logic.

mod commands;
mod console;
mod exit;
mod input;
mod interrupt;
mod options;
mod plot;
mod report;
mod search;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use exit::{Failure, Outcome};
use options::Options;

/// Find every solution of constraints over the reals, and prove it.
#[derive(Parser)]
#[command(version, after_help = exit::STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

fn run() -> Result<Outcome, Failure> {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) if error.use_stderr() => error.exit(),
        Err(help) => {
            help.print()?;
            return Ok(Outcome::Finished);
        }
    };
    let mut out = console::results();
    let outcome = arguments.command.run(&arguments.options, &mut out)?;
    out.flush()?;
    Ok(outcome)
}

fn main() -> ExitCode {
    run().map_or_else(|failure| failure.report(), ExitCode::from)
}
