//! What queries run under: Ctrl-C, the time limit, and the program's own output.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use surebox_clp::{Answers, Settings};

use crate::console::{self, Output};
use crate::options::Options;

pub struct Session {
    settings: Settings,
    cancel: Arc<AtomicBool>,
    timeout: Option<Duration>,
    is_mid_line: Arc<AtomicBool>,
}

/// Standard output, noting whether a line was left unfinished.
struct ProgramOutput(Arc<AtomicBool>);

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = io::stdout().write(bytes)?;
        self.0.store(!bytes[..written].ends_with(b"\n"), Relaxed);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Session {
    pub fn new(options: &Options, memory: usize, cancel: Arc<AtomicBool>) -> Self {
        let is_mid_line = Arc::<AtomicBool>::default();
        let threads = options.threads.map_or(0, usize::from);
        let mut settings = Settings::default()
            .memory(memory)
            .threads(threads)
            .cancel(cancel.clone());
        if !options.json {
            settings = settings.output(ProgramOutput(is_mid_line.clone()));
        }
        Self {
            settings,
            cancel,
            timeout: options.timeout,
            is_mid_line,
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings.clone()
    }

    /// Forgets an earlier Ctrl-C, and starts the clock. It runs until the result is dropped.
    pub fn start(&self) -> Option<Sender<()>> {
        self.cancel.store(false, Relaxed);
        let (limit, cancel) = (self.timeout?, self.cancel.clone());
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            if receiver.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                cancel.store(true, Relaxed);
            }
        });
        Some(sender)
    }

    /// Ends the line that the program was writing, if any.
    pub fn end_line(&self, out: &mut Output) -> io::Result<()> {
        if self.is_mid_line.swap(false, Relaxed) {
            writeln!(out)?;
        }
        out.flush()
    }
}

/// The full stop after an answer, set apart from the dots of an inexact number.
pub fn full_stop(answer: &str) -> &'static str {
    if answer.ends_with('.') { " ." } else { "." }
}

pub fn warn_if_guessed(answers: &Answers) {
    if !answers.is_exhaustive() {
        console::warn("something undecided was taken one way, so answers may be missing");
    }
}

pub fn say_stopped() {
    // If standard error fails there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "stopped: there may be more answers");
}
