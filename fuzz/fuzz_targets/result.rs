//! The reader of saved results. What it accepts can be shown, and written again.
#![no_main]

use surebox_formats::results::Results;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let results = match Results::read("fuzz.json", bytes) {
        Ok(results) => results,
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    assert!(!results.text().to_string().is_empty());
    let mut saved = Vec::new();
    results.write_json(&mut saved).unwrap();
    assert_eq!(Results::read("again.json", &saved).unwrap(), results);
});
