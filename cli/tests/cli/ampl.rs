//! `surebox STUB -AMPL`, and `.nl` files under the other commands.

use std::fs;

use crate::support::*;

/// Two variables with these bounds, the range of their product, and perhaps their sum to minimise.
fn model(bounds: &str, range: &str, has_objective: bool) -> String {
    let (count, objective) = match has_objective {
        true => (1, "O0 0\nn0\nG0 2\n0 1\n1 1\n"),
        false => (0, ""),
    };
    let terms = 2 * count;
    format!(
        "g3 1 1 0\n2 1 {count} 0 0\n1 0\n0 0\n2 0 0\n0 0 0 1\n0 0 0 0 0\n2 {terms}\n0 0\n0 0 0 0 0\n\
        C0\no2\nv0\nv1\n{objective}r\n{range}\nb\n{bounds}\n{bounds}\nJ0 2\n0 0\n1 0\n"
    )
}

struct Solution {
    message: String,
    point: Vec<f64>,
    code: i32,
}

fn call(stub: &str, model: &str, variable: &str, options: &[&str]) -> (Run, String) {
    let path = scratch_path(&format!("{stub}.sol"));
    let stub = scratch_file(&format!("{stub}.nl"), model);
    let mut command = command(&[&[stub.trim_end_matches(".nl"), "-AMPL"], options].concat());
    let run = finish(
        command.env("surebox_options", variable).spawn().unwrap(),
        "",
    );
    (run, fs::read_to_string(path).unwrap_or_default())
}

fn solve(stub: &str, model: &str, variable: &str, options: &[&str]) -> Solution {
    let (run, text) = call(stub, model, variable, options);
    assert_eq!(run.status, 0, "{run}");
    // The header's three options, then one constraint, no duals and two variables.
    let (message, rest) = text
        .split_once("\n\nOptions\n3\n1\n1\n0\n1\n0\n2\n")
        .expect(&text);
    let (numbers, code) = rest.split_once("objno 0 ").unwrap();
    let numbers: Vec<f64> = numbers.lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(numbers[0] as usize, numbers.len() - 1);
    assert_eq!(run.stdout.trim_end(), message);
    Solution {
        message: message.into(),
        point: numbers[1..].into(),
        code: code.trim_end().parse().unwrap(),
    }
}

#[test]
fn an_optimum_comes_with_its_point_and_its_enclosure() {
    let found = solve("best.v1", &model("0 1 9", "2 4", true), "rel_gap=1e-7", &[]);
    assert_eq!((found.code, found.point.len()), (0, 2));
    assert!(found.point.iter().all(|x| (x - 2.0).abs() < 2e-3));
    let (_, range) = found
        .message
        .lines()
        .next()
        .unwrap()
        .split_once(" is in ")
        .unwrap();
    let range: surebox_narrow::Interval = range.parse().unwrap();
    assert!(range.contains(4.0) && range.width() < 1e-6, "{range}");
}

#[test]
fn each_end_has_its_code() {
    let infeasible = solve("none", &model("0 1 9", "2 82", true), "", &[]);
    assert_eq!((infeasible.code, infeasible.point.len()), (200, 0));
    assert_eq!(
        solve("endless", &model("1 -1", "2 4", true), "", &[]).code,
        300
    );
    let stopped = solve("late", &model("0 1 9", "2 4", true), "", &["timelimit=0"]);
    assert!(stopped.code / 100 == 4 && stopped.message.contains("time"));
}

#[test]
fn a_model_with_no_objective_gets_a_feasible_point() {
    let text = model("0 1 9", "4 6", false);
    let found = solve("any", &text, "", &[]);
    assert!(found.code == 0 && found.message.contains("feasible point"));
    assert!((found.point[0] * found.point[1] - 6.0).abs() < 1e-9);

    let path = scratch_file("named.nl", &text);
    scratch_file("named.col", "width\nheight\n");
    let run = surebox(&["optimize", &path, "--json"]);
    assert_eq!(interval(&run.json()["objective"]).hi(), 0.0);
    assert_eq!(run.json()["variables"][1], "height");
    assert_eq!(
        surebox_with_input(&["verify", &path, "-"], &run.stdout).status,
        0
    );
}

#[test]
fn arguments_override_the_environment_and_a_bad_option_is_named() {
    let text = model("0 1 9", "2 4", true);
    assert_eq!(
        solve("both", &text, "threads 1 timeout = 0", &[]).code / 100,
        4
    );
    assert_eq!(
        solve("both", &text, "timeout=0", &["timeout=600", "rigorous=1"]).code,
        0
    );
    for (option, cause) in [
        ("gap=1", "unknown option `gap`"),
        ("timeout", "`timeout` needs a value"),
        ("rel_gap=tight", "tight"),
    ] {
        let (run, solution) = call("bad", &text, "", &[option]);
        assert_refused(&run, 2, cause);
        assert_eq!(solution, "");
    }
    assert_refused(&surebox(&["absent", "-AMPL"]), 2, "cannot read absent.nl");
}

#[test]
fn the_version_is_given_as_callers_ask_for_it() {
    let expected = format!("Surebox {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(surebox(&["-v"]).stdout, expected);
}
