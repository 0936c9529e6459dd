//! The commands, a file each.

mod check;
mod eval;
mod linear;

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find all solutions, or pave the set of them
    Solve(crate::search::Search),
    /// Enclose the global optimum
    Optimize(crate::search::Search),
    /// Enclose the solution of a linear system A x = b
    Linear(linear::Linear),
    /// Enclose a constant expression, such as "sin([1,2])/3"
    Eval(eval::Eval),
    /// Read a model and describe it, without solving
    Check(check::Check),
}

impl Command {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        match self {
            Self::Solve(command) => command.run(false, options, out),
            Self::Optimize(command) => command.run(true, options, out),
            Self::Linear(command) => command.run(options, out),
            Self::Eval(command) => command.run(options, out),
            Self::Check(command) => command.run(options, out),
        }
    }
}
