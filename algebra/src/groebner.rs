//! Buchberger's algorithm over the integers, with sugar and the criteria of Gebauer and Möller.
//!
//! Each pair is tried modulo a prime first, and skipped if it vanishes there (Traverso's traces).
//! So the result may fall short of a Gröbner basis, but each member is an exact combination of the
//! equations, and nothing else is ever relied on.

use std::cmp::Ordering;

use dashu_int::UBig;
use dashu_int::ops::{Gcd, UnsignedAbs};

use crate::monomial::{HIGHEST_DEGREE, Monomial};
use crate::{Budget, GaveUp, Integer, Polynomial, words};

const PRIME: u64 = 2_147_483_629;

/// Terms in descending order.
pub type Terms<C> = Vec<(Monomial, C)>;

trait Coefficient: Clone {
    /// Factors `(a, b)` such that `a * own - b * other` is 0, and `a` is not.
    fn cancelling(own: &Self, other: &Self) -> (Self, Self);
    fn times(&self, other: &Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn negated(self) -> Self;
    fn is(&self, small: u8) -> bool;
    fn words(&self) -> usize;
    /// Divides terms by what they have in common.
    fn simplify(terms: &mut Terms<Self>);
}

/// A residue. The polynomials that reduce others are monic.
impl Coefficient for u64 {
    fn cancelling(own: &Self, other: &Self) -> (Self, Self) {
        (*other, *own)
    }

    fn times(&self, other: &Self) -> Self {
        self * other % PRIME
    }

    fn minus(self, other: Self) -> Self {
        (self + PRIME - other) % PRIME
    }

    fn negated(self) -> Self {
        (PRIME - self) % PRIME
    }

    fn is(&self, small: u8) -> bool {
        *self == u64::from(small)
    }

    fn words(&self) -> usize {
        0
    }

