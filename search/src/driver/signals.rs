//! The state that all threads of a search share, and the watch that is kept over it.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use surebox_interval_core::DefaultMode;

use crate::{Error, Limits, Stop};

/// A box is held about this many times over by the end: in the search, the report and the output.
const COPIES: usize = 3;

/// Locks a mutex. After a panic the search is abandoned, so its data need not be whole.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The memory charged for a box of so many domains.
pub(crate) fn bytes_of<D>(domains: &[D]) -> i64 {
    (COPIES * (size_of_val(domains) + 56)) as i64
}

pub(crate) struct Signals {
    /// Raised for good when the search must end. It interrupts the nodes in hand.
    pub(crate) halt: Arc<AtomicBool>,
    /// Asks every thread to put its nodes down, once it has finished the one in hand.
    pub(crate) paused: AtomicBool,
    /// Whether the search is allowed threads that it has not yet thought worth starting.
    pub(super) is_warming_up: AtomicBool,
    stop: OnceLock<Stop>,
    panic: OnceLock<String>,
    pub(crate) limits: Limits,
    pub(crate) started: Instant,
    pub(crate) nodes: AtomicU64,
    pub(crate) work: AtomicU64,
    pub(crate) solutions: AtomicU64,
    pub(crate) pending_bytes: AtomicI64,
    found_bytes: AtomicI64,
    /// The share of the domain that is pending.
    pub(crate) undecided: Mutex<f64>,
}

impl Signals {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            halt: Arc::default(),
            paused: AtomicBool::new(false),
            is_warming_up: AtomicBool::new(false),
            stop: OnceLock::new(),
            panic: OnceLock::new(),
            limits,
            started: Instant::now(),
            nodes: AtomicU64::new(0),
            work: AtomicU64::new(0),
            solutions: AtomicU64::new(0),
            pending_bytes: AtomicI64::new(0),
            found_bytes: AtomicI64::new(0),
            undecided: Mutex::new(1.0),
        }
    }

    pub(crate) fn is_halted(&self) -> bool {
        self.halt.load(Relaxed)
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.paused.load(Relaxed) || self.is_halted()
    }

    pub(crate) fn pause(&self) {
        self.paused.store(true, Relaxed);
    }

    /// Asks for the threads to start after this node, and tells whether any were still held back.
    pub(crate) fn end_warm_up(&self) -> bool {
        self.is_warming_up.swap(false, Relaxed)
    }

    pub(crate) fn stop(&self, reason: Stop) {
        self.stop.get_or_init(|| reason);
        self.halt.store(true, Relaxed);
    }

    /// Why the search must end, if it must.
    pub(crate) fn reason(&self) -> Option<Stop> {
        self.stop.get().copied()
    }

    /// Runs code that may call a plugin. A panic ends the search, and comes back from `check`.
    pub(crate) fn guarded<R>(&self, body: impl FnOnce() -> R) -> Option<R> {
        // A new thread inherits the mode of the one that started it.
        let body = || DefaultMode::run(body);
        let message = |payload: Box<dyn Any + Send>| match payload.downcast::<String>() {
            Ok(text) => *text,
            Err(payload) => payload
                .downcast_ref::<&str>()
                .unwrap_or(&"no message")
                .to_string(),
        };
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(body));
        result
            .map_err(|payload| {
                self.panic.get_or_init(|| message(payload));
                self.stop(Stop::Cancelled);
            })
            .ok()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        self.panic
            .get()
            .map_or(Ok(()), |message| Err(Error::Panic(message.clone())))
    }

    /// Counts a box of the result.
    pub(crate) fn found<D>(&self, domains: &[D], proved: bool) {
        self.found_bytes.fetch_add(bytes_of(domains), Relaxed);
        self.solutions.fetch_add(proved.into(), Relaxed);
        self.apply_counts();
    }

    /// Applies the limits that need no clock.
    pub(crate) fn apply_counts(&self) {
        let bytes =
            || (self.pending_bytes.load(Relaxed) + self.found_bytes.load(Relaxed)).max(0) as u64;
        if self
            .limits
            .solutions
            .is_some_and(|most| self.solutions.load(Relaxed) >= most)
        {
            self.stop(Stop::Solutions);
        } else if self
            .limits
            .nodes
            .is_some_and(|most| self.nodes.load(Relaxed) >= most)
        {
            self.stop(Stop::Nodes);
        } else if self.limits.memory.is_some_and(|most| bytes() >= most) {
            self.stop(Stop::Memory);
        }
    }

    /// Runs long work outside the driver, with a thread that applies the clock meanwhile.
    pub(crate) fn watched<R>(&self, body: impl FnOnce() -> R) -> R {
        if self.limits.time.is_none() && self.limits.cancel.is_none() {
            return body();
        }
        std::thread::scope(|scope| {
            let (_running, finished) = channel::<()>();
            // Without the thread, the work still ends with its own budget.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while finished.recv_timeout(super::TICK) == Err(RecvTimeoutError::Timeout) {
                    self.apply_clock();
                }
            });
            body()
        })
    }

    /// Applies the time limit and the cancel flag.
    pub(crate) fn apply_clock(&self) {
        if self
            .limits
            .cancel
            .as_ref()
            .is_some_and(|flag| flag.load(Relaxed))
        {
            self.stop(Stop::Cancelled);
        } else if self
            .limits
            .time
            .is_some_and(|most| self.started.elapsed() >= most)
        {
            self.stop(Stop::Time);
        }
    }
}
