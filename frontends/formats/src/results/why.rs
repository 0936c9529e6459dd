//! Why boxes stay undecided, in words.

use serde::{Deserialize, Serialize};
use surebox_narrow::Model;
use surebox_search::{Cause, Diagnosis};

/// A likely reason why some boxes are `unknown`. Boxes and constraints are counted from 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Why {
    /// The reason in a word or two, such as `multiple root`.
    pub cause: String,
    /// The boxes that were found to have it.
    pub boxes: Vec<usize>,
    /// The constraint to look at.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub constraint: Option<usize>,
    /// That constraint as it was read, after its name if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// What would help.
    pub help: String,
}

impl Why {
    pub(super) fn new(model: &Model, diagnosis: &Diagnosis) -> Self {
        let (cause, help) = match diagnosis.cause {
            Cause::Overflow => (
                "overflow",
                "give the variables finite bounds, or rescale them",
            ),
            Cause::Pole => (
                "pole",
                "bound the variables away from the pole, or clear the denominator",
            ),
            Cause::Edge => (
                "edge of a domain, or jump",
                "bound the variables away from that point, or check it by hand",
            ),
            Cause::MultipleRoot => (
                "multiple root",
                "cancel a repeated factor, or solve for a root of the derivative",
            ),
            Cause::DependentEquations => (
                "dependent equations",
                "replace that equation by an independent one, such as a conservation law",
            ),
            Cause::Curve => (
                "curve of solutions",
                "add a constraint that picks points of it, or ask for its hull",
            ),
            Cause::SurplusEquations => (
                "more equations than variables",
                "drop one that follows from the rest, or turn it into an inequality with a tolerance",
            ),
            Cause::Boundary => (
                "root on a boundary",
                "loosen that bound or inequality a little",
            ),
            Cause::Parameter => (
                "parameter",
                "ask for the hull, or make the parameter a variable",
            ),
            _ => (
                "too few digits",
                "rescale the model, rewrite what cancels, or allow smaller boxes",
            ),
        };
        Self {
            cause: cause.into(),
            boxes: diagnosis.regions.iter().map(|place| place + 1).collect(),
            constraint: diagnosis.constraint.map(|place| place + 1),
            text: diagnosis.constraint.and_then(|place| {
                let text = model.describe(place)?;
                let named = model
                    .constraint_name(place)
                    .map(|name| format!("{name}: {text}"));
                Some(named.unwrap_or(text))
            }),
            help: help.into(),
        }
    }
}