    fn simplify(_: &mut Terms<Self>) {}
}

impl Coefficient for Integer {
    fn cancelling(own: &Self, other: &Self) -> (Self, Self) {
        let common = own.gcd(other);
        (other / &common, own / &common)
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn minus(self, other: Self) -> Self {
        self - other
    }

    fn negated(self) -> Self {
        -self
    }

    fn is(&self, small: u8) -> bool {
        *self == Self::from(small)
    }

    fn words(&self) -> usize {
        words(self)
    }

    fn simplify(terms: &mut Terms<Self>) {
        let mut common = terms.first().map_or(UBig::ONE, |(_, x)| x.unsigned_abs());
        for (_, x) in terms.iter().rev() {
            if common.is_one() {
                return;
            }
            common = common.gcd(x.unsigned_abs());
        }
        terms.iter_mut().for_each(|(_, x)| *x /= &common);
    }
}

/// Cancels the term of `own` at `place` with a multiple of `other`, whose leading monomial divides it.
fn cancel<C: Coefficient>(
    own: Terms<C>,
    place: usize,
    other: &Terms<C>,
    budget: &mut Budget<'_>,
) -> Result<Terms<C>, GaveUp> {
    let (a, b) = C::cancelling(&own[place].1, &other[0].1);
    let (shift, is_unit) = (own[place].0.over(other[0].0), a.is(1));
    let (own_size, other_size) = (own[place].1.words(), other[0].1.words());
    let product = |a: usize, b: usize| if a == 0 { 5 } else { 40 + a * b };
    budget.spend(
        own.len()
            * if is_unit {
                5
            } else {
                product(a.words(), own_size)
            }
            + other.len() * product(b.words(), other_size)
            + 20 * own_size * other_size.min(8),
    )?;
    let mut result = Vec::with_capacity(own.len() + other.len());
    let scaled = |(monomial, x): (Monomial, C)| (monomial, if is_unit { x } else { x.times(&a) });
    let mut own = own.into_iter().map(scaled).peekable();
    for (monomial, y) in other {
        let (monomial, y) = (monomial.times(shift), y.times(&b));
        result.extend(std::iter::from_fn(|| {
            own.next_if(|(next, _)| *next > monomial)
        }));
        let difference = match own.next_if(|(next, _)| *next == monomial) {
            Some((_, x)) => x.minus(y),
            None => y.negated(),
        };
        result.extend((!difference.is(0)).then_some((monomial, difference)));
    }
    result.extend(own);
    Ok(result)
}

/// Cancels every term from `place` on that a leading monomial of `by` divides.
fn reduce<C: Coefficient>(
    mut terms: Terms<C>,
    mut place: usize,
    by: &[&Terms<C>],
    budget: &mut Budget<'_>,
) -> Result<Terms<C>, GaveUp> {
    let mut simplified = terms.first().map_or(0, |(_, x)| x.words());
    while let Some(&(monomial, _)) = terms.get(place) {
        budget.spend(by.len())?;
        let Some(other) = by.iter().find(|other| other[0].0.divides(monomial)) else {
            place += 1;
            continue;
        };
        terms = cancel(terms, place, other, budget)?;
        let size = terms.first().map_or(0, |(_, x)| x.words());
        if 2 * size > 3 * simplified + 8 {
            budget.spend((terms.len() + 40) * size * size / 2)?;
            C::simplify(&mut terms);
            simplified = terms[0].1.words();
        }
    }
    let size = terms.first().map_or(0, |(_, x)| x.words());
    budget.spend((terms.len() + 40) * size * size / 2)?;
    C::simplify(&mut terms);
    Ok(terms)
}

/// The monic image modulo the prime, unless the leading coefficient vanishes there.
fn residues(terms: &Terms<Integer>) -> Result<Terms<u64>, GaveUp> {
    let residue = |x: &Integer| (x % PRIME as i64).rem_euclid(PRIME as i64) as u64;
    let leading = Some(residue(&terms[0].1))
        .filter(|x| *x != 0)
        .ok_or(GaveUp::Unsuitable)?;
    // By Fermat's little theorem.
    let inverse = (0..32).rev().fold(1u64, |power, bit| {
        power.times(&power).times(&if (PRIME - 2) >> bit & 1 == 1 {
            leading
        } else {
            1
        })
    });
    let image = terms
        .iter()
        .map(|(monomial, x)| (*monomial, residue(x).times(&inverse)));
    Ok(image.filter(|(_, x)| *x != 0).collect())
}

struct Member {
    exact: Terms<Integer>,
    image: Terms<u64>,
    sugar: u32,
    /// Whether no later member's leading monomial divides its own.
    is_minimal: bool,
}

struct Pair {
    members: [usize; 2],
    lcm: Monomial,
    sugar: u32,
}

#[derive(Default)]
struct Basis {
    members: Vec<Member>,
    pairs: Vec<Pair>,
}

impl Basis {
    fn leading(&self, member: usize) -> Monomial {
        self.members[member].exact[0].0
    }

    /// The members that reduce others, the cheapest first.
    fn reducers<C>(&self, of: fn(&Member) -> &Terms<C>) -> Vec<&Terms<C>> {
        let mut members: Vec<_> = self.members.iter().filter(|x| x.is_minimal).collect();
        members.sort_by_key(|x| x.exact.len() * words(&x.exact[0].1));
        members.into_iter().map(of).collect()
    }

    /// The S-polynomial of a pair, reduced.
    fn remainder<C: Coefficient>(
        &self,
        pair: &Pair,
        of: fn(&Member) -> &Terms<C>,
        budget: &mut Budget<'_>,
    ) -> Result<Terms<C>, GaveUp> {
        let [first, second] = pair.members.map(|member| of(&self.members[member]));
        let shift = pair.lcm.over(first[0].0);
        let shifted = first
            .iter()
            .map(|(monomial, x)| (monomial.times(shift), x.clone()));
        reduce(
            cancel(shifted.collect(), 0, second, budget)?,
            0,
            &self.reducers(of),
            budget,
        )
    }

