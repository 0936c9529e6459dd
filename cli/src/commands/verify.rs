//! `surebox verify`.

mod findings;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use surebox_certificate::{Certifier, Error};
use surebox_formats::results::{Question, Results};
use surebox_search::{Model, Verifier};

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::input::{self, ModelFile};
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::report::json;
use crate::report::text::count;
use crate::watchdog;
use findings::{Completeness, Findings};

#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    model: ModelFile,

    /// What solve or optimize printed with --json, or - for standard input
    result: PathBuf,

    /// Also check this proof, which solve or optimize wrote, that nothing was missed
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
}

impl Verify {
    /// Reads the model and its result, and compiles the model.
    fn load(&self) -> Result<(Model, Results, Verifier), Failure> {
        let model = self.model.load()?;
        let results = Results::read(&input::name(&self.result), &input::bytes(&self.result)?)?;
        if results.question() == Question::Hull {
            return Err(Failure::Unsuitable(
                format!(
                    "{} is a hull, which only a search can prove",
                    input::name(&self.result)
                ),
                Some("verify a result made without --hull"),
            ));
        }
        if let Some(difference) = difference(&model, &results) {
            let (result, model) = (input::name(&self.result), input::name(&self.model.path));
            let message = format!("{result} is not a result for {model}: {difference}");
            return Err(Failure::Unsuitable(message, None));
        }
        let verifier = Verifier::new(&model).map_err(Failure::Search)?;
        Ok((model, results, verifier))
    }

    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        if input::is_standard_input(&self.model.path) && input::is_standard_input(&self.result) {
            let message = "only one of MODEL and RESULT can be standard input";
            return Err(Failure::Unsuitable(message.into(), None));
        }
        let (started, interrupt) = (Instant::now(), Interrupt::catch());
        let (model, results, verifier) =
            watchdog::guard(options, started, &interrupt, || self.load())?;
        let certificate = match &self.certificate {
            Some(path) => Some((path, open(path)?, Certifier::new(&model)?)),
            None => None,
        };
        let (flag, is_late) = (interrupt.flag(), |limit| started.elapsed() >= limit);
        let mut findings = Findings::of(verifier, &results, || {
            flag.load(Relaxed) || options.timeout.is_some_and(is_late)
        });
        let mut rejection = None;
        if let Some((path, file, certifier)) = certificate {
            let threads = options.threads.map_or(0, usize::from);
            let mut certifier = certifier.threads(threads).cancel(interrupt.flag());
            if let Some(limit) = options.timeout {
                certifier = certifier.time(limit.saturating_sub(started.elapsed()));
            }
            findings.certificate = Some(match certifier.check(&results, file) {
                Ok(()) => Completeness::Confirmed,
                Err(Error::Stopped) => Completeness::Unchecked,
                Err(Error::Io(error)) => return Err(Failure::Read(input::name(path), error)),
                Err(error @ Error::Malformed(_)) => {
                    let message = format!("{}: {error}", input::name(path));
                    return Err(Failure::Unsuitable(message, None));
                }
                Err(error) => {
                    rejection = Some(error.into());
                    Completeness::Unconfirmed
                }
            });
        }
        drop(interrupt);

        let outcome = if findings.is_finished() {
            Outcome::Finished
        } else {
            Outcome::Stopped
        };
        if options.json {
            json::write(out, outcome, &findings)?;
        } else {
            findings.write(out, &results)?;
        }
        out.flush()?;
        match findings.faults() {
            0 => rejection.map_or(Ok(outcome), Err),
            faults => Err(Failure::Unconfirmed(count(faults, "claim", "claims"))),
        }
    }
}

fn open(path: &Path) -> Result<File, Failure> {
    File::open(path).map_err(|error| Failure::Read(path.display().to_string(), error))
}

/// Why the results cannot be this model's.
fn difference(model: &Model, results: &Results) -> Option<String> {
    let (ours, theirs) = (model.variables(), results.variables());
    if ours.len() != theirs.len() {
        let theirs = count(theirs.len(), "variable", "variables");
        return Some(format!("it has {theirs}, and the model has {}", ours.len()));
    }
    if let Some((ours, theirs)) = ours
        .iter()
        .zip(theirs)
        .find(|(ours, theirs)| ours.name() != *theirs)
    {
        let theirs: String = theirs.escape_debug().take(48).collect();
        return Some(format!(
            "it has `{theirs}` where the model has `{}`",
            ours.name()
        ));
    }
    let is_optimum = matches!(results.question(), Question::Optimum { .. });
    match (model.objective(), results.sense()) {
        (None, _) if is_optimum => Some("it is an optimum, and the model has no objective".into()),
        (Some((ours, _)), Some(theirs)) if ours != theirs => {
            Some("one minimises, and the other maximises".into())
        }
        (Some((sense, _)), _) if results.regions().is_empty() => {
            let range = results.objective()?;
            let attained = if sense == surebox_narrow::Sense::Minimize {
                range.hi()
            } else {
                range.lo()
            };
            attained
                .is_finite()
                .then(|| "it has a best value, but no point that attains it".into())
        }
        _ => None,
    }
}
