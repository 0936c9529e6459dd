//! `surebox run`, with a query and behind a pipe.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::*;

fn query(goal: &str, options: &[&str]) -> Run {
    surebox(&[&["run", "small.clp", "--query", goal], options].concat())
}

#[test]
fn answers_follow_what_the_program_writes() {
    assert_snapshot!(query(
        "member(X, [1, f(a)]), write(X), Y > 0.5, Z is sqrt(2)",
        &[]
    ));
}

#[test]
fn json_has_pairs_for_numbers_and_text_for_terms() {
    let found = query(
        "X > 3, N = 2, T = f('A', [1]), write(hello), sqrt(2)^2 =:= 2",
        &["--json"],
    )
    .json();
    let bindings = json!({"X": [3.0, "inf"], "N": [2.0, 2.0], "T": "f('A', [1])"});
    let answers = json!([{"bindings": bindings, "conditional": true}]);
    assert_eq!(
        found,
        json!({"format": 1, "status": "complete", "answers": answers, "output": "hello"})
    );
}

#[test]
fn no_answer_is_a_result() {
    let run = query("clash", &[]);
    assert_eq!((run.status, &*run.stdout), (0, "false.\n"));
}

#[test]
fn a_limit_or_an_error_keeps_the_answers_so_far() {
    let cases: [(&str, &[&str], i32, &str); 4] = [
        ("repeat", &["--max-answers", "1"], 3, "there may be more"),
        (
            "true ; repeat, fail",
            &["--timeout", "0.5"],
            3,
            "there may be more",
        ),
        (
            "true ; length(_, 10000000)",
            &["--max-memory", "1"],
            3,
            "more than its 1 MiB",
        ),
        (
            "true ; lone(1, 2, 3, 4, 5)",
            &[],
            2,
            "unknown predicate `lone/5`",
        ),
    ];
    for (goal, options, status, message) in cases {
        let run = query(goal, &[options, &["--json"]].concat());
        assert!(
            run.status == status && run.stderr.contains(message),
            "{run}"
        );
        assert_eq!(run.json()["status"], "stopped");
        assert_eq!(run.json()["answers"].as_array().unwrap().len(), 1);
    }
}

#[test]
fn a_malformed_program_is_quoted() {
    assert_snapshot!(surebox_with_input(
        &["run", "-", "--query", "p"],
        "p :- X > 1\nq :- p.\n"
    ));
}

#[test]
fn a_pipe_drives_the_prompt() {
    let run = surebox_with_input(
        &["run", "small.clp"],
        "choice(X, _).\n;\nmember(X,\n[a, b]).\nX = 1.\nhalt.\nX = 2.\n",
    );
    assert_eq!(
        (run.status, &*run.stdout),
        (0, "X = 6 ;\nX = 8.\nX = a.\nX = 1.\n")
    );
}
