//! Sets with dimension.

use std::f64::consts::PI;

use surebox_search::{Interval, Kind, Model, Solver};

use crate::solving::{model, solve};

const SQUARE: [Interval; 2] = [Interval::new(-3.0, 3.0); 2];

fn ring() -> Model {
    model(SQUARE, |model, [x, y]| {
        model.require((x.powi(2) + y.powi(2)).between(1, 4))
    })
}

#[test]
fn the_area_of_a_ring_is_bracketed_within_a_percent() {
    let (area, exact) = (solve(&ring()).volume(), 3.0 * PI);
    assert!(
        area.contains(exact) && area.width() < 0.01 * exact,
        "{area}"
    );
}

#[test]
fn no_point_of_an_inner_box_breaks_a_constraint() {
    // Each variable occurs often, so that the mean value form decides many boxes.
    let report = solve(&model(SQUARE, |model, [x, y]| {
        model.require((&x * &y + x.sin() * &x - y.powi(3) + &y).at_most(1))
    }));
    let mut rng = fastrand::Rng::with_seed(7);
    let inner: Vec<_> = report
        .regions()
        .iter()
        .filter(|region| region.kind() == Kind::Inner)
        .collect();
    assert!(inner.len() > 100);
    for region in inner.iter().cycle().take(10 * inner.len()) {
        let pick = |side: Interval| {
            [side.lo(), side.hi(), side.lo() + rng.f64() * side.width()][rng.usize(..3)]
        };
        let [x, y] = [region.bounds()[0], region.bounds()[1]].map(pick);
        assert!(
            x * y + x.sin() * x - y.powi(3) + y <= 1.0 + 1e-13,
            "({x}, {y})"
        );
    }
}

#[test]
fn a_curve_is_covered_by_small_boxes_that_are_proved_to_meet_it() {
    let lemniscate = model(SQUARE, |model, [x, y]| {
        model.require(
            (x.powi(2) + y.powi(2))
                .powi(2)
                .equals(2 * (x.powi(2) - y.powi(2))),
        )
    });
    let report = solve(&lemniscate);
    let proved = report
        .regions()
        .iter()
        .filter(|region| region.kind() == Kind::Exists)
        .count();
    assert!(
        report.is_paving()
            && report.regions().len() < 20_000
            && 100 * proved > 95 * report.regions().len()
    );
    assert!(
        report
            .regions()
            .iter()
            .all(|region| region.bounds().max_width() < 0.05)
    );
}

#[test]
fn a_paving_does_not_depend_on_the_threads() {
    let on = |threads| Solver::new(&ring()).threads(threads).solve().unwrap();
    assert_eq!(on(1).regions(), on(3).regions());
}

#[test]
fn the_hull_of_a_slanted_ellipse_is_tight() {
    let ellipse = model([Interval::new(-100.0, 100.0); 2], |model, [x, y]| {
        model.require((x.powi(2) + &x * &y + y.powi(2)).at_most(3))
    });
    let report = Solver::new(&ellipse).hull().unwrap();
    for side in report.regions()[0].bounds().iter() {
        assert!(
            Interval::new(-2.0, 2.0).is_subset(*side) && side.width() < 4.01,
            "{side}"
        );
    }
}
