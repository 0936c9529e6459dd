//! `surebox verify`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use serde::Serialize;
use surebox_formats::results::{Question, Results};
use surebox_search::{Model, Verification, Verifier};

use crate::console::Output;
use crate::exit::{Failure, Outcome};
use crate::input::{self, ModelFile};
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::report::json;
use crate::report::text::count;

/// The faults listed in the readable report.
const LISTED: usize = 20;

#[derive(clap::Args)]
pub struct Verify {
    #[command(flatten)]
    model: ModelFile,

    /// What solve or optimize printed with --json, or - for standard input
    result: PathBuf,
}

/// Boxes are numbered from 1, in the order of the result.
#[derive(Default, Serialize)]
struct Findings {
    confirmed: usize,
    no_claim: usize,
    unconfirmed: Vec<usize>,
    refuted: Vec<usize>,
    unchecked: usize,
}

impl Verify {
    pub fn run(&self, options: &Options, out: &mut Output) -> Result<Outcome, Failure> {
        if input::is_standard_input(&self.model.path) && input::is_standard_input(&self.result) {
            let message = "only one of MODEL and RESULT can be standard input";
            return Err(Failure::Unsuitable(message.into(), None));
        }
        let started = Instant::now();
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
        let interrupt = Interrupt::catch();
        let (flag, is_late) = (interrupt.flag(), |limit| started.elapsed() >= limit);
        let findings = Findings::of(verifier, &results, || {
            flag.load(Relaxed) || options.timeout.is_some_and(is_late)
        });
        drop(interrupt);

        let outcome = if findings.unchecked == 0 {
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
        match findings.unconfirmed.len() + findings.refuted.len() {
            0 => Ok(outcome),
            faults => Err(Failure::Unconfirmed(count(faults, "claim", "claims"))),
        }
    }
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

impl Findings {
    fn of(mut verifier: Verifier, results: &Results, must_stop: impl Fn() -> bool) -> Self {
        let mut findings = Self {
            unchecked: results.regions().len(),
            ..Self::default()
        };
        for (number, region) in (1..).zip(results.regions()).take_while(|_| !must_stop()) {
            findings.unchecked -= 1;
            let verification = match (results.question(), results.objective()) {
                (Question::Optimum { tolerance }, Some(objective)) => {
                    verifier.check_optimum(region, objective, tolerance)
                }
                // A best point contradicts the claim that there is none.
                (Question::Optimum { .. }, None) => Verification::Refuted,
                _ => verifier.check(region),
            };
            match verification {
                Verification::Confirmed => findings.confirmed += 1,
                Verification::NoClaim => findings.no_claim += 1,
                Verification::Refuted => findings.refuted.push(number),
                _ => findings.unconfirmed.push(number),
            }
        }
        findings
    }

    fn write(&self, out: &mut Output, results: &Results) -> io::Result<()> {
        for (numbers, verdict) in [
            (&self.refuted, "the claim is false"),
            (
                &self.unconfirmed,
                "the claim could not be proved, though it may be true",
            ),
        ] {
            for &number in numbers.iter().take(LISTED) {
                let kind = results.regions()[number - 1].kind().name();
                writeln!(out, "Box {number} ({kind}): {verdict}.")?;
            }
            if numbers.len() > LISTED {
                writeln!(
                    out,
                    "The same goes for {} more (--json lists them all).",
                    numbers.len() - LISTED
                )?;
            }
        }
        let claims = self.confirmed + self.refuted.len() + self.unconfirmed.len();
        match (results.question(), results.regions()) {
            (Question::Optimum { tolerance }, [best]) if self.confirmed == 1 => {
                let feasible = match best.kind().is_proved() {
                    true => "is feasible".into(),
                    false => format!("meets the equations within {tolerance:e}"),
                };
                writeln!(
                    out,
                    "Confirmed: the best point {feasible}, and its objective is as good as stated."
                )?;
            }
            _ if claims > 0 => writeln!(
                out,
                "Confirmed {} of {}.",
                self.confirmed,
                count(claims, "claim", "claims")
            )?,
            _ if self.unchecked == 0 => writeln!(out, "No box claims anything to confirm.")?,
            _ => {}
        }
        if self.no_claim > 0 && claims > 0 {
            writeln!(
                out,
                "{} nothing.",
                count(self.no_claim, "more box claims", "more boxes claim")
            )?;
        }
        if self.unchecked > 0 {
            writeln!(
                out,
                "Stopped, with {} not checked.",
                count(self.unchecked, "box", "boxes")
            )?;
        }
        let missed = match results.question() {
            Question::Optimum { .. } => "better point",
            _ => "solution",
        };
        writeln!(
            out,
            "This does not check again that no {missed} was missed."
        )
    }
}
