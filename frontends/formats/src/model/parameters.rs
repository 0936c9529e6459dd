//! Which interval constants stand for one value, and which for several.
//!
//! An interval that is written once but lands in several entries or calls is a parameter of its own
//! in each, as if the text were written out. One that has been given a name stays one value.

use rustc_hash::FxHashMap;
use surebox_narrow::{Expr, Interval, Op};

/// The parameters of a model, in the order in which they were made.
#[derive(Default)]
pub(super) struct Parameters {
    /// Each one's number, by its address. Holding it keeps that address from being used again.
    numbers: FxHashMap<*const Op, (usize, Expr)>,
    /// Those from this number on belong to the statement that is being read, and have no name.
    first_unnamed: usize,
    /// Whether one was copied for a second entry or call, which release 0.1.0 did not do.
    pub(super) is_any_copied: bool,
}

/// One entry's or one call's own copies of some parameters.
pub(super) struct Copies {
    of: std::ops::Range<usize>,
    made: FxHashMap<usize, Expr>,
}

impl Parameters {
    pub(super) fn make(&mut self, range: Interval) -> Expr {
        let parameter = Expr::uncertain(range);
        let entry = (self.count(), parameter.clone());
        self.numbers.insert(parameter.op(), entry);
        parameter
    }

    pub(super) fn count(&self) -> usize {
        self.numbers.len()
    }

    /// Ends a statement: what it made can only be reached through a name from now on.
    pub(super) fn close_statement(&mut self) {
        self.first_unnamed = self.count();
    }

    /// The numbers of the parameters that have no name.
    pub(super) fn unnamed(&self) -> std::ops::Range<usize> {
        self.first_unnamed..self.count()
    }
}

impl Copies {
    pub(super) fn of(numbers: std::ops::Range<usize>) -> Self {
        Self {
            of: numbers,
            made: FxHashMap::default(),
        }
    }

    /// The copy of a leaf of an expression, if it is one of the parameters to copy.
    pub(super) fn replace(&mut self, leaf: &Expr, all: &mut Parameters) -> Option<Expr> {
        let (number, _) = *all.numbers.get(&std::ptr::from_ref(leaf.op()))?;
        if !self.of.contains(&number) {
            return None;
        }
        all.is_any_copied = true;
        let range = leaf.as_constant()?;
        let copy = self.made.entry(number).or_insert_with(|| all.make(range));
        Some(copy.clone())
    }
}
