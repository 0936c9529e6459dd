//! Writing and checking certificates.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use surebox::certificate::{Certifier, Error};

use crate::interrupt::Interrupt;
use crate::model::Model;
use crate::refuse;
use crate::results::Results;
use crate::search::duration;

fn raised(error: Error) -> PyErr {
    match error {
        Error::Io(error) => error.into(),
        Error::Exhausted(_) => refuse(format!(
            "{error}; `certificate_effort=10` allows ten times the work"
        )),
        other => refuse(other),
    }
}

/// Runs `work` without the GIL, and gives the exception that stopped it too.
fn run<T: Send>(
    model: &Bound<'_, Model>,
    threads: Option<usize>,
    timeout: Option<f64>,
    work: impl FnOnce(Certifier<'_>) -> Result<T, Error> + Send,
) -> PyResult<(Result<T, Error>, Option<PyErr>)> {
    // Other threads may change the model meanwhile.
    let (py, model) = (model.py(), model.try_borrow()?.inner.clone());
    let interrupt = Interrupt::default();
    let work = || {
        let certifier = Certifier::new(&model)?
            .threads(threads.unwrap_or(0))
            .cancel(interrupt.flag());
        work(
            timeout
                .map(duration)
                .into_iter()
                .fold(certifier, Certifier::time),
        )
    };
    Ok((interrupt.run(py, || Ok(()), work)?, interrupt.take_cause()))
}

/// Refuses a model that certificates do not cover.
#[pyfunction]
pub fn require_certifiable(model: &Bound<'_, Model>) -> PyResult<()> {
    let (outcome, cause) = run(model, None, None, |_| Ok(()))?;
    cause.map_or(outcome.map_err(raised), Err)
}

/// Gives the results that are proved, and the exception that ended the work early.
#[pyfunction]
pub fn write_certificate(
    model: &Bound<'_, Model>,
    found: &Results,
    path: PathBuf,
    gaps: (f64, f64),
    effort: f64,
    threads: Option<usize>,
    timeout: Option<f64>,
) -> PyResult<(Results, Option<Py<PyBaseException>>)> {
    let (outcome, cause) = run(model, threads, timeout, |certifier| {
        (certifier.gaps(gaps.0, gaps.1).effort(effort)).write(&found.0, File::create(&path)?)
    })?;
    let exception = cause.map(|cause| cause.into_value(model.py()));
    Ok((Results(outcome.map_err(raised)?), exception))
}

#[pyfunction]
pub fn check_certificate(
    model: &Bound<'_, Model>,
    results: &Results,
    path: PathBuf,
    threads: Option<usize>,
    timeout: Option<f64>,
) -> PyResult<()> {
    let (outcome, cause) = run(model, threads, timeout, |certifier| {
        let named =
            |error: io::Error| io::Error::new(error.kind(), format!("{}: {error}", path.display()));
        certifier.check(&results.0, File::open(&path).map_err(named)?)
    })?;
    cause.map_or(outcome.map_err(raised), Err)
}
