//! Long work without the GIL, which Ctrl-C still reaches.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{panic, thread};

use pyo3::prelude::*;

/// How often signal handlers get to run.
pub const TICK: Duration = Duration::from_millis(20);
/// As much as a main thread has.
pub const STACK: usize = 8 << 20;

/// Cancels work for the sake of an exception, which it keeps for the caller.
#[derive(Clone, Default)]
pub struct Interrupt {
    flag: Arc<AtomicBool>,
    cause: Arc<Mutex<Option<PyErr>>>,
}

impl Interrupt {
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.flag.clone()
    }

    pub fn is_raised(&self) -> bool {
        self.flag.load(Relaxed)
    }

    /// Only the first cause is kept.
    pub fn raise(&self, cause: PyErr) {
        self.cause
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert(cause);
        self.flag.store(true, Relaxed);
    }

    pub fn take_cause(&self) -> Option<PyErr> {
        self.cause
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
    }

    /// Runs `work`, which must watch the flag, on a thread of its own: Python handles signals only
    /// on its main thread. An error from a handler or from `poll` raises the flag.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        poll: impl Fn() -> PyResult<()> + Send,
        work: impl FnOnce() -> T + Send,
    ) -> PyResult<T> {
        py.detach(move || {
            thread::scope(|scope| {
                let (running, ended) = channel::<()>();
                let worker =
                    thread::Builder::new()
                        .stack_size(STACK)
                        .spawn_scoped(scope, move || {
                            let _running = running;
                            work()
                        })?;
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    // There is nothing to attach to while the interpreter shuts down.
                    let signals = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
                    if let Err(cause) = signals.and_then(|()| poll()) {
                        self.raise(cause);
                    }
                }
                Ok(worker
                    .join()
                    .unwrap_or_else(|payload| panic::resume_unwind(payload)))
            })
        })
    }
}
