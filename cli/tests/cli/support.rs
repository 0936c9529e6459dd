//! Runs the binary in the folder of cases.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{fmt, fs};

use surebox_narrow::Interval;

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_surebox"));
    command
        .args(arguments)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases"));
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn surebox(arguments: &[&str]) -> Run {
    surebox_with_input(arguments, "")
}

pub fn surebox_with_input(arguments: &[&str], input: &str) -> Run {
    finish(command(arguments).spawn().unwrap(), input)
}

pub fn finish(mut child: std::process::Child, input: &str) -> Run {
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().expect("not ended by a signal"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Writes a file, whose name no other test may use, and gives its path.
pub fn scratch_file(name: &str, contents: &str) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, contents).unwrap();
    path.to_str().unwrap().into()
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}\n{self}"))
    }
}

impl fmt::Display for Run {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "exit {}\n{}", self.status, self.stdout)?;
        if !self.stderr.is_empty() {
            write!(out, "-- stderr\n{}", self.stderr)?;
        }
        Ok(())
    }
}

/// A path, whose name no other test may use, at which there is no file.
pub fn scratch_path(name: &str) -> String {
    let path = scratch_file(name, "");
    fs::remove_file(&path).unwrap();
    path
}

pub fn interval(bounds: &serde_json::Value) -> Interval {
    serde_json::from_value(bounds.clone()).unwrap()
}

/// The kind and the bounds of each box of a result.
pub fn boxes(result: &serde_json::Value) -> Vec<(String, Vec<Interval>)> {
    let entry = |entry: &serde_json::Value| {
        let bounds = entry["bounds"].as_array().unwrap().iter().map(interval);
        (entry["kind"].as_str().unwrap().into(), bounds.collect())
    };
    result["boxes"]
        .as_array()
        .unwrap()
        .iter()
        .map(entry)
        .collect()
}

/// Asserts that the run printed no result, and an error that has `cause` in it.
#[track_caller]
pub fn assert_refused(run: &Run, status: i32, cause: &str) {
    assert!(
        run.status == status && run.stdout.is_empty() && run.stderr.contains(cause),
        "{run}"
    );
}
