//! The answers to a query.

use std::fmt;

use surebox_interval_core::DefaultMode;
use surebox_narrow::Interval;

use crate::Error;
use crate::machine::Machine;
use crate::syntax::{Style, Writer};
use crate::term::atoms::NIL;
use crate::term::{Cell, Tag};

/// Lists inside more lists than this have no [`Value::items`].
const LIST_DEPTH: usize = 4;

/// What a variable stands for. It displays as a term.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    text: String,
    range: Option<Interval>,
    items: Option<Box<[Value]>>,
}

impl Value {
    /// For a number or an interval variable, an interval that holds it.
    pub fn range(&self) -> Option<Interval> {
        self.range
    }

    /// For a proper list, its items, down to four levels of lists.
    pub fn items(&self) -> Option<&[Value]> {
        self.items.as_deref()
    }

    /// The bounds, if that is how it is written.
    fn bounds(&self) -> Option<&str> {
        self.range.and(self.text.strip_prefix('_'))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.bounds().unwrap_or(&self.text))
    }
}

/// One answer. It displays as at the prompt, with a line for each binding.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    bindings: Vec<(String, Value)>,
    is_conditional: bool,
}

impl Answer {
    /// The query's variables in order, except those that are still free or begin with `_`.
    pub fn bindings(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.bindings
            .iter()
            .map(|(name, value)| (name.as_str(), value))
    }

    /// The value of one of the [`bindings`](Self::bindings).
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.bindings()
            .find(|binding| binding.0 == name)
            .map(|binding| binding.1)
    }

    /// Whether constraints remain that were not proved satisfiable. Any solution of this branch
    /// lies in the ranges given, but there may be none.
    pub fn is_conditional(&self) -> bool {
        self.is_conditional
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for (name, value) in self.bindings() {
            let sign = if value.bounds().is_some() { "in" } else { "=" };
            write!(out, "{separator}{name} {sign} {value}")?;
            separator = ",\n";
        }
        if self.bindings.is_empty() {
            out.write_str("true")?;
        }
        out.write_str(if self.is_conditional {
            " (conditional)"
        } else {
            ""
        })
    }
}

/// The answers to a query, each found when it is asked for. An error is the last item.
#[must_use = "a query runs only when its answers are asked for"]
pub struct Answers {
    machine: Box<Machine>,
    variables: Vec<(String, Cell)>,
    is_open: bool,
}

impl Answers {
    pub(crate) fn new(machine: Machine, variables: Vec<(String, Cell)>) -> Self {
        Self {
            machine: Box::new(machine),
            variables,
            is_open: true,
        }
    }

    /// False once it is certain that no answer follows.
    pub fn may_have_more(&self) -> bool {
        self.is_open
    }

    /// Whether the answers so far leave out none before them. It is false once a program has gone on
    /// from something undecided in one way only, as in sorting inexact numbers that may be equal.
    pub fn is_exhaustive(&self) -> bool {
        !self.machine.has_guessed
    }

    /// Whether the query ended by calling `halt/0`.
    pub fn has_halted(&self) -> bool {
        self.machine.has_halted
    }

    /// What the query has written since this was last called, unless the settings send it elsewhere.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.machine.output)
    }

    fn find(&mut self) -> Result<Option<Answer>, Error> {
        while self.machine.advance()? {
            if let Some(is_proved) = self.machine.conclude()? {
                return Ok(Some(Answer {
                    bindings: self.bindings()?,
                    is_conditional: !is_proved,
                }));
            }
        }
        Ok(None)
    }

    fn bindings(&self) -> Result<Vec<(String, Value)>, Error> {
        let (mut writer, mut bound) = (Writer::new(&self.machine, Style::Answer), Vec::new());
        for (name, variable) in &self.variables {
            let term = self.machine.heap.deref(*variable);
            if term.tag() == Tag::Ref && !writer.names.contains_key(&term) {
                writer.names.insert(term, name.clone());
            } else if !name.starts_with('_') {
                bound.push((name, term));
            }
        }
        bound
            .into_iter()
            .map(|(name, term)| Ok((name.clone(), self.value(term, &mut writer, 0)?)))
            .collect()
    }

    fn value(&self, term: Cell, writer: &mut Writer, depth: usize) -> Result<Value, Error> {
        let text = writer.whole(term)?;
        let (items, tail) = self.machine.heap.items(term);
        let items = (tail == Cell::atom(NIL) && depth < LIST_DEPTH).then(|| {
            items
                .into_iter()
                .map(|item| self.value(item, writer, depth + 1))
                .collect()
        });
        Ok(Value {
            text,
            range: self.machine.enclosure(term),
            items: items.transpose()?,
        })
    }
}

impl Iterator for Answers {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let _mode = DefaultMode::enter();
        let item = self.is_open.then(|| self.find().transpose())?;
        self.is_open = matches!(item, Some(Ok(_))) && self.machine.choice_count() > 1;
        item
    }
}
