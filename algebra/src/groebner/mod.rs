//! Consequences of equations, by Buchberger's algorithm over the integers.
//!
//! It is rehearsed modulo a prime first, and the pairs that vanish there are skipped (Traverso's traces).
//! So the result may fall short of a Gröbner basis, but each member is an exact combination of the
//! equations, and nothing else is ever relied on.

mod basis;
mod exact;
mod residues;

use self::basis::Basis;
pub use self::basis::Terms;
use self::exact::whole;
use self::residues::residues;
use crate::monomial::{HIGHEST_DEGREE, MOST_VARIABLES, Monomial};
use crate::{Budget, GaveUp, Integer, Polynomial};

/// Tuning: pairs may prove needless and numbers may shrink again, so only this share of the work that the
/// last steps foretell is expected.
const FORETOLD_SHARE: f64 = 0.25;
/// Tuning: the weight of a step beside the next, in what a pair costs to rehearse and in how much dearer the
/// exact steps are. For that ratio, the rehearsed steps count for `LEAST_EVIDENCE` at least.
const PAIR_MEMORY: f64 = 0.94;
const RATIO_MEMORY: f64 = 0.7;
const LEAST_EVIDENCE: f64 = 20_000.0;
/// Tuning: the numbers are taken to swell if the exact steps cost this multiple of the rehearsal, and this much.
const SWELLING: u64 = 8;
const LEAST_SWELLING: u64 = 1_000_000;
/// Tuning: a rehearsal with homogeneous equations may cost this multiple of the plain one.
const HOMOGENEOUS_ALLOWANCE: u64 = 4;

/// The course that the algorithm took modulo the prime.
pub struct Rehearsal {
    inputs: Vec<Terms<Integer>>,
    /// For each candidate that gave a member, its leading monomial and the work.
    steps: Vec<Option<(Monomial, u64)>>,
    work: u64,
    /// The leading monomials that the consequences are likely to have.
    pub leading: Vec<Monomial>,
}

impl Rehearsal {
    pub fn new(equations: &[Polynomial], budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        if equations.iter().any(|x| x.degree() > HIGHEST_DEGREE) {
            return Err(GaveUp::Unsuitable);
        }
        Self::of(
            equations
                .iter()
                .filter(|x| !x.is_zero())
                .map(whole)
                .collect(),
            budget,
        )
    }

    fn of(mut inputs: Vec<Terms<Integer>>, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        inputs.sort_by_key(|terms| terms[0].0);
        inputs.reverse();
        let mut basis = Basis::new(inputs.iter().map(residues).collect::<Result<_, _>>()?);
        let (start, mut steps, mut usual) = (budget.spent(), Vec::new(), 0.0);
        while let Some(candidate) = basis.next_candidate() {
            let before = budget.spent();
            let leading = basis.absorb(candidate, budget)?;
            let work = budget.spent() - before;
            steps.push(leading.map(|leading| (leading, work)));
            usual = PAIR_MEMORY * usual + (1.0 - PAIR_MEMORY) * work as f64;
            budget.foresee(FORETOLD_SHARE * usual * basis.waiting() as f64)?;
        }
        let leading = basis.minimal().map(|terms| terms[0].0).collect();
        Ok(Self {
            inputs,
            steps,
            work: budget.spent() - start,
            leading,
        })
    }

