//! What `verify` finds of each statement of a result.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use surebox_formats::results::{Question, Results};
use surebox_search::{Kind, Region, Stop, Verification, Verifier};

use crate::console::Output;
use crate::report::text::count;

/// The faults listed in the readable report.
const LISTED: usize = 20;
/// An objective is reported as unbounded once it passes this.
const UNBOUNDED: f64 = 1e300;

/// Whether a certificate shows that nothing was missed.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Completeness {
    Confirmed,
    Unconfirmed,
    Unchecked,
}

/// Boxes are numbered from 1, in the order of the result.
#[derive(Default, Serialize)]
pub struct Findings {
    confirmed: usize,
    no_claim: usize,
    unconfirmed: Vec<usize>,
    refuted: Vec<usize>,
    unchecked: usize,
    /// For each box that is faulted for it, an earlier one that may hold the same solution.
    repeats: BTreeMap<usize, usize>,
    /// What the result says as a whole, and its boxes do not bear out.
    unsupported: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Completeness>,
}

/// Whether the box stands for a solution of its own. Those of a paving share solutions at their faces.
fn is_counted(region: &Region, results: &Results) -> bool {
    region.kind() == Kind::Unique || (region.kind() == Kind::Exists && results.volume().is_none())
}

fn unsupported(verifier: &Verifier, results: &Results) -> Vec<&'static str> {
    let regions = results.regions();
    let is_pending = regions.iter().any(|region| region.kind() == Kind::Pending);
    let attained = results.objective().filter(|_| !regions.is_empty());
    let is_beyond = attained.is_some_and(|x| x.mig() >= UNBOUNDED && !x.is_bounded());
    let is_wrong = |volume| verifier.check_volume(regions, volume) != Verification::Confirmed;
    [
        (
            is_pending && results.stop() == Stop::Complete,
            "the status is complete, but a box is pending",
        ),
        (
            results.volume().is_some_and(is_wrong),
            "the volume does not follow from the boxes",
        ),
        (
            results.is_unbounded() && !is_beyond,
            "the objective is called unbounded, but no point takes it beyond 1e300",
        ),
    ]
    .into_iter()
    .filter_map(|(is_fault, statement)| is_fault.then_some(statement))
    .collect()
}

impl Findings {
    pub fn of(mut verifier: Verifier, results: &Results, must_stop: impl Fn() -> bool) -> Self {
        let mut findings = Self {
            unchecked: results.regions().len(),
            ..Self::default()
        };
        let mut counted = Vec::new();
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
            findings.record(number, verification);
            if verification == Verification::Confirmed && is_counted(region, results) {
                counted.push((number, region));
            }
        }
        let (numbers, counted): (Vec<usize>, Vec<&Region>) = counted.into_iter().unzip();
        for (later, earlier, verification) in verifier.repeats(&counted) {
            findings.confirmed -= 1;
            findings.record(numbers[later], verification);
            findings.repeats.insert(numbers[later], numbers[earlier]);
        }
        findings.refuted.sort_unstable();
        findings.unconfirmed.sort_unstable();
        findings.unsupported = unsupported(&verifier, results);
        findings
    }

    fn record(&mut self, number: usize, verification: Verification) {
        match verification {
            Verification::Confirmed => self.confirmed += 1,
            Verification::NoClaim => self.no_claim += 1,
            Verification::Refuted => self.refuted.push(number),
            _ => self.unconfirmed.push(number),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.unchecked == 0 && self.certificate != Some(Completeness::Unchecked)
    }

    pub fn faults(&self) -> usize {
        self.refuted.len() + self.unconfirmed.len() + self.unsupported.len()
    }

    pub fn write(&self, out: &mut Output, results: &Results) -> io::Result<()> {
        for (numbers, verdict, holds) in [
            (&self.refuted, "the claim is false", "holds"),
            (
                &self.unconfirmed,
                "the claim could not be proved, though it may be true",
                "may hold",
            ),
        ] {
            for &number in numbers.iter().take(LISTED) {
                let kind = results.regions()[number - 1].kind().name();
                write!(out, "Box {number} ({kind}): ")?;
                match self.repeats.get(&number) {
                    Some(earlier) => {
                        writeln!(out, "it {holds} the same solution as box {earlier}.")?
                    }
                    None => writeln!(out, "{verdict}.")?,
                }
            }
            if numbers.len() > LISTED {
                writeln!(
                    out,
                    "The same goes for {} more (--json lists them all).",
                    numbers.len() - LISTED
                )?;
            }
        }
        for statement in &self.unsupported {
            writeln!(out, "Not confirmed: {statement}.")?;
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
        let verdict = match self.certificate {
            None => "This does not check again",
            Some(Completeness::Confirmed) => "The certificate proves",
            Some(Completeness::Unconfirmed) => "The certificate does not prove",
            Some(Completeness::Unchecked) => "Stopped before the certificate had shown",
        };
        writeln!(out, "{verdict} that no {missed} was missed.")
    }
}
