//! The choice of the variable to split.

use dyn_clone::DynClone;
use surebox_interval_core::DefaultMode;
use surebox_propagate::Domain;

/// What a splitter chooses from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Choice<'a, D> {
    /// The box.
    pub domains: &'a [D],
    /// The variables that may be split, in ascending order. There is at least one.
    pub candidates: &'a [usize],
    /// For each variable, how much the constraints depend on it.
    pub impacts: &'a [f64],
    /// The number of splits that led here.
    pub depth: u32,
}

impl<D> Choice<'_, D> {
    /// The first candidate with the highest score.
    pub fn best_by(&self, score: impl Fn(usize) -> f64) -> usize {
        let scored = self
            .candidates
            .iter()
            .map(|&variable| (score(variable), variable));
        scored
            .reduce(|best, next| if next.0 > best.0 { next } else { best })
            .map_or(0, |best| best.1)
    }
}

/// Chooses the variable to split. No choice can lose a solution.
pub trait Splitter<D>: DynClone + Send + Sync {
    /// One of the candidates. Any other number is taken as the first candidate.
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize;

    /// Whether a [`Solver`](crate::Solver) may offer the sums that several constraints share as
    /// further variables, after the model's own.
    fn splits_sums(&self) -> bool {
        false
    }
}

dyn_clone::clone_trait_object!(<D> Splitter<D>);

impl<D> Splitter<D> for Box<dyn Splitter<D>> {
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize {
        (**self).choose(choice)
    }

    fn splits_sums(&self) -> bool {
        (**self).splits_sums()
    }
}

/// The splitter's choice, made safe.
pub(crate) fn choose<D>(splitter: &mut dyn Splitter<D>, choice: &Choice<'_, D>) -> usize {
    let chosen = DefaultMode::run(|| splitter.choose(choice));
    if choice.candidates.binary_search(&chosen).is_ok() {
        chosen
    } else {
        choice.candidates[0]
    }
}

/// The variable of the highest impact, or if none has any, the largest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Smear;

impl<D: Domain> Splitter<D> for Smear {
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize {
        let best = choice.best_by(|variable| choice.impacts[variable]);
        if choice.impacts[best] > 0.0 {
            best
        } else {
            LargestFirst.choose(choice)
        }
    }

    fn splits_sums(&self) -> bool {
        true
    }
}

/// The variable with the largest domain.
#[derive(Clone, Copy, Debug, Default)]
pub struct LargestFirst;

impl<D: Domain> Splitter<D> for LargestFirst {
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize {
        choice.best_by(|variable| choice.domains[variable].bits())
    }
}

/// The variable with the smallest domain, which suits finite domains.
#[derive(Clone, Copy, Debug, Default)]
pub struct SmallestFirst;

impl<D: Domain> Splitter<D> for SmallestFirst {
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize {
        choice.best_by(|variable| -choice.domains[variable].bits())
    }
}

/// Each variable in turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoundRobin;

impl<D: Domain> Splitter<D> for RoundRobin {
    fn choose(&mut self, choice: &Choice<'_, D>) -> usize {
        choice.candidates[choice.depth as usize % choice.candidates.len()]
    }
}

/// The names that [`by_name`] knows.
pub const NAMES: &[&str] = &["smear", "largest", "smallest", "round-robin"];

/// The built-in splitter with one of the [`NAMES`].
pub fn by_name<D: Domain>(name: &str) -> Option<Box<dyn Splitter<D>>> {
    Some(match name {
        "smear" => Box::new(Smear),
        "largest" => Box::new(LargestFirst),
        "smallest" => Box::new(SmallestFirst),
        "round-robin" => Box::new(RoundRobin),
        _ => return None,
    })
}
