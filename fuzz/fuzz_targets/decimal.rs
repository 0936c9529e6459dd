//! Intervals from text, held against the standard library's nearest double and their own output.
#![no_main]

use surebox_interval_core::Interval;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(x) = text.parse::<Interval>() else {
        return;
    };
    if let Ok(nearest) = text.parse::<f64>() {
        assert!(nearest == x.lo() || nearest == x.hi());
        assert!(x.hi() <= x.lo().next_up());
    }
    assert!(x.is_subset(x.to_string().parse().unwrap()));
});
