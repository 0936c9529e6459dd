//! What a result claims of all solutions, and the check of that. This is trusted.

use std::io::Read;

use surebox_checker::{Claim, Graph, Region};
use surebox_formats::results::{Question, Results};
use surebox_narrow::{Model, Sense};
use surebox_search::{Verification, Verifier};

use crate::{Error, translate};

/// What a box claims, as far as the checker is concerned.
pub(crate) fn claimed(region: &surebox_search::Region) -> Region {
    Region {
        bounds: region.bounds().to_vec(),
        has_solution: region.kind().is_proved(),
    }
}

/// The model as the result's question sees it, and what the result claims of it.
pub(crate) fn statement(model: &Model, results: &Results) -> Result<(Graph, Claim), Error> {
    let names = model.variables().iter().map(|x| x.name());
    if !names.eq(results.variables()) {
        return Err(Error::Mismatch);
    }
    let claim = match (results.question(), model.objective()) {
        (Question::Solutions, _) => Claim::Covered(results.regions().iter().map(claimed).collect()),
        (Question::Optimum { .. }, Some((sense, _)))
            if results.sense().is_none_or(|x| x == sense) =>
        {
            Claim::AtLeast(match (results.objective(), sense) {
                (None, _) => f64::INFINITY,
                (Some(range), Sense::Minimize) => range.lo(),
                (Some(range), Sense::Maximize) => -range.hi(),
            })
        }
        (Question::Optimum { .. }, _) => return Err(Error::Mismatch),
        _ => return Err(Error::Unsupported("a hull".into())),
    };
    let graph = translate::graph(model, matches!(claim, Claim::AtLeast(_)))?;
    Ok((graph, claim))
}

pub(crate) fn check(
    model: &Model,
    results: &Results,
    certificate: impl Read,
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Result<(), Error> {
    let (graph, claim) = statement(model, results)?;
    let assumed =
        surebox_checker::check(&graph, &claim, certificate, must_stop).map_err(Error::of)?;
    if assumed.is_empty() {
        return Ok(());
    }
    let mut verifier =
        Verifier::new(model).map_err(|error| Error::Unsupported(error.to_string()))?;
    for index in assumed {
        if must_stop() {
            return Err(Error::Stopped);
        }
        if verifier.check(&results.regions()[index]) != Verification::Confirmed {
            let number = index + 1;
            return Err(Error::Unproved(format!(
                "box {number} is not shown to hold a solution"
            )));
        }
    }
    Ok(())
}
