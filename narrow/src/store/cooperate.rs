//! The two solvers take turns until both are stable: Algorithm 3 of Chiu and Lee.

use surebox_interval_core::{DefaultMode, Interval};
use surebox_linear_gs::Addition;
use surebox_propagate::{Domain, Inconsistent, Wake};

use super::form::Form;
use super::linearise::as_multiple;
use super::scalar::Scalar;
use super::{Change, State, Store};

/// A turn is slow when it takes less than this share off every domain.
const SLOW: f64 = 0.05;
const MAX_TURNS: usize = 10_000;
/// A domain of this relative width counts as a constant.
const NARROW: f64 = 1e-12;

/// How long slow progress is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    Step,
    Answer,
}

impl Effort {
    fn slow_turns(self) -> usize {
        if self == Self::Step { 64 } else { 1024 }
    }
}

pub(super) fn is_narrow(x: Interval) -> bool {
    x.is_bounded() && x.width() <= NARROW * x.mag()
}

impl Store {
    /// Wakes every constraint, and follows slow progress much further than posting does. Call it
    /// before reading an answer.
    pub fn settle(&mut self) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        let seen = self.changes().len();
        self.linear.sharpen();
        // Nothing improves on a value that the linear solver has, and it says when that changes.
        let is_open = |&x: &usize| !self.linear.value(x).is_some_and(is_narrow);
        self.touched.extend((0..self.facts.len()).filter(is_open));
        let result = self
            .narrowing
            .propagate(Wake::All)
            .and_then(|_| self.resolve_all())
            .and_then(|()| self.alternate(seen, Effort::Answer));
        self.conclude(result)
    }

    /// Runs an operation, then the solvers.
    pub(super) fn guarded<T>(
        &mut self,
        operation: impl FnOnce(&mut Self) -> Result<T, Inconsistent>,
    ) -> Result<T, Inconsistent> {
        let _mode = DefaultMode::enter();
        if self.narrowing.is_failed() {
            return Err(Inconsistent);
        }
        let seen = self.changes().len();
        let result =
            operation(self).and_then(|value| self.alternate(seen, Effort::Step).map(|()| value));
        self.conclude(result)
    }

    fn conclude<T>(&mut self, result: Result<T, Inconsistent>) -> Result<T, Inconsistent> {
        self.touched.clear();
        result.inspect_err(|_| _ = self.narrowing.narrow_with(|_| Err(Inconsistent)))
    }

    fn changes(&self) -> &[(usize, Interval)] {
        self.narrowing.changes_since(self.origin)
    }

    /// `seen` counts the changes that have been dealt with.
    fn alternate(&mut self, mut seen: usize, effort: Effort) -> Result<(), Inconsistent> {
        let (mut slow_turns, mut by_linear) = (0, 0..0);
        for _ in 0..MAX_TURNS {
            let mut changed = std::mem::take(&mut self.touched);
            let mut news = if effort == Effort::Answer {
                changed.clone()
            } else {
                Vec::new()
            };
            let mut is_slow = true;
            for (position, (variable, old)) in self.changes().iter().enumerate().skip(seen) {
                changed.push(*variable);
                is_slow &= old.progress(&self.domain(*variable)) < SLOW;
                if effort == Effort::Answer || !by_linear.contains(&position) {
                    news.push(*variable);
                }
            }
            seen = self.changes().len();
            // A review can start a run of narrowing, so repeats would multiply from turn to turn.
            // The order stays, so that an operand is fixed before what is computed from it.
            if changed.len() > self.facts.len() {
                let mut is_listed = vec![false; self.facts.len()];
                changed.retain(|&x| !std::mem::replace(&mut is_listed[x], true));
            }
            changed
                .into_iter()
                .try_for_each(|variable| self.review(variable))?;

            let start = self.changes().len();
            self.narrowing.narrow_with(|context| {
                self.linear.narrow(context, &news)?;
                by_linear = start..start + context.changes().len();
                Ok(())
            })?;
            slow_turns += usize::from(is_slow);
            if (self.changes().len() == seen && self.touched.is_empty())
                || slow_turns > effort.slow_turns()
            {
                break;
            }
        }
        Ok(())
    }

    /// Applies a variable's facts to its domain. Once it is fixed, tells the linear solver.
    fn review(&mut self, variable: usize) -> Result<(), Inconsistent> {
        let (facts, domain) = (&self.facts[variable], self.domain(variable));
        let allowed = if facts.is_free() && facts.exact.is_none() {
            domain
        } else {
            facts.tighten(domain)
        };
        if allowed != domain {
            self.narrowing.narrow(variable, allowed)?;
        }
        if !is_narrow(self.domain(variable)) && self.exact(variable).is_none() {
            return Ok(());
        }
        self.pin(variable)?;
        self.resolve_on(variable)?;
        let waiting = self
            .primitives_on(variable)
            .filter(|&index| self.nonlinear[index].state != State::Moved);
        waiting
            .collect::<Vec<_>>()
            .into_iter()
            .try_for_each(|index| self.move_if_linear(index))
    }

    /// Gives the linear solver `variable = domain`, unless it knows as much.
    fn pin(&mut self, variable: usize) -> Result<(), Inconsistent> {
        let (facts, value) = (&self.facts[variable], Scalar::from(self.domain(variable)));
        let is_exact = value.exact().is_some();
        let solved = self.linear.value(variable);
        if facts.exact.is_some() || ((facts.is_pinned || solved.is_some()) && !is_exact) {
            return Ok(());
        } else if let Scalar::Exact(exact) = &value {
            return match solved.is_some_and(Interval::is_point) {
                true => self.add_solved(variable, exact.clone()),
                false => self.add_zero(&Form::fixing(variable, value)).map(drop),
            };
        }
        self.facts_mut(variable).is_pinned = true;
        let mark = self.linear.mark();
        if self.add_to_intervals(&Form::fixing(variable, value))? == Addition::Independent {
            self.guesses += 1;
        } else {
            // An equation that is neither new nor provable would only stand in the way of proofs.
            self.linear.undo(mark);
            self.equation_count = mark;
        }
        Ok(())
    }

    /// The one real number that the constraints allow the variable, if the linear solver has it.
    pub(super) fn constant(&self, variable: usize) -> Option<Scalar> {
        let is_certain = |x: &Interval| x.is_point() || (self.guesses == 0 && is_narrow(*x));
        let exact = self.exact(variable).cloned().map(Scalar::Exact);
        exact.or_else(|| {
            self.linear
                .value(variable)
                .filter(is_certain)
                .map(Scalar::from)
        })
    }

    /// Hands a primitive to the linear solver if enough of its operands are fixed. It still narrows.
    fn move_if_linear(&mut self, index: usize) -> Result<(), Inconsistent> {
        let guess = |x| {
            self.constant(x).or_else(|| {
                Some(self.domain(x))
                    .filter(|&x| is_narrow(x))
                    .map(Scalar::Within)
            })
        };
        let (form, state) = if let Some(form) = self.linear_form(index, |x| self.constant(x)) {
            (form, State::Moved)
        } else if self.nonlinear[index].state == State::Nonlinear
            && let Some(form) = self
                .linear_form(index, guess)
                .filter(|form| form.terms.len() > 1)
        {
            self.guesses += 1;
            (form, State::Relaxed)
        } else {
            return Ok(());
        };
        let old = std::mem::replace(&mut self.nonlinear[index].state, state);
        self.trail.push(Change::State(index, old));
        self.touched.push(self.nonlinear[index].primitive.result());
        self.add_zero(&form).map(drop)
    }

    /// The primitive as a form that is zero, if it is linear given these values.
    fn linear_form(&self, index: usize, value: impl Fn(usize) -> Option<Scalar>) -> Option<Form> {
        let primitive = &self.nonlinear[index].primitive;
        let operands: Vec<_> = primitive
            .operands()
            .iter()
            .map(|&x| (x, value(x)))
            .collect();
        if let Some(values) = operands
            .iter()
            .map(|operand| operand.1.clone())
            .collect::<Option<Vec<_>>>()
        {
            return Some(Form::fixing(
                primitive.result(),
                Scalar::apply(primitive.op(), &values)?,
            ));
        }
        let (factor, other) = as_multiple(primitive.op(), &operands)?;
        let terms = vec![(other, factor), (primitive.result(), Scalar::integer(-1))];
        Some(Form::new(terms, Scalar::ZERO))
    }
}
