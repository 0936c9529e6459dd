//! RealPaver's language.

use surebox_narrow::{Interval, Sense};

use crate::support::*;

#[test]
fn statements_come_in_any_order_and_repeat() {
    let text = "# A comment with ; and end in it
      Constants a = 2, b = a^2;
      Variables x in [-inf, +inf];
      Functions monomial(c, t, d) = c*t^d, twice(t) = monomial(a, t, 1);
      Variables y real in [-PI, 9];
      Aliases gap = ||x| - |y||;
      Constraints monomial(b, x, 3) == -32, twice(gap) + log(1) == 6;
      Objectives MAX min(x, y);";
    for name in ["m.rp", "-"] {
        let model = load(name, text).model;
        assert_isolated_solution(&model, &[-2.0, 5.0]);
        assert_eq!(model.objective().unwrap().0, Sense::Maximize);
    }
}

#[test]
fn variables_have_types_sets_and_tolerances() {
    let text = "Variables b binary, n integer in [0, 1e3], s in {4, 1, 2}, r in {0.5, 1.5},
        t in [8, 16] tol(0.25, 0.5), u in [-1, 1] tol(0., 0.125);";
    let model = load("m.rp", text).model;
    let described: Vec<_> = model
        .variables()
        .iter()
        .map(|x| (x.domain(), x.is_integer(), x.tolerance()))
        .collect();
    let expected = [
        (Interval::new(0.0, 1.0), true, None),
        (Interval::new(0.0, 1000.0), true, None),
        (Interval::new(1.0, 4.0), true, None),
        (Interval::new(0.5, 1.5), false, None),
        (Interval::new(8.0, 16.0), false, Some(2.0)),
        (Interval::new(-1.0, 1.0), false, Some(0.125)),
    ];
    assert_eq!(described, expected);
    assert!(satisfies(&model, &[0.0, 0.0, 2.0, 1.5, 8.0, 0.0]));
    assert!(!satisfies(&model, &[0.0, 0.0, 3.0, 1.5, 8.0, 0.0]));
    assert!(!satisfies(&model, &[0.0, 0.0, 2.0, 1.0, 8.0, 0.0]));
}

#[test]
fn compound_constraints_admit_the_right_points() {
    let check = |constraint: &str, inside: &[[f64; 2]], outside: &[[f64; 2]]| {
        let model = load("m.rp", format!("Variables x, y; Constraints {constraint};")).model;
        assert!(
            inside.iter().all(|point| satisfies(&model, point)),
            "{constraint}"
        );
        assert!(
            !outside.iter().any(|point| satisfies(&model, point)),
            "{constraint}"
        );
    };
    check("x <= 0 -> y == 1", &[[0.0, 1.0], [1.0, 7.0]], &[[0.0, 7.0]]);
    check(
        "x in [0, 1] -> y >= 2",
        &[[2.0, 0.0], [1.0, 2.0]],
        &[[1.0, 0.0]],
    );
    check(
        "table({x, y}, {1, 2, 3, 4})",
        &[[1.0, 2.0], [3.0, 4.0]],
        &[[1.0, 4.0], [2.0, 3.0]],
    );
    check(
        "piecewise(x, {[-inf, 1]: y == 5, [1, 2]: y == x})",
        &[[0.0, 5.0], [1.0, 5.0], [1.0, 1.0], [2.0, 2.0]],
        &[[0.0, 0.0], [2.0, 5.0], [3.0, 3.0]],
    );
}

#[test]
fn powers_group_to_the_right_and_later_objectives_are_reported() {
    let loaded = load(
        "m.rp",
        "Variables x;\nConstraints x == 2^3^2;\nObjectives MIN x, MAX x;",
    );
    assert_isolated_solution(&loaded.model, &[512.0]);
    let warnings: Vec<_> = loaded.warnings.iter().map(ToString::to_string).collect();
    let expected = [
        "m.rp:2:21: `a^b^c` is read as `a^(b^c)`",
        "m.rp:3:19: only the first objective is used, not this one",
    ];
    assert_eq!(warnings, expected);
}

#[test]
fn errors_name_their_place_and_cause() {
    for (text, expected) in [
        ("Constants R = 8,314;", "1:17: expected a name, found `314`"),
        (
            "Variables x; Constraints x == 1",
            "1:32: expected `,` or `;`, found the end",
        ),
        (
            "Variables mass; Constraints mas == 1;",
            "1:29: unknown name `mas`; did you mean `mass`?",
        ),
        (
            "Variables x; Constraints table({x, x}, {1, 2, 3});",
            "1:26: 3 values cannot fill rows of 2",
        ),
        (
            "Variables x in [0, 1] tol(-1, 0);",
            "1:23: a tolerance cannot be negative",
        ),
        (
            "Variables x; Objectives x;",
            "1:25: expected `MIN` or `MAX`",
        ),
    ] {
        assert_refused("m.rp", text, expected);
    }
    assert!(refusal("m.rp", "Varaibles x;").ends_with("did you mean `variables`?"));
}
