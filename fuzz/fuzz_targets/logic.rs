//! Logic programs: each is read, and its `main(X)` is run for a moment.
#![no_main]

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use surebox_clp::{Error, Program, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let cancel = Arc::new(AtomicBool::new(false));
    let settings = Settings::default().memory(1 << 20).threads(1).cancel(cancel.clone());
    let (running, ended) = mpsc::channel::<()>();
    let clock = std::thread::spawn(move || {
        let _ = ended.recv_timeout(Duration::from_millis(20));
        cancel.store(true, Relaxed);
    });
    match Program::read_with("fuzz.clp", bytes, settings) {
        Ok(program) => program.query("main(X)").into_iter().flatten().take(3).for_each(|answer| {
            assert!(!matches!(answer, Err(Error::Search(_))), "{answer:?}");
        }),
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    }
    drop(running);
    clock.join().unwrap();
});
