//! `surebox.Checkpoint`, and the dispatcher behind the cluster's driver.

use std::io;
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use surebox_search::{self as search, LoadError};

use crate::refuse;

/// What a search has found, and the boxes that it has yet to explore.
#[pyclass(frozen, module = "surebox")]
pub struct Checkpoint(pub search::Checkpoint);

/// Given its number, Python picks the subclass, such as `FileNotFoundError`.
fn file_error(path: &Path, error: &io::Error) -> PyErr {
    let (path, text) = (path.display().to_string(), error.to_string());
    match error.raw_os_error() {
        Some(number) => {
            let cause = text.trim_end_matches(&format!(" (os error {number})"));
            PyOSError::new_err((number, cause.to_owned(), path))
        }
        None => PyOSError::new_err(format!("{path}: {text}")),
    }
}

#[pymethods]
impl Checkpoint {
    #[new]
    fn new(data: &[u8]) -> PyResult<Self> {
        search::Checkpoint::from_bytes(data)
            .map(Self)
            .map_err(refuse)
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.0.to_bytes(),)
    }

    /// Reads a file that `save` or the command line wrote.
    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        match py.detach(|| search::Checkpoint::load(&path)) {
            Ok(state) => Ok(Self(state)),
            Err(LoadError::Io(error)) => Err(file_error(&path, &error)),
            Err(error) => Err(refuse(format!(
                "cannot resume from {}: {error}",
                path.display()
            ))),
        }
    }

    /// Replaces the file in one step.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.save(&path))
            .map_err(|error| file_error(&path, &error))
    }

    #[staticmethod]
    fn _check_writable(path: PathBuf) -> PyResult<()> {
        search::Checkpoint::check_writable(&path).map_err(|error| file_error(&path, &error))
    }

    /// The number of boxes yet to explore.
    #[getter]
    fn pending(&self) -> usize {
        self.0.pending()
    }
}

#[pyclass(module = "surebox._core")]
pub struct Dispatcher(search::Dispatcher);

#[pymethods]
impl Dispatcher {
    #[new]
    fn new(state: &Checkpoint) -> Self {
        Self(search::Dispatcher::new(state.0.clone()))
    }

    fn lend(&mut self, parts: usize) -> Option<(u64, Checkpoint, bool)> {
        let task = self.0.lend(parts)?;
        Some((task.id, Checkpoint(task.state), task.depth_first))
    }

    fn settle(&mut self, task: u64, result: &Checkpoint) -> PyResult<bool> {
        self.0.settle(task, result.0.clone()).map_err(refuse)
    }

    fn pending(&self) -> usize {
        self.0.pending()
    }

    fn bytes(&self) -> u64 {
        self.0.bytes()
    }

    fn is_paving(&self) -> bool {
        self.0.is_paving()
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.0.checkpoint())
    }
}
