//! The monomials that consequences leave independent, and how each variable multiplies them.
//!
//! At any root, a monomial has the same value as its normal form. So the values of the independent
//! monomials make an eigenvector of each variable's matrix, with that variable's value as the
//! eigenvalue (Stickelberger; Auzinger and Stetter).

use std::rc::Rc;

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use crate::groebner::{Rehearsal, Terms};
use crate::monomial::{HIGHEST_DEGREE, MOST_VARIABLES, Monomial};
use crate::{Budget, GaveUp, Integer, Polynomial, Rational, eigen, enclose, fraction_work};

/// The most roots, with multiplicities, that are handled.
const LARGEST: usize = 1024;

/// What consequences of some equations say of their roots, which are finitely many.
#[derive(Clone, Debug)]
pub struct Quotient {
    pub(crate) equations: Vec<Polynomial>,
    pub(crate) variables: usize,
    rules: Vec<Terms<Integer>>,
    /// In ascending order, from 1 on. It is empty if there is no root.
    pub(crate) monomials: Vec<Monomial>,
}

/// Numbers in which normal forms are computed.
pub(crate) trait Scalar: Clone {
    fn of(value: Rational) -> Self;
    fn is_zero(&self) -> bool;
    fn add_product(&mut self, a: &Self, b: &Self);
    fn work(&self) -> usize;
}

impl Scalar for Rational {
    fn of(value: Rational) -> Self {
        value
    }

    fn is_zero(&self) -> bool {
        Rational::is_zero(self)
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn work(&self) -> usize {
        fraction_work(self)
    }
}

impl Scalar for Interval {
    fn of(value: Rational) -> Self {
        enclose(&value)
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += *a * *b;
    }

    fn work(&self) -> usize {
        15
    }
}

/// For each independent monomial, the normal form of its product with one variable.
pub(crate) type Matrix<S> = Vec<Rc<Vec<S>>>;

/// The combination of the rows of a matrix with these weights.
pub(crate) fn combine<'a, S: Scalar + 'a>(
    terms: impl Iterator<Item = (&'a S, &'a Rc<Vec<S>>)>,
    length: usize,
    budget: &mut Budget<'_>,
) -> Result<Vec<S>, GaveUp> {
    let mut sum = vec![S::of(Rational::ZERO); length];
    for (weight, row) in terms.filter(|(weight, _)| !weight.is_zero()) {
        let mut work = length;
        for (total, entry) in sum.iter_mut().zip(row.iter()).filter(|(_, x)| !x.is_zero()) {
            total.add_product(weight, entry);
            work += total.work().max(weight.work() + entry.work());
        }
        budget.spend(work)?;
    }
    Ok(sum)
}

/// The monomials that none of `leading` divides, in ascending order, unless they are too many.
fn independent(leading: &[Monomial], variables: usize) -> Result<Vec<Monomial>, GaveUp> {
    let is_free = |monomial: &Monomial| !leading.iter().any(|x| x.divides(*monomial));
    let (mut monomials, mut layer) = (Vec::new(), vec![Monomial::default()]);
    layer.retain(is_free);
    while !layer.is_empty() {
        monomials.extend_from_slice(&layer);
        if monomials.len() > LARGEST || layer[0].degree == HIGHEST_DEGREE {
            return Err(GaveUp::Unsuitable);
        }
        let products = |x: Monomial| (0..variables).map(move |v| x.times(Monomial::variable(v)));
        layer = layer
            .into_iter()
            .flat_map(products)
            .filter(is_free)
            .collect();
        layer.sort_unstable();
        layer.dedup();
    }
    Ok(monomials)
}

impl Quotient {
    /// Works out the consequences of equations in the variables below `variables`.
    pub fn new(
        equations: &[Polynomial],
        variables: usize,
        budget: &mut Budget<'_>,
    ) -> Result<Self, GaveUp> {
        if variables > MOST_VARIABLES
            || equations
                .iter()
                .flat_map(Polynomial::variables)
                .any(|v| v >= variables)
        {
            return Err(GaveUp::Unsuitable);
        }
        let rehearsal = Rehearsal::new(equations, budget)?;
        // Most systems that are unsuitable show it here, before any dear arithmetic.
        independent(&rehearsal.leading, variables)?;
        let rules = rehearsal.consequences(variables, budget)?;
        let leading: Vec<_> = rules.iter().map(|rule| rule[0].0).collect();
        let monomials = independent(&leading, variables)?;
        Ok(Self {
            equations: equations.to_vec(),
            variables,
            rules,
            monomials,
        })
    }

    /// A bound on the number of complex roots.
    pub fn size(&self) -> usize {
        self.monomials.len()
    }

    /// The matrix of each variable.
    pub(crate) fn matrices<S: Scalar>(
        &self,
        budget: &mut Budget<'_>,
    ) -> Result<Vec<Matrix<S>>, GaveUp> {
        let (size, mut forms) = (self.size(), FxHashMap::<Monomial, Rc<Vec<S>>>::default());
        let place = |monomial: &Monomial| self.monomials.binary_search(monomial).ok();
        let product =
            |variable: usize, monomial: &Monomial| monomial.times(Monomial::variable(variable));
        let products = |variable| self.monomials.iter().map(move |x| product(variable, x));
        let mut wanted: Vec<_> = (0..self.variables).flat_map(products).collect();
        // Each form needs only those of smaller monomials.
        wanted.sort_unstable();
        wanted.dedup();
        for monomial in wanted {
            budget.spend(10 * size)?;
            let mut form = vec![S::of(Rational::ZERO); size];
            if let Some(place) = place(&monomial) {
                form[place] = S::of(Rational::ONE);
            } else if let Some(rule) = self.rules.iter().find(|rule| rule[0].0 == monomial) {
                for (other, coefficient) in &rule[1..] {
                    let entry = Rational::from_parts_signed(-coefficient, rule[0].1.clone());
                    budget.spend(fraction_work(&entry))?;
                    form[place(other).ok_or(GaveUp::Unsuitable)?] = S::of(entry);
                }
            } else {
                let lowered = |v: usize| (v, monomial.over(Monomial::variable(v)));
                let factors = (0..self.variables)
                    .filter(|&v| monomial.exponent(v) > 0)
                    .map(lowered);
                let mut reducible = factors.filter(|(_, rest)| place(rest).is_none());
                let (variable, weights) = reducible
                    .find_map(|(v, rest)| Some((v, forms.get(&rest)?)))
                    .ok_or(GaveUp::Unsuitable)?;
                let terms = weights
                    .iter()
                    .zip(products(variable))
                    .filter(|(x, _)| !x.is_zero());
                form = combine(
                    terms.map(|(weight, other)| (weight, &forms[&other])),
                    size,
                    budget,
                )?;
            }
            forms.insert(monomial, Rc::new(form));
        }
        Ok((0..self.variables)
            .map(|v| products(v).map(|x| forms[&x].clone()).collect())
            .collect())
    }

    /// Boxes that cover the real roots. They are tiny if the roots are simple and well apart.
    pub fn cover(&self, budget: &mut Budget<'_>) -> Result<Vec<Vec<Interval>>, GaveUp> {
        match self.size() {
            0 => Ok(Vec::new()),
            _ => eigen::cover(&self.matrices(budget)?, budget),
        }
    }
}
