//! `surebox solve`: its report, its limits and its strategies.

use std::f64::consts::PI;

use insta::assert_snapshot;

use crate::support::*;

pub const RING: &str = "variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 in [1,4]; end";

#[test]
fn the_report_says_what_is_proved() {
    assert_snapshot!(
        "two",
        surebox(&["solve", "parabola-circle.mbx", "--digits", "12"])
    );
    assert_snapshot!("none", surebox(&["solve", "parabola-circle-left.mbx"]));
    assert_snapshot!(
        "stopped",
        surebox(&["solve", "parabola-circle.mbx", "--max-nodes", "0"])
    );
    let model = "variables x in [-3, 3]; constraints (cosh(x) - 4)^2 = 0; end";
    let double = surebox_with_input(&["solve", "-"], model).stdout;
    assert!(double.contains("boxes 1, 2: multiple root"), "{double}");
    assert!(
        double.contains("2 unknown  undecided") && !double.contains("exactly"),
        "{double}"
    );
}

#[test]
fn a_long_list_is_cut_unless_all_is_asked_for() {
    let model = "variables x in [1, 200]; constraints sin(x) = 0; end";
    let short = surebox_with_input(&["solve", "-"], model).stdout;
    let long = surebox_with_input(&["solve", "-", "--all"], model).stdout;
    assert!(
        short.contains("exactly 63 solutions") && short.contains("and 13 more"),
        "{short}"
    );
    assert_eq!(long.matches("unique").count(), 63);
}

#[test]
fn the_areas_of_a_ring_bracket_the_exact_one_within_a_percent() {
    let volume = interval(&surebox_with_input(&["solve", "-", "--json"], RING).json()["volume"]);
    assert!(
        volume.contains(3.0 * PI) && volume.width() < 0.03 * PI,
        "{volume}"
    );
    let text = surebox_with_input(&["solve", "-"], RING).stdout;
    assert!(
        text.contains("The area of the solution set is in [9.") && text.lines().count() < 12,
        "{text}"
    );
}

#[test]
fn a_hull_is_one_tight_box() {
    let model = "variables x; y; constraints x^2 + x*y + y^2 <= 3; x in [-9, 9]; y in [-9, 9]; end";
    let found = boxes(&surebox_with_input(&["solve", "-", "--hull", "--json"], model).json());
    assert_eq!(found.len(), 1);
    assert!(
        found[0]
            .1
            .iter()
            .all(|x| x.contains(-2.0) && x.contains(2.0) && x.mag() < 2.01),
        "{found:?}"
    );
}

#[test]
fn each_limit_stops_the_search_and_loses_no_solution() {
    let complete = boxes(&surebox(&["solve", "many-roots.mbx", "--json"]).json());
    for (option, value, reason) in [
        ("--timeout", "0", "time"),
        ("--max-nodes", "300", "nodes"),
        ("--max-solutions", "5", "solutions"),
        ("--max-memory", "64K", "memory"),
    ] {
        let run = surebox(&["solve", "many-roots.mbx", "--json", option, value]);
        let (result, found) = (run.json(), boxes(&run.json()));
        assert!(
            run.status == 3 && result["status"] == "stopped" && result["reason"] == reason,
            "{option}"
        );
        for (_, root) in &complete {
            let meets = |bounds: &[_]| root.iter().zip(bounds).all(|(x, y)| x.intersects(*y));
            assert!(
                found.iter().any(|(_, bounds)| meets(bounds)),
                "{option} lost {root:?}"
            );
        }
    }
}

#[test]
fn a_time_limit_ends_a_read_that_never_would() {
    let mut child = command(&["solve", "-", "--json", "--timeout", "0"])
        .spawn()
        .unwrap();
    let _kept_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(result["status"] == "stopped" && result["reason"] == "time");
    assert_eq!(boxes(&result), [("pending".into(), Vec::new())]);
}

#[test]
fn every_strategy_proves_the_same_solutions() {
    let report = |options: &[&str]| {
        surebox(&[&["solve", "with-inequality.mbx", "--digits", "9"], options].concat()).to_string()
    };
    let expected = report(&[]);
    assert!(expected.contains("exactly 2 solutions"));
    let techniques: Vec<_> = surebox_search::Technique::ALL
        .iter()
        .map(|x| x.name())
        .collect();
    let sets: Vec<_> = surebox_search::Isa::available()
        .map(|isa| isa.name())
        .collect();
    for (option, names) in [
        ("--scheduler", surebox_propagate::scheduler::NAMES),
        ("--splitter", surebox_search::splitter::NAMES),
        ("--frontier", surebox_search::frontier::NAMES),
        ("--without", &techniques),
        ("--isa", &sets),
    ] {
        for name in names {
            // A root may be found as a point or in a tiny box, which changes its trailing zeros.
            assert_eq!(
                report(&[option, name]).lines().take(2).collect::<Vec<_>>(),
                expected.lines().take(2).collect::<Vec<_>>(),
                "{option} {name}"
            );
        }
    }
}

#[test]
fn the_statistics_leave_out_a_technique_that_is_off() {
    let arguments = ["solve", "many-roots.mbx", "--max-nodes", "200", "--stats"];
    let with = surebox(&arguments).stdout;
    assert!(
        with.contains("bits/work") && with.contains("\nshaving"),
        "{with}"
    );
    let without = surebox(&[&arguments[..], &["--json", "--without", "shaving"]].concat());
    assert!(
        without.stderr.contains("\nhc4") && !without.stderr.contains("shaving"),
        "{without}"
    );
    assert_eq!(without.json()["format"], 1);
}

#[test]
fn bad_options_are_refused_by_name() {
    for (options, cause) in [
        (["--eps", "nan"], "a finite number"),
        (["--max-memory", "500"], "give a unit"),
        (["--max-memory", "lots"], "such as 500M"),
        (["--splitter", "smeer"], "'smear'"),
        (["--without", "hc4,magic"], "'magic'"),
        (["--hull", "--resume=x"], "cannot be used with"),
    ] {
        assert_refused(
            &surebox(&[&["solve", "cross.mbx"], &options[..]].concat()),
            2,
            cause,
        );
    }
}
