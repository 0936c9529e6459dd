//! Errors as terms, `catch/3` and `throw/1`, and the message for a ball that nothing catches.

use super::run::Step;
use super::{Alternative, Choice, Machine};
use crate::Error;
use crate::builtins::LIBRARIES;
use crate::code::Kind;
use crate::syntax::{Style, Writer};
use crate::term::atoms::{ERROR, SLASH};
use crate::term::{Atom, Cell, Tag};

/// Why a built-in predicate neither succeeded nor failed.
pub enum Raise {
    /// The first argument of an `error/2`, whose second is to be the goal.
    Error(Cell),
    Ball(Cell),
    Halt,
    /// Something that a program cannot catch.
    Stop(Box<Error>),
}

impl From<Error> for Raise {
    fn from(error: Error) -> Self {
        Self::Stop(Box::new(error))
    }
}

/// Whether a built-in predicate succeeded.
pub type Outcome = Result<bool, Raise>;

/// `'$catch'(Goal, Catcher, Recovery, Exited)` is active while `Exited` is unbound.
const CATCH_ARITY: usize = 4;

impl Machine {
    /// An error whose first argument is the atom `kind`.
    pub fn error(&mut self, name: &str, kind: &str, culprit: Option<Cell>) -> Raise {
        let arguments: Vec<_> = [Cell::atom(self.intern(kind))]
            .into_iter()
            .chain(culprit)
            .collect();
        Raise::Error(self.heap.compound(self.intern(name), &arguments))
    }

    /// An instantiation error if the culprit is unbound.
    pub fn type_error(&mut self, expected: &str, culprit: Cell) -> Raise {
        if culprit.is_variable() {
            return Raise::Error(Cell::atom(self.intern("instantiation_error")));
        }
        self.error("type_error", expected, Some(culprit))
    }

    pub fn permission_error(&mut self, action: &str, kind: &str, culprit: Cell) -> Raise {
        let [action, kind] = [action, kind].map(|word| Cell::atom(self.intern(word)));
        Raise::Error(
            self.heap
                .compound(self.intern("permission_error"), &[action, kind, culprit]),
        )
    }

    pub fn indicator(&mut self, name: Atom, arity: usize) -> Cell {
        self.heap
            .compound(SLASH, &[Cell::atom(name), Cell::count(arity)])
    }

    /// The error for calling it on the registers.
    #[cold]
    pub(super) fn unknown_predicate(&mut self, name: Atom, arity: usize) -> Raise {
        let arguments = [
            Cell::atom(self.intern("procedure")),
            self.indicator(name, arity),
        ];
        let formal = self
            .heap
            .compound(self.intern("existence_error"), &arguments);
        let goal = self.heap.compound(name, &self.registers[..arity]);
        Raise::Ball(self.heap.compound(ERROR, &[formal, goal]))
    }

    /// Deals with what a call of this predicate raised.
    #[cold]
    pub(super) fn handle(&mut self, raise: Raise, predicate: usize) -> Result<Step, Error> {
        let ball = match raise {
            Raise::Stop(error) => return Err(*error),
            Raise::Halt => {
                self.has_halted = true;
                return Ok(Step::Exhausted);
            }
            Raise::Ball(ball) => ball,
            Raise::Error(formal) => {
                let called = &self.database.predicates[predicate];
                // The library's `solve/1` calls the built-in `'$solve'/1`, and so on.
                let name = self.intern(self.atoms().name(called.name).trim_start_matches('$'));
                let goal = self.heap.compound(name, &self.registers[..called.arity]);
                self.heap.compound(ERROR, &[formal, goal])
            }
        };
        // The goal in an error only says where it arose, and should not make an answer conditional.
        let is_error = self
            .heap
            .arguments::<2>(self.heap.deref(ball), ERROR)
            .is_some();
        let saved = match self.save(ball, !is_error) {
            Ok(saved) => saved,
            Err(raise) => return self.handle(raise, predicate),
        };
        let catch = self.database.entries.catch;
        let is_active = |choice: &Choice| {
            matches!(choice.alternative, Alternative::Clauses(number, _) if number == catch)
                && self
                    .exit_flag(choice)
                    .is_some_and(|flag| flag.tag() == Tag::Ref)
        };
        let Some(index) = self.choices.iter().rposition(is_active) else {
            return Err(Error::Uncaught(self.describe(ball)));
        };
        // A throw cuts, and cannot be put off.
        match self.judge_since(index)? {
            None => return Ok(Step::Backtrack),
            Some(false) => self.guess(),
            Some(true) => {}
        }
        self.cut(index + 1);
        self.bags
            .truncate(self.bags.partition_point(|bag| bag.choices <= index));
        self.ball = Some(saved);
        Ok(Step::Backtrack)
    }

