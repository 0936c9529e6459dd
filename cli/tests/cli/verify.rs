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

fn verify(name: &str, model: &str, result: &Value) -> Run {
    let model = scratch_file(&format!("verify-{name}.mbx"), model);
    surebox_with_input(&["verify", &model, "-", "--json"], &result.to_string())
}

fn result(boxes: &[(&str, f64, f64)]) -> Value {
    let entry = |&(kind, lo, hi): &(&str, f64, f64)| json!({"kind": kind, "bounds": [[lo, hi]]});
    let boxes: Vec<_> = boxes.iter().map(entry).collect();
    json!({"format": 1, "status": "complete", "variables": ["x"], "boxes": boxes})
}

#[test]
fn each_counted_box_needs_a_solution_of_its_own() {
    let model = "variables x in [-9, 9]; constraints x^2 = 2; end";
    let other = ("unique", -1.42, -1.41);
    for first in ["unique", "exists"] {
        for second in ["unique", "exists"] {
            let boxes = [(first, 1.41, 1.415), other, (second, 1.414, 1.42)];
            let run = verify("count", model, &result(&boxes));
            assert_eq!(
                (run.status, &run.json()["repeats"]),
                (1, &json!({"3": 1})),
                "{run}"
            );
        }
    }
    // These overlap, but their solutions differ.
    let model = "variables x in [-9, 9]; constraints x^2 <= 4; end";
    let run = verify(
        "count",
        model,
        &result(&[("exists", 0.0, 1.0), ("exists", 0.9, 2.0)]),
    );
    assert_eq!(run.status, 0, "{run}");
}

#[test]
fn a_volume_must_follow_from_the_boxes() {
    let model = "variables x in [0, 9]; constraints x <= 2; end";
    let tiles = [
        ("inner", 0.0, 1.0),
        ("inner", 1.0, 1.5),
        ("unknown", 1.5, 2.5),
    ];
    let twice = [tiles[0], tiles[1], tiles[2], ("inner", 0.5, 1.5)];
    for (boxes, volume, status) in [
        (&tiles[..], [1.5, 2.5], 0),
        (&tiles, [1.0, 3.0], 0),
        (&tiles, [2.1, 2.5], 1),
        (&tiles, [1.5, 1.9], 1),
        (&twice, [2.5, 3.5], 1),
    ] {
        let mut result = result(boxes);
        result["volume"] = json!(volume);
        assert_eq!(verify("volume", model, &result).status, status, "{result}");
    }
}

#[test]
fn the_status_and_the_objective_must_agree_with_the_boxes() {
    let model = "variables x in [1, 9]; minimize x; constraints x^2 >= 4; end";
    let mut pending = result(&[("pending", 1.0, 9.0)]);
    assert_eq!(verify("whole", model, &pending).status, 1);
    pending["status"] = json!("stopped");
    assert_eq!(verify("whole", model, &pending).status, 0);
    for (objective, unbounded, status) in [
        ([1.9, 2.0], false, 0),
        ([3.0, 4.0], false, 1),
        ([1.9, 2.0], true, 1),
    ] {
        let mut best = result(&[("exists", 2.0, 2.0)]);
        (best["objective"], best["unbounded"]) = (json!(objective), json!(unbounded));
        assert_eq!(verify("whole", model, &best).status, status, "{best}");
    }
}

#[test]
fn an_objective_does_not_bear_on_solutions() {
    for objective in ["ln(-x)", "[1, 2] * x", "y"] {
        let text = format!(
            "variables x in [0, 2]; y in [0, 1]; minimize {objective}; constraints x^2 = 2; end"
        );
        let model = scratch_file("verify-objective.mbx", &text);
        let run = edited("solve", &model, |_| {}, &[]);
        assert_eq!(run.status, 0, "{objective}: {run}");
    }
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
