//! Results, written and read back.

use surebox_formats::results::{Question, Results};
use surebox_narrow::{Interval, Model};
use surebox_search::{Kind, Limits, Region, Solver};

use crate::saved_forms::forms;

const CLEAN: &str = r#"{"format": 1, "status": "complete", "note": "café",
 "variables": ["_1", "_2"],
 "boxes": [{"kind": "exists", "bounds": [[-2000e-3, 0.1], ["-inf", "inf"]]}],
 "stats": {"nodes": 3, "seconds": 0.5}}
"#;

#[test]
fn every_saved_form_gives_the_same_boxes() {
    let expected = [Region::new(
        Kind::Exists,
        [Interval::new(-2.0, 0.1), Interval::ENTIRE],
    )];
    for bytes in forms(CLEAN) {
        let results = Results::read("saved.json", &bytes).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!((results.regions(), results.nodes()), (&expected[..], 3));
    }
}

#[test]
fn names_keep_their_spelling() {
    let text = CLEAN.replace("_1", r#"Débit−1D\"]"#).replace("_2", "INF");
    let results = Results::read("saved.json", text.as_bytes()).unwrap();
    assert_eq!(results.variables(), ["Débit−1D\"]", "INF"]);
}

#[test]
fn a_fault_has_its_place_and_cause() {
    for (from, to, line, cause) in [
        ("\"format\": 1", "\"format\": 2", 1, "has format 2"),
        ("exists", "exsits", 3, "did you mean `exists`?"),
        ("-2000e-3", "−2,5", 3, "trailing characters"),
        ("-2000e-3", "7", 3, "bound"),
        ("0.1", "1e999", 3, "out of range"),
        (
            "[-2000e-3, 0.1]",
            "null",
            3,
            "`null` in place of two bounds",
        ),
        ("\"boxes\"", "\"boxs\"", 4, "missing field `boxes`"),
        ("0.5}}", "0.5", 4, "cut short"),
        (
            ", \"_2\"",
            "",
            1,
            "box 1 has 2 pairs of bounds, for 1 variable",
        ),
        (
            "\"note\": \"café\"",
            "\"sense\": \"minimize\"",
            1,
            "missing field `objective`",
        ),
    ] {
        let error = Results::read("saved.json", CLEAN.replace(from, to).as_bytes()).unwrap_err();
        assert!(
            error.line() == line && error.message().contains(cause),
            "{to}: {error}"
        );
    }
}

#[test]
fn deep_nesting_is_an_error() {
    for field in ["note", "boxes", "volume"] {
        let text = format!("{{\"{field}\": {}", "[".repeat(100_000));
        assert!(Results::read("deep.json", text.as_bytes()).is_err());
    }
}

#[test]
fn each_question_survives_the_json() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::ENTIRE);
    model.require(x.powi(2).at_most(2));
    model.maximize(x.sin());
    let optimum = Question::Optimum { tolerance: 1e-8 };
    for (question, report) in [
        (Question::Solutions, Solver::new(&model).solve()),
        (
            Question::Solutions,
            Solver::new(&model)
                .limits(Limits::default().nodes(0))
                .solve(),
        ),
        (Question::Hull, Solver::new(&model).hull()),
        (optimum, Solver::new(&model).optimize()),
    ] {
        let (results, mut saved) = (Results::new(&model, question, &report.unwrap()), Vec::new());
        results.write_json(&mut saved).unwrap();
        assert_eq!(Results::read("saved.json", &saved).unwrap(), results);
    }
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let text = CLEAN.replace("_1", "=1+1").replace("_2", "M(1,2)");
    let mut csv = Vec::new();
    Results::read("saved.json", text.as_bytes())
        .unwrap()
        .write_csv(&mut csv)
        .unwrap();
    assert_eq!(
        String::from_utf8(csv).unwrap(),
        "kind,'=1+1_lo,'=1+1_hi,\"M(1,2)_lo\",\"M(1,2)_hi\"\nexists,-2.0,0.1,-inf,inf\n"
    );
}