    fn exit_flag(&self, choice: &Choice) -> Option<Cell> {
        let flag = self
            .saved_arguments
            .get(choice.arguments + CATCH_ARITY - 1)?;
        Some(self.heap.deref(*flag))
    }

    /// `'$exit'(Exited)`: the goal of a `catch/3` has succeeded.
    pub fn exit_catch(&mut self) -> Outcome {
        let [flag] = self.arguments();
        if self
            .choices
            .last()
            .and_then(|choice| self.exit_flag(choice))
            == Some(flag)
        {
            self.cut(self.choices.len() - 1);
            self.doubt = self.doubt.min(self.choices.len());
        }
        Ok(self.unify(flag, Cell::count(1)))
    }

    /// `'$ball'(Ball)`, which fails on ordinary backtracking.
    pub fn take_ball(&mut self) -> Outcome {
        let ([target], Some(saved)) = (self.arguments(), self.ball.take()) else {
            return Ok(false);
        };
        let ball = self.recall(&saved);
        Ok(self.unify(target, ball))
    }

    fn describe(&self, ball: Cell) -> String {
        let mut writer = Writer::new(self, Style::Answer);
        let place = self
            .database
            .place(self.latest)
            .map(|(file, line)| format!("{file}:{line}: "));
        let place = place.unwrap_or_default();
        let known = self.heap.arguments(ball, ERROR).and_then(|[formal, goal]| {
            let goal = (!goal.is_variable()).then(|| format!("in `{}`: ", writer.brief(goal)));
            let cause = self.cause(formal, &mut writer)?;
            Some(format!("{place}{}{cause}", goal.unwrap_or_default()))
        });
        known.unwrap_or_else(|| format!("{place}uncaught exception `{}`", writer.brief(ball)))
    }

    fn cause(&self, formal: Cell, writer: &mut Writer) -> Option<String> {
        let (name, range) = self
            .heap
            .parts(formal)
            .filter(|(_, range)| range.len() <= 3)?;
        let cells: Vec<Cell> = range.map(|address| self.heap.at(address)).collect();
        let texts: Vec<String> = cells.iter().map(|&cell| writer.brief(cell)).collect();
        let words = |kind: &str| kind.replace('_', " ");
        Some(match (&*self.atoms().name(name), &texts[..]) {
            ("instantiation_error", []) => "a variable has no value yet".into(),
            ("type_error", [kind, found]) if kind == "evaluable" => {
                format!("`{found}` is not a number or a function")
            }
            ("type_error", [kind, found]) => {
                format!("type error: expected {}, found `{found}`", words(kind))
            }
            ("domain_error", [kind, found]) => format!("expected {}, found `{found}`", words(kind)),
            ("existence_error", [kind, found]) if kind == "procedure" => {
                let hint = self
                    .similar_predicate(cells[1])
                    .map(|similar| format!("; did you mean `{similar}`?"));
                format!("unknown predicate `{found}`{}", hint.unwrap_or_default())
            }
            ("existence_error", [kind, found]) => match kind.as_str() {
                "source_sink" => format!("there is no file {found}"),
                "library" => format!(
                    "there is no library `{found}`; these may be named: {}",
                    LIBRARIES.join(", ")
                ),
                _ => format!("there is no {} `{found}`", words(kind)),
            },
            ("permission_error", [action, kind, found]) => match kind.as_str() {
                "source_sink" => format!("the host does not allow this use of the file {found}"),
                _ => format!("no permission to {action} the {} `{found}`", words(kind)),
            },
            ("syntax_error" | "system_error", [_]) => {
                self.atoms().name(cells[0].as_atom()?).to_string()
            }
            ("evaluation_error", [kind]) => format!("the value is {}", words(kind)),
            ("representation_error", [kind]) => format!("beyond the limit on {}", words(kind)),
            _ => return None,
        })
    }

    fn similar_predicate(&self, indicator: Cell) -> Option<String> {
        const LONGEST: usize = 64;
        let [name, arity] = self.heap.arguments(indicator, SLASH)?;
        let wanted =
            Some(self.atoms().name(name.as_atom()?)).filter(|name| name.len() <= LONGEST)?;
        let whole = self.database.extended();
        let defined = whole
            .predicates
            .iter()
            .filter(|predicate| !matches!(predicate.kind, Kind::Undefined));
        let scored = defined.filter_map(|predicate| {
            let name = self.atoms().name(predicate.name);
            let is_plausible = name.len() <= LONGEST && name.starts_with(char::is_alphabetic);
            let distance = is_plausible.then(|| strsim::osa_distance(&name, &wanted))?;
            let score = (distance, predicate.arity.abs_diff(arity.index()));
            (distance <= wanted.len() / 3).then_some((score, name, predicate.arity))
        });
        scored
            .min()
            .map(|(_, name, arity)| format!("{name}/{arity}"))
    }
}
