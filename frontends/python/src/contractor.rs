//! A contractor written in Python.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use surebox_interval_core::DefaultMode;
use surebox_narrow as narrow;
use surebox_propagate::{Context, Contractor, Inconsistent};

use crate::interrupt::Interrupt;
use crate::interval::Interval;

/// The work charged for a call, which costs about as much as this many interval operations.
const COST: u64 = 2000;

#[derive(Clone)]
pub struct PythonContractor {
    pub variables: Vec<usize>,
    pub function: Arc<Py<PyAny>>,
    pub interrupt: Interrupt,
}

impl PythonContractor {
    fn call(
        &self,
        py: Python<'_>,
        domains: &[narrow::Interval],
    ) -> PyResult<Vec<narrow::Interval>> {
        let ranges = self
            .variables
            .iter()
            .map(|&variable| Interval(domains[variable]));
        let ranges = PyTuple::new(py, ranges)?;
        // It may import a library that turns on flush-to-zero.
        let answer = DefaultMode::run(|| self.function.bind(py).call1(ranges))?;
        let count = self.variables.len();
        if let Ok(only) = answer.cast::<Interval>()
            && (count == 1 || only.get().0.is_empty())
        {
            return Ok(vec![only.get().0; count.max(1)]);
        }
        match answer.extract::<Vec<PyRef<'_, Interval>>>() {
            Ok(ranges) if ranges.len() == count => Ok(ranges.iter().map(|range| range.0).collect()),
            _ => Err(PyTypeError::new_err(format!(
                "a contractor must return an Interval for each of its {count} variables, or \
                 Interval.EMPTY; it returned {answer:?}"
            ))),
        }
    }
}

impl Contractor<narrow::Interval> for PythonContractor {
    fn name(&self) -> &str {
        "python"
    }

    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn cost(&self) -> u64 {
        COST
    }

    /// A call that fails narrows nothing, so the search that it cancels still covers every solution.
    fn contract(
        &mut self,
        context: &mut Context<'_, narrow::Interval>,
    ) -> Result<(), Inconsistent> {
        if self.interrupt.is_raised() {
            return Ok(());
        }
        match Python::try_attach(|py| self.call(py, context.domains())) {
            Some(Ok(ranges)) if ranges.iter().any(|range| range.is_empty()) => {
                return Err(Inconsistent);
            }
            Some(Ok(ranges)) => {
                for (&variable, range) in self.variables.iter().zip(ranges) {
                    context.narrow(variable, range)?;
                }
            }
            Some(Err(cause)) => self.interrupt.raise(cause),
            None => {}
        }
        Ok(())
    }
}