    fn update_pairs(&mut self, leading: Monomial, sugar: u32) {
        let pair = |(number, member): (usize, &Member)| {
            let (own, lcm) = (member.exact[0].0, member.exact[0].0.lcm(leading));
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

    fn add(
        &mut self,
        exact: Terms<Integer>,
        sugar: u32,
        budget: &mut Budget<'_>,
    ) -> Result<(), GaveUp> {
        let Some(&(leading, _)) = exact.first() else {
            return Ok(());
        };
        let sugar = sugar.max(leading.degree);
        budget.spend(100 * (self.members.len() + self.pairs.len()))?;
        self.update_pairs(leading, sugar);
        for member in &mut self.members {
            member.is_minimal &= !leading.divides(member.exact[0].0);
        }
        self.members.push(Member {
            image: residues(&exact)?,
            exact,
            sugar,
            is_minimal: true,
        });
        // Keeping the tails reduced keeps the numbers small.
        for number in 0..self.members.len() - 1 {
            let Member {
                exact, is_minimal, ..
            } = &self.members[number];
            if *is_minimal && exact.iter().any(|(monomial, _)| leading.divides(*monomial)) {
                let exact = reduce(exact.clone(), 1, &self.reducers(|x| &x.exact), budget)?;
                self.members[number].image = residues(&exact)?;
                self.members[number].exact = exact;
            }
        }
        Ok(())
    }

    fn next_pair(&mut self) -> Option<Pair> {
        let order = |a: &Pair, b: &Pair| -> Ordering { (a.sugar, a.lcm).cmp(&(b.sugar, b.lcm)) };
        let (place, _) = self
            .pairs
            .iter()
            .enumerate()
            .min_by(|a, b| order(a.1, b.1))?;
        Some(self.pairs.swap_remove(place))
    }
}

/// A multiple with integer coefficients.
fn whole(polynomial: &Polynomial) -> Terms<Integer> {
    let lcm = |a: UBig, b: &UBig| &a / (&a).gcd(b) * b;
    let scale = polynomial
        .terms()
        .map(|(_, x)| x.denominator())
        .fold(UBig::ONE, lcm);
    let term = |(powers, x): (_, &crate::Rational)| {
        (
            Monomial::of(powers),
            x.numerator() * (&scale / x.denominator()),
        )
    };
    let mut terms: Terms<Integer> = polynomial.terms().map(term).collect();
    terms.sort_by_key(|(monomial, _)| std::cmp::Reverse(*monomial));
    terms
}

/// Consequences of the equations, no term of which is divisible by another's leading monomial.
pub fn consequences(
    equations: &[Polynomial],
    budget: &mut Budget<'_>,
) -> Result<Vec<Terms<Integer>>, GaveUp> {
    if equations
        .iter()
        .any(|equation| equation.degree() > HIGHEST_DEGREE)
    {
        return Err(GaveUp::Unsuitable);
    }
    let mut inputs: Vec<_> = equations
        .iter()
        .filter(|x| !x.is_zero())
        .map(whole)
        .collect();
    inputs.sort_by_key(|terms| terms[0].0);
    let mut basis = Basis::default();
    for input in inputs {
        let degree = input[0].0.degree;
        basis.add(
            reduce(input, 0, &basis.reducers(|x| &x.exact), budget)?,
            degree,
            budget,
        )?;
    }
    while let Some(pair) = basis.next_pair() {
        if pair.lcm.degree > HIGHEST_DEGREE {
            return Err(GaveUp::Unsuitable);
        }
        if !basis.remainder(&pair, |x| &x.image, budget)?.is_empty() {
            basis.add(
                basis.remainder(&pair, |x| &x.exact, budget)?,
                pair.sugar,
                budget,
            )?;
        }
    }
    Ok(basis
        .members
        .into_iter()
        .filter(|x| x.is_minimal)
        .map(|x| x.exact)
        .collect())
}
