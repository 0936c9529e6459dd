use surebox_benches::compare::{Column, Finding, Results, Row, Time};

fn ours(boxes: &[(&str, f64, f64)]) -> Finding {
    let boxes: Vec<_> = boxes
        .iter()
        .map(|(kind, lo, hi)| serde_json::json!({"kind": kind, "bounds": [[lo, hi], [2, 2]]}))
        .collect();
    Finding::from_json(&serde_json::json!({"boxes": boxes}).to_string()).unwrap()
}

fn peer(unknown: &str) -> Finding {
    let text = format!(
        "solution n°1 = ([-1.0000001, -0.9999999] ; <2, 2>)\nsolution n°2 = ([3, 3.0000001] ; [1.99, 2.01])\n\
         number of solution boxes:\t2\n number of boundary boxes:\t--\n number of unknown boxes:\t{unknown}\n"
    );
    Finding::from_ibex(&text).unwrap()
}

#[test]
fn a_lost_or_moved_solution_is_a_conflict() {
    let (left, right) = (("unique", -1.0, -1.0), ("unique", 3.0, 3.0));
    let agrees = |unknown, boxes: &[_]| peer(unknown).conflict(&ours(boxes)).is_none();
    assert!(agrees("--", &[right, left]));
    assert!(agrees("--", &[left, ("unknown", 2.9, 3.1)]));
    assert!(agrees("1", &[left, right, ("unique", 5.0, 5.0)]));
    assert!(!agrees("--", &[left, right, ("unique", 5.0, 5.0)]));
    assert!(!agrees("--", &[left, right, right]));
    assert!(!agrees("--", &[left, ("unique", 3.01, 3.01)]));
    assert!(!agrees("1", &[left]));
}

#[test]
fn optima_must_meet() {
    let agrees = |theirs: &str, objective: &str| {
        let ours = Finding::from_json(&format!("{{\"objective\": {objective}}}")).unwrap();
        Finding::from_ibex(theirs)
            .unwrap()
            .conflict(&ours)
            .is_none()
    };
    assert!(agrees(" f* in\t[-oo,1.5]\n", "[1.4, 1.6]") && agrees(" infeasible problem\n", "null"));
    assert!(!agrees(" f* in\t[1,1.3]\n", "[1.4, 1.6]") && !agrees(" f* in\t[1,2]\n", "null"));
    assert!(Finding::from_ibex("syntax error").is_err() && Finding::from_json("{}").is_err());
}

fn results() -> Results {
    let time = |seconds: f64| {
        if seconds > 0.0 {
            Time::Finished {
                seconds,
                is_proved: seconds != 8.0,
            }
        } else {
            Time::Unfinished
        }
    };
    let row = |name: &str, times: [f64; 3]| Row {
        name: name.into(),
        times: times.map(time).into(),
        faults: Vec::new(),
    };
    let columns = [("with LP", true), ("<b>|without", true), ("surebox", false)];
    Results {
        columns: columns
            .map(|(name, is_peer)| Column {
                name: name.into(),
                is_peer,
            })
            .into(),
        rows: vec![
            row("first", [4.0, 8.0, 0.1]),
            row("second", [0.0, 1.0, 0.2]),
            row("hard", [0.0, 0.0, 2.0]),
            row("too hard", [0.0; 3]),
            Row {
                faults: vec!["2 solutions or 3".into()],
                ..row("quick", [0.01, 0.02, 0.01])
            },
        ],
        timeout: 10.0,
        at_least: 0.1,
    }
}

#[test]
fn the_table_has_ratios_to_the_faster_peer() {
    insta::assert_snapshot!(results().table());
}

#[test]
fn the_plot_counts_each_column_and_keeps_names_as_text() {
    let plot = results().plot();
    assert!(
        plot.contains(">&lt;b&gt;|without (3)<")
            && plot.contains(">surebox (4)<")
            && !plot.contains("NaN")
    );
}
