//! Goals that wait for a variable, and the rest of what must be looked at between two goals.
//!
//! Once there is any, every binding is trailed, and the trail shows which variables were bound. So
//! a program that has none pays nothing in unification.

use rustc_hash::FxHashMap;
use surebox_narrow::Interval;

use super::run::Step;
use super::{Machine, Outcome};
use crate::term::atoms::{COMMA, MINUS, TRUE};
use crate::term::{Cell, Tag};

#[derive(Default)]
pub struct Watch {
    pub is_active: bool,
    /// A variable with a suspension, or the name of a global variable with a value. The second cell
    /// was made for the entry, so its address tells the entry's age.
    entries: Vec<(Cell, Cell)>,
    by_key: FxHashMap<Cell, Vec<Cell>>,
    /// How much of the trail has been looked at.
    scanned: usize,
    /// The size of the store when the interval variables were last looked at.
    store_bytes: usize,
    /// Goals to run before the next.
    due: Vec<Cell>,
    /// Bounds on variables of the store that backtracking does not take back.
    ratchets: Vec<(usize, Interval)>,
}

impl Watch {
    fn push(&mut self, key: Cell, value: Cell) {
        self.entries.push((key, value));
        self.by_key.entry(key).or_default().push(value);
    }

    pub fn bytes(&self) -> usize {
        const ENTRY: usize = 96;
        self.entries.len() * ENTRY
    }

    pub fn roots(&self) -> impl Iterator<Item = Cell> {
        self.entries.iter().flat_map(|&(key, value)| [key, value])
    }

    pub fn relocate(&mut self, moved: impl Fn(Cell) -> Cell, trail: usize) {
        self.by_key.clear();
        for (key, value) in std::mem::take(&mut self.entries) {
            self.push(moved(key), moved(value));
        }
        self.scanned = trail;
    }

    /// Backtracking has left a heap, a trail and a store of these lengths.
    pub fn undo(&mut self, heap: usize, trail: usize, variables: usize) {
        while let Some((key, _)) = self.entries.pop_if(|entry| entry.1.index() >= heap) {
            self.by_key.get_mut(&key).and_then(Vec::pop);
        }
        self.ratchets.retain(|ratchet| ratchet.0 < variables);
        self.due.clear();
        (self.scanned, self.store_bytes) = (trail, 0);
    }
}

impl Machine {
    fn start_watching(&mut self) {
        if !std::mem::replace(&mut self.watch.is_active, true) {
            self.watch.scanned = self.trail.len();
            self.protect_latest();
        }
    }

    /// `'$suspend'(Variables, Goal, IsTest)`: runs the goal once, when one of the variables is bound.
    /// A test is a goal that free variables can always be given values to pass.
    pub fn suspend(&mut self) -> Outcome {
        let [variables, goal, is_test] = self.arguments();
        self.start_watching();
        let has_run = self.heap.fresh();
        let suspension = self.heap.compound(MINUS, &[has_run, goal, is_test]);
        for variable in self.heap.items(variables).0 {
            if variable.is_variable() {
                self.watch.push(variable, suspension);
            }
        }
        Ok(true)
    }

    /// Runs a goal once the present one has succeeded.
    pub fn schedule(&mut self, goal: Cell) {
        self.start_watching();
        self.watch.due.push(goal);
    }

    pub fn ratchet(&mut self, variable: usize, bounds: Interval) {
        self.start_watching();
        match self
            .watch
            .ratchets
            .iter_mut()
            .find(|ratchet| ratchet.0 == variable)
        {
            Some((_, old)) => *old = old.intersect(bounds),
            None => self.watch.ratchets.push((variable, bounds)),
        }
    }

    /// Gives a global variable a value that backtracking takes back. With none, hides any such value.
    pub fn set_backtrackable(&mut self, name: Cell, value: Option<Cell>) {
        if value.is_some() || self.backtrackable(name).is_some() {
            self.start_watching();
            let entry = self
                .heap
                .compound(MINUS, &value.map_or(vec![name, name], |x| vec![x]));
            self.watch.push(name, entry);
        }
    }

    pub fn backtrackable(&self, name: Cell) -> Option<Cell> {
        let entry = self.watch.by_key.get(&name)?.last()?;
        self.heap.arguments(*entry, MINUS).map(|[value]| value)
    }

    /// The flag, the goal and the kind of a suspension that has not run.
    fn waiting(&self, suspension: Cell) -> Option<[Cell; 3]> {
        let parts: [Cell; 3] = self.heap.arguments(suspension, MINUS)?;
        Some(parts).filter(|[has_run, ..]| has_run.is_variable())
    }

    pub fn is_awaited(&self, variable: Cell) -> bool {
        let mut suspensions = self.watch.by_key.get(&variable).into_iter().flatten();
        suspensions.any(|&suspension| self.waiting(suspension).is_some())
    }

    /// The goals that still wait, and whether they are certain to have a solution.
    pub fn waiting_goals(&self) -> (Vec<Cell>, bool) {
        let (mut goals, mut are_satisfiable) = (Vec::new(), true);
        for &(key, suspension) in &self.watch.entries {
            if let Some([_, goal, is_test]) = self.waiting(suspension) {
                are_satisfiable &= is_test == Cell::atom(TRUE) && key.tag() == Tag::Ref;
                goals.push(goal);
            }
        }
        goals.dedup();
        (goals, are_satisfiable)
    }

    /// What has to be done before the next instruction, if anything.
    #[cold]
    pub(super) fn wake(&mut self) -> Option<Step> {
        for (variable, bounds) in self.watch.ratchets.clone() {
            if !self.store.domain(variable).is_subset(bounds) {
                self.charge(0);
                if self.store_mut().narrow(variable, bounds).is_err() {
                    return Some(Step::Backtrack);
                }
            }
        }
        if std::mem::replace(&mut self.watch.store_bytes, self.store_bytes) != self.store_bytes {
            for index in 0..self.watch.entries.len() {
                let key = self.watch.entries[index].0;
                if key.tag() == Tag::Unknown && self.heap.deref(key) == key {
                    let value = self.resolve(key);
                    (value != key).then(|| self.bind(key, value));
                }
            }
        }
        let mut goals = std::mem::take(&mut self.watch.due);
        for place in self.watch.scanned..self.trail.len() {
            let suspensions = self.watch.by_key.get(&self.trail[place]).cloned();
            for suspension in suspensions.into_iter().flatten() {
                if let Some([has_run, goal, _]) = self.waiting(suspension) {
                    self.bind(has_run, Cell::atom(TRUE));
                    goals.push(goal);
                }
            }
        }
        self.watch.scanned = self.trail.len();
        let join = |rest, goal| self.heap.compound(COMMA, &[goal, rest]);
        self.registers[0] = goals.into_iter().rev().reduce(join)?;
        Some(Step::Call(self.database.entries.call))
    }
}
