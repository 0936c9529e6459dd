//! The verified solution of a linear system.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList};
use surebox_interval_core::DefaultMode;
use surebox_linear_gs::{Interval, System, Verdict};

use crate::interrupt::{STACK, TICK};
use crate::number::enclosure;
use crate::refuse;
use crate::results::doubles;

fn entries(values: &Bound<'_, PyList>) -> PyResult<Vec<Interval>> {
    values.iter().map(|value| enclosure(&value)).collect()
}

/// Solves `A x = b`, given the entries of `A` by row and column. Gives the verdict and the bounds.
#[pyfunction]
pub fn linear<'py>(
    unknowns: usize,
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: &Bound<'py, PyList>,
    right_side: &Bound<'py, PyList>,
) -> PyResult<(&'static str, Bound<'py, PyByteArray>)> {
    let _mode = DefaultMode::enter();
    let (py, b) = (values.py(), entries(right_side)?);
    let triplets = rows.into_iter().zip(columns).zip(entries(values)?);
    let triplets = triplets.map(|((row, column), value)| (row, column, value));
    let system = System::from_triplets(b.len(), unknowns, triplets, &b).map_err(refuse)?;

    // A factorisation cannot be cancelled, so after Ctrl-C its thread is left to finish unheard.
    let (sender, receiver) = channel();
    thread::Builder::new()
        .stack_size(STACK)
        .spawn(move || sender.send(system.solve()).is_ok())?;
    let solution = py.detach(move || {
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(solution) => return Ok(solution),
                Err(RecvTimeoutError::Timeout) => {
                    Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))?
                }
                Err(_) => return Err(PyRuntimeError::new_err("the linear solver panicked")),
            }
        }
    })?;
    let verdict = match solution.verdict() {
        Verdict::Unique => "unique",
        Verdict::AtMostOne => "at most one",
        Verdict::Inconsistent => "inconsistent",
        Verdict::Underdetermined => "underdetermined",
        Verdict::TooLarge => "too large",
        _ => "singular",
    };
    Ok((verdict, doubles(py, solution.enclosure())))
}
