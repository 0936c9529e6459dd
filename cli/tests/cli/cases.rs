//! The manifests of cases with known answers: ours, and those in the folder `SUREBOX_CORPUS` names.

use std::path::{Path, PathBuf};
use std::{env, fs};

use serde_json::Value;
use surebox_narrow::Interval;

use crate::support::*;

fn manifest(folder: &Path, name: &str) -> Vec<Value> {
    let text = fs::read_to_string(folder.join(name)).unwrap();
    let cases: Vec<_> = text
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(!cases.is_empty());
    cases
}

fn ours() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

fn corpus() -> Option<PathBuf> {
    let root = env::var_os("SUREBOX_CORPUS");
    if root.is_none() {
        eprintln!("skipped: SUREBOX_CORPUS is not set");
    }
    Some(Path::new(&root?).join("corpus"))
}

/// Whether the range holds the value: exactly if that is a string, and nearly if it is a peer's float.
fn holds(range: Interval, value: &Value) -> bool {
    match value.as_f64() {
        Some(estimate) => {
            let slack = 1e-6 * estimate.abs().max(1.0);
            range.intersects(Interval::new(estimate - slack, estimate + slack))
        }
        None => exact(value).is_subset(range),
    }
}

fn exact(value: &Value) -> Interval {
    let parts = value.as_str().unwrap().split('/');
    parts
        .map(|part| part.parse::<Interval>().unwrap())
        .reduce(|a, b| a / b)
        .unwrap()
}

fn judge(result: &Value, expect: &Value, name: &str) {
    let found = boxes(result);
    let number = |kinds: &[&str]| {
        found
            .iter()
            .filter(|(kind, _)| kinds.contains(&&**kind))
            .count()
    };
    for (key, wanted) in expect.as_object().unwrap() {
        match key.as_str() {
            "boxes" => assert_eq!(*wanted, found.len(), "{name}: boxes"),
            "unique" => assert_eq!(*wanted, number(&["unique"]), "{name}: unique"),
            "proved" => assert_eq!(
                *wanted,
                number(&["unique", "exists", "inner"]),
                "{name}: proved"
            ),
            "width" => {
                for x in found.iter().flat_map(|(_, bounds)| bounds) {
                    let width = x.width() / x.mag().max(1.0);
                    assert!(width <= wanted.as_f64().unwrap(), "{name}: {x} is too wide");
                }
            }
            "contains" => {
                for point in wanted.as_array().unwrap() {
                    let coordinate = |index: usize| {
                        let variable = result["variables"][index].as_str().unwrap();
                        point.get(index).unwrap_or_else(|| &point[variable])
                    };
                    let covers = |bounds: &[Interval]| {
                        (0..bounds.len()).all(|i| holds(bounds[i], coordinate(i)))
                    };
                    assert!(
                        found.iter().any(|(_, bounds)| covers(bounds)),
                        "{name}: lost {point}"
                    );
                }
            }
            "within" => {
                for (_, bounds) in &found {
                    for (x, ends) in bounds.iter().zip(wanted.as_array().unwrap()) {
                        assert!(
                            x.is_subset(exact(&ends[0]).hull(exact(&ends[1]))),
                            "{name}: {x}"
                        );
                    }
                }
            }
            "volume" => {
                let range = interval(&result["volume"]);
                let is_close = range.is_subset(exact(wanted) * Interval::new(0.98, 1.02));
                assert!(holds(range, wanted) && is_close, "{name}: volume {range}");
            }
            "optimum" => {
                let range = interval(&result["objective"]);
                assert!(
                    holds(range, &wanted[0]) && holds(range, &wanted[1]),
                    "{name}: {range}"
                );
                assert!(
                    range.width() <= (1.1e-3 * range.mag()).max(1.1e-7),
                    "{name}: {range} is too wide"
                );
            }
            other => panic!("{name}: unknown key {other}"),
        }
    }
}

