//! Time limits and Ctrl-C while input is read, which may block or expand for long.

use std::io::Write;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::console;
use crate::exit::{Failure, Outcome};
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::report::json::{self, Kind, ReportedBox};

const TICK: Duration = Duration::from_millis(20);
/// Input that is read within this time of a limit still gets a result that names its variables.
const GRACE: Duration = Duration::from_millis(500);

/// One pending box with no bounds, which covers every solution of any model.
#[derive(Serialize)]
struct Unread {
    reason: &'static str,
    variables: [&'static str; 0],
    boxes: [ReportedBox<'static>; 1],
}

/// Runs `read`, which must print no result. If a limit or a signal comes first, it ends the process.
pub fn guard<T>(
    options: &Options,
    started: Instant,
    interrupt: &Interrupt,
    read: impl FnOnce() -> T,
) -> T {
    let (flag, timeout, is_json) = (interrupt.flag(), options.timeout, options.json);
    let (_reading, finished) = channel::<()>();
    let is_read = Arc::new(Mutex::new(false));
    let watched = is_read.clone();
    let watch = move || {
        let lasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        let is_late = || flag.load(Relaxed) || timeout.is_some_and(|x| started.elapsed() >= x);
        while !is_late() && lasts(TICK) {}
        // The lock keeps the command from going on to print a result of its own.
        if lasts(GRACE)
            && let Ok(is_read) = watched.lock()
            && !*is_read
        {
            give_up(
                is_json,
                if flag.load(Relaxed) {
                    "cancelled"
                } else {
                    "time"
                },
            );
        }
    };
    // Without a thread, the limits act once the input is read.
    let _ = std::thread::Builder::new().spawn(watch);
    let input = read();
    if let Ok(mut is_read) = is_read.lock() {
        *is_read = true;
    }
    input
}

fn give_up(is_json: bool, reason: &'static str) -> ! {
    let mut out = console::results();
    let whole = ReportedBox {
        kind: Kind::Pending,
        bounds: &[],
    };
    let unread = Unread {
        reason,
        variables: [],
        boxes: [whole],
    };
    let printed = match is_json {
        true => json::write(&mut out, Outcome::Stopped, unread),
        false => writeln!(
            out,
            "Stopped while reading the input, so nothing is decided."
        ),
    };
    let status = match printed.and_then(|()| out.flush()) {
        Ok(()) => Outcome::Stopped.status(),
        Err(error) => Failure::from(error).report(),
    };
    std::process::exit(status.into())
}
