//! Ctrl-C and SIGTERM as a flag, so that a search can stop and still give its result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// While it lives, the signals raise its flag. Afterwards they end the process, as they did before.
pub struct Interrupt {
    raised: Arc<AtomicBool>,
    is_over: Arc<AtomicBool>,
}

impl Interrupt {
    /// Call this once in a process.
    pub fn catch() -> Self {
        let (raised, is_over) = (Arc::default(), Arc::default());
        for signal in [SIGINT, SIGTERM] {
            // If a handler cannot be set, the signal keeps its usual effect.
            let _ = flag::register_conditional_default(signal, Arc::clone(&is_over));
            let _ = flag::register(signal, Arc::clone(&raised));
        }
        Self { raised, is_over }
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.raised.clone()
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.is_over.store(true, Relaxed);
    }
}
