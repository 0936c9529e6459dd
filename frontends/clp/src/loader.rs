//! Reads the text of a program into it, and runs its directives.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use surebox_formats::{Warning, decode};

use crate::builtins::{locate, read_file};
use crate::code::{Database, key};
use crate::machine::{Machine, Saved};
use crate::syntax::{Fault, Parser, Sentence, clpbnr_differences};
use crate::term::atoms::{COLON, COMMA, GRAMMAR, NECK, NIL, QUERY, SLASH, TRUE};
use crate::term::{Cell, Heap, Tag};
use crate::{Error, FileAccess, Program};

/// Later warnings are dropped.
const MOST_WARNINGS: usize = 20;
/// How deeply files may load other files.
const MOST_NESTED: usize = 50;

/// A goal to run, with the heap that it lives on and its place.
type Directive = (Heap, Cell, Range<usize>);

pub struct Loader<'a> {
    pub program: &'a mut Program,
    pub name: &'a str,
    pub text: &'a str,
    /// Each file is read once.
    pub files: &'a mut Vec<PathBuf>,
    pub depth: usize,
}

impl Loader<'_> {
    fn error(&self, (span, message): Fault) -> Error {
        surebox_formats::Error::at(self.name, self.text, span, message).into()
    }

    fn database(&mut self) -> &mut Database {
        Arc::make_mut(&mut self.program.database).reopened()
    }

    pub fn load(&mut self) -> Result<(), Error> {
        let mut parser = Parser::new(self.text).map_err(|fault| self.error(fault))?;
        let (mut heap, mut deferred, mut differences) = (Heap::default(), Vec::new(), Vec::new());
        let (mut line, mut counted, file) = (1, 0, Arc::<str>::from(self.name));
        while !parser.is_finished() {
            if self.program.settings.cancel.load(Relaxed) {
                return Err(Error::Cancelled);
            }
            heap.cells.clear();
            let Program {
                database, state, ..
            } = &*self.program;
            let sentence = parser.sentence(&mut heap, &database.atoms, &state.operators, false);
            let sentence = sentence.map_err(|fault| self.error(fault))?;
            if differences.len() < MOST_WARNINGS {
                differences.extend(clpbnr_differences(&sentence, &heap, self.text));
            }
            let Sentence {
                mut term, ref span, ..
            } = sentence;
            line += self.text[counted..span.start].matches('\n').count();
            counted = span.start;
            let directive = heap.arguments(term, NECK).or(heap.arguments(term, QUERY));
            self.warn_about(&sentence, directive.is_none());
            if let Some([goal]) = directive {
                deferred.extend(self.directive((std::mem::take(&mut heap), goal, span.clone()))?);
                continue;
            } else if heap.arguments::<2>(term, GRAMMAR).is_some() {
                (heap, term) = self.translate((heap, term, span.clone()))?;
            }
            let added = self.add_clause(&mut heap, term, (file.clone(), line));
            added.map_err(|message| self.error((span.clone(), message)))?;
        }
        if self.program.state.has_library("clpBNR") {
            self.warn(differences.into_iter());
        }
        deferred
            .into_iter()
            .try_for_each(|directive| self.run(directive).map(drop))
    }

    fn warn(&mut self, faults: impl Iterator<Item = Fault>) {
        let warnings = &mut self.program.warnings;
        let faults = faults.take(MOST_WARNINGS - warnings.len());
        warnings
            .extend(faults.map(|(span, message)| Warning::at(self.name, self.text, span, message)));
    }

    fn warn_about(&mut self, sentence: &Sentence, is_clause: bool) {
        let variables = sentence.variables.iter();
        let lone = variables.filter(|x| is_clause && !x.is_repeated && !x.name.starts_with('_'));
        let message = "this variable occurs only once; if that is meant, begin its name with `_`";
        let lone = lone.map(|variable| (variable.span.clone(), message.into()));
        self.warn(sentence.doubts.iter().cloned().chain(lone));
    }

    fn add_clause(
        &mut self,
        heap: &mut Heap,
        term: Cell,
        place: (Arc<str>, usize),
    ) -> Result<(), String> {
        let term = unqualified(heap, term);
        let [head, body] = heap
            .arguments(term, NECK)
            .unwrap_or([term, Cell::atom(TRUE)]);
        let head = unqualified(heap, head);
        let clause = heap.compound(NECK, &[head, body]);
        let source = Saved::plain(heap, clause)
            .ok_or("the clause is too large")?
            .into();
        match heap.parts(head) {
            Some((name, own)) if self.program.state.dynamic.contains_key(&(name, own.len())) => {
                let key = own
                    .clone()
                    .next()
                    .and_then(|first| key(heap, heap.cells[first]));
                Arc::make_mut(&mut self.program.state).add((name, own.len()), key, source, false);
                Ok(())
            }
            _ => self
                .database()
                .add_clause(heap, [head, body], Some((source, place))),
        }
    }

    /// The clause that a grammar rule stands for.
    fn translate(&mut self, (mut heap, rule, span): Directive) -> Result<(Heap, Cell), Error> {
        let clause = heap.fresh();
        let goal = heap.compound(
            self.program.database.atoms.intern("$grammar_rule"),
            &[rule, clause],
        );
        let machine = self.run((heap, goal, span.clone()))?;
        let saved = Saved::plain(&machine.heap, clause);
        let saved = saved.ok_or_else(|| self.error((span, "the clause is too large".into())))?;
        let mut heap = Heap::default();
        let clause = saved.build_plain(&mut heap);
        Ok((heap, clause))
    }

    /// Obeys a directive, or gives back one that is to run once the program is read.
    fn directive(&mut self, (mut heap, goal, span): Directive) -> Result<Option<Directive>, Error> {
        let atoms = self.program.database.atoms.clone();
        let parts = heap
            .parts(goal)
            .map(|(name, own)| (atoms.name(name), heap.cells[own].to_vec()));
        let is_file = |term: Cell| {
            each(&heap, term)
                .iter()
                .all(|item| item.as_atom().is_some())
        };
        match parts
            .as_ref()
            .map(|(name, arguments)| (&**name, &arguments[..]))
        {
            Some(("initialization", &[goal] | &[goal, _])) => return Ok(Some((heap, goal, span))),
            Some(("dynamic", &[predicates])) => {
                let declared = each(&heap, predicates)
                    .into_iter()
                    .try_for_each(|x| self.declare(&heap, x));
                declared.map_err(|message| self.error((span, message)))?
            }
            Some(("module", &[_, exports])) => {
                let goal = heap.compound(atoms.intern("$export"), &[exports]);
                self.run((heap, goal, span))?;
            }
            Some(("consult" | "include" | "ensure_loaded" | "use_module", &[files, ..]))
                if is_file(files) =>
            {
                self.load_files(&heap, files, span)?
            }
            Some(_) if goal.tag() == Tag::List && is_file(goal) => {
                self.load_files(&heap, goal, span)?
            }
            _ => _ = self.run((heap, goal, span))?,
        }
        Ok(None)
    }

    fn declare(&mut self, heap: &Heap, indicator: Cell) -> Result<(), String> {
        let read = |[name, arity]: [Cell; 2]| {
            Some((
                unqualified(heap, name).as_atom()?,
                arity.as_int()?.try_into().ok()?,
            ))
        };
        let (name, arity) = heap
            .arguments(indicator, SLASH)
            .and_then(read)
            .ok_or("expected Name/Arity")?;
        let earlier = self.database().release(name, arity)?;
        let state = Arc::make_mut(&mut self.program.state);
        state.dynamic.entry((name, arity)).or_default();
        earlier
            .into_iter()
            .for_each(|(key, clause)| state.add((name, arity), key, clause, false));
        Ok(())
    }

    fn load_files(&mut self, heap: &Heap, files: Cell, span: Range<usize>) -> Result<(), Error> {
        for file in each(heap, files).into_iter().filter_map(Cell::as_atom) {
            let refusal = |message: String| self.error((span.clone(), message));
            if self.program.settings.files < FileAccess::Read {
                return Err(refusal(
                    "the host does not allow this program to read files".into(),
                ));
            } else if self.depth >= MOST_NESTED {
                return Err(refusal(format!(
                    "files are nested beyond the limit of {MOST_NESTED} levels"
                )));
            }
            let path = locate(self.name, &self.program.database.atoms.name(file));
            let name = path.to_string_lossy();
            let bytes = read_file(&path)
                .map_err(|error| refusal(format!("cannot read `{name}`: {error}")))?;
            let identity = path.canonicalize().unwrap_or(path.clone());
            if self.files.is_empty() {
                self.files.extend(std::fs::canonicalize(self.name));
            }
            if !self.files.contains(&identity) {
                self.files.push(identity);
                let text = decode(&name, &bytes)?;
                let (program, files, depth) =
                    (&mut *self.program, &mut *self.files, self.depth + 1);
                Loader {
                    program,
                    name: &name,
                    text: &text,
                    files,
                    depth,
                }
                .load()?;
            }
        }
        Ok(())
    }

    /// Runs a goal to its first answer, and keeps what it changed.
    fn run(&mut self, (heap, goal, span): Directive) -> Result<Box<Machine>, Error> {
        let (database, settings) = (self.program.database.clone(), self.program.settings.clone());
        // The machine has the state to itself, so that each change does not copy it.
        let state = std::mem::take(&mut self.program.state);
        let mut machine = Box::new(Machine::new(database, state, settings, heap, goal));
        let first = machine.next_answer();
        self.program.output += &machine.output;
        (self.program.database, self.program.state) =
            (machine.database.clone(), machine.lasting_state());
        match first {
            Ok(None) if !machine.has_halted => {
                Err(self.error((span, "this directive failed".into())))
            }
            Err(error @ (Error::Uncaught(_) | Error::Memory(_) | Error::TooLong)) => {
                Err(self.error((span, error.to_string())))
            }
            Err(error) => Err(error),
            Ok(_) => Ok(machine),
        }
    }
}

fn unqualified(heap: &Heap, mut term: Cell) -> Cell {
    while let Some([_, inner]) = heap.arguments(term, COLON) {
        term = inner;
    }
    term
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
