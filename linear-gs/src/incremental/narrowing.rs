//! Gauss-Seidel in chaotic order: only rows whose variables changed are visited.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use surebox_interval_core::Interval;
use surebox_propagate::{Context, Domain, Inconsistent};

use super::Solver;

/// A change below this share of a domain's width is small.
const SMALL: f64 = 0.05;
/// How many rows one call wakes for small changes. Dropping the rest cuts off creeping.
const PATIENCE: usize = 48;
/// How many it wakes for large changes, per equation, beyond a fixed allowance.
const ROUNDS: usize = 256;
const ALLOWANCE: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Task {
    /// Narrow a variable to the value that its block gave it.
    Value(usize),
    /// Narrow by an equation as it was given.
    Given(usize),
    /// Narrow by the reduced row with this pivot.
    Reduced(usize),
    /// Sweep the preconditioned system.
    Preconditioned,
}

/// A queue with no repeats, on which values go first. A task that an undo has outdated is skipped.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    queue: VecDeque<Task>,
    queued: FxHashSet<Task>,
}

impl Agenda {
    pub fn push(&mut self, task: Task) {
        match task {
            _ if !self.queued.insert(task) => {}
            Task::Value(_) => self.queue.push_front(task),
            _ => self.queue.push_back(task),
        }
    }

    fn pop(&mut self) -> Option<Task> {
        self.queue
            .pop_front()
            .inspect(|task| _ = self.queued.remove(task))
    }
}

impl Solver {
    pub(super) fn narrow(
        &mut self,
        context: &mut Context<'_, Interval>,
        changed: &[usize],
    ) -> Result<(), Inconsistent> {
        changed
            .iter()
            .for_each(|&variable| self.wake(variable, None));
        let result = if self.failed_at.is_some() {
            Err(Inconsistent)
        } else {
            self.run(context)
        };
        while self.agenda.pop().is_some() {}
        result
    }

    fn run(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let mut small_left = PATIENCE + 4 * self.agenda.queue.len();
        let mut large_left = ALLOWANCE + ROUNDS * self.equations.list.len();
        while !context.interrupted()
            && let Some(task) = self.agenda.pop()
        {
            let seen = context.changes().len();
            self.perform(task, context)?;
            for (variable, old) in &context.changes()[seen..] {
                let is_small = old.progress(context.get(*variable)) < SMALL;
                let left = if is_small {
                    &mut small_left
                } else {
                    &mut large_left
                };
                let readers =
                    self.equations.containing(*variable).len() + self.substitution.uses(*variable);
                if let Some(rest) = left.checked_sub(readers) {
                    *left = rest;
                    // A row has done all it can after one visit, but a sweep can feed itself.
                    let done = Some(task).filter(|_| is_small || task != Task::Preconditioned);
                    self.wake(*variable, done);
                }
            }
        }
        Ok(())
    }

    fn perform(&self, task: Task, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let row = match task {
            Task::Preconditioned => return self.preconditioned.narrow(context),
            Task::Value(variable) => {
                let value = self.blocks.value(variable);
                return value.map_or(Ok(()), |value| context.narrow(variable, value).map(drop));
            }
            Task::Given(id) => self.equations.list.get(id),
            Task::Reduced(pivot) => self.substitution.row(pivot),
        };
        row.map_or(Ok(()), |row| row.narrow(context))
    }

    fn wake(&mut self, variable: usize, done: Option<Task>) {
        // The equations that gave a variable its value cannot improve on it.
        let is_value = matches!(done, Some(Task::Value(_)));
        let ids = self.equations.containing(variable).iter();
        let given = ids
            .filter(|&&id| !(is_value && self.blocks.is_satisfied(id)))
            .map(|&id| Task::Given(id));
        let reduced = self.substitution.containing(variable).map(Task::Reduced);
        let dense = self
            .preconditioned
            .column(variable)
            .map(|_| Task::Preconditioned);
        for task in given
            .chain(reduced)
            .chain(dense)
            .filter(|&task| Some(task) != done)
        {
            self.agenda.push(task);
        }
    }
}
