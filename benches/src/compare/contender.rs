//! One program in the comparison, and one timed run of it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use surebox_formats::read_model;
use wait_timeout::ChildExt;

use super::{Case, Finding, phc, plugin, scip};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Ibex,
    Scip,
    Phc,
    Surebox,
    Plugin,
}

impl Kind {
    pub fn is_peer(self) -> bool {
        matches!(self, Self::Ibex | Self::Scip | Self::Phc)
    }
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
        let [out, err, boxes, system] =
            ["out", "err", "boxes.cov", "system"].map(|name| folder.path().join(name));
        let read = || {
            anyhow::Ok(
                read_model(&case.model.to_string_lossy(), &fs::read(&case.model)?, None)?.model,
            )
        };
        let translated = (self.kind == Kind::Phc).then(read).transpose()?;
        if let Some(model) = &translated {
            let Some(text) = phc::input(model).filter(|_| !case.optimize) else {
                return Ok(Err("it takes only square polynomial systems".into()));
            };
            fs::write(&system, text)?;
        }
        let mut command = Command::new(&self.program);
        match self.kind {
            // Ibex would otherwise write its boxes beside the model.
            Kind::Ibex => command
                .args((!case.optimize).then_some("-s"))
                .arg("-o")
                .arg(&boxes),
            Kind::Scip => command
                .args(scip::arguments(timeout))
                .env("OMP_NUM_THREADS", "1"),
            // With a fixed seed. It adds the roots to its input.
            Kind::Phc => command.args(["-b", "-0"]).arg(&system),
            Kind::Surebox => command.args([case.command(), "--json"]),
            Kind::Plugin => command.args([plugin::FLAG, case.command()]),
        };
        let last = if self.kind == Kind::Phc {
            &boxes
        } else {
            &case.model
        };
        command.args(&self.options).arg(last);
        command
            .stdin(Stdio::null())
            .stdout(File::create(&out)?)
            .stderr(File::create(&err)?);

        let start = Instant::now();
        let mut child = command
            .spawn()
            .with_context(|| format!("cannot run {}", self.program.display()))?;
        let status = child.wait_timeout(
            timeout
                + if self.kind == Kind::Scip {
                    scip::GRACE
                } else {
                    Duration::ZERO
                },
        )?;
        let seconds = start.elapsed().as_secs_f64();
        let Some(status) =
            status.filter(|status| self.kind.is_peer() || status.code() != Some(STOPPED))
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
            Kind::Scip => return Ok(scip::read(&output)),
            Kind::Phc => phc::read(
                &fs::read_to_string(system)?,
                &translated.expect("it was read above"),
            ),
            Kind::Surebox | Kind::Plugin if has_open_gap(&output) => return Ok(Ok(None)),
            Kind::Surebox | Kind::Plugin => Finding::from_json(&output),
        };
        Ok(finding.map(|finding| Some((seconds, finding))))
    }
}

/// Whether an optimisation ended short of the default gaps, and not because it is unbounded.
fn has_open_gap(output: &str) -> bool {
    let optimum = Finding::from_json(output)
        .ok()
        .and_then(|finding| finding.optimum);
    let is_closed = |x: surebox_narrow::Interval| {
        x.is_empty() || x.mig() >= 1e300 || x.width() <= (1.1e-3 * x.mig()).max(1.1e-7)
    };
    optimum.is_some_and(|x| !is_closed(x))
}
