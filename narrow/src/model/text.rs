//! Models as text: in a few words for messages, as equations for people, and as Minibex.

mod declarations;
mod minibex;
mod names;
mod writer;

use std::fmt;

use surebox_interval_core::DefaultMode;

use super::{Model, Sense};
use crate::{Constraint, Expr};
use writer::Writer;

/// A description in a message is cut off after this many characters.
const IN_A_MESSAGE: usize = 100;
/// Any other is cut off after this many.
const ON_A_PAGE: usize = 1000;

/// One line, with no control characters.
fn line<'a>(
    name: &'a dyn Fn(usize) -> &'a str,
    longest: usize,
    write: impl FnOnce(&mut Writer<'_>),
) -> String {
    let _mode = DefaultMode::enter();
    let mut writer = Writer::readable(name, 4 * longest);
    write(&mut writer);
    let mut characters = writer.text.chars().filter(|x| !x.is_control());
    let mut text: String = characters.by_ref().take(longest).collect();
    text.extend(characters.next().map(|_| '…'));
    text
}

fn keyword(sense: Sense) -> &'static str {
    match sense {
        Sense::Minimize => "minimize ",
        Sense::Maximize => "maximize ",
    }
}

impl Expr {
    /// The expression as a line of text, with these names for its variables. A long one is cut off.
    pub fn describe(&self, names: &[String]) -> String {
        let name = |index: usize| names.get(index).map_or("?", String::as_str);
        line(&name, ON_A_PAGE, |writer| writer.whole(self))
    }
}

impl Constraint {
    /// The constraint as a line of text, with these names for its variables. A long one is cut off.
    pub fn describe(&self, names: &[String]) -> String {
        let name = |index: usize| names.get(index).map_or("?", String::as_str);
        line(&name, ON_A_PAGE, |writer| writer.constraint(self))
    }
}

impl Model {
    /// The constraint at this place in [`constraints`](Self::constraints) as a short text for a message,
    /// with its names and loops written out. A long one is cut off.
    pub fn describe(&self, constraint: usize) -> Option<String> {
        let constraint = self.constraints.get(constraint)?;
        Some(self.line(IN_A_MESSAGE, |writer| writer.constraint(constraint)))
    }

    fn line(&self, longest: usize, write: impl FnOnce(&mut Writer<'_>)) -> String {
        let name = |index: usize| self.variables.get(index).map_or("?", |x| x.name());
        line(&name, longest, write)
    }
}

/// A line for the objective, each constraint and each variable. Doubles are shown in their fewest
/// digits and long lines are cut off; [`Model::to_minibex`] is exact.
impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut put =
            |write: &dyn Fn(&mut Writer<'_>)| writeln!(out, "{}", self.line(ON_A_PAGE, write));
        if let Some((sense, objective)) = &self.objective {
            put(&|writer| {
                writer.text += keyword(*sense);
                writer.whole(objective);
            })?;
        }
        for constraint in &self.constraints {
            put(&|writer| writer.constraint(constraint))?;
        }
        for variable in &self.variables {
            put(&|writer| {
                writer.text += variable.name();
                writer.text += " in ";
                writer.domain(variable);
                writer.text += if variable.integer { ", integer" } else { "" };
            })?;
        }
        Ok(())
    }
}
