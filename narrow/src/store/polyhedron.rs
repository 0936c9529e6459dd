//! Questions about the exact linear constraints: optima, and the relations between variables.

use std::cmp::Ordering;

use surebox_interval_core::DefaultMode;
use surebox_propagate::Inconsistent;

use super::cooperate::is_narrow;
use super::exact::{Budget, Comparison, Line, Problem, Stop, Tableau, Terms, project};
use super::form::Form;
use super::scalar::Scalar;
use super::variable::{ABOVE, BELOW, Limit};
use super::{Nonlinear, Rational, State, Store};
use crate::{Binary, Expr, Op, Sense, Unary};

/// The exact infimum or supremum of a linear objective.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Optimum {
    value: Option<Rational>,
    point: Terms,
    is_attained: bool,
}

impl Optimum {
    /// `None` if the objective is unbounded.
    pub fn value(&self) -> Option<&Rational> {
        self.value.as_ref()
    }

    /// False if a strict inequality keeps the objective from its value.
    pub fn is_attained(&self) -> bool {
        self.is_attained
    }

    /// Values at which the objective is optimal, for the variables that are connected to it. The
    /// point may lie on a strict bound, or break a disequation between reals.
    pub fn point(&self) -> &[(usize, Rational)] {
        &self.point
    }
}

/// `Σ coefficient · variable`, compared with a number. The first coefficient is positive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinearRelation {
    terms: Terms,
    sign: &'static str,
    constant: Rational,
}

impl LinearRelation {
    /// The variables in ascending order, with their coefficients.
    pub fn terms(&self) -> &[(usize, Rational)] {
        &self.terms
    }

    /// One of `=`, `!=`, `<`, `<=`, `>` and `>=`.
    pub fn sign(&self) -> &'static str {
        self.sign
    }

    /// The right-hand side.
    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    /// With coprime integers for coefficients, where those are short.
    fn new(
        Line {
            comparison,
            terms,
            constant,
        }: Line,
    ) -> Self {
        const SHORT: usize = 20;
        let monic = &Rational::ONE / &terms[0].1;
        let whole = terms.iter().fold(monic.clone(), |factor, term| {
            &factor * &(&term.1 * &factor).denominator()
        });
        let is_short = terms.iter().all(|term| (&term.1 * &whole).bits() <= SHORT);
        let factor = if is_short { whole } else { monic };
        Self {
            sign: match (comparison, factor.sign().is_gt()) {
                (Comparison::Equal, _) => "=",
                (Comparison::Unequal, _) => "!=",
                (Comparison::AtMost, true) => "<=",
                (Comparison::AtMost, false) => ">=",
                (Comparison::Below, true) => "<",
                (Comparison::Below, false) => ">",
            },
            terms: terms.iter().map(|(x, a)| (*x, a * &factor)).collect(),
            constant: -&(&constant * &factor),
        }
    }
}

