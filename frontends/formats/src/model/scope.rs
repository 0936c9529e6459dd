//! What names mean.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use surebox_narrow::Expr;

use super::array::Value;
use super::call::builtin_names;
use super::function::Function;
use super::lexer::Token;
use crate::error::{Fault, Parsed, shorten};

#[derive(Clone)]
pub(super) enum Symbol {
    Constant(Value),
    /// A variable of the model, or an expression in them.
    Varying(Value),
    Function(Rc<Function>),
}

/// A parameter, a loop index, or a name given to an intermediate result.
struct Local<'a> {
    name: Token<'a>,
    value: Value,
    used: bool,
    /// The entries that may be undefined and have not been used, by their places.
    idle: BTreeMap<usize, Expr>,
    /// The local of the same name that this one hides.
    hides: Option<usize>,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    globals: FxHashMap<&'a str, Symbol>,
    locals: Vec<Local<'a>>,
    visible: FxHashMap<&'a str, usize>,
    pub(super) in_function: bool,
}

impl<'a> Scope<'a> {
    pub(super) fn declare(&mut self, name: Token<'a>, symbol: Symbol) -> Parsed<()> {
        match self.globals.insert(name.text, symbol) {
            None => Ok(()),
            Some(_) => Err(declared_twice(name)),
        }
    }

    pub(super) fn is_local(&self, name: &str) -> bool {
        self.visible.contains_key(name)
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.is_local(name) || self.globals.contains_key(name)
    }

    pub(super) fn bind(&mut self, name: Token<'a>, value: Value) {
        let hides = self.visible.insert(name.text, self.locals.len());
        let entries = value.entries().iter().enumerate();
        let idle = entries.filter_map(|(place, entry)| Some((place, entry.doubtful()?)));
        self.locals.push(Local {
            name,
            idle: idle.collect(),
            value,
            used: false,
            hides,
        });
    }

    /// A mark to give to [`release`](Self::release).
    pub(super) fn mark(&self) -> usize {
        self.locals.len()
    }

    /// Notes that these entries of what `name` means are part of an expression.
    pub(super) fn mark_used(&mut self, name: Token<'_>, places: impl Iterator<Item = usize>) {
        if let Some(&index) = self.visible.get(name.text) {
            let idle = &mut self.locals[index].idle;
            if !idle.is_empty() {
                places.for_each(|place| _ = idle.remove(&place));
            }
        }
    }

    /// The entries of the locals bound since `mark` that may be undefined, and that nothing uses.
    pub(super) fn idle_entries(&self, mark: usize) -> Vec<Expr> {
        let idle = self.locals[mark..].iter().flat_map(|x| x.idle.values());
        idle.cloned().collect()
    }

    /// Forgets the locals bound since `mark`, and returns the first of them that was never used.
    pub(super) fn release(&mut self, mark: usize) -> Option<Token<'a>> {
        let mut unused = None;
        for local in self.locals.drain(mark..).rev() {
            match local.hides {
                Some(index) => self.visible.insert(local.name.text, index),
                None => self.visible.remove(local.name.text),
            };
            if !local.used {
                unused = Some(local.name);
            }
        }
        unused
    }

    pub(super) fn find(&mut self, name: Token<'_>) -> Parsed<Option<Symbol>> {
        if let Some(&index) = self.visible.get(name.text) {
            let local = &mut self.locals[index];
            local.used = true;
            return Ok(Some(Symbol::Varying(local.value.clone())));
        }
        match self.globals.get(name.text) {
            Some(Symbol::Varying(_)) if self.in_function => {
                let message = format!("`{}` is not visible inside a function", shorten(name.text));
                Err(Fault::new(name.span(), message).help("pass it as an argument"))
            }
            found => Ok(found.cloned()),
        }
    }

    pub(super) fn unknown(&self, name: Token<'_>) -> Fault {
        let declared = self.visible.keys().chain(self.globals.keys()).copied();
        let hint =
            suggestion(name.text, declared).or_else(|| suggestion(name.text, builtin_names()));
        let message = format!(
            "unknown name `{}`{}",
            shorten(name.text),
            hint.unwrap_or_default()
        );
        Fault::new(name.span(), message)
    }
}

pub(super) fn declared_twice(name: Token<'_>) -> Fault {
    Fault::new(
        name.span(),
        format!("`{}` is declared twice", shorten(name.text)),
    )
}

/// The end of a message that offers the candidate nearest to `word`, if one is near.
pub(super) fn suggestion<'a>(
    word: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<String> {
    const LONGEST_COMPARED: usize = 64;
    let allowed = (word.chars().count() + 1) / 3;
    let word = word.to_lowercase();
    let (_, nearest) = candidates
        .filter(|other| {
            other.len() <= LONGEST_COMPARED && other.len().abs_diff(word.len()) <= 2 * allowed
        })
        .map(|other| (strsim::osa_distance(&word, &other.to_lowercase()), other))
        .min()
        .filter(|&(distance, _)| distance <= allowed)?;
    Some(format!("; did you mean `{nearest}`?"))
}
