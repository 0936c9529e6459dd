//! `--certificate` on `solve`, `optimize` and `verify`.

use std::fs;
use std::path::Path;

use crate::support::{Run, assert_refused, scratch_file, scratch_path, surebox};

const CIRCLE: &str = "parabola-circle.mbx";
const WAVES: &str = "x in [-9,9]; y in [-9,9]; sin(x*y) = 0.5; x + y = cos(x)";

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
    let cases: [(&[&str], _, _); 4] = [
        (&["solve", CIRCLE], 0, "solution"),
        (&["solve", "cross.mbx", "--eps", "0.01"], 0, "solution"),
        (&["optimize", "no-constraints.mbx"], 0, "better point"),
        (&["solve", WAVES, "--max-nodes", "9"], 3, "solution"),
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
    // Near 0 the quotient's range is unbounded, and no identity of polynomials bounds it.
    let pole = "x in [-3,3]; sin(x)/x = 2";
    let cases: [(&[&str], _); 2] = [
        (&["solve", pole], "cannot rule out"),
        (
            &["solve", CIRCLE, "--certificate-effort", "0"],
            "--certificate-effort 10",
        ),
    ];
    for (arguments, cause) in cases {
        let (run, _, proof) = certify("hopeless", arguments);
        assert!(run.status == 1 && run.stderr.contains(cause), "{run}");
        assert!(run.json()["status"] == "complete" && !Path::new(&proof).exists());
    }
}

#[test]
fn a_resumed_search_is_certified_whole() {
    let state = scratch_path("certified.checkpoint");
    let first = [
        &["solve", WAVES, "--max-nodes", "9"][..],
        &["--checkpoint", &state],
    ]
    .concat();
    for (arguments, status) in [(first, 3), (vec!["solve", WAVES, "--resume", &state], 0)] {
        let (run, result, proof) = certify("resumed", &arguments);
        assert_eq!(run.status, status, "{run}");
        assert_eq!(verify(WAVES, &result, &proof).status, 0);
    }
}

/// A limit on the size of files ends the process in mid-write, or fails the write as a full disk does.
#[cfg(unix)]
#[test]
fn a_kill_or_a_full_disk_leaves_no_file_that_checks() {
    let (_, result, proof) = certify("limited", &["solve", WAVES]);
    let limited = |prelude: &str| {
        let script = format!("{prelude} ulimit -c 0; ulimit -f 1; exec \"$@\"");
        let program = env!("CARGO_BIN_EXE_surebox");
        let arguments = [
            "-c",
            &script,
            "sh",
            program,
            "solve",
            WAVES,
            "--certificate",
            &proof,
        ];
        std::process::Command::new("sh")
            .args(arguments)
            .output()
            .unwrap()
    };
    assert_eq!(limited("").status.code(), None);
    assert_refused(&verify(WAVES, &result, &proof), 2, "cut off");

    let full = limited("trap '' XFSZ;");
    assert!(String::from_utf8_lossy(&full.stderr).contains("cannot write"));
    assert!(full.status.code() == Some(1) && !Path::new(&proof).exists());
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
