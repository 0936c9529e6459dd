//! Keeps a short file from expanding into more than the machine can hold.

use rustc_hash::FxHashMap;
use surebox_narrow::Expr;

use super::parameters::Parameters;
use crate::limits;

/// A result whose error is a cause that has no place yet.
pub(super) type Checked<T> = Result<T, String>;

#[derive(Default)]
pub(super) struct Budget {
    operations: usize,
    steps: usize,
    integers: FxHashMap<i32, Expr>,
    pub(super) parameters: Parameters,
}

impl Budget {
    pub(super) fn operations(&self) -> usize {
        self.operations
    }

    /// Fails if `operations` more would pass the limit.
    pub(super) fn check_room(&self, operations: usize) -> Checked<()> {
        if self.operations.saturating_add(operations) > limits::OPERATIONS {
            let limit = limits::OPERATIONS;
            return Err(format!(
                "the model expands past the limit of {limit} operations"
            ));
        }
        Ok(())
    }

    /// Accounts for expression nodes, before they are made.
    pub(super) fn build(&mut self, operations: usize) -> Checked<()> {
        self.check_room(operations)?;
        self.operations += operations;
        Ok(())
    }

    /// Accounts for work that takes time but little memory.
    pub(super) fn work(&mut self, steps: usize) -> Checked<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > limits::EXPANSION_STEPS {
            let limit = limits::EXPANSION_STEPS;
            return Err(format!(
                "expanding the model takes more than the limit of {limit} steps"
            ));
        }
        Ok(())
    }

    /// Accounts for a list of entries or operands, which is far smaller than as many nodes.
    pub(super) fn store(&mut self, entries: usize) -> Checked<()> {
        self.work(entries)?;
        self.build(entries / 8)
    }

    /// The node for an integer, which is paid for only once.
    pub(super) fn integer(&mut self, value: i32) -> Checked<Expr> {
        if let Some(known) = self.integers.get(&value) {
            return Ok(known.clone());
        }
        self.build(1)?;
        Ok(self.integers.entry(value).or_insert(value.into()).clone())
    }

    /// What a copy of `expr` would cost in operations.
    pub(super) fn measure(&mut self, expr: &Expr) -> Checked<usize> {
        let (mut nodes, mut operands) = (0, 0);
        expr.fold(|_, below: &[()]| {
            nodes += usize::from(!below.is_empty());
            operands += below.len();
        });
        self.work(operands + 1)?;
        Ok(nodes + operands / 8)
    }
}
