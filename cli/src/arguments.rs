//! From a command line to the command that it names.

use std::ffi::OsString;
use std::io::Write;

use clap::{Parser, Subcommand};

use crate::commands::Command;
use crate::console::{self, Output};
use crate::exit::{self, Failure, Outcome};
use crate::options::Options;
use crate::{ampl, input};

/// Find every solution of constraints over the reals, and prove it.
#[derive(Parser)]
#[command(name = "surebox", bin_name = "surebox", version, after_help = exit::STATUSES)]
#[command(
    override_usage = "surebox [OPTIONS] <COMMAND>\n       surebox STUB -AMPL [NAME=VALUE]..."
)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

/// Keeps a statement such as `-x^2 + 1 = 0` from being taken for an option.
fn shielded(argument: OsString) -> OsString {
    match argument.to_str() {
        Some(text)
            if text.starts_with('-') && !text.starts_with("--") && input::is_statement(text) =>
        {
            format!(" {text}").into()
        }
        _ => argument,
    }
}

fn run(mut arguments: Vec<OsString>, out: &mut Output) -> Result<Outcome, Failure> {
    if let Some(ended) = ampl::run(arguments.get(1..).unwrap_or_default(), out) {
        return ended;
    }
    // `run` has the one short option with a value, as in `-qX=1`.
    let mut words = arguments.iter().filter_map(|argument| argument.to_str());
    if words.find(|word| Command::has_subcommand(word)) != Some("run") {
        arguments = arguments.into_iter().map(shielded).collect();
    }
    match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments.command.run(&arguments.options, out),
        Err(error) if error.use_stderr() => error.exit(),
        Err(help) => Ok(help.print().map(|()| Outcome::Finished)?),
    }
}

/// Runs the `surebox` command, whose own name comes first, and gives its exit status.
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    let mut out = console::results();
    let ended = run(arguments, &mut out).and_then(|outcome| Ok(out.flush().map(|()| outcome)?));
    ended.map_or_else(|failure| failure.report(), Outcome::status)
}
