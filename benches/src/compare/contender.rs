//! One program in the comparison, and one timed run of it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wait_timeout::ChildExt;

use super::{Case, Finding, plugin};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Ibex,
    Surebox,
    Plugin,
}

pub struct Contender {
    pub name: String,
    pub kind: Kind,
    program: PathBuf,
    options: Vec<String>,
}

/// The seconds and the answer, `None` if the program did not finish, or why it failed.
pub type Run = Result<Option<(f64, Finding)>, String>;

/// The exit status of `surebox` at one of its own limits.
pub const STOPPED: i32 = 3;

impl Contender {
    pub fn new(name: &str, kind: Kind, program: PathBuf, options: Vec<String>) -> Self {
        Self {
            name: name.into(),
            kind,
            program,
            options,
        }
    }

    /// Times a whole process by the wall clock. The outer error is that it could not be started.
    pub fn run(&self, case: &Case, timeout: Duration) -> Result<Run> {
        let folder = tempfile::tempdir()?;
        let [out, err, boxes] = ["out", "err", "boxes.cov"].map(|name| folder.path().join(name));
        let mut command = Command::new(&self.program);
        match self.kind {
            // Ibex would otherwise write its boxes beside the model.
            Kind::Ibex => command
                .args((!case.optimize).then_some("-s"))
                .arg("-o")
                .arg(boxes),
            Kind::Surebox => command.args([case.command(), "--json"]),
            Kind::Plugin => command.args([plugin::FLAG, case.command()]),
        };
        command.args(&self.options).arg(&case.model);
        command
            .stdin(Stdio::null())
            .stdout(File::create(&out)?)
            .stderr(File::create(&err)?);

        let start = Instant::now();
        let mut child = command
            .spawn()
            .with_context(|| format!("cannot run {}", self.program.display()))?;
        let status = child.wait_timeout(timeout)?;
        let seconds = start.elapsed().as_secs_f64();
        let Some(status) =
            status.filter(|status| self.kind == Kind::Ibex || status.code() != Some(STOPPED))
        else {
            child.kill()?;
            child.wait()?;
            return Ok(Ok(None));
        };
        let (output, errors) = (fs::read(out)?, fs::read(err)?);
        let (output, errors) = (
            String::from_utf8_lossy(&output),
            String::from_utf8_lossy(&errors),
        );
        let finding = match self.kind {
            _ if !status.success() => Err(format!(
                "{status}: {}",
                errors.lines().next().unwrap_or_default()
            )),
            Kind::Ibex => Finding::from_ibex(&output),
            Kind::Surebox | Kind::Plugin => Finding::from_json(&output),
        };
        Ok(finding.map(|finding| Some((seconds, finding))))
    }
}
