//! `--checkpoint` and `--resume`.

use std::fs;
use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use crate::support::*;

const MODEL: &str = "many-roots.mbx";

/// Starts a search that saves all the time, and waits for its first save or its end.
fn start_saving(arguments: &[&str], path: &str) -> Child {
    let before = fs::read(path).ok();
    let options = [
        "--json",
        "--checkpoint",
        path,
        "--resume",
        path,
        "--checkpoint-every",
        "0",
    ];
    let mut child = command(&[arguments, &options].concat()).spawn().unwrap();
    while fs::read(path).ok() == before && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn twenty_kills_lose_nothing() {
    let unbroken = boxes(&surebox(&["solve", MODEL, "--json", "--threads", "1"]).json());
    assert!(unbroken.len() > 1000 && unbroken.iter().all(|(kind, _)| kind == "unique"));
    let path = scratch_path("killed.checkpoint");
    let (mut random, mut kills) = (fastrand::Rng::with_seed(9), 0);
    let pending = || surebox_search::Checkpoint::load(&path).unwrap().pending();
    while kills < 20 {
        let threads = random.u8(1..=3).to_string();
        let mut child = start_saving(&["solve", MODEL, "--threads", &threads], &path);
        // The next save comes within this time, so some kills fall inside it.
        sleep(Duration::from_micros(random.u64(..30_000)));
        child.kill().unwrap();
        child.wait().unwrap();
        kills += usize::from(pending() > 0);
        if pending() == 0 || kills == 20 {
            let resumed = surebox(&["solve", MODEL, "--json", "--resume", &path]);
            assert!(
                resumed.status == 0 && boxes(&resumed.json()) == unbroken,
                "after {kills} kills"
            );
            fs::remove_file(&path).unwrap();
        }
    }
}

#[cfg(unix)]
#[test]
fn a_signal_gives_the_result_so_far_and_saves_it() {
    let endless = fs::read_to_string("tests/cases/many-roots.mbx")
        .unwrap()
        .replace("[-9, 9]", "[-900, 900]");
    let model = scratch_file("endless.mbx", &endless);
    for signal in ["-INT", "-TERM"] {
        let path = scratch_path("signalled.checkpoint");
        let child = start_saving(&["solve", &model, "--threads", "2"], &path);
        let script = format!("kill {signal} {}", child.id());
        assert!(
            std::process::Command::new("sh")
                .args(["-c", &script])
                .status()
                .unwrap()
                .success()
        );
        let run = finish(child, "");
        let result = run.json();
        assert!(
            run.status == 3 && result["reason"] == "cancelled",
            "{signal}: {}",
            run.stderr
        );
        let saved = surebox(&[
            "solve",
            &model,
            "--json",
            "--resume",
            &path,
            "--max-nodes",
            "0",
        ])
        .json();
        assert!(
            saved["boxes"] == result["boxes"]
                && saved["stats"]["nodes"] == result["stats"]["nodes"]
        );
    }
}

#[test]
fn an_optimisation_goes_on_in_small_steps() {
    let path = scratch_path("optimum.checkpoint");
    let arguments = [
        "optimize",
        "../../../models/beam.mbx",
        "--json",
        "--rel-gap",
        "1e-8",
    ];
    let unbroken = interval(&surebox(&arguments).json()["objective"]);
    let options = ["--checkpoint", &path, "--resume", &path, "--max-nodes", "2"];
    for step in 0..1000 {
        let run = surebox(&[&arguments[..], &options].concat());
        let objective = interval(&run.json()["objective"]);
        assert!(objective.intersects(unbroken), "{run}");
        if run.status == 0 {
            return assert!(step > 0 && objective.width() < 2e-6, "{run}");
        }
    }
    panic!("the search makes no progress");
}

#[test]
fn a_file_of_version_1_can_be_resumed() {
    let (fixture, copy) = (
        "root-on-split.v1.checkpoint",
        scratch_path("from-fixture.checkpoint"),
    );
    let arguments = ["solve", "root-on-split.mbx", "--json"];
    let run = surebox(
        &[
            &arguments[..],
            &["--resume", fixture, "--checkpoint", &copy],
        ]
        .concat(),
    );
    assert_eq!(run.status, 0, "{run}");
    let (resumed, unbroken) = (boxes(&run.json()), boxes(&surebox(&arguments).json()));
    assert_eq!(resumed.len(), 9);
    for (_, root) in unbroken {
        let meets = |bounds: &[_]| root.iter().zip(bounds).all(|(x, y)| x.intersects(*y));
        assert!(
            resumed
                .iter()
                .any(|(kind, bounds)| kind == "unique" && meets(bounds))
        );
    }
}

#[test]
fn a_file_that_does_not_fit_is_refused_and_left_untouched() {
    let good = fs::read("tests/cases/root-on-split.v1.checkpoint").unwrap();
    let changed = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    let path = scratch_path("refused.checkpoint");
    for (model, bytes, cause) in [
        ("cross.mbx", good.clone(), "made for another model"),
        ("root-on-split.mbx", changed(100, !good[100]), "damaged"),
        (
            "root-on-split.mbx",
            good[..good.len() - 1].to_vec(),
            "cut short",
        ),
        (
            "root-on-split.mbx",
            changed(8, 2),
            "version 2, which needs a later Surebox",
        ),
        (
            "root-on-split.mbx",
            b"notes".to_vec(),
            "not a Surebox checkpoint",
        ),
    ] {
        fs::write(&path, &bytes).unwrap();
        assert_refused(&surebox(&["solve", model, "--resume", &path]), 2, cause);
        assert_refused(
            &surebox(&["solve", model, "--resume", &path, "--checkpoint", &path]),
            2,
            cause,
        );
        assert_refused(
            &surebox(&["solve", model, "--checkpoint", &path]),
            2,
            "already exists",
        );
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
    assert_refused(
        &surebox(&["solve", MODEL, "--resume", "missing"]),
        2,
        "cannot read missing",
    );
}

fn resume_released(model: &str, name: &str) -> Run {
    let (saved, copy) = (format!("released/{name}.v1.checkpoint"), scratch_path(name));
    surebox(&[
        "solve",
        model,
        "--json",
        "--resume",
        &saved,
        "--checkpoint",
        &copy,
    ])
}

#[test]
fn a_released_checkpoint_resumes_if_its_model_means_the_same() {
    let run = resume_released("released/unchanged.mbx", "unchanged");
    assert_eq!(run.status, 0, "{run}");
    let found = boxes(&run.json());
    assert_eq!(
        found.iter().filter(|(kind, _)| kind == "exists").count(),
        38
    );
}

#[test]
fn a_released_checkpoint_of_a_misread_model_is_refused_with_the_reason() {
    for (name, reason) in [
        (
            "array-of-parameters",
            "one interval constant stand for several",
        ),
        ("derivative-outside-domain", "misread where a derivative"),
        ("computed-exponent", "misread where a derivative, a power"),
        ("own-name-pi", "for an equation about π"),
    ] {
        assert_refused(
            &resume_released(&format!("claims/{name}.mbx"), name),
            2,
            reason,
        );
    }
}
