//! `surebox verify`. That it accepts our own results is tested with the cases.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::support::*;

fn edited(command: &str, model: &str, edit: impl FnOnce(&mut Value), options: &[&str]) -> Run {
    let mut result = surebox(&[command, model, "--json"]).json();
    edit(&mut result);
    surebox_with_input(
        &[&["verify", model, "-"], options].concat(),
        &result.to_string(),
    )
}

fn shift(bounds: &mut Value, by: f64) {
    *bounds = json!(interval(bounds) + by);
}

#[test]
fn it_says_what_it_does_not_check() {
    assert_snapshot!(edited("solve", "parabola-circle.mbx", |_| {}, &[]));
}

#[test]
fn a_box_that_was_moved_is_rejected() {
    let moved = |result: &mut Value| shift(&mut result["boxes"][1]["bounds"][0], 1e-9);
    assert_snapshot!(edited("solve", "parabola-circle.mbx", moved, &[]));
    let run = edited("solve", "parabola-circle.mbx", moved, &["--json"]);
    assert_eq!((run.status, &run.json()["refuted"]), (1, &json!([2])));
}

#[test]
fn a_false_claim_of_each_kind_is_rejected() {
    for (kind, bounds) in [
        ("unique", json!([[-1, 1], [0, 1]])),
        ("exists", json!([[-0.5, 0.5], [0, 1]])),
        ("inner", json!([[0.78, 0.79], [0.61, 0.62]])),
    ] {
        let forge =
            |result: &mut Value| result["boxes"] = json!([{"kind": kind, "bounds": bounds}]);
        assert_eq!(
            edited("solve", "parabola-circle.mbx", forge, &[]).status,
            1,
            "{kind}"
        );
    }
}

#[test]
fn an_optimum_better_than_its_point_is_rejected() {
    let model = "no-constraints.mbx";
    assert_eq!(
        edited(
            "optimize",
            model,
            |result| shift(&mut result["objective"], -0.01),
            &[]
        )
        .status,
        1
    );
    assert_eq!(
        edited(
            "optimize",
            model,
            |result| result["objective"] = Value::Null,
            &[]
        )
        .status,
        1
    );
    assert_refused(
        &edited("optimize", model, |result| result["boxes"] = json!([]), &[]),
        2,
        "no point that attains it",
    );
}

#[test]
fn a_time_limit_leaves_boxes_unchecked() {
    let run = edited("solve", "poles.mbx", |_| {}, &["--timeout", "0", "--json"]);
    assert_eq!((run.status, &run.json()["unchecked"]), (3, &json!(4)));
}

#[test]
fn the_wrong_file_is_refused() {
    let other = surebox(&["solve", "poles.mbx", "--json"]).stdout;
    let hull = surebox(&["solve", "cross.mbx", "--json", "--hull"]).stdout;
    for (text, cause) in [
        (&other[..], "it has 1 variable, and the model has 2"),
        (&hull, "is a hull"),
        ("Proved: there is no solution.", "--json > RESULT"),
    ] {
        assert_refused(
            &surebox_with_input(&["verify", "cross.mbx", "-"], text),
            2,
            cause,
        );
    }
}
