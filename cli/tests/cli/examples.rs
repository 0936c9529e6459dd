//! The models in `models/`. The snapshots hold nothing that depends on the course of the search.

use insta::assert_snapshot;
use surebox_narrow::Interval;

use crate::support::*;

fn example(command: &str, name: &str, options: &[&str]) -> Run {
    let run = surebox(&[&[command, &format!("../../../models/{name}")], options].concat());
    assert!(run.status == 0 && run.stderr.is_empty(), "{run}");
    run
}

#[test]
fn isolated_solutions() {
    for name in [
        "robot-arm.mbx",
        "acetic-acid.mbx",
        "tunnel-diode.mbx",
        "gear-train.rp",
    ] {
        assert_snapshot!(name, example("solve", name, &["--digits", "9"]));
    }
}

#[test]
fn the_workspace_has_the_area_that_sampling_gives() {
    let is_reachable = |x: f64, y: f64| {
        let cable = |near: f64, far: f64| {
            let length = near.hypot(5.0 - y);
            length <= 6.2 && (35.0..=260.0).contains(&(200.0 * far * length / (6.0 * (5.0 - y))))
        };
        cable(x, 6.0 - x) && cable(6.0 - x, x) && (x - 3.6).hypot(y - 2.4) >= 0.6
    };
    let middle = |cell: i32| (f64::from(cell) + 0.5) / 200.0;
    let cells = (0..1200).flat_map(|i| (0..980).map(move |j| (middle(i), middle(j))));
    let area = cells.filter(|&(x, y)| is_reachable(x, y)).count() as f64 / 40_000.0;
    let volume = interval(&example("solve", "cable-robot.mbx", &["--json"]).json()["volume"]);
    assert!(
        volume.contains(area) && volume.width() < 0.05 * area,
        "{volume} for {area}"
    );
}

#[test]
fn the_hull_of_the_estimate_lies_between_its_inner_boxes_and_all_of_them() {
    let hull = &boxes(&example("solve", "drug-decay.mbx", &["--json", "--hull"]).json())[0].1;
    let paving = boxes(&example("solve", "drug-decay.mbx", &["--json"]).json());
    for (variable, range) in hull.iter().enumerate() {
        let span = |kinds: &[&str]| {
            let chosen = paving.iter().filter(|(kind, _)| kinds.contains(&&**kind));
            chosen
                .map(|(_, bounds)| bounds[variable])
                .reduce(Interval::hull)
                .unwrap()
        };
        assert!(span(&["inner"]).is_subset(*range));
        assert!(range.width() < 1.003 * span(&["inner", "unknown"]).width());
    }
}

#[test]
fn the_lightest_beam() {
    let result = example("optimize", "beam.mbx", &["--json", "--rel-gap", "1e-6"]).json();
    assert!(
        interval(&result["objective"]).is_subset(Interval::new(191.4, 191.6)),
        "{result}"
    );
    assert!(interval(&result["objective"]).width() < 2e-4);
}
