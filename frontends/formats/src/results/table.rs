//! Boxes laid out in columns.

use std::fmt::{self, Formatter};

use surebox_narrow::Interval;
use surebox_search::Region;

use crate::error::shorten;

/// A table that would be wider than this is written a box at a time.
const LINE: usize = 100;

/// The decimal, of at most `digits` significant digits, to which every member of `x` rounds. `None`
/// if `x` is so wide that its bounds say more.
pub fn certain_digits(x: Interval, digits: usize) -> Option<String> {
    is_narrow(x).then(|| x.certain_digits(digits)).flatten()
}

fn is_narrow(x: Interval) -> bool {
    x.width() <= 1e-6 * x.mig()
}

/// The bounds, rounded outward to enough digits to show the width.
pub(super) fn range(x: Interval, digits: usize) -> String {
    let needed = match (x.mag() / x.width()).log10() {
        // The size alone matters of a tiny range about zero.
        _ if x.contains(0.0) && x.mag() < 1e-6 => 2,
        shared if shared.is_finite() => (shared.max(0.0) as usize + 4).max(6),
        _ => digits,
    };
    format!("{x:.*}", needed.min(digits))
}

fn cell(x: Interval, digits: usize) -> String {
    certain_digits(x, digits).unwrap_or_else(|| range(x, digits))
}

fn length(text: &str) -> usize {
    text.chars().count()
}

/// A line for each variable.
pub(super) fn write_box(
    out: &mut Formatter<'_>,
    names: &[String],
    bounds: &[Interval],
    digits: usize,
) -> fmt::Result {
    let names: Vec<_> = names.iter().map(|name| shorten(name)).collect();
    let width = names.iter().map(|name| length(name)).max().unwrap_or(0);
    for (name, &x) in names.iter().zip(bounds) {
        match certain_digits(x, digits) {
            Some(value) => writeln!(out, "  {name:width$} = {value}")?,
            None => writeln!(out, "  {name:width$} in {}", range(x, digits))?,
        }
    }
    Ok(())
}

/// A row for each box, or a paragraph if rows would be too long.
pub(super) fn write_boxes(
    out: &mut Formatter<'_>,
    names: &[String],
    regions: &[Region],
    digits: usize,
) -> fmt::Result {
    if let Some((rows, widths)) = columns(names, regions, digits) {
        writeln!(out)?;
        for row in rows {
            let cells = row.iter().zip(&widths);
            let line: String = cells
                .map(|(cell, width)| format!("  {cell:width$}"))
                .collect();
            writeln!(out, "{}", line.trim_end())?;
        }
        return Ok(());
    }
    for (place, region) in regions.iter().enumerate() {
        writeln!(out, "\nBox {}: {}", place + 1, region.kind().name())?;
        write_box(out, names, region.bounds(), digits)?;
    }
    Ok(())
}

/// The cells and the width of each column, if they fit on a line.
fn columns(
    names: &[String],
    regions: &[Region],
    digits: usize,
) -> Option<(Vec<Vec<String>>, Vec<usize>)> {
    // A space in place of a minus sign keeps the digits in line.
    let aligned = |cell: String| {
        if cell.starts_with('-') {
            cell
        } else {
            format!(" {cell}")
        }
    };
    let names = names.iter().map(|name| format!(" {}", shorten(name)));
    let header: Vec<_> = ["#".into(), "kind".into()]
        .into_iter()
        .chain(names)
        .collect();
    let mut widths = vec![0; header.len()];
    let body = regions.iter().enumerate().map(|(place, region)| {
        let labels = [(place + 1).to_string(), region.kind().name().into()];
        let cells = region.bounds().iter().map(|&x| aligned(cell(x, digits)));
        labels.into_iter().chain(cells).collect()
    });
    let fitting = [header].into_iter().chain(body).map(|row: Vec<String>| {
        for (width, cell) in widths.iter_mut().zip(&row) {
            *width = length(cell).max(*width);
        }
        (widths.iter().map(|width| width + 2).sum::<usize>() <= LINE).then_some(row)
    });
    Some((fitting.collect::<Option<_>>()?, widths))
}
