//! `--certificate` on `solve`, `optimize` and `verify`.

use std::fs;
use std::path::Path;

use crate::support::{Run, assert_refused, scratch_file, scratch_path, surebox};

const CIRCLE: &str = "parabola-circle.mbx";

/// The run, and the paths of its result and its certificate.
fn certify(name: &str, arguments: &[&str]) -> (Run, String, String) {
    let proof = scratch_path(&format!("{name}.proof"));
    let run = surebox(&[arguments, &["--json", "--certificate", &proof]].concat());
    let result = scratch_file(&format!("{name}.proved.json"), &run.stdout);
    (run, result, proof)
}

fn verify(model: &str, result: &str, proof: &str) -> Run {
    surebox(&["verify", model, result, "--certificate", proof])
}

#[test]
fn roots_pavings_optima_and_stopped_runs_are_proved_whole() {
    let waves = "x in [-9,9]; y in [-9,9]; sin(x*y) = 0.5; x + y = cos(x)";
    let cases: [(&[&str], _, _); 4] = [
        (&["solve", CIRCLE], 0, "solution"),
        (&["solve", "cross.mbx", "--eps", "0.01"], 0, "solution"),
        (&["optimize", "no-constraints.mbx"], 0, "better point"),
        (&["solve", waves, "--max-nodes", "9"], 3, "solution"),
    ];
    for (arguments, status, missed) in cases {
        let (run, result, proof) = certify("whole", arguments);
        assert_eq!(run.status, status, "{run}");
        let check = verify(arguments[1], &result, &proof);
        let verdict = format!("The certificate proves that no {missed} was missed.\n");
        assert!(
            check.status == 0 && check.stdout.ends_with(&verdict),
            "{check}"
        );
    }
}

#[test]
fn a_dropped_root_passes_only_without_the_certificate() {
    let (run, _, proof) = certify("dropped", &["solve", CIRCLE]);
    let mut result = run.json();
    result["boxes"].as_array_mut().unwrap().pop();
    let result = scratch_file("dropped.json", &result.to_string());
    assert_eq!(surebox(&["verify", CIRCLE, &result]).status, 0);
    let check = surebox(&["verify", CIRCLE, &result, "--certificate", &proof, "--json"]);
    assert!(
        check.status == 1 && check.stderr.contains("(byte "),
        "{check}"
    );
    assert_eq!(check.json()["certificate"], "unconfirmed");
}

#[test]
fn a_file_that_is_no_whole_certificate_is_bad_input() {
    let (_, result, proof) = certify("cut", &["solve", CIRCLE]);
    let bytes = fs::read(&proof).unwrap();
    fs::write(&proof, &bytes[..bytes.len() / 2]).unwrap();
    assert_refused(&verify(CIRCLE, &result, &proof), 2, "cut off");
    assert_refused(&verify(CIRCLE, &result, &result), 2, "does not begin");
    assert_refused(
        &verify(CIRCLE, &result, "missing.proof"),
        2,
        "missing.proof",
    );
}

#[test]
fn a_result_that_cannot_be_certified_is_printed_with_no_file() {
    let (run, _, proof) = certify("double", &["solve", "x in [0,3]; x^4 - 4*x^2 + 4 = 0"]);
    assert!(
        run.status == 1 && run.stderr.contains("cannot rule out x in"),
        "{run}"
    );
    assert!(run.json()["boxes"][0]["kind"] == "unique" && !Path::new(&proof).exists());
}

#[test]
fn what_cannot_work_is_refused_before_the_search() {
    let robust = "x in [0,9]; forall(p in [1,2], p*x <= 4)";
    assert_refused(&certify("robust", &["solve", robust]).0, 2, "`forall`");
    assert_refused(
        &certify("hull", &["solve", CIRCLE, "--hull"]).0,
        2,
        "--hull",
    );
    assert_refused(
        &surebox(&["solve", CIRCLE, "--certificate", CIRCLE]),
        2,
        "two purposes",
    );
    assert_refused(
        &surebox(&["solve", CIRCLE, "--certificate", "no/such"]),
        1,
        "no/such",
    );
}
