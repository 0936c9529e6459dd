//! Tables and saved results that are easy to misread.

use serde_json::{Value, json};
use surebox_narrow::Interval;

use crate::support::*;

fn linear(test: &str, a: &str, b: &str) -> Run {
    let b = scratch_file(&format!("tables-{test}-b.csv"), b);
    surebox_with_input(&["linear", "-", &b, "--json"], a)
}

fn assert_solution(run: &Run, x: &[f64]) {
    let bounds: Vec<_> = x.iter().map(|x| [x, x]).collect();
    assert_eq!(
        run.json()["boxes"],
        json!([{"kind": "unique", "bounds": bounds}]),
        "{run}"
    );
}

#[test]
fn the_manifest() {
    for line in include_str!("../cases/claims/tables.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let (expect, word) = (&case["expect"], |at: usize| {
            case["args"][at].as_str().unwrap()
        });
        let files = [1, 2].map(|at| format!("claims/{}", word(at)));
        let run = surebox(&[word(0), &files[0], &files[1], "--json"]);
        assert_eq!(
            i64::from(run.status),
            expect["exit"].as_i64().unwrap_or(0),
            "{run}"
        );
        assert!(
            run.stderr.contains(expect["says"].as_str().unwrap_or("")),
            "{run}"
        );
        for (at, value) in expect["contains"][0]
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
        {
            let value: Interval = value.as_str().unwrap().parse().unwrap();
            assert_eq!(boxes(&run.json())[0].1[at], value);
        }
    }
}

#[test]
fn data_is_not_taken_for_a_heading_or_a_label() {
    for (a, cause) in [
        ("1 kg,2 kg\n1,1\n1,-1", "`1 kg` is not a number"),
        ("x;y\n1,5mA;2 mA\n1;1\n1;-1", "`1,5mA` is not a number"),
        ("USD 1,USD 2\n1,1\n1,-1", "`USD 1` is not a number"),
        ("x,y\n1 kg,1\n2 kg,-1", "`1 kg` is not a number"),
        (
            "eq,x,y\ne1,two,TBD\ne2,1,1\ne3,1,-1",
            "`two` is not a number",
        ),
        ("eq,x,y\ne1,,\ne2,1,1\ne3,1,-1", "`e1` has no numbers"),
        (",x,y\n7,1,1\n3,1,-1", "does not number the rows"),
    ] {
        assert_refused(&linear("data", a, "3\n1"), 2, cause);
    }
}

#[test]
fn what_is_passed_over_is_named() {
    for (a, said) in [
        (
            "2024 loads\n1st,2nd\n1,1\n1,-1",
            "line 2 as a heading: `1st`, `2nd`",
        ),
        (
            ",10 kHz,20 kHz\n5 mm,1,1\n6 mm,1,-1",
            "column 1 as labels: `5 mm`, `6 mm`",
        ),
        ("x,y\n,kg\n1,1\n1,-1", "line 2 as a heading: `kg`"),
        (
            "% fat,1,2\nsalt,1,1\nsugar,1,-1",
            "looks like a labelled row",
        ),
        ("# note\n1,1\n1,-1", "comments from line 1 on: `# note`"),
    ] {
        let run = linear("named", a, "3\n1");
        assert_solution(&run, &[2.0, 1.0]);
        assert!(run.stderr.contains(said), "{run}");
    }
    let run = linear(
        "named",
        "%%MatrixMarket matrix array real general\n2 2\n1 2\n3 4",
        "3\n1",
    );
    assert!(run.stderr.contains("column by column"), "{run}");
}

#[test]
fn labels_that_cannot_be_paired_are_named() {
    let a = "p,1,0,0\nq,0,1,0\nr,0,0,1";
    assert_refused(&linear("lone", a, "p,1\nq,2\ns,3"), 2, "`s` but no row is");
    assert_refused(&linear("lone", a, "q,1\np,2\np,3"), 2, "`p` is repeated");
    assert_refused(
        &linear("lone", "u,v\n1,0\n0,1", "v,1\nu,2"),
        2,
        "like the columns",
    );
    let run = linear("lone", a, "one,1\ntwo,2\nthree,3");
    assert_solution(&run, &[1.0, 2.0, 3.0]);
    assert!(run.stderr.contains("`p` with `one`"), "{run}");
}

#[test]
fn a_planted_solution_survives_any_order_of_labelled_rows() {
    let mut rng = fastrand::Rng::with_seed(12);
    for round in 0..40 {
        let size = rng.usize(2..6);
        let x: Vec<f64> = (0..size).map(|_| rng.i8(..).into()).collect();
        let names: Vec<_> = (0..size).map(|column| format!("u{column}")).collect();
        let label = |row: usize, is_b: bool| match (round % 4, is_b) {
            (0, _) => (row + usize::from(is_b)).to_string(),
            (1, true) => format!("Node {row}"),
            (2, false) => format!("node{row},beam"),
            _ => format!("node{row}"),
        };
        let (mut a, mut b) = (Vec::new(), Vec::new());
        for row in 0..size {
            let entry = |column| f64::from(rng.i8(-9..9)) + 50.0 * f64::from(column == row);
            let entries: Vec<f64> = (0..size).map(entry).collect();
            let sum: f64 = entries.iter().zip(&x).map(|(a, x)| a * x).sum();
            let cells: Vec<_> = entries.iter().map(|a| format!("{a}e-{row}")).collect();
            a.push(format!("{},{}", label(row, false), cells.join(",")));
            b.push((label(row, true), format!("{sum}e-{row}")));
        }
        rng.shuffle(&mut a);
        rng.shuffle(&mut b);
        let corner = if round % 4 == 2 { ",," } else { "," };
        let a = format!("{corner}{}\n{}", names.join(","), a.join("\n"));
        let (labels, values): (Vec<_>, Vec<_>) = b.iter().cloned().unzip();
        let b = match round % 4 {
            3 => format!("{}\n{}", labels.join(","), values.join(",")),
            _ => (b.iter()).fold(",F".into(), |text, (label, value)| {
                format!("{text}\n{label},{value}")
            }),
        };
        let run = linear("planted", &a, &b);
        assert_solution(&run, &x);
        assert_eq!(run.json()["labels"], json!(names));
    }
}

#[test]
fn mirrored_ranges_vary_apart() {
    let a = "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 2 2\n2 1 [-1,1]";
    let found = boxes(&linear("mirrored", a, "0\n1").json());
    // With p above the diagonal and q below it, x(2) = 2 / (4 - p q) is 0.4 only where p = -q.
    assert!(found[0].0 == "exists" && found[0].1[1].contains(0.4));
    let a = "%%MatrixMarket matrix array real symmetric\n2 2\n[1,2]\n[1,2]\n[1,2]";
    assert_eq!(boxes(&linear("mirrored", a, "1\n2").json())[0].0, "unknown");
}
