//! Models given as arguments, `--set`, `--data`, and completions.

use surebox_narrow::Interval;

use crate::support::*;

/// The middle of each box, all of which must be `unique`.
fn roots(arguments: &[&str]) -> Vec<Vec<f64>> {
    let run = surebox(&[&["solve", "--json"], arguments].concat());
    let middle = |(kind, bounds): (String, Vec<Interval>)| {
        assert_eq!(kind, "unique", "{run}");
        bounds
            .iter()
            .map(|side| (side.mid() * 1e6).round() / 1e6)
            .collect()
    };
    boxes(&run.json()).into_iter().map(middle).collect()
}

#[test]
fn equations_need_no_file_and_no_declarations() {
    assert_eq!(roots(&["exp(-x) = x"]), [[0.567143]]);
    assert_eq!(
        roots(&["x^2 + y^2 = 1", "y = x^2", "x in [0, 2]"]),
        [[0.786151, 0.618034]]
    );
    assert_eq!(roots(&["-x^2+4=0", "-x<0"]), [[2.0]]);
    assert_eq!(roots(&["x/2=1.e1"]), [[20.0]]);
    assert_eq!(roots(&["x^2 = c", "x > 0", "--set", "c=9"]), [[3.0]]);
}

#[test]
fn an_objective_is_a_statement() {
    let run = surebox(&["optimize", "--json", "minimize x + 4/x", "x in [1, 9]"]);
    let optimum = interval(&run.json()["objective"]);
    assert!(optimum.contains(4.0) && optimum.width() < 0.005, "{run}");
}

#[test]
fn a_mistyped_file_name_is_a_missing_file() {
    for name in ["modle.mbx", "modle", "runs/n=3.mbx", "./a=b", "x^2 - 2"] {
        assert_refused(
            &surebox(&["solve", name]),
            2,
            &format!("cannot read {name}"),
        );
    }
    assert_refused(&surebox(&["solve", "x^2 - 2"]), 2, "add `= 0`");
    assert_refused(&surebox(&["solve", "x", "=", "2"]), 2, "each in quotes");
    assert_refused(&surebox(&["solve", "x = 1", "y = ("]), 2, "<statements>:2:");
}

#[test]
fn a_model_takes_its_constants_from_options_and_its_result_verifies() {
    let data = scratch_file("line.csv", "Run 7\nt (s);y\n1;3,5\n2;6,5\n");
    let text = "constants k = 1; variables a; b; constraints k*a*t - y = -b; end";
    let model = [
        &scratch_file("line.mbx", text),
        "--data",
        &data,
        "--set",
        "k=2",
    ];
    assert_eq!(roots(&model), [[1.5, 0.5]]);
    let run = surebox(&[&["solve", "--json"], &model[..]].concat());
    assert!(
        run.stderr.contains("2 rows of `t` (from `t (s)`), `y`"),
        "{run}"
    );
    let verify =
        |model: &[&str]| surebox_with_input(&[&["verify"], model, &["-"]].concat(), &run.stdout);
    assert_eq!((verify(&model).status, verify(&model[..3]).status), (0, 1));
    let overwriting = surebox(&[&["solve", "--csv", &data], &model[..]].concat());
    assert_refused(&overwriting, 2, "would be overwritten");
}

#[test]
fn each_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let run = surebox(&["completions", shell]);
        assert!(run.status == 0 && run.stdout.contains("rel-gap"), "{run}");
    }
}
