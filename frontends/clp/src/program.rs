//! Reading a program, and running its directives.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use surebox_formats::{Warning, decode};
use surebox_interval_core::DefaultMode;

use crate::code::Database;
use crate::machine::Machine;
use crate::syntax::{Fault, Parser, Sentence};
use crate::term::atoms::{COMMA, NECK, NIL, QUERY, SLASH};
use crate::term::{Cell, Heap};
use crate::{Answers, Error, Settings, builtins};

/// Later warnings are dropped.
const MOST_WARNINGS: usize = 20;
/// The libraries whose `use_module` lines are accepted.
const LIBRARIES: [&str; 3] = ["clpBNR", "lists", "apply"];

/// A compiled program. It does not change, and any number of queries can run on it at once.
#[derive(Clone)]
pub struct Program {
    database: Arc<Database>,
    settings: Settings,
    warnings: Vec<Warning>,
    output: String,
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
        let mut database = Database::new(name);
        builtins::install(&mut database);
        let mut program = Self {
            database: Arc::new(database),
            settings,
            warnings: Vec::new(),
            output: String::new(),
        };
        for (text, is_reserved) in [(builtins::CONTROL, true), (builtins::LIBRARY, false)] {
            Loader {
                program: &mut program,
                name: "<library>",
                text,
            }
            .load()?;
            Arc::make_mut(&mut program.database).seal(is_reserved);
        }
        Loader {
            program: &mut program,
            name,
            text: &text,
        }
        .load()?;
        Ok(program)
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
        let (
            mut heap,
            Database {
                atoms, operators, ..
            },
        ) = (Heap::default(), &*self.database);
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
        Ok(Answers::new(
            Machine::new(self.database.clone(), settings, heap, goal),
            variables.collect(),
        ))
    }
}

/// A goal to run, with the heap that it lives on and its place.
type Directive = (Heap, Cell, Range<usize>);

struct Loader<'a> {
    program: &'a mut Program,
    name: &'a str,
    text: &'a str,
}

