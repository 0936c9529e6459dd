//! What the pattern of a system says: whether it is square, and which parts are independent.

use super::{Comparison, Logic, Problem};
use crate::Relation;
use crate::groups::leader;

/// Tuning: a large system has so many variables, and a sparse one has one entry in so many of its Jacobian.
const LARGE: usize = 48;
const SPARSENESS: usize = 6;

impl Problem {
    /// Whether it is a [determined](Self::is_determined) system with no objective, in many variables of
    /// which each constraint has few.
    pub fn is_large_and_sparse(&self) -> bool {
        // A long sum that the constraints share counts once.
        let (size, tape) = (self.variables.len(), &self.program.tape);
        let entries = || {
            tape.rules
                .iter()
                .map(|rule| tape.slots(rule).len())
                .sum::<usize>()
        };
        size >= LARGE
            && self.objective.is_none()
            && !self.plain.is_opaque
            && entries() * SPARSENESS <= size * size
            && self.is_determined()
    }

    /// Whether there are enough equations for the solutions to be isolated, as a rule.
    pub fn is_determined(&self) -> bool {
        self.surplus() >= 0
    }

    /// The number of equations, less that of the free variables.
    fn surplus(&self) -> isize {
        fn equations(logic: &Logic, comparisons: &[Comparison]) -> usize {
            match logic {
                Logic::Holds(i) => usize::from(comparisons[*i].relation == Relation::Equal),
                Logic::Implied(_) | Logic::Quantified { .. } => 0,
                Logic::All(parts) => parts.iter().map(|part| equations(part, comparisons)).sum(),
                Logic::Any(parts) => parts
                    .iter()
                    .map(|part| equations(part, comparisons))
                    .max()
                    .unwrap_or(0),
            }
        }
        let free = (0..self.variables.len())
            .filter(|&variable| self.is_free(variable))
            .count();
        self.logic
            .iter()
            .map(|item| equations(item, &self.comparisons))
            .sum::<usize>() as isize
            - free as isize
    }

    /// Where there are too many equations, marks those that are combinations of the others.
    pub(super) fn find_dependent_equations(&mut self, stop: &dyn Fn() -> bool) {
        if self.surplus() > 0 && (0..self.variables.len()).any(|variable| self.is_free(variable)) {
            let dependent = crate::algebra::dependent_equations(self, stop);
            for item in &mut self.logic {
                if let Logic::Holds(number) = *item
                    && dependent.contains(&number)
                {
                    *item = Logic::Implied(number);
                }
            }
        }
    }

    /// Sets aside the variables that no constraint mentions, if the others are then determined.
    pub(super) fn find_idle_variables(&mut self) {
        if self.is_determined() || !self.has_equations() {
            return;
        }
        let tape = &self.plain;
        let mut idle: Vec<bool> = (0..self.variables.len()).map(|v| self.is_free(v)).collect();
        let used = tape
            .instructions
            .iter()
            .flat_map(|x| tape.operands(x))
            .chain(tape.roots.iter().copied());
        for cell in used.filter(|&cell| (cell as usize) < tape.variable_count) {
            idle[cell as usize] = false;
        }
        self.idle = idle;
        if !self.is_determined() {
            self.idle.fill(false);
        }
    }

    /// For each dimension, the first dimension that a chain of constraints links it to. Each of
    /// `links` lists the variables of a constraint that is not on the tape.
    pub(crate) fn blocks<'a>(&self, links: impl Iterator<Item = &'a [usize]>) -> Vec<usize> {
        let tape = &self.program.tape;
        if self.objective.is_some() {
            return vec![0; tape.dimension_count];
        }
        let mut leaders: Vec<usize> = (0..tape.slot_count).collect();
        let mut join = |a: usize, b: usize| {
            let (a, b) = (leader(&mut leaders, a), leader(&mut leaders, b));
            leaders[a.max(b)] = a.min(b);
        };
        for rule in &tape.rules {
            (tape.slots(rule).iter()).for_each(|&slot| join(slot as usize, rule.head as usize));
        }
        for variables in links {
            variables
                .iter()
                .for_each(|&other| join(variables[0], other));
        }
        (0..tape.dimension_count)
            .map(|slot| leader(&mut leaders, slot))
            .collect()
    }
}
