//! Bad usage, and input or output that fails.

use crate::support::*;

#[test]
fn bad_usage_is_status_2() {
    for (arguments, cause) in [
        (&["check", "missing.mbx"][..], "cannot read missing.mbx"),
        (&["check", "cross.mbx", "--threads", "0"], "--threads"),
        (
            &["check", "cross.mbx", "--timeout", "nan"],
            "finite number of seconds",
        ),
        (&["linear", "-", "-"], "only one of A and b"),
        (
            &["linear", "a", "b", "--tolerance=-1%"],
            "a share of at least 0",
        ),
        (&["chekc"], "'check'"),
    ] {
        let run = surebox(arguments);
        assert!(
            run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{run}"
        );
    }
}

#[track_caller]
fn assert_clean_write_error(run: &Run) {
    let is_clean = run.stderr.starts_with("error: cannot write") && run.stderr.lines().count() == 1;
    assert!(run.status == 1 && is_clean, "{run}");
}

#[test]
fn a_closed_pipe_is_a_clean_error() {
    let mut child = command(&["check", "-", "--json"]).spawn().unwrap();
    drop(child.stdout.take());
    assert_clean_write_error(&finish(child, "variables x[100000];"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_clean_error() {
    for arguments in [&["eval", "1"][..], &["--help"]] {
        let full = std::fs::File::options()
            .write(true)
            .open("/dev/full")
            .unwrap();
        assert_clean_write_error(&finish(
            command(arguments).stdout(full).spawn().unwrap(),
            "",
        ));
    }
}
