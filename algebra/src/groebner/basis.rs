//! Buchberger's algorithm, with sugar and the criteria of Gebauer and Möller.

use crate::monomial::{HIGHEST_DEGREE, Monomial};
use crate::{Budget, GaveUp};

/// Terms in descending order.
pub type Terms<C> = Vec<(Monomial, C)>;

pub trait Coefficient: Clone {
    /// Cancels the term at `place` with a multiple of `first`, if there is one, and then every term from
    /// there on that a leading monomial of `by` divides. The result may be scaled.
    fn reduce(
        terms: Terms<Self>,
        place: usize,
        first: Option<&Terms<Self>>,
        by: &[&Terms<Self>],
        budget: &mut Budget<'_>,
    ) -> Result<Terms<Self>, GaveUp>;
}

struct Member<C> {
    terms: Terms<C>,
    sugar: u32,
    /// Whether no later member's leading monomial divides its own.
    is_minimal: bool,
}

pub struct Pair {
    members: [usize; 2],
    lcm: Monomial,
    sugar: u32,
}

pub struct Basis<C> {
    /// The equations that are yet to be added, the next one last.
    inputs: Vec<Terms<C>>,
    members: Vec<Member<C>>,
    pairs: Vec<Pair>,
}

/// What may give the next member.
pub enum Candidate<C> {
    Input(Terms<C>),
    Pair(Pair),
}

impl<C: Coefficient> Basis<C> {
    pub fn new(inputs: Vec<Terms<C>>) -> Self {
        Self {
            inputs,
            members: Vec::new(),
            pairs: Vec::new(),
        }
    }

    fn leading(&self, member: usize) -> Monomial {
        self.members[member].terms[0].0
    }

    pub fn minimal(&self) -> impl Iterator<Item = &Terms<C>> {
        self.members
            .iter()
            .filter(|x| x.is_minimal)
            .map(|x| &x.terms)
    }

    /// The members that reduce others, the shortest first.
    fn reducers(&self) -> Vec<&Terms<C>> {
        let mut members: Vec<_> = self.minimal().collect();
        members.sort_by_key(|terms| terms.len());
        members
    }

    /// Adds what is left of a candidate once it is reduced, and gives its leading monomial.
    pub fn absorb(
        &mut self,
        candidate: Candidate<C>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Monomial>, GaveUp> {
        let (sugar, terms, other) = match candidate {
            Candidate::Input(terms) => (terms[0].0.degree, terms, None),
            Candidate::Pair(pair) if pair.lcm.degree > HIGHEST_DEGREE => {
                return Err(GaveUp::Unsuitable);
            }
            Candidate::Pair(pair) => {
                let [first, second] = pair.members.map(|member| &self.members[member].terms);
                let shift = pair.lcm.over(first[0].0);
                let shifted = first
                    .iter()
                    .map(|(monomial, x)| (monomial.times(shift), x.clone()));
                (pair.sugar, shifted.collect(), Some(second))
            }
        };
        let rest = C::reduce(terms, 0, other, &self.reducers(), budget)?;
        let leading = rest.first().map(|(monomial, _)| *monomial);
        if leading.is_some() {
            self.add(rest, sugar, budget)?;
        }
        Ok(leading)
    }

    fn update_pairs(&mut self, leading: Monomial, sugar: u32) {
        let pair = |(number, member): (usize, &Member<C>)| {
            let (own, lcm) = (member.terms[0].0, member.terms[0].0.lcm(leading));
            let is_coprime = lcm.degree == own.degree + leading.degree;
            let sugar = lcm.degree + (sugar - leading.degree).max(member.sugar - own.degree);
            (
                Pair {
                    members: [number, self.members.len()],
                    lcm,
                    sugar,
                },
                is_coprime,
            )
        };
        let minimal = self
            .members
            .iter()
            .enumerate()
            .filter(|(_, x)| x.is_minimal);
        let mut all: Vec<_> = minimal.map(pair).collect();
        all.sort_by_key(|(pair, is_coprime)| (pair.lcm, !is_coprime));
        let mut new: Vec<(Pair, bool)> = Vec::new();
        for (pair, is_coprime) in all {
            if !new.iter().any(|(kept, _)| kept.lcm.divides(pair.lcm)) {
                new.push((pair, is_coprime));
            }
        }
        let mut pairs = std::mem::take(&mut self.pairs);
        pairs.retain(|pair| {
            let is_same = |member: &usize| self.leading(*member).lcm(leading) == pair.lcm;
            !leading.divides(pair.lcm) || pair.members.iter().any(is_same)
        });
        pairs.extend(
            new.into_iter()
                .filter(|(_, is_coprime)| !is_coprime)
                .map(|(pair, _)| pair),
        );
        self.pairs = pairs;
    }

    fn add(&mut self, terms: Terms<C>, sugar: u32, budget: &mut Budget<'_>) -> Result<(), GaveUp> {
        let leading = terms[0].0;
        let sugar = sugar.max(leading.degree);
        budget.spend(100 * (self.members.len() + self.pairs.len()))?;
        self.update_pairs(leading, sugar);
        for member in &mut self.members {
            member.is_minimal &= !leading.divides(member.terms[0].0);
        }
        self.members.push(Member {
            terms,
            sugar,
            is_minimal: true,
        });
        // Keeping the tails reduced keeps the numbers small.
        for number in 0..self.members.len() - 1 {
            let Member {
                terms, is_minimal, ..
            } = &self.members[number];
            if *is_minimal && terms.iter().any(|(monomial, _)| leading.divides(*monomial)) {
                self.members[number].terms =
                    C::reduce(terms.clone(), 1, None, &self.reducers(), budget)?;
            }
        }
        Ok(())
    }

    pub fn waiting(&self) -> usize {
        self.pairs.len()
    }

    pub fn next_candidate(&mut self) -> Option<Candidate<C>> {
        self.inputs.pop().map(Candidate::Input).or_else(|| {
            let pairs = self.pairs.iter().enumerate();
            let (place, _) = pairs.min_by_key(|(_, pair)| (pair.sugar, pair.lcm))?;
            Some(Candidate::Pair(self.pairs.swap_remove(place)))
        })
    }
}
