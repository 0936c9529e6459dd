//! `surebox check`.

use std::io::{self, Write};
use std::time::Instant;

use serde::Serialize;
use surebox_narrow::{Constraint, Interval, Model, Relation, Sense, Variable};

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::input::ModelArguments;
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::report::json;
use crate::report::text::{count, table};
use crate::watchdog;

/// The variables listed in the readable report.
const LISTED: usize = 20;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    model: ModelArguments,
}

#[derive(Serialize)]
struct Description<'a> {
    variables: Vec<&'a str>,
    domains: Vec<Interval>,
    integer: Vec<bool>,
    equations: usize,
    inequalities: usize,
    other_constraints: usize,
    sense: Option<&'static str>,
}

impl Check {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        let load = || self.model.load();
        let model = watchdog::guard(options, Instant::now(), &Interrupt::catch(), load)?.model;
        let description = Description::of(&model);
        if options.json {
            json::write(out, Outcome::Finished, description)?;
        } else {
            description.write(out)?;
        }
        Ok(Outcome::Finished)
    }
}

impl<'a> Description<'a> {
    fn of(model: &'a Model) -> Self {
        let number = |wanted: &[Relation]| {
            let is_wanted = |constraint: &&Constraint| matches!(constraint, Constraint::Holds(_, relation) if wanted.contains(relation));
            model.constraints().iter().filter(is_wanted).count()
        };
        let equations = number(&[Relation::Equal]);
        let inequalities = number(&[Relation::AtMost, Relation::Below]);
        Self {
            variables: model.variables().iter().map(Variable::name).collect(),
            domains: model.domains().into_vec(),
            integer: model.variables().iter().map(Variable::is_integer).collect(),
            equations,
            inequalities,
            other_constraints: model.constraints().len() - equations - inequalities,
            sense: model.objective().map(|(sense, _)| match sense {
                Sense::Minimize => "minimize",
                Sense::Maximize => "maximize",
            }),
        }
    }

    fn write(&self, out: &mut Output) -> io::Result<()> {
        let variables = self.variables.len();
        write!(out, "{}", count(variables, "variable", "variables"))?;
        for (number, singular, plural) in [
            (self.equations, "equation", "equations"),
            (self.inequalities, "inequality", "inequalities"),
            (
                self.other_constraints,
                "other constraint",
                "other constraints",
            ),
        ] {
            if number > 0 {
                write!(out, ", {}", count(number, singular, plural))?;
            }
        }
        if let Some(sense) = self.sense {
            write!(out, ", an objective to {sense}")?;
        }
        writeln!(out)?;
        table(out, &self.variables[..variables.min(LISTED)], |index| {
            let kind = if self.integer[index] { ", integer" } else { "" };
            format!("in {:.8}{kind}", self.domains[index])
        })?;
        if variables > LISTED {
            writeln!(
                out,
                "  and {} more (--json lists them all)",
                variables - LISTED
            )?;
        }
        Ok(())
    }
}
