//! The parts of `.nl` files other than their expressions.

use surebox_formats::{NlNames, read_nl};
use surebox_narrow::{Interval, Model, Sense};

use crate::support::{load, refusal};

/// Eight variables: two nonlinear in both, two in constraints, two in objectives, a binary, an integer.
const FILE: &str = "g3 1 1 0 # a test
 8 1 1 0 0
 1 1
 0 0
 4 6 2
 0 0 0 1
 1 1 1 1 1
 1 0
 0 0
 0 0 0 0 0
S4 1 scale
0 2.5
C0
o2
v0
v2
O0 1
v4
d1
0 1
x1
4 0.5
r
1 0.1
b
0 0.1 0.1
3
2 -Infinity
1 4
4 2
3
3
3
k7
1
1
1
1
1
1
1
J0 1
0 3
";

#[test]
fn kinds_bounds_starts_and_names_are_read_and_stored() {
    let names = NlNames {
        variables: Some(("m.col", b"a\r\nb\r\nc\r\nd\r\ne['x y']\r\nf\r\ng\r\nh\r\n")),
        constraints: Some(("m.row", b"budget\nprofit\n")),
    };
    let loaded = read_nl("m.nl", FILE.as_bytes(), names).unwrap();
    assert!(loaded.warnings.is_empty());
    assert_eq!(loaded.nl_header.unwrap().options, [1, 1, 0]);
    let model = Model::from_bytes(&loaded.model.to_bytes()).unwrap();
    let variables = model.variables();
    let integers: Vec<_> = (0..8).filter(|&v| variables[v].is_integer()).collect();
    assert_eq!(integers, [1, 3, 5, 6, 7]);
    assert_eq!(variables[0].domain(), "0.1".parse().unwrap());
    assert_eq!(variables[2].domain(), Interval::ENTIRE);
    assert_eq!(variables[6].domain(), Interval::new(0.0, 1.0));
    assert_eq!(
        (variables[4].name(), variables[4].start()),
        ("e['x y']", Some(0.5))
    );
    assert_eq!(model.constraint_name(0), Some("budget"));
    assert_eq!(model.objective().unwrap().0, Sense::Maximize);
}

#[test]
fn names_of_another_model_are_left_out_with_a_warning() {
    for text in ["a\nb\n", "a\na\nc\nd\ne\nf\ng\nh\n"] {
        let names = NlNames {
            variables: Some(("m.col", text.as_bytes())),
            constraints: None,
        };
        let loaded = read_nl("m.nl", FILE.as_bytes(), names).unwrap();
        assert!(
            loaded.warnings[0]
                .to_string()
                .starts_with("m.col:1:1: this file is not used")
        );
        assert_eq!(loaded.model.variables()[1].name(), "v1");
    }
}

#[test]
fn what_is_not_supported_or_is_damaged_is_named() {
    for (old, new, expected) in [
        ("o2\n", "o4\n", "14:2: the operator `mod` is not supported"),
        ("S4 1 scale", "S4 1 sosno", "11:6: special ordered sets"),
        (
            "S4 1 scale",
            "F0 0 1 gsl_sf",
            "11:8: the imported function `gsl_sf`",
        ),
        ("1 0.1\n", "5 1 2\n", "24:1: complementarity"),
        ("v2\n", "v8\n", "16:2: there is no variable 8"),
        ("1 0.1\n", "1 0,1\n", "24:3: expected a number, found `0,1`"),
        ("1 0.1\n", "1 0.1 2\n", "24:7: unexpected `2`"),
        ("J0 1\n0 3\n", "", "41:1: the `J` segments have 0 terms"),
        ("d1\n", "C0\n", "19:2: this `C` segment comes twice"),
        (" 8 1", " 999999 1", "2:15: the file is too short"),
    ] {
        let error = refusal("m.nl", FILE.replacen(old, new, 1));
        assert!(error.starts_with(&format!("m.nl:{expected}")), "{error}");
    }
    assert_eq!(load("m.nl", FILE.trim_end()).warnings.len(), 1);
}

#[test]
fn deep_expressions_are_read_and_deep_conditions_refused() {
    let with = |body: String| FILE.replacen("o2\nv0\nv2\n", &body, 1);
    assert_eq!(
        load("-", with("o16\n".repeat(100_000) + "v0\n"))
            .model
            .constraints()
            .len(),
        1
    );
    let error = refusal(
        "m.nl",
        with(format!("o35\n{}v0\nv0\nv0\n", "o34\n".repeat(1000))),
    );
    assert!(error.contains("nest deeper"), "{error}");
    let error = refusal(
        "m.nl",
        with(format!("o35\n{}v0\nv0\nv0\n", "o73\nv1\n".repeat(100))),
    );
    assert!(error.contains("expands past the limit"), "{error}");
}
