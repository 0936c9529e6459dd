//! What is drawn for the boxes of one kind. The file's size is bounded, however many there are.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{SIDE, Style};

/// A box that is smaller than this both ways, in pixels, gets a marker if there are few.
pub const VISIBLE: f64 = 4.0;
const MOST_MARKED: usize = 1000;
/// The most rectangles for one kind. More boxes are merged on a grid.
const MOST_DRAWN: usize = 6000;
/// The least size of a rectangle, so that a thin box still shows.
const THINNEST: f64 = 1.0;

/// In pixels, with `top` above and so less than `bottom`.
#[derive(Clone, Copy)]
pub struct Rectangle {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

pub struct Shapes {
    areas: Vec<Rectangle>,
    /// Whether each area is one box, whose edges then mean something.
    outlined: bool,
    markers: Vec<Rectangle>,
}

impl Shapes {
    /// `total` counts the boxes of every kind.
    pub fn of(boxes: &[Rectangle], total: usize) -> Self {
        let is_marked = |place: &Rectangle| {
            total <= MOST_MARKED
                && (place.right - place.left).max(place.bottom - place.top) < VISIBLE
        };
        let (markers, mut areas): (Vec<_>, Vec<_>) = boxes.iter().copied().partition(is_marked);
        let outlined = areas.len() <= MOST_DRAWN;
        let mut cell = 1.0;
        while areas.len() > MOST_DRAWN {
            areas = merge_on_grid(boxes, cell);
            cell += 1.0;
        }
        Self {
            areas,
            outlined,
            markers,
        }
    }

    pub fn has_areas(&self) -> bool {
        !self.areas.is_empty()
    }

    pub fn write(&self, out: &mut impl Write, style: &Style) -> io::Result<()> {
        let Style {
            kind,
            fill,
            edge,
            marker,
            ..
        } = style;
        writeln!(
            out,
            r#"<g class="{}" fill="{fill}" stroke="{edge}">"#,
            kind.name()
        )?;
        if self.has_areas() {
            write!(
                out,
                r#"<path stroke-width="{}" d=""#,
                if self.outlined { 0.4 } else { 0.0 }
            )?;
            for area in &self.areas {
                let (left, width) = thickened(area.left, area.right);
                let (top, height) = thickened(area.top, area.bottom);
                write!(out, "M{left} {top}h{width}v{height}h-{width}z")?;
            }
            writeln!(out, r#""/>"#)?;
        }
        for place in &self.markers {
            let (x, y) = (
                (place.left + place.right) / 2.0,
                (place.top + place.bottom) / 2.0,
            );
            writeln!(
                out,
                r#"<path transform="translate({x:.1} {y:.1})" d="{marker}"/>"#
            )?;
        }
        writeln!(out, "</g>")
    }
}

/// The start and the length, to a tenth of a pixel.
fn thickened(start: f64, end: f64) -> (f64, f64) {
    let padding = (THINNEST - (end - start)).max(0.0) / 2.0;
    let [start, end] = [start - padding, end + padding].map(|at| (at * 10.0).round());
    (start / 10.0, (end - start) / 10.0)
}

/// Rectangles that cover the cells, each `cell` pixels wide, that the boxes touch.
fn merge_on_grid(boxes: &[Rectangle], cell: f64) -> Vec<Rectangle> {
    // The last row and column stay empty, which ends every run.
    let side = (SIDE / cell) as usize + 2;
    let cells = |start: f64, end: f64| {
        let first = (start / cell) as usize;
        (first, ((end / cell).ceil() as usize).max(first + 1))
    };
    // Marking only the corners, and summing later, costs the same for a box of any size.
    let mut corners = vec![0i32; side * side];
    for place in boxes {
        let ((left, right), (top, bottom)) = (
            cells(place.left, place.right),
            cells(place.top, place.bottom),
        );
        corners[top * side + left] += 1;
        corners[top * side + right] -= 1;
        corners[bottom * side + left] -= 1;
        corners[bottom * side + right] += 1;
    }
    let (mut edges, mut merged) = (vec![0; side], Vec::new());
    // The runs of the last row, each with the row where it first appeared.
    let mut open = BTreeMap::new();
    for (row, corners) in corners.chunks(side).enumerate() {
        let (mut cover, mut start, mut runs) = (0, None, BTreeMap::new());
        for (column, (edge, corner)) in edges.iter_mut().zip(corners).enumerate() {
            *edge += corner;
            cover += *edge;
            if cover > 0 {
                start.get_or_insert(column);
            } else if let Some(start) = start.take() {
                runs.insert(
                    (start, column),
                    open.remove(&(start, column)).unwrap_or(row),
                );
            }
        }
        merged.extend(std::mem::replace(&mut open, runs).into_iter().map(
            |((left, right), top)| {
                let [left, right, top, bottom] =
                    [left, right, top, row].map(|at| (at as f64 * cell).min(SIDE));
                Rectangle {
                    left,
                    right,
                    top,
                    bottom,
                }
            },
        ));
    }
    merged
}
