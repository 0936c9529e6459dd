//! What `surebox.Program` is built on.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyMemoryError, PyTimeoutError, PyUserWarning};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use surebox_clp::{self as clp, FileAccess, Settings, Value};

use crate::interrupt::Interrupt;
use crate::interval::Interval;
use crate::search::duration;
use crate::{read_file, refuse, warn};

/// The exception behind a cancellation, or else the error itself.
fn explain(error: clp::Error, interrupt: &Interrupt) -> PyErr {
    interrupt.take_cause().unwrap_or_else(|| match error {
        clp::Error::Memory(_) => PyMemoryError::new_err(error.to_string()),
        _ => refuse(error),
    })
}

/// Writes to `sys.stdout`, which a notebook shows.
fn print(py: Python<'_>, text: &str) -> PyResult<()> {
    if !text.is_empty() {
        py.import("sys")?
            .getattr("stdout")?
            .call_method1("write", (text,))?;
    }
    Ok(())
}

#[pyclass(frozen, module = "surebox._core")]
pub struct Program(clp::Program, FileAccess);

impl Program {
    fn read(py: Python<'_>, name: &str, bytes: &[u8], allow_files: bool) -> PyResult<Self> {
        let files = if allow_files {
            FileAccess::ReadWrite
        } else {
            FileAccess::None
        };
        let interrupt = Interrupt::default();
        let settings = Settings::default().cancel(interrupt.flag()).files(files);
        let program = interrupt.run(
            py,
            || Ok(()),
            || clp::Program::read_with(name, bytes, settings),
        )?;
        let program = program.map_err(|error| explain(error, &interrupt))?;
        interrupt.take_cause().map_or(Ok(()), Err)?;
        warn(py, program.warnings())?;
        print(py, program.output())?;
        Ok(Self(program, files))
    }
}

#[pymethods]
impl Program {
    #[staticmethod]
    fn parse(py: Python<'_>, text: &str, allow_files: bool) -> PyResult<Self> {
        Self::read(py, "<text>", text.as_bytes(), allow_files)
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, allow_files: bool) -> PyResult<Self> {
        Self::read(
            py,
            &path.to_string_lossy(),
            read_file(py, &path)?.as_bytes(),
            allow_files,
        )
    }

    fn query(
        &self,
        py: Python<'_>,
        goal: &str,
        timeout: Option<f64>,
        threads: Option<usize>,
        max_memory: Option<usize>,
    ) -> PyResult<Answers> {
        let interrupt = Interrupt::default();
        let settings = Settings::default()
            .cancel(interrupt.flag())
            .files(self.1)
            .threads(threads.unwrap_or(0));
        let settings = max_memory.into_iter().fold(settings, Settings::memory);
        let answers = interrupt.run(py, || Ok(()), || self.0.query_with(goal, settings))?;
        let answers = answers.map_err(|error| explain(error, &interrupt))?;
        warn(py, answers.warnings())?;
        Ok(Answers {
            answers: answers.into(),
            interrupt,
            time_left: timeout.map(duration),
        })
    }
}

#[pyclass(module = "surebox._core")]
pub struct Answers {
    /// The lock only makes the type `Sync`.
    answers: std::sync::Mutex<clp::Answers>,
    interrupt: Interrupt,
    /// Time between answers, which is the caller's, does not count.
    time_left: Option<Duration>,
}

fn value(py: Python<'_>, term: &Value) -> PyResult<Py<PyAny>> {
    match (term.range(), term.items()) {
        (Some(range), _) => Interval(range).into_py_any(py),
        (_, Some(items)) => {
            let items = items.iter().map(|item| value(py, item));
            items.collect::<PyResult<Vec<_>>>()?.into_py_any(py)
        }
        _ => term.to_string().into_py_any(py),
    }
}

/// An answer's bindings, whether it is conditional, its text and its constraints.
type Reported<'py> = (Bound<'py, PyDict>, bool, String, Vec<String>);

#[pymethods]
impl Answers {
    fn advance<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Reported<'py>>> {
        let answers = self.answers.get_mut().map_err(refuse)?;
        let (started, time_left) = (Instant::now(), self.time_left);
        let check_time = || match time_left {
            Some(left) if started.elapsed() >= left => {
                Err(PyTimeoutError::new_err("the query reached its time limit"))
            }
            _ => Ok(()),
        };
        check_time()?;
        let next = self.interrupt.run(py, check_time, || answers.next())?;
        self.time_left = time_left.map(|left| left.saturating_sub(started.elapsed()));
        print(py, &answers.take_output())?;
        self.interrupt.take_cause().map_or(Ok(()), Err)?;
        let Some(answer) = next
            .transpose()
            .map_err(|error| explain(error, &self.interrupt))?
        else {
            if !answers.is_exhaustive() {
                let message = c"something undecided was taken one way, so answers may be missing";
                PyErr::warn(py, &py.get_type::<PyUserWarning>(), message, 1)?;
            }
            return Ok(None);
        };
        let bindings = PyDict::new(py);
        for (name, term) in answer.bindings() {
            bindings.set_item(name, value(py, term)?)?;
        }
        Ok(Some((
            bindings,
            answer.is_conditional(),
            answer.to_string(),
            answer.constraints().into(),
        )))
    }
}
