//! A list of stages, and the ways to edit it.

use super::{
    Algebra, Cleared, Corners, Elimination, FarField, InteriorPoint, LeastSquares, LocalSearch,
    LowerBound, Monotonicity, Newton, OuterBound, OuterTightening, Poles, Quantifiers, Rays,
    Relaxation, Shaving, Simplex, Stage, Tails, Tight,
};
use crate::Technique;

/// An edit of a [`Pipeline`] named a stage that it does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the pipeline has no stage named `{0}`")]
pub struct UnknownStage(String);

/// The stages that run on each box after HC4, in order.
///
/// An edit that names no stage changes nothing, and makes the search fail with [`UnknownStage`].
#[derive(Clone)]
#[must_use]
pub struct Pipeline {
    stages: Vec<Box<dyn Stage>>,
    unknown: Option<UnknownStage>,
}

impl Pipeline {
    /// No stages: HC4 alone.
    pub fn empty() -> Self {
        Self {
            stages: Vec::new(),
            unknown: None,
        }
    }

    /// The built-in stages.
    pub fn standard() -> Self {
        Self::empty()
            .push(Quantifiers::default())
            .push(LeastSquares::default())
            .push(Monotonicity::default())
            .push(OuterBound::default())
            .push(LowerBound::default())
            .push(InteriorPoint::default())
            .push(LocalSearch::default())
            .push(Rays::default())
            .push(Tails::default())
            .push(OuterTightening::default())
            .push(FarField::default())
            .push(Algebra::default())
            .push(Shaving::default())
            .push(Elimination::default())
            .push(Newton::default())
            .push(Relaxation::default())
            .push(Simplex::default())
            .push(Simplex::with_cuts())
            .push(Tight::default())
            .push(Corners::default())
            .push(Poles::default())
            .push(Cleared::default())
    }

    /// The names of the stages, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.stages.iter().map(|stage| stage.name())
    }

    /// Adds a stage at the end.
    pub fn push(mut self, stage: impl Stage + 'static) -> Self {
        self.stages.push(Box::new(stage));
        self
    }

    fn edit(mut self, name: &str, change: impl FnOnce(&mut Vec<Box<dyn Stage>>, usize)) -> Self {
        match self.stages.iter().position(|stage| stage.name() == name) {
            Some(place) => change(&mut self.stages, place),
            None => _ = self.unknown.get_or_insert(UnknownStage(name.into())),
        }
        self
    }

    /// Adds a stage before the one with this name.
    pub fn insert_before(self, name: &str, stage: impl Stage + 'static) -> Self {
        self.edit(name, |all, place| all.insert(place, Box::new(stage)))
    }

    /// Adds a stage after the one with this name.
    pub fn insert_after(self, name: &str, stage: impl Stage + 'static) -> Self {
        self.edit(name, |all, place| all.insert(place + 1, Box::new(stage)))
    }

    /// Puts a stage in the place of the one with this name.
    pub fn replace(self, name: &str, stage: impl Stage + 'static) -> Self {
        self.wrap(name, |_| stage)
    }

    /// Puts a stage that is made from the one with this name in its place.
    pub fn wrap<S: Stage + 'static>(
        self,
        name: &str,
        wrap: impl FnOnce(Box<dyn Stage>) -> S,
    ) -> Self {
        self.edit(name, |all, place| {
            let wrapped = wrap(all.remove(place));
            all.insert(place, Box::new(wrapped));
        })
    }

    /// Takes out the stage with this name.
    pub fn remove(self, name: &str) -> Self {
        self.edit(name, |all, place| drop(all.remove(place)))
    }

    /// The stages, less the built-in ones that rest on a technique that is switched off.
    pub(super) fn stages(self, without: &[Technique]) -> Result<Vec<Box<dyn Stage>>, UnknownStage> {
        let needs = |name: &str| -> &[Technique] {
            match name {
                "shaving" => &[Technique::Shaving],
                "newton" => &[Technique::Newton],
                "relaxation" | "elimination" => &[Technique::Relaxation],
                "simplex" | "simplex with cuts" | "lower bound" | "outer bound"
                | "outer tightening" => &[Technique::Relaxation, Technique::Simplex],
                "algebra" => &[Technique::Algebra],
                "tails" | "far field" => &[Technique::Presolve],
                _ => &[],
            }
        };
        let mut stages = self.stages;
        stages.retain(|stage| !needs(stage.name()).iter().any(|x| without.contains(x)));
        self.unknown.map_or(Ok(stages), Err)
    }
}
