//! `surebox optimize`.

use crate::support::*;

fn optimize(model: &str, options: &[&str]) -> Run {
    surebox_with_input(&[&["optimize", "-"], options].concat(), model)
}

#[test]
fn infeasible_is_told_from_unbounded() {
    let infeasible = "variables x; minimize x; constraints x^2 <= -1; end";
    let result = optimize(infeasible, &["--json"]).json();
    assert!(result.get("objective").unwrap().is_null() && boxes(&result).is_empty());
    assert_eq!(result["unbounded"], false);
    assert!(optimize(infeasible, &[]).stdout.contains("infeasible"));

    let unbounded = "variables x; y; maximize x + y; constraints y <= 1; end";
    let result = optimize(unbounded, &["--json"]).json();
    assert!(
        result["unbounded"] == true && result["objective"][1] == "inf",
        "{result}"
    );
    assert!(optimize(unbounded, &[]).stdout.starts_with("Unbounded"));
}

#[test]
fn the_gaps_set_the_width() {
    let model = "variables x in [0, 9]; y in [0, 9]; maximize x*y*(sin(x) + 2); constraints x + y <= 7; end";
    for (relative, absolute, widest) in [("1e-9", "0", 1e-7), ("0", "1e-5", 1e-5)] {
        let run = optimize(
            model,
            &["--json", "--rel-gap", relative, "--abs-gap", absolute],
        );
        assert!(
            interval(&run.json()["objective"]).width() <= widest && run.stderr.is_empty(),
            "{run}"
        );
    }
}

#[test]
fn a_point_that_is_not_proved_feasible_is_marked_and_rigour_refuses_it() {
    // The equation misses zero by less than the rounding of its terms, so no point is feasible.
    let model = "variables x in [1, 2]; minimize x; constraints (sin(x) - 0.9)^2 + sin(x)^2 + cos(x)^2 = 1 - 1e-30; end";
    let text = optimize(model, &["--eq-tolerance", "1e-6"]).stdout;
    assert!(
        text.contains("not proved feasible, meets the equations within 1e-6"),
        "{text}"
    );
    let loose = optimize(model, &["--json"]).json();
    assert_eq!(loose["boxes"][0]["kind"], "unknown");
    let rigorous = optimize(model, &["--json", "--rigorous", "--max-nodes", "2000"]).json();
    assert!(
        boxes(&rigorous).is_empty() && rigorous["objective"][1] == "inf",
        "{rigorous}"
    );
}

#[test]
fn a_stopped_run_has_valid_bounds() {
    let run = surebox(&["optimize", "no-constraints.mbx", "--json", "--timeout", "0"]);
    assert!(
        run.status == 3 && interval(&run.json()["objective"]).contains(-1.0 / 3.0),
        "{run}"
    );
}

#[test]
fn a_model_with_no_objective_is_refused() {
    assert_refused(
        &surebox(&["optimize", "cross.mbx"]),
        2,
        "cross.mbx: the model has no objective",
    );
}