    /// Consequences of the equations, whose variables are below `variables`. No term of one is
    /// divisible by another's leading monomial.
    pub fn consequences(
        &self,
        variables: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Terms<Integer>>, GaveUp> {
        let modest = (SWELLING * self.work).max(LEAST_SWELLING);
        match budget.within(modest, |part| self.perform(part)) {
            Err(GaveUp::Budget) => budget
                .within(budget.left / 2, |part| {
                    self.by_homogenising(variables, part)
                })
                .map_or_else(|| self.perform(budget), Ok),
            result => result,
        }
    }

    fn perform(&self, budget: &mut Budget<'_>) -> Result<Vec<Terms<Integer>>, GaveUp> {
        let mut basis = Basis::new(self.inputs.clone());
        let mut ahead: u64 = self.steps.iter().flatten().map(|(_, work)| work).sum();
        let (mut exact, mut rehearsed) = (0.0, 0.0);
        for step in &self.steps {
            let candidate = basis.next_candidate().ok_or(GaveUp::Unsuitable)?;
            let Some((leading, work)) = *step else {
                continue;
            };
            let before = budget.spent();
            if basis.absorb(candidate, budget)? != Some(leading) {
                return Err(GaveUp::Unsuitable);
            }
            ahead -= work;
            exact = RATIO_MEMORY * exact + (budget.spent() - before) as f64;
            rehearsed = RATIO_MEMORY * rehearsed + work as f64;
            budget
                .foresee(FORETOLD_SHARE * ahead as f64 * exact / rehearsed.max(LEAST_EVIDENCE))?;
        }
        Ok(basis.minimal().cloned().collect())
    }

    /// The same by way of homogeneous equations. Those take more steps, but no degree ever falls, which
    /// is what makes the numbers swell. Setting the new variable to 1 turns each combination of them
    /// into one of the equations.
    fn by_homogenising(
        &self,
        variable: usize,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<Terms<Integer>>> {
        (variable < MOST_VARIABLES).then_some(())?;
        let power = |exponent: u32| Monomial::of(&vec![(variable as u32, exponent)]);
        // The new variable is the last, so among terms of one degree the order stays as it was.
        let mut inputs = self.inputs.clone();
        for terms in &mut inputs {
            let degree = terms[0].0.degree;
            (terms.iter_mut()).for_each(|(x, _)| *x = x.times(power(degree - x.degree)));
        }
        let homogeneous = budget.within(HOMOGENEOUS_ALLOWANCE * self.work, |part| {
            Self::of(inputs, part)
        });
        let mut members = homogeneous.ok()?.perform(budget).ok()?;
        (members.iter_mut().flatten()).for_each(|(x, _)| *x = x.over(power(x.exponent(variable))));
        Self::of(members, budget).ok()?.perform(budget).ok()
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Rational;

    const SIZE: usize = 4;

    /// Sparse equations, and a root of them.
    fn planted(seed: u64) -> (Vec<Polynomial>, [i32; SIZE]) {
        let mut rng = Rng::with_seed(seed);
        let root = [(); SIZE].map(|()| rng.i32(-3..4));
        let mut equation = || {
            let mut sum = Polynomial::default();
            for _ in 0..5 {
                let mut value = rng.i32(-99..100);
                let mut term = Polynomial::constant(value.into());
                for _ in 0..rng.usize(1..6) {
                    let variable = rng.usize(..SIZE);
                    (term, value) = (
                        &term * &Polynomial::variable(variable),
                        value * root[variable],
                    );
                }
                sum = &sum + &(&term - &Polynomial::constant(Rational::from(value)));
            }
            sum
        };
        ((0..SIZE).map(|_| equation()).collect(), root)
    }

    fn unlimited() -> Budget<'static> {
        Budget::new(u64::MAX, &|| false)
    }

    #[test]
    fn a_planted_root_meets_the_consequences_by_either_way() {
        let mut compared = 0;
        for seed in 10..20 {
            let (equations, root) = planted(seed);
            let rehearsal = Rehearsal::new(&equations, &mut unlimited()).unwrap();
            let plain = rehearsal
                .perform(&mut Budget::new(50_000_000, &|| false))
                .ok();
            let homogenised = rehearsal.by_homogenising(SIZE, &mut unlimited());
            compared += usize::from(plain.is_some() && homogenised.is_some());
            for members in plain.iter().chain(&homogenised) {
                let value = |(monomial, x): &(Monomial, Integer)| {
                    (0..SIZE).fold(x.clone(), |x, v| {
                        x * Integer::from(root[v]).pow(monomial.exponent(v) as usize)
                    })
                };
                for terms in members {
                    assert!(
                        terms.iter().map(value).sum::<Integer>().is_zero(),
                        "seed {seed}"
                    );
                }
                let mut leading = [
                    members.iter().map(|terms| terms[0].0).collect(),
                    rehearsal.leading.clone(),
                ];
                leading.iter_mut().for_each(|all| all.sort());
                assert_eq!(leading[0], leading[1], "seed {seed}");
            }
        }
        assert!(compared >= 3, "{compared}");
    }

    #[test]
    fn swelling_numbers_do_not_use_up_the_budget() {
        for seed in [10, 12, 13] {
            let rehearsal = Rehearsal::new(&planted(seed).0, &mut unlimited()).unwrap();
            let budget = || Budget::new(20 * rehearsal.work, &|| false);
            assert!(rehearsal.perform(&mut budget()).is_err(), "seed {seed}");
            assert!(
                rehearsal.consequences(SIZE, &mut budget()).is_ok(),
                "seed {seed}"
            );
        }
    }
}
