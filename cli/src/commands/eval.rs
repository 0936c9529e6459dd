//! `surebox eval`.

use std::io::Write;

use serde::Serialize;
use surebox_formats::eval_constant;
use surebox_narrow::Interval;

use crate::console::{self, Output};
use crate::exit::{Failure, Outcome};
use crate::options::Options;
use crate::report::json;

#[derive(clap::Args)]
pub struct Eval {
    /// A Minibex expression with no variables; `[a,b]` is any value from a to b
    #[arg(allow_hyphen_values = true)]
    expression: String,
}

#[derive(Serialize)]
struct Fields {
    value: Interval,
}

impl Eval {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        let evaluated = eval_constant(&self.expression)?;
        console::show_all(&evaluated.warnings);
        let value = evaluated.value;
        if options.json {
            json::write(out, Outcome::Finished, Fields { value })?;
        } else if value.is_empty() {
            writeln!(out, "{value}: the expression is undefined")?;
        } else {
            writeln!(out, "{value}")?;
        }
        Ok(Outcome::Finished)
    }
}
