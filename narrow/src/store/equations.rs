//! How an equation reaches the exact solver and Gauss-Seidel, and how exact values come back.
//!
//! Gauss-Seidel gets every equation that exact values are derived from, and none that was seen to
//! follow from others. So where it proves all its equations, its solution has those values.

use surebox_linear_gs::Addition;
use surebox_propagate::Inconsistent;

use super::exact::Item;
use super::form::Form;
use super::scalar::Scalar;
use super::{Change, Rational, Store};

impl Store {
    /// Adds `form = 0`.
    pub(super) fn add_zero(&mut self, form: &Form) -> Result<Addition, Inconsistent> {
        let Some((terms, constant)) = form.key() else {
            self.note_inexact(form.terms.iter().map(|term| term.0));
            return self.add_to_intervals(form);
        };
        let is_new = match &terms[..] {
            [] => constant.is_zero().then_some(false).ok_or(Inconsistent)?,
            [(variable, a)] => self.fix(*variable, -&(&constant / a))?,
            _ => true,
        };
        if !is_new || !self.exact.add(Item::Equation(terms, constant))? {
            return Ok(Addition::Redundant);
        }
        let addition = self.add_to_intervals(form)?;
        if addition == Addition::Dependent {
            self.exact.catch_up()?;
        }
        self.take_news().map(|()| addition)
    }

    /// Gives `form = 0` to Gauss-Seidel alone.
    pub(super) fn add_to_intervals(&mut self, form: &Form) -> Result<Addition, Inconsistent> {
        self.equation_count += 1;
        match self.linear.add(form.equation()) {
            Addition::Inconsistent => Err(Inconsistent),
            addition => Ok(addition),
        }
    }

    /// Takes a value that Gauss-Seidel has found exactly.
    pub(super) fn add_solved(
        &mut self,
        variable: usize,
        value: Rational,
    ) -> Result<(), Inconsistent> {
        let equation = Item::Equation(vec![(variable, Rational::ONE)], -&value);
        self.fix(variable, value)?;
        self.exact.add(equation)?;
        self.take_news()
    }

    /// Records a value, and tells whether it is new.
    fn fix(&mut self, variable: usize, value: Rational) -> Result<bool, Inconsistent> {
        if let Some(known) = self.exact(variable) {
            return (*known == value).then_some(false).ok_or(Inconsistent);
        }
        self.facts[variable].exact = Some(value);
        self.trail.push(Change::Fixed(variable));
        self.touched.push(variable);
        Ok(true)
    }

    /// The exact solver lacks a constraint on these variables.
    pub(super) fn note_inexact(&mut self, variables: impl IntoIterator<Item = usize>) {
        self.undecidable += 1;
        for variable in variables {
            if !self.facts[variable].is_inexact {
                self.facts_mut(variable).is_inexact = true;
            }
        }
    }

    pub(super) fn catch_up(&mut self) -> Result<(), Inconsistent> {
        self.exact.catch_up()?;
        self.take_news()
    }

    pub(super) fn take_news(&mut self) -> Result<(), Inconsistent> {
        for variable in std::mem::take(&mut self.exact.news.implied) {
            let value = Scalar::Exact(self.exact.value(variable));
            self.add_to_intervals(&Form::fixing(variable, value))?;
        }
        for variable in std::mem::take(&mut self.exact.news.fixed) {
            self.fix(variable, self.exact.value(variable))?;
        }
        Ok(())
    }
}
