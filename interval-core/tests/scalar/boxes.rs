//! Boxes as sets.

use surebox_interval_core::{Interval, IntervalBox};

fn sides(bounds: &[(f64, f64)]) -> IntervalBox {
    bounds
        .iter()
        .map(|&(lo, hi)| Interval::new(lo, hi))
        .collect()
}

#[test]
fn set_operations_and_measures() {
    let (a, b) = (
        sides(&[(0.0, 2.0), (0.0, 3.0)]),
        sides(&[(1.0, 5.0), (3.0, 4.0)]),
    );
    assert_eq!(a.hull(&b), sides(&[(0.0, 5.0), (0.0, 4.0)]));
    assert_eq!(a.intersect(&b), sides(&[(1.0, 2.0), (3.0, 3.0)]));
    assert!(a.intersects(&b) && !a.is_subset(&b) && a.contains(&[2.0, 0.0]));
    assert_eq!(
        (a.midpoint(), a.max_width(), a.volume()),
        (vec![1.0, 1.5], 3.0, 6.0.into())
    );
    assert_eq!(a.to_string(), "[0, 2] × [0, 3]");
}

#[test]
fn one_empty_side_empties_the_box() {
    let (unit, empty) = (
        sides(&[(0.0, 1.0); 2]),
        sides(&[(1.0, 0.0), (5.0, f64::INFINITY)]),
    );
    assert!(empty.is_empty_set() && empty.is_subset(&unit));
    assert_eq!(empty.hull(&unit), unit);
    assert_eq!(empty.volume(), Interval::ZERO);
}