fn judge_answers(result: &Value, expect: &Value, name: &str) {
    if let Some(wanted) = expect.get("unconditional") {
        let answers = result["answers"].as_array().unwrap().iter();
        let proved = answers.filter(|answer| answer["conditional"] == false);
        return assert_eq!(*wanted, proved.count(), "{name}: unconditional answers");
    }
    let [found, wanted] = [result, expect].map(|side| side["answers"].as_array().unwrap());
    assert_eq!(found.len(), wanted.len(), "{name}: answers");
    let width = |x: Interval| x.width() / x.mag().max(1.0);
    for (answer, ranges) in found.iter().zip(wanted) {
        for (variable, ends) in ranges.as_object().unwrap() {
            let (range, truth) = (
                interval(&answer["bindings"][variable]),
                exact(&ends[0]).hull(exact(&ends[1])),
            );
            let is_tight = width(range) <= width(truth) + expect["excess"].as_f64().unwrap();
            assert!(
                truth.is_subset(range) && is_tight,
                "{name}: {variable} in {range}"
            );
        }
    }
}

/// Runs a case and judges its result, which `verify` must then accept.
fn check(folder: &Path, case: &Value) {
    let arguments: Vec<_> = case["args"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(Value::as_str)
        .collect();
    let name = arguments.join(" ");
    let run_there = |arguments: &[&str], input: &str| {
        let run = finish(
            command(arguments).current_dir(folder).spawn().unwrap(),
            input,
        );
        assert_eq!(run.status, 0, "{name}: {run}");
        run
    };
    let run = run_there(
        &[&arguments[..], &["--json", "--timeout", "120"]].concat(),
        "",
    );
    assert_eq!(run.json()["status"], "complete");
    if arguments[0] == "run" {
        return judge_answers(&run.json(), &case["expect"], &name);
    }
    judge(&run.json(), &case["expect"], &name);
    if arguments[0] != "linear" && !arguments.contains(&"--hull") {
        run_there(&["verify", arguments[1], "-"], &run.stdout);
    }
}

fn check_all(folder: &Path, name: &str) {
    manifest(folder, name)
        .iter()
        .for_each(|case| check(folder, case));
}

#[test]
fn solve() {
    check_all(&ours(), "solve.jsonl");
}

#[test]
fn models_that_are_easy_to_misread() {
    check_all(&ours().join("claims"), "models.jsonl");
}

#[test]
fn textbook_models() {
    check_all(&ours().join("textbook"), "cases.jsonl");
}

#[test]
fn problems_as_people_pose_them() {
    if let Some(folder) = corpus() {
        check_all(&folder.join("../cases/posed"), "cases.jsonl");
    }
}

#[test]
fn optimize() {
    check_all(&ours(), "optimize.jsonl");
}

#[test]
fn optima_as_people_pose_them() {
    check_all(&ours().join("optima"), "cases.jsonl");
}

#[test]
fn run() {
    check_all(&ours(), "clp.jsonl");
}

#[test]
fn linear_inequalities_and_habits_of_prolog() {
    check_all(&ours().join("logic"), "cases.jsonl");
}

#[test]
fn claims_of_logic_programs() {
    check_all(&ours().join("claims"), "logic.jsonl");
}

#[test]
fn linear() {
    check_all(&ours(), "linear.jsonl");
}

#[test]
fn the_realpaver_corpus() {
    if let Some(folder) = corpus() {
        check_all(&folder, "realpaver.jsonl");
    }
}

#[test]
fn the_corpus_systems_that_a_peer_solves_within_a_second() {
    let Some(folder) = corpus() else { return };
    let mut cases = manifest(&folder, "solve.jsonl");
    cases.retain(|case| {
        case["peer"]["ibex_soplex"]
            .as_f64()
            .is_some_and(|seconds| seconds < 1.0)
    });
    assert!(cases.len() > 30);
    cases.iter().for_each(|case| check(&folder, case));
}
