//! The commands, a file each.

mod check;
mod completions;
mod eval;
mod linear;
pub mod optimize;
mod run;
mod solve;
mod verify;

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find all solutions, or pave the set of them
    Solve(solve::Solve),
    /// Enclose the global optimum
    Optimize(optimize::Optimize),
    /// Enclose the solution of a linear system A x = b
    Linear(linear::Linear),
    /// Run a constraint logic program
    Run(run::Run),
    /// Enclose a constant expression, such as "sin([1,2])/3"
    Eval(eval::Eval),
    /// Read a model and describe it, without solving
    Check(check::Check),
    /// Prove the claims of a saved result again
    Verify(verify::Verify),
    /// Print a script that completes commands and options in a shell
    Completions(completions::Completions),
}

impl Command {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        match self {
            Self::Solve(command) => command.run(options, out),
            Self::Optimize(command) => command.run(options, out),
            Self::Linear(command) => command.run(options, out),
            Self::Run(command) => command.run(options, out),
            Self::Eval(command) => command.run(options, out),
            Self::Check(command) => command.run(options, out),
            Self::Verify(command) => command.run(options, out),
            Self::Completions(command) => command.run(out),
        }
    }
}
