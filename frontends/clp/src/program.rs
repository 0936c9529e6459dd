//! A program, and the start of a query.

use std::sync::Arc;

use surebox_formats::{Warning, decode};
use surebox_interval_core::DefaultMode;

use crate::code::Database;
use crate::loader::Loader;
use crate::machine::Machine;
use crate::state::State;
use crate::syntax::{Operators, Parser, clpbnr_differences};
use crate::term::Heap;
use crate::term::atoms::QUERY;
use crate::{Answers, Error, Settings};

/// A compiled program. It does not change, and any number of queries can run on it at once.
#[derive(Clone)]
pub struct Program {
    pub(crate) database: Arc<Database>,
    pub(crate) state: Arc<State>,
    pub(crate) settings: Settings,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) output: String,
}

impl Program {
    /// Reads a program in any common encoding, and runs its directives. `name` is used in messages.
    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Self::read_with(name, bytes, Settings::default())
    }

    /// As [`read`](Self::read), with settings for the directives and for [`query`](Self::query).
    pub fn read_with(name: &str, bytes: &[u8], settings: Settings) -> Result<Self, Error> {
        let _mode = DefaultMode::enter();
        let text = decode(name, bytes)?;
        let (database, mut state) = (Database::new(name), State::default());
        state.operators = Operators::standard(&database.atoms).into();
        let mut program = Self {
            database: database.into(),
            state: state.into(),
            settings,
            warnings: Vec::new(),
            output: String::new(),
        };
        Loader {
            program: &mut program,
            name,
            text: &text,
            files: &mut Vec::new(),
            depth: 0,
        }
        .load()?;
        Ok(program)
    }

    /// The program with the clauses, global variables and operators that one of its queries has left.
    /// Without this, what a query asserts ends with it. A query of another program changes nothing.
    #[must_use]
    pub fn after(&self, answers: &Answers) -> Self {
        let (mut program, machine) = (self.clone(), &answers.machine);
        if Arc::ptr_eq(&self.database.atoms, &machine.database.atoms) {
            program.state = machine.lasting_state();
        }
        program
    }

    /// What was read, but perhaps not as it was meant: the first 20 such places.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// What the directives wrote, unless the settings sent it elsewhere.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// Reads a query. The `?-` before it and the full stop after it are optional.
    pub fn query(&self, text: &str) -> Result<Answers, Error> {
        self.query_with(text, self.settings.clone())
    }

    /// As [`query`](Self::query), with other settings.
    pub fn query_with(&self, text: &str, settings: Settings) -> Result<Answers, Error> {
        let _mode = DefaultMode::enter();
        const NAME: &str = "<query>";
        let text = decode(NAME, text.as_bytes())?;
        let (mut heap, atoms, operators) =
            (Heap::default(), &self.database.atoms, &self.state.operators);
        let sentence = Parser::new(&text)
            .and_then(|mut parser| parser.sentence(&mut heap, atoms, operators, true))
            .map_err(|(span, message)| surebox_formats::Error::at(NAME, &text, span, message))?;
        let goal = heap
            .arguments(sentence.term, QUERY)
            .map_or(sentence.term, |[goal]| goal);
        let variables = sentence
            .variables
            .iter()
            .map(|variable| (variable.name.into(), variable.cell));
        let differences = self
            .state
            .has_library("clpBNR")
            .then(|| clpbnr_differences(&sentence, &heap, &text));
        let warn = |(span, message)| Warning::at(NAME, &text, span, message);
        let warnings = differences.into_iter().flatten().map(warn).collect();
        let machine = Machine::new(
            self.database.clone(),
            self.state.clone(),
            settings,
            heap,
            goal,
        );
        Ok(Answers::new(machine, variables.collect(), warnings))
    }
}
