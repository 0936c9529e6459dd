//! How directives and queries are run.

use std::io::{BufRead, Write};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use crate::limits::MEMORY;

/// What a program may do with files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FileAccess {
    /// Nothing.
    #[default]
    None,
    /// Consult and read any file that the process can.
    Read,
    /// Also create and change any.
    ReadWrite,
}

/// The resources of a query, and where its output goes.
#[derive(Clone)]
#[must_use]
pub struct Settings {
    pub(crate) memory: usize,
    pub(crate) threads: usize,
    pub(crate) cancel: Arc<AtomicBool>,
    pub(crate) output: Option<Arc<Mutex<dyn Write + Send>>>,
    pub(crate) input: Option<Arc<Mutex<dyn BufRead + Send>>>,
    pub(crate) files: FileAccess,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            memory: MEMORY,
            threads: 0,
            cancel: Arc::default(),
            output: None,
            input: None,
            files: FileAccess::None,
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

    /// Lets the program use files. By default it may not.
    pub fn files(self, files: FileAccess) -> Self {
        Self { files, ..self }
    }

    /// Makes `read/1` and `get_char/1` read from here. By default they are at the end of the file.
    pub fn input(self, input: impl BufRead + Send + 'static) -> Self {
        Self {
            input: Some(Arc::new(Mutex::new(input))),
            ..self
        }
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
