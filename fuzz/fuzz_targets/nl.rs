//! The reader of AMPL's `.nl` files, text and binary.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| surebox_fuzz::check_model("model.nl", bytes));
