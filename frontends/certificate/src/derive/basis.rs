//! Buchberger's algorithm in fractions, which keeps for each member the identity that it came from.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use dashu_int::ops::BitTest;
use surebox_checker::{Rational, limits};

/// Work that may still be done, in units of about a nanosecond.
pub(super) struct Budget<'a> {
    pub(super) left: u64,
    pub(super) stop: super::Stopper<'a>,
}

impl Budget<'_> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.left = self.left.saturating_sub(work as u64);
        (self.left > 0 && (self.stop)().is_none()).then_some(())
    }
}

/// Monomials sort by their degrees in some groups of unknowns, and then in reverse lexicographic order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Monomial {
    degrees: Vec<u16>,
    exponents: Reverse<Vec<u16>>,
}

impl Monomial {
    /// `groups` are lists of unknowns, which between them have each one.
    pub(super) fn new(exponents: Vec<u16>, groups: &[Vec<usize>]) -> Self {
        let degree = |group: &Vec<usize>| group.iter().map(|&x| exponents[x]).sum();
        Self {
            degrees: groups.iter().map(degree).collect(),
            exponents: Reverse(exponents),
        }
    }

    pub(super) fn exponents(&self) -> &[u16] {
        &self.exponents.0
    }

    pub(super) fn degree(&self) -> usize {
        self.exponents().iter().map(|&x| usize::from(x)).sum()
    }

    fn with(&self, other: &Self, join: fn(u16, u16) -> u16) -> Self {
        let both = |a: &[u16], b: &[u16]| a.iter().zip(b).map(|(&x, &y)| join(x, y)).collect();
        Self {
            degrees: both(&self.degrees, &other.degrees),
            exponents: Reverse(both(self.exponents(), other.exponents())),
        }
    }

    fn divides(&self, other: &Self) -> bool {
        (self.exponents().iter().zip(other.exponents())).all(|(a, b)| a <= b)
    }
}

/// A polynomial. No coefficient is 0, and the leading term is the last.
pub(super) type Terms = BTreeMap<Monomial, Rational>;

/// Adds `factor * shift * other` to `sum`.
pub(super) fn add_multiple(
    sum: &mut Terms,
    (shift, factor): (&Monomial, &Rational),
    other: &Terms,
    budget: &mut Budget<'_>,
) -> Option<()> {
    let mut work = 0;
    for (monomial, x) in other {
        let monomial = monomial.with(shift, |a, b| a + b);
        let total = sum.remove(&monomial).unwrap_or_default() + factor * x;
        let words = (total.numerator().bit_len() + total.denominator().bit_len()) / 64;
        if monomial.degree() > limits::DEGREE || 16 * words > limits::INTEGER_BYTES {
            return None;
        }
        work += 500 + 5 * shift.exponents().len() + words * (200 + 4 * words);
        if !total.is_zero() {
            sum.insert(monomial, total);
        }
    }
    budget.spend(work)
}

/// What a member is made from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Axiom(usize),
    Member(usize),
}

/// A sum of multiples of what is 0.
pub(super) type Multiples = BTreeMap<Source, Terms>;

pub(super) struct Member {
    /// They are monic.
    pub(super) terms: Terms,
    /// Their sum is `terms`.
    pub(super) multiples: Multiples,
    pub(super) lead: Monomial,
    /// Whether no later member's leading monomial divides its own.
    is_minimal: bool,
}

pub(super) struct Basis<'a> {
    groups: &'a [Vec<usize>],
    pub(super) one: Monomial,
    pub(super) members: Vec<Member>,
    /// Pairs that are yet to be tried, by the degree of their least common multiple.
    queue: BTreeSet<(usize, Monomial, [usize; 2])>,
    waiting: BTreeSet<[usize; 2]>,
}

impl<'a> Basis<'a> {
    pub(super) fn new(unknowns: usize, groups: &'a [Vec<usize>]) -> Self {
        Self {
            groups,
            one: Monomial::new(vec![0; unknowns], groups),
            members: Vec::new(),
            queue: BTreeSet::new(),
            waiting: BTreeSet::new(),
        }
    }

