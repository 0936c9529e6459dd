//! The Matrix Market reader.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| surebox_fuzz::check_matrix("fuzz.mtx", bytes));
