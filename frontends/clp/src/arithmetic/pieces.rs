//! Groups the boxes of a search into pieces that lie apart on the variables asked for.

use surebox_narrow::{Interval, IntervalBox};

pub struct Piece {
    /// On each variable asked for, a range with room to spare that holds no other piece.
    pub cell: Vec<Interval>,
    /// The hull of the boxes, on every variable.
    pub hull: IntervalBox,
}

/// The pieces, in ascending order of the first `asked` variables.
pub fn pieces(boxes: Vec<&IntervalBox>, asked: usize) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut pending = vec![(boxes, vec![Interval::ENTIRE; asked])];
    while let Some((mut boxes, cell)) = pending.pop() {
        let Some(&first) = boxes.first() else {
            continue;
        };
        let split = (0..asked).find_map(|variable| {
            boxes.sort_by(|a, b| a[variable].lo().total_cmp(&b[variable].lo()));
            Some((variable, gaps(&boxes, variable))).filter(|(_, gaps)| !gaps.is_empty())
        });
        let Some((variable, gaps)) = split else {
            let hull = boxes
                .iter()
                .fold(first.clone(), |hull, next| hull.hull(next));
            pieces.push(Piece { cell, hull });
            continue;
        };
        let mut top = cell[variable].hi();
        let mut part = |boxes, lo, hi| {
            let mut cell = cell.clone();
            cell[variable] = Interval::new(lo, hi);
            pending.push((boxes, cell));
        };
        for (start, below, above) in gaps.into_iter().rev() {
            part(boxes.split_off(start), above, top);
            top = below;
        }
        part(boxes, cell[variable].lo(), top);
    }
    pieces
}

/// For each gap between sorted boxes: the first box above it, and two points in it that differ.
fn gaps(boxes: &[&IntervalBox], variable: usize) -> Vec<(usize, f64, f64)> {
    let (mut gaps, mut reach) = (Vec::new(), boxes[0][variable].hi());
    for (index, next) in boxes.iter().map(|bounds| bounds[variable]).enumerate() {
        if next.lo() > reach {
            let quarter = next.lo() / 4.0 - reach / 4.0;
            gaps.push((index, reach + quarter, next.lo() - quarter));
        }
        reach = reach.max(next.hi());
    }
    gaps
}
