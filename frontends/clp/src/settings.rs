//! How directives and queries are run.

use std::io::Write;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use crate::limits::MEMORY;

/// The resources of a query, and where its output goes.
#[derive(Clone)]
#[must_use]
pub struct Settings {
    pub(crate) memory: usize,
    pub(crate) threads: usize,
    pub(crate) cancel: Arc<AtomicBool>,
    pub(crate) output: Option<Arc<Mutex<dyn Write + Send>>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            memory: MEMORY,
            threads: 0,
            cancel: Arc::default(),
            output: None,
        }
    }
}

impl Settings {
    /// Sets the bytes that a query may take for its terms, frames, choices and constraints.
    pub fn memory(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    /// Sets the threads for `solve/1` and the optima. The default, 0, is one per core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Makes a query end with [`Error::Cancelled`](crate::Error::Cancelled) once the flag is raised.
    pub fn cancel(self, cancel: Arc<AtomicBool>) -> Self {
        Self { cancel, ..self }
    }

    /// Sends what the program writes here. By default it is kept, for
    /// [`Answers::take_output`](crate::Answers::take_output) and [`Program::output`](crate::Program::output).
    pub fn output(self, output: impl Write + Send + 'static) -> Self {
        Self {
            output: Some(Arc::new(Mutex::new(output))),
            ..self
        }
    }
}