impl Store {
    /// Finishes the exact linear work that was put off for its cost, as on a dense system. It also
    /// tries whether the linear bounds on `abs`, `min` and `max` refute the constraints.
    pub fn decide(&mut self) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        self.guarded(Self::catch_up)?;
        let sides = self.sides_of_kinks();
        // They are taken back, since a proof would have to meet them where they are tight.
        let mark = self.mark();
        let result = sides
            .into_iter()
            .try_for_each(|form| self.add_inequality(form, false).map(drop));
        self.touched.clear();
        self.undo(mark);
        self.guarded(|_| result)
    }

    /// Forms that are at most 0, because a function lies on one side of each of its two pieces.
    fn sides_of_kinks(&self) -> Vec<Form> {
        let open = self
            .nonlinear
            .iter()
            .filter(|entry| entry.state != State::Moved);
        let sides = open.filter_map(|Nonlinear { primitive, .. }| {
            let (pieces, sign) = match (primitive.op(), primitive.operands()) {
                (Op::Unary(Unary::Abs), &[x]) => ([(x, 1), (x, -1)], -1),
                (Op::Binary(Binary::Max), &[x, y]) => ([(x, 1), (y, 1)], -1),
                (Op::Binary(Binary::Min), &[x, y]) => ([(x, -1), (y, -1)], 1),
                _ => return None,
            };
            let result = (primitive.result(), Scalar::integer(sign));
            Some(pieces.map(|(x, a)| {
                Form::new(vec![(x, Scalar::integer(a)), result.clone()], Scalar::ZERO)
            }))
        });
        sides.flatten().collect()
    }

    /// Runs a question on the tableau, and leaves that as it was.
    fn ask<T>(&mut self, budget: &mut Budget, question: impl FnOnce(&mut Tableau) -> T) -> T {
        let tableau = &mut self.exact.tableau;
        let mark = tableau.mark();
        tableau.budget = *budget;
        let result = question(tableau);
        *budget = tableau.budget;
        tableau.undo(mark);
        result
    }

    /// The exact optimum of a linear objective, by branch and bound if variables are integers. It is
    /// the optimum of the store, if that has a solution.
    ///
    /// `None` if the objective or a constraint connected to it is nonlinear or inexact, or if the
    /// work is past its budget; then search the [`model`](Self::model). An error says that there is
    /// no solution, and need not be undone.
    pub fn optimum(
        &mut self,
        objective: &Expr,
        sense: Sense,
    ) -> Result<Option<Optimum>, Inconsistent> {
        let _mode = DefaultMode::enter();
        let mark = self.mark();
        let result = self.find_optimum(objective, sense);
        self.undo(mark);
        result
    }

    fn find_optimum(
        &mut self,
        objective: &Expr,
        sense: Sense,
    ) -> Result<Option<Optimum>, Inconsistent> {
        self.guarded(Self::catch_up)?;
        let sign = Rational::from(if sense == Sense::Minimize { 1 } else { -1 });
        let (form, _) = self.guarded(|store| store.linearise(objective))?;
        let Some((terms, constant)) = form.times(&sign.clone().into()).key() else {
            return Ok(None);
        };
        let roots = objective
            .variables()
            .into_iter()
            .chain(terms.iter().map(|term| term.0));
        let mut variables = self.exact.tableau.connected(roots);
        if !variables.iter().all(|&x| self.is_linear(x)) {
            return Ok(None);
        }
        // The store's own variables come last, since most are integers once the others are.
        variables.sort_by_key(|&x| self.facts[x].is_auxiliary);
        let problem = Problem {
            objective: &terms,
            integers: self.integers_among(&variables),
            shown: &variables[..variables.partition_point(|&x| !self.facts[x].is_auxiliary)],
        };
        match self.ask(&mut { Budget::FULL }, |tableau| problem.solve(tableau)) {
            Err(Stop::Infeasible) => Err(Inconsistent),
            Err(Stop::Costly) => Ok(None),
            Ok(best) => Ok(Some(Optimum {
                value: best.as_ref().map(|best| &(&best.value + &constant) * &sign),
                is_attained: best.as_ref().is_some_and(|best| best.is_attained),
                point: best.map(|best| best.point).unwrap_or_default(),
            })),
        }
    }

    fn integers_among(&self, variables: &[usize]) -> Vec<(usize, Vec<Rational>)> {
        let excluded = |x: usize| {
            self.facts[x]
                .excluded
                .iter()
                .filter_map(Scalar::exact)
                .cloned()
        };
        let integers = variables.iter().filter(|&&x| self.is_integer(x));
        integers.map(|&x| (x, excluded(x).collect())).collect()
    }

    /// Values for all the variables that are whole where they must be, if a short search finds some.
    pub(super) fn integer_point(&mut self) -> Option<Vec<Rational>> {
        let variables: Vec<usize> = (0..self.facts.len()).collect();
        let problem = Problem {
            objective: &Vec::new(),
            integers: self.integers_among(&variables),
            shown: &variables,
        };
        let best = self
            .ask(&mut { Budget::MODEST }, |tableau| problem.solve(tableau))
            .ok()??;
        Some(best.point.into_iter().map(|entry| entry.1).collect())
    }

    /// Whether the tableau has every constraint on the variable, but for its being an integer.
    fn is_linear(&self, variable: usize) -> bool {
        !self.facts[variable].is_inexact
            && !self.exact.lacks(variable)
            && !self.is_in_disjunction(variable)
            && self
                .primitives_on(variable)
                .all(|i| self.nonlinear[i].state == State::Moved)
    }

    /// Narrows each variable to its exact range under the linear constraints, within a modest budget.
    pub fn tighten(&mut self, variables: &[usize]) -> Result<(), Inconsistent> {
        let mut budget = Budget::MODEST;
        self.guarded(|store| {
            for (&x, (side, sign)) in variables
                .iter()
                .flat_map(|x| [(x, (BELOW, 1)), (x, (ABOVE, -1))])
            {
                let column = store.exact.tableau.columns.get(x);
                let is_joined = column.is_some_and(|x| x.row.is_some() || !x.users.is_empty());
                if !is_joined || is_narrow(store.domain(x)) || budget.is_spent() {
                    continue;
                }
                let least = store.ask(&mut budget, |tableau| tableau.minimise(&[(x, sign.into())]));
                if let Ok(Some(least)) = least {
                    let limit = Limit {
                        limit: (-&least.value).into(),
                        is_strict: least.is_excluded,
                    };
                    if !store.facts[x].has_limit(side, &limit) {
                        store.facts_mut(x).add_limit(side, limit);
                    }
                }
            }
            Ok(())
        })
    }

    /// The lower and the upper end of the domain, each unless it is infinite. An exact bound that the
    /// domain only encloses, such as a third, is given as it is.
    pub fn ends(&self, variable: usize) -> [Option<Rational>; 2] {
        let _mode = DefaultMode::enter();
        let domain = self.domain(variable);
        [(BELOW, -1, -domain.lo()), (ABOVE, 1, domain.hi())].map(|(side, sign, end)| {
            let limits = self.facts[variable].limits[side].iter();
            let limits = limits.filter_map(|limit| limit.limit.exact().cloned());
            let least = limits.chain(Rational::from_double(end)).min();
            self.exact(variable)
                .cloned()
                .or(least.map(|x| &x * &sign.into()))
        })
    }

    /// What the exact linear constraints say about these variables, once all others are eliminated.
    /// No inequality follows from the rest, and fixed variables are left out. It is `None` if that
    /// takes too long, as it can; `is_patient` allows seconds for it instead of milliseconds.
    ///
    /// Call [`decide`](Self::decide) first, or constraints that were put off are left out.
    pub fn relations(&self, variables: &[usize], is_patient: bool) -> Option<Vec<LinearRelation>> {
        let _mode = DefaultMode::enter();
        let disequations = |x: usize| {
            let values = self.facts[x].excluded.iter().filter_map(Scalar::exact);
            // One at an end of a variable's own range shows there.
            let is_inside = |value: &&Rational| {
                self.ends(x)
                    .iter()
                    .zip([Ordering::Less, Ordering::Greater])
                    .all(|(end, side)| end.as_ref().is_none_or(|end| end.cmp(value) == side))
            };
            let open = values.filter(|value| {
                is_inside(value)
                    || (self.facts[x].is_auxiliary && self.domain(x).intersects(value.enclosure()))
            });
            let line = |value: &Rational| Line {
                comparison: Comparison::Unequal,
                terms: vec![(x, Rational::ONE)],
                constant: -value,
            };
            open.map(line).collect()
        };
        let budget = if is_patient {
            Budget::FULL
        } else {
            Budget::MODEST
        };
        let mut lines = project(&self.exact.tableau, variables, disequations, budget).ok()?;
        lines.sort_by_key(|line| (line.comparison != Comparison::Equal, line.terms[0].0));
        Some(lines.into_iter().map(LinearRelation::new).collect())
    }
}
