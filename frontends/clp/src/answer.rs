//! The answers to a query.

use std::fmt;

use surebox_formats::Warning;
use surebox_interval_core::DefaultMode;
use surebox_narrow::Interval;

use crate::Error;
use crate::arithmetic::is_narrow;
use crate::machine::Machine;
use crate::syntax::{Style, Writer};
use crate::term::atoms::NIL;
use crate::term::{Cell, Tag};

/// Lists inside more lists than this have no [`Value::items`].
const LIST_DEPTH: usize = 4;

/// The ranges inside terms are made exact only if there are at most this many.
const TIGHTENED: usize = 64;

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
    constraints: Vec<String>,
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

    /// The linear relations that remain between the variables of the [`bindings`](Self::bindings),
    /// and the goals that still wait, each as text. Other constraints may remain too.
    pub fn constraints(&self) -> &[String] {
        &self.constraints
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
        for constraint in &self.constraints {
            write!(out, "{separator}{constraint}")?;
            separator = ",\n";
        }
        if separator.is_empty() {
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
    pub(crate) machine: Box<Machine>,
    warnings: Vec<Warning>,
    variables: Vec<(String, Cell)>,
    is_open: bool,
}

impl Answers {
    pub(crate) fn new(
        machine: Machine,
        variables: Vec<(String, Cell)>,
        warnings: Vec<Warning>,
    ) -> Self {
        Self {
            machine: Box::new(machine),
            warnings,
            variables,
            is_open: true,
        }
    }

    /// The forms in the query that a library which the program names would read otherwise.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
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
        while let Some(is_proved) = self.machine.next_answer()? {
            if self.machine.mark_count() == 0 || self.tighten() {
                return self.answer(!is_proved).map(Some);
            }
        }
        Ok(None)
    }

    /// The shown variables that stand for a range, each with its name.
    fn ranging(&self) -> impl Iterator<Item = (&String, Cell)> {
        let shown = self
            .variables
            .iter()
            .filter(|(name, _)| !name.starts_with('_'));
        let terms = shown.map(|(name, variable)| (name, self.machine.heap.deref(*variable)));
        terms.filter(|&(_, term)| {
            term.tag() == Tag::Unknown && !self.machine.enclosure(term).is_some_and(is_narrow)
        })
    }

    /// Gives the shown variables their exact ranges under the linear constraints, unless that refutes them.
    fn tighten(&mut self) -> bool {
        let mut variables: Vec<Cell> = self.ranging().map(|(_, term)| term).collect();
        if variables.len() > 1 && self.machine.store_mut().decide().is_err() {
            return false;
        }
        let shown = self
            .variables
            .iter()
            .filter(|(name, _)| !name.starts_with('_'));
        let mut inner = self
            .machine
            .unknown_variables(shown.map(|(_, variable)| *variable).rev().collect());
        inner.retain(|term| term.tag() == Tag::Unknown);
        if inner.len() <= TIGHTENED {
            variables = inner;
        }
        let numbers: Vec<_> = variables
            .iter()
            .map(|&x| self.machine.heap.store_variable(x))
            .collect();
        self.machine.store_mut().tighten(&numbers).is_ok()
    }

    fn answer(&mut self, is_conditional: bool) -> Result<Answer, Error> {
        // An interval variable is written as its range, so a free one stands in for each name.
        let ranging: Vec<_> = self
            .ranging()
            .map(|(name, term)| (name.clone(), term))
            .collect();
        let named: Vec<_> = ranging
            .iter()
            .map(|(_, term)| (*term, self.machine.heap.fresh()))
            .collect();
        let relations = (!named.is_empty())
            .then(|| self.machine.relations(&named, true))
            .flatten();
        let (mut writer, mut bound) = (Writer::new(&self.machine, Style::Answer), Vec::new());
        writer.names.extend(
            named
                .iter()
                .zip(ranging)
                .map(|(pair, (name, _))| (pair.1, name)),
        );
        for (name, variable) in &self.variables {
            let term = self.machine.heap.deref(*variable);
            if term.tag() == Tag::Ref && !writer.names.contains_key(&term) {
                writer.names.insert(term, name.clone());
            } else if !name.starts_with('_') {
                bound.push((name, term));
            }
        }
        let bindings = bound
            .into_iter()
            .map(|(name, term)| Ok((name.clone(), self.value(term, &mut writer, 0)?)))
            .collect::<Result<_, Error>>()?;
        let constraints = relations
            .into_iter()
            .flatten()
            .chain(self.machine.waiting_goals().0);
        Ok(Answer {
            bindings,
            constraints: constraints
                .map(|term| writer.whole(term))
                .collect::<Result<_, _>>()?,
            is_conditional,
        })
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
