//! The RealPaver reader, and the choice of a language from the text.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| surebox_fuzz::check_model("-", bytes));
