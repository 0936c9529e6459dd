//! Pieces of readable reports.

use std::io::{self, Write};

use surebox_formats::results::certain_digits;
use surebox_narrow::Interval;

/// `1 variable`, `2 variables`.
pub fn count(number: usize, singular: &str, plural: &str) -> String {
    format!("{number} {}", if number == 1 { singular } else { plural })
}

/// `= digits` with only the digits that are certain, or `in [lo, hi]` if too few of them are.
pub fn value(x: Interval) -> String {
    match certain_digits(x, 17) {
        Some(digits) => format!("= {digits}"),
        None => format!("in {x:.8}"),
    }
}

/// One indented line for each name, with what `describe` says of its index lined up after it.
pub fn table(
    out: &mut impl Write,
    names: &[impl AsRef<str>],
    describe: impl Fn(usize) -> String,
) -> io::Result<()> {
    const WIDEST: usize = 40;
    let widths = names.iter().map(|name| name.as_ref().chars().count());
    let width = widths.max().unwrap_or(0).min(WIDEST);
    for (index, name) in names.iter().enumerate() {
        writeln!(out, "  {:width$} {}", name.as_ref(), describe(index))?;
    }
    Ok(())
}
