//! `--checkpoint` and `--resume`.

use std::fmt::Display;
use std::io::ErrorKind::NotFound;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use surebox_search::{Checkpoint, LoadError, Report, Solver};

use super::progress::Bar;
use crate::exit::Failure;
use crate::options::seconds;
use crate::{console, input};

#[derive(clap::Args)]
#[command(next_help_heading = "Checkpoints")]
pub struct Checkpoints {
    /// Save the state of the search in this new file, periodically and when it ends or is stopped
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,

    /// Go on from a saved state, and keep saving there unless --checkpoint names another file
    #[arg(long, value_name = "FILE")]
    resume: Option<PathBuf>,

    /// The time between saves
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10")]
    checkpoint_every: Duration,
}

/// Keeps one file up to date.
pub struct Keeper<'a> {
    path: &'a Path,
    period: Duration,
}

impl Checkpoints {
    /// Whether both options name one file, which then need not exist yet.
    fn is_one_file(&self) -> bool {
        let [saved, resumed] =
            [&self.checkpoint, &self.resume].map(|path| path.as_deref().map(input::resolve));
        saved.is_some() && saved == resumed
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.resume
            .iter()
            .chain(self.checkpoint.iter().filter(|_| !self.is_one_file()))
    }

    /// Reads the state to resume from, and makes sure that saving will work and destroy nothing.
    pub fn prepare(&self) -> Result<(Option<Checkpoint>, Option<Keeper<'_>>), Failure> {
        let resumed = self.load()?;
        let Some(path) = self.checkpoint.as_ref().or(self.resume.as_ref()) else {
            return Ok((None, None));
        };
        let is_taken = path
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() > 0);
        if self.checkpoint.is_some() && !self.is_one_file() && is_taken {
            return Err(Failure::Unsuitable(
                format!("{} already exists", path.display()),
                Some("go on from it with --resume, or remove it to start again"),
            ));
        }
        let period = self.checkpoint_every;
        match Checkpoint::check_writable(path).map_err(|error| Failure::save(path, error)) {
            Ok(()) => Ok((resumed, Some(Keeper { path, period }))),
            Err(failure) if self.checkpoint.is_some() => Err(failure),
            Err(failure) => {
                console::warn(format_args!("{failure}; this run will not be saved"));
                Ok((resumed, None))
            }
        }
    }

    fn load(&self) -> Result<Option<Checkpoint>, Failure> {
        let Some(path) = &self.resume else {
            return Ok(None);
        };
        match Checkpoint::load(path) {
            Ok(state) => Ok(Some(state)),
            Err(LoadError::Io(error)) if error.kind() == NotFound && self.is_one_file() => Ok(None),
            Err(LoadError::Io(error)) => Err(Failure::Read(path.display().to_string(), error)),
            Err(error) => Err(self.refusal(error)),
        }
    }

    pub fn refusal(&self, cause: impl Display) -> Failure {
        let path = self.resume.as_deref().unwrap_or(Path::new("")).display();
        Failure::Unsuitable(format!("cannot resume from {path}: {cause}"), None)
    }
}

impl Keeper<'_> {
    fn save(&self, state: &Checkpoint) -> Result<(), Failure> {
        state
            .save(self.path)
            .map_err(|error| Failure::save(self.path, error))
    }

    /// A save that fails does not end the search, whose work would then be lost.
    pub fn attach<'s>(&'s self, solver: Solver<'s>, bar: &'s Bar) -> Solver<'s> {
        let mut was_failing = false;
        solver.on_checkpoint(self.period, move |state| {
            let failure = self.save(state).err();
            if let Some(failure) = failure.as_ref().filter(|_| !was_failing) {
                bar.suspend(|| {
                    console::warn(format_args!(
                        "{failure}; the search goes on, and will try again"
                    ))
                });
            }
            was_failing = failure.is_some();
            ControlFlow::Continue(())
        })
    }

    pub fn save_last(&self, report: &Report) -> Result<(), Failure> {
        report.checkpoint().map_or(Ok(()), |state| self.save(state))
    }
}
