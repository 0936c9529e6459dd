//! `surebox._core`, the compiled part of the Python package. `_core.pyi` gives its types.
#![cfg(feature = "extension")]

mod certificate;
mod checkpoint;
mod constraint;
mod contractor;
mod expr;
mod function;
mod interrupt;
mod interval;
mod linear;
mod logic;
mod model;
mod number;
mod owner;
mod results;
mod search;

use std::ffi::OsString;
use std::fmt::Display;
use std::path::Path;

use pyo3::exceptions::{PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use surebox_formats::{Warning, limits};
use surebox_interval_core::DefaultMode;

pyo3::create_exception!(
    surebox,
    Error,
    PyValueError,
    "A model, a program, a file or a setting is not valid. The message is the command line's."
);

fn refuse(cause: impl Display) -> PyErr {
    Error::new_err(cause.to_string())
}

fn warn(py: Python<'_>, warnings: &[Warning]) -> PyResult<()> {
    let warn = py.import("warnings")?.getattr("warn")?;
    for warning in warnings {
        warn.call1((warning.to_string(), py.get_type::<PyUserWarning>()))?;
    }
    Ok(())
}

/// A file's bytes; of one that is too large, just enough for a reader to refuse it. Python opens
/// it, so that a failure is the usual `OSError` with the file's name.
fn read_file<'py>(py: Python<'py>, path: &Path) -> PyResult<Bound<'py, PyBytes>> {
    let file = py
        .import("io")?
        .call_method1("open", (path.as_os_str(), "rb"))?;
    let bytes = file.call_method1("read", (limits::FILE_BYTES + 1,));
    file.call_method0("close")?;
    Ok(bytes?.cast_into()?)
}

/// Calls `function` in the default floating-point mode, for Python code that converts numbers.
#[pyfunction]
fn in_default_mode<'py>(function: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    DefaultMode::run(|| function.call0())
}

/// Runs the `surebox` command, whose own name comes first, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| surebox::run_command(arguments))
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("NEEDS_CPU_EXTENSIONS", cfg!(target_feature = "sse3"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<checkpoint::Checkpoint>()?;
    module.add_class::<checkpoint::Dispatcher>()?;
    module.add_class::<constraint::Constraint>()?;
    module.add_class::<expr::Expr>()?;
    module.add_class::<interval::Interval>()?;
    module.add_class::<logic::Answers>()?;
    module.add_class::<logic::Program>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<results::Results>()?;
    module.add_function(wrap_pyfunction!(certificate::check_certificate, module)?)?;
    module.add_function(wrap_pyfunction!(certificate::require_certifiable, module)?)?;
    module.add_function(wrap_pyfunction!(certificate::write_certificate, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(constraint::quantified, module)?)?;
    module.add_function(wrap_pyfunction!(constraint::select, module)?)?;
    module.add_function(wrap_pyfunction!(expr::expression, module)?)?;
    module.add_function(wrap_pyfunction!(expr::ranges, module)?)?;
    module.add_function(wrap_pyfunction!(expr::total, module)?)?;
    module.add_function(wrap_pyfunction!(in_default_mode, module)?)?;
    module.add_function(wrap_pyfunction!(linear::linear, module)?)?;
    module.add_function(wrap_pyfunction!(search::search, module)?)?;
    function::add_all(module)
}
