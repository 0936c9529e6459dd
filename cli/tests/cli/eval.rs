//! `surebox eval`.

use serde_json::json;

use crate::support::*;

#[test]
fn text_rounds_outward() {
    assert_eq!(
        surebox(&["eval", "1/3"]).stdout,
        "[0.33333333333333331, 0.33333333333333338]\n"
    );
    assert_eq!(
        surebox(&["eval", "ln(0)"]).stdout,
        "[empty]: the expression is undefined\n"
    );
}

#[test]
fn json_has_the_value() {
    for (expression, value) in [
        ("-2^2", json!([-4.0, -4.0])),
        ("1/[0,2]", json!([0.5, "inf"])),
        ("sqrt(-1)", json!(null)),
    ] {
        let expected = json!({"format": 1, "status": "complete", "value": value});
        assert_eq!(surebox(&["eval", expression, "--json"]).json(), expected);
    }
}

#[test]
fn an_unfinished_expression_is_an_error() {
    insta::assert_snapshot!(surebox(&["eval", "sin(1 +"]));
}