impl Loader<'_> {
    fn error(&self, (span, message): Fault) -> Error {
        surebox_formats::Error::at(self.name, self.text, span, message).into()
    }

    fn load(&mut self) -> Result<(), Error> {
        let mut parser = Parser::new(self.text).map_err(|fault| self.error(fault))?;
        let (mut heap, mut deferred) = (Heap::default(), Vec::new());
        let (mut line, mut counted) = (1, 0);
        while !parser.is_finished() {
            if self.program.settings.cancel.load(Relaxed) {
                return Err(Error::Cancelled);
            }
            heap.cells.clear();
            let database = Arc::make_mut(&mut self.program.database);
            let sentence = parser.sentence(&mut heap, &database.atoms, &database.operators, false);
            let sentence = sentence.map_err(|fault| self.error(fault))?;
            let Sentence { term, ref span, .. } = sentence;
            line += self.text[counted..span.start].matches('\n').count();
            counted = span.start;
            let directive = heap.arguments(term, NECK).or(heap.arguments(term, QUERY));
            self.warn(&sentence, directive.is_none());
            if let Some([goal]) = directive {
                deferred.extend(self.directive((std::mem::take(&mut heap), goal, span.clone()))?);
            } else {
                let added = Arc::make_mut(&mut self.program.database).add_clause(&heap, term, line);
                added.map_err(|message| self.error((span.clone(), message)))?;
            }
        }
        deferred
            .into_iter()
            .try_for_each(|directive| self.run(directive))
    }

    fn warn(&mut self, sentence: &Sentence, is_clause: bool) {
        let variables = sentence.variables.iter();
        let lone = variables.filter(|variable| {
            is_clause && !variable.is_repeated && !variable.name.starts_with('_')
        });
        let lone = lone.map(|variable| {
            let message =
                "this variable occurs only once; if that is meant, begin its name with `_`";
            (variable.span.clone(), message.into())
        });
        let warnings = &mut self.program.warnings;
        let faults = sentence
            .doubts
            .iter()
            .cloned()
            .chain(lone)
            .take(MOST_WARNINGS - warnings.len());
        warnings
            .extend(faults.map(|(span, message)| Warning::at(self.name, self.text, span, message)));
    }

    /// Obeys a directive, or gives back one that is to run once the program is read.
    fn directive(&mut self, (heap, goal, span): Directive) -> Result<Option<Directive>, Error> {
        let database = Arc::make_mut(&mut self.program.database);
        let parts = heap
            .parts(goal)
            .map(|(name, range)| (database.atoms.name(name), &heap.cells[range]));
        let result = match parts
            .as_ref()
            .map(|(name, arguments)| (&**name, *arguments))
        {
            Some(("initialization", &[goal] | &[goal, _])) => return Ok(Some((heap, goal, span))),
            Some(("use_module", &[module] | &[module, _])) => check_module(database, &heap, module),
            Some(("module", [_, _]) | ("discontiguous", [_])) => Ok(()),
            Some(("dynamic", &[predicates])) => declare_predicates(database, &heap, predicates),
            Some(("op", &[priority, kind, names])) => {
                declare_operators(database, &heap, [priority, kind, names]).ok_or(
                    "expected op(Priority, Kind, Names): 0 to 1200, and fx, fy, xfx, xfy or yfx"
                        .into(),
                )
            }
            _ => return self.run((heap, goal, span)).map(|()| None),
        };
        result
            .map(|()| None)
            .map_err(|message| self.error((span, message)))
    }

    fn run(&mut self, (heap, goal, span): Directive) -> Result<(), Error> {
        let machine = Machine::new(
            self.program.database.clone(),
            self.program.settings.clone(),
            heap,
            goal,
        );
        let mut answers = Answers::new(machine, Vec::new());
        let first = answers.next();
        self.program.output += &answers.take_output();
        match first {
            None if !answers.has_halted() => {
                Err(self.error((span, "this directive failed".into())))
            }
            Some(Err(error @ (Error::Uncaught(_) | Error::Memory(_) | Error::TooLong))) => {
                Err(self.error((span, error.to_string())))
            }
            Some(Err(error)) => Err(error),
            _ => Ok(()),
        }
    }
}

fn check_module(database: &Database, heap: &Heap, module: Cell) -> Result<(), String> {
    let name = heap
        .arguments(module, database.atoms.intern("library"))
        .and_then(|[name]| name.as_atom());
    match name {
        Some(name) if LIBRARIES.contains(&&*database.atoms.name(name)) => Ok(()),
        _ => Err(format!(
            "there are no modules; only these libraries may be named: {}",
            LIBRARIES.join(", ")
        )),
    }
}

/// The items of a list or of a sequence with commas, or else the one term.
fn each(heap: &Heap, term: Cell) -> Vec<Cell> {
    let (mut items, mut rest) = heap.items(term);
    while let Some([first, others]) = heap.arguments(rest, COMMA) {
        items.push(first);
        rest = others;
    }
    items.extend((rest != Cell::atom(NIL)).then_some(rest));
    items
}

fn declare_predicates(
    database: &mut Database,
    heap: &Heap,
    predicates: Cell,
) -> Result<(), String> {
    each(heap, predicates)
        .into_iter()
        .try_for_each(|indicator| {
            let read = |[name, arity]: [Cell; 2]| {
                Some((name.as_atom()?, arity.as_int()?.try_into().ok()?))
            };
            let (name, arity) = heap
                .arguments(indicator, SLASH)
                .and_then(read)
                .ok_or("expected Name/Arity")?;
            database.claim(name, arity).map(drop)
        })
}

fn declare_operators(
    database: &mut Database,
    heap: &Heap,
    [priority, kind, names]: [Cell; 3],
) -> Option<()> {
    let priority = priority
        .as_int()
        .filter(|priority| (0..=1200).contains(priority))? as u16;
    let kind = database.atoms.name(kind.as_atom()?);
    each(heap, names).into_iter().try_for_each(|name| {
        let name = name.as_atom().filter(|&name| name != COMMA)?;
        database
            .operators
            .declare(priority, &kind, name)
            .then_some(())
    })
}
