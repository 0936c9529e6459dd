//! `surebox check`.

use insta::assert_snapshot;

use crate::support::*;

#[test]
fn describes_a_model() {
    assert_snapshot!(surebox(&["check", "with-inequality.mbx"]));
}

#[test]
fn describes_a_realpaver_model_as_json() {
    let model = "Variables n in {1, 3}, x in [0, +inf]; Constraints x == n; Objectives MAX x;";
    assert_snapshot!(surebox_with_input(&["check", "-", "--json"], model));
}

#[test]
fn a_warning_quotes_its_line() {
    assert_snapshot!(surebox_with_input(
        &["check", "-"],
        "variables\n  x, y in [0,1];\nminimize x;"
    ));
}

#[test]
fn an_error_quotes_its_line() {
    let model = "variables\n  débit;\nconstraints\n\t2×debit = 1;\nend";
    assert_snapshot!(surebox_with_input(&["check", "-"], model));
}

#[test]
fn a_long_line_is_quoted_in_part() {
    let terms = "x + ".repeat(1000);
    let model = format!("variables x; constraints {terms}$ {terms}");
    assert_snapshot!(surebox_with_input(&["check", "-"], &model));
}

#[test]
fn the_language_can_be_forced() {
    let run = surebox(&["check", "cross.mbx", "--language", "realpaver"]);
    assert_eq!(run.status, 2, "{run}");
}
