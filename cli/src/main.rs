//! The `surebox` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    surebox::run_command(std::env::args_os().collect()).into()
}