    /// The remainder, and the multiples of members that were added to get it.
    pub(super) fn reduce(
        &self,
        mut terms: Terms,
        budget: &mut Budget<'_>,
    ) -> Option<(Terms, Multiples)> {
        let (mut rest, mut multiples) = (Terms::new(), Multiples::new());
        while let Some((monomial, x)) = terms.last_key_value() {
            budget.spend(10 * self.members.len())?;
            let fits =
                |(_, member): &(usize, &Member)| member.is_minimal && member.lead.divides(monomial);
            let shortest =
                (self.members.iter().enumerate().filter(fits)).min_by_key(|x| x.1.terms.len());
            let Some((number, member)) = shortest else {
                rest.extend(terms.pop_last());
                continue;
            };
            let (shift, factor) = (monomial.with(&member.lead, |a, b| a - b), -x);
            add_multiple(&mut terms, (&shift, &factor), &member.terms, budget)?;
            multiples
                .entry(Source::Member(number))
                .or_default()
                .insert(shift, factor);
        }
        Some((rest, multiples))
    }

    /// Takes in an equation.
    pub(super) fn assume(
        &mut self,
        number: usize,
        terms: Terms,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let start = [(Source::Axiom(number), self.one.clone(), Rational::ONE)];
        self.add(terms, &start, budget)
    }

    /// Adds the remainder of `terms`, which are the sum of the multiples in `start`.
    fn add(
        &mut self,
        terms: Terms,
        start: &[(Source, Monomial, Rational)],
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        let (mut terms, mut multiples) = self.reduce(terms, budget)?;
        let Some((lead, scale)) = terms.last_key_value().map(|(a, b)| (a.clone(), b.clone()))
        else {
            return Some(());
        };
        for (source, shift, factor) in start {
            let cofactor = multiples.entry(*source).or_default();
            let term = Terms::from([(shift.clone(), factor.clone())]);
            add_multiple(cofactor, (&self.one, &Rational::ONE), &term, budget)?;
        }
        multiples.retain(|_, cofactor| !cofactor.is_empty());
        let all = multiples.values_mut().chain([&mut terms]);
        all.flat_map(Terms::values_mut).for_each(|x| *x /= &scale);
        let new = self.members.len();
        budget.spend(new * (200 + 10 * lead.exponents().len()))?;
        for (old, member) in (self.members.iter_mut().enumerate()).filter(|x| x.1.is_minimal) {
            let lcm = Monomial::new(member.lead.with(&lead, u16::max).exponents.0, self.groups);
            // A pair whose leading monomials have nothing in common leaves no remainder.
            if lcm.degree() < lead.degree() + member.lead.degree() {
                self.queue.insert((lcm.degree(), lcm, [old, new]));
                self.waiting.insert([old, new]);
            }
            member.is_minimal = !lead.divides(&member.lead);
        }
        self.members.push(Member {
            terms,
            multiples,
            lead,
            is_minimal: true,
        });
        Some(())
    }

    /// Tries the next pair. It is `Some(false)` if there is none, and the basis is then complete.
    pub(super) fn advance(&mut self, budget: &mut Budget<'_>) -> Option<bool> {
        let Some((_, lcm, pair)) = self.queue.pop_first() else {
            return Some(false);
        };
        self.waiting.remove(&pair);
        budget.spend(20 * self.members.len())?;
        // Buchberger's second criterion: two pairs that have been tried make up this one.
        let is_link = |(k, member): (usize, &Member)| {
            let is_tried = |&x: &usize| x != k && !self.waiting.contains(&[x.min(k), x.max(k)]);
            let is_paired = |&x: &usize| self.members[x.min(k)].is_minimal;
            member.lead.divides(&lcm) && pair.iter().all(|x| is_tried(x) && is_paired(x))
        };
        if self.members.iter().enumerate().any(is_link) {
            return Some(true);
        }
        let (mut terms, mut start) = (Terms::new(), Vec::new());
        for (number, sign) in pair.into_iter().zip([Rational::ONE, Rational::NEG_ONE]) {
            let member = &self.members[number];
            let shift = lcm.with(&member.lead, |a, b| a - b);
            add_multiple(&mut terms, (&shift, &sign), &member.terms, budget)?;
            start.push((Source::Member(number), shift, sign));
        }
        self.add(terms, &start, budget).map(|()| true)
    }
}
