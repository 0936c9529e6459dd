//! Equations that settle what ranges cannot: multiple roots, poles, and cancellation far out.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::UBig;
use surebox_checker::{Graph, Lemma, Operation, Polynomial, Rational};
use surebox_interval_core::Interval;

use super::basis::{Basis, Budget, Monomial, Multiples, Source, Terms};
use super::eliminant;

/// Monomials are dense, so a system with more symbols is not tried.
const MOST_SYMBOLS: usize = 300;
/// A symbol of this size is as good as infinite.
const HUGE: f64 = 1e30;

/// Some of a model's axioms, and the order in which their symbols are eliminated.
struct System {
    axioms: Vec<(usize, Polynomial)>,
    /// The symbol of each unknown.
    symbols: Vec<usize>,
    groups: Vec<Vec<usize>>,
}

fn symbols(polynomial: &Polynomial) -> impl Iterator<Item = usize> {
    polynomial.iter().flat_map(|term| term.1.iter().copied())
}

impl System {
    /// The symbols that `is_unwanted` picks go first, and of each sort those that others define.
    fn new(axioms: Vec<(usize, Polynomial)>, is_unwanted: impl Fn(usize) -> bool) -> Option<Self> {
        let all: BTreeSet<_> = axioms.iter().flat_map(|x| symbols(&x.1)).collect();
        let all = Some(Vec::from_iter(all)).filter(|all| all.len() <= MOST_SYMBOLS)?;
        let is_defined = |z: usize| {
            let is_plain = |x: &Polynomial| is_unwanted(z) || !symbols(x).any(&is_unwanted);
            (axioms.iter()).any(|(number, x)| *number == z && x[0].1 == [z] && is_plain(x))
        };
        let mut groups = Vec::new();
        for sort in [true, false] {
            let unknowns = (0..all.len())
                .rev()
                .filter(|&k| is_unwanted(all[k]) == sort);
            let (defined, others): (Vec<_>, _) = unknowns.partition(|&k| is_defined(all[k]));
            groups.extend(defined.into_iter().map(|k| vec![k]).chain([others]));
        }
        Some(Self {
            axioms,
            symbols: all,
            groups,
        })
    }

    fn basis(&self, budget: &mut Budget<'_>) -> Option<Basis<'_>> {
        let mut basis = Basis::new(self.symbols.len(), &self.groups);
        for (number, axiom) in &self.axioms {
            let terms = axiom.iter().filter(|term| !term.0.is_zero());
            let terms = terms.map(|(factor, product)| {
                let count = |symbol| product.iter().filter(|&x| x == symbol).count() as u16;
                let exponents = self.symbols.iter().map(count).collect();
                (Monomial::new(exponents, &self.groups), factor.clone())
            });
            basis.assume(*number, terms.collect(), budget)?;
        }
        Some(basis)
    }

    fn polynomial(&self, terms: &Terms, scale: &Rational) -> Polynomial {
        let term = |(monomial, x): (&Monomial, &Rational)| {
            let powers = self.symbols.iter().zip(monomial.exponents());
            let product = powers.flat_map(|(&symbol, &n)| std::iter::repeat_n(symbol, n.into()));
            (x * scale, product.collect())
        };
        terms.iter().map(term).collect()
    }
}

/// Lemmas in the order of their proof.
struct Transcript<'a> {
    system: &'a System,
    basis: &'a Basis<'a>,
    /// The number of the first.
    first: usize,
    numbers: BTreeMap<usize, usize>,
    lemmas: Vec<Lemma>,
}

impl<'a> Transcript<'a> {
    fn new(system: &'a System, basis: &'a Basis<'a>, first: usize) -> Self {
        let (numbers, lemmas) = Default::default();
        Self {
            system,
            basis,
            first,
            numbers,
            lemmas,
        }
    }

    fn multiples(&self, multiples: &Multiples, scale: &Rational) -> Vec<(usize, Polynomial)> {
        let multiple = |(source, cofactor): (&Source, _)| {
            let number = match *source {
                Source::Axiom(number) => number,
                Source::Member(member) => self.numbers[&member],
            };
            (number, self.system.polynomial(cofactor, scale))
        };
        multiples.iter().map(multiple).collect()
    }

    /// Proves the members that the multiples rest on, and those alone.
    fn prepare(&mut self, multiples: &Multiples) {
        let (mut needed, mut stack) = (BTreeSet::new(), Vec::from_iter(multiples.keys()));
        while let Some(source) = stack.pop() {
            if let Source::Member(member) = *source
                && !self.numbers.contains_key(&member)
                && needed.insert(member)
            {
                stack.extend(self.basis.members[member].multiples.keys());
            }
        }
        for number in needed {
            let member = &self.basis.members[number];
            self.numbers.insert(number, self.first + self.lemmas.len());
            self.lemmas.push(Lemma {
                zero: self.system.polynomial(&member.terms, &Rational::ONE),
                power: 1,
                multiples: self.multiples(&member.multiples, &Rational::ONE),
                is_kept: false,
            });
        }
    }

    /// Adds the equation that `terms` is 0, given that its power is `sign` times the multiples.
    fn keep(&mut self, terms: &Terms, power: u8, multiples: &Multiples, sign: Rational) {
        self.prepare(multiples);
        // Whole factors are exact in doubles, if they are small.
        let whole = |scale: Rational, x: &Rational| (x * &scale).denominator() * scale;
        let scale = Some(terms.values().fold(Rational::ONE, whole))
            .filter(|scale| *scale.numerator() < (UBig::ONE << 53).into())
            .unwrap_or(Rational::ONE);
        self.lemmas.push(Lemma {
            zero: self.system.polynomial(terms, &scale),
            power,
            multiples: self.multiples(multiples, &(sign * scale.pow(power.into()))),
            is_kept: true,
        });
    }
}

fn axioms(graph: &Graph, numbers: impl Iterator<Item = usize>) -> Vec<(usize, Polynomial)> {
    (numbers.filter_map(|number| Some((number, graph.axiom(number)?)))).collect()
}

/// For each variable, and each node that no axiom defines, an equation in it alone whose roots are
/// simple, where there is one. `n` counts the model's own nodes, and `first` is the number of the
/// first lemma. It is `None` if a larger budget may give more.
pub(super) fn separating(
    graph: &Graph,
    n: usize,
    first: usize,
    budget: &mut Budget<'_>,
) -> Option<Vec<Lemma>> {
    let Some(system) = System::new(axioms(graph, 0..3 * n), |_| false) else {
        return Some(Vec::new());
    };
    let mut basis = system.basis(budget)?;
    while basis.advance(budget)? {}
    let mut transcript = Transcript::new(&system, &basis, first);
    let is_atom = |x: usize| {
        let is_defined =
            graph.axiom(x).is_some() || matches!(graph.nodes.get(x), Some(Operation::Linear(..)));
        x < n && !is_defined
    };
    for unknown in (0..system.symbols.len()).filter(|&k| is_atom(system.symbols[k])) {
        if let Some(found) = eliminant::of(&basis, unknown, &system.groups, budget) {
            transcript.keep(
                &found.terms,
                found.power,
                &found.multiples,
                Rational::NEG_ONE,
            );
        }
    }
    (budget.left > 0).then_some(transcript.lemmas)
}

/// An equation among the nodes that are finite in a state, which fails there. It comes from the
/// definitions about the infinite ones, or else from all the axioms.
pub(super) fn refuting(
    graph: &Graph,
    n: usize,
    first: usize,
    state: &[Interval],
    budget: &mut Budget<'_>,
) -> Option<Vec<Lemma>> {
    let is_huge = |x: usize| match x.checked_sub(n) {
        None => state[x].mag() > HUGE,
        Some(divisor) => state[divisor].mig() < 1.0 / HUGE,
    };
    let (all, mut wanted) = (axioms(graph, 0..3 * n), BTreeSet::new());
    let (mut near, is_unwanted) = (Vec::new(), |x: usize| x >= n || is_huge(x));
    // A node comes after its operands, and the axioms of reciprocals after all.
    for (number, axiom) in all.iter().rev().filter(|x| x.0 / n != 1) {
        if wanted.contains(number) || symbols(axiom).any(is_huge) {
            wanted.extend(symbols(axiom));
            near.insert(0, (*number, axiom.clone()));
        }
    }
    if near.is_empty() {
        return None;
    }
    [near, all].into_iter().find_map(|axioms| {
        let system = System::new(axioms, is_unwanted)?;
        let fails = |terms: &Terms| {
            let polynomial = system.polynomial(terms, &Rational::ONE);
            let range = |(factor, product): &(Rational, Vec<usize>)| {
                let powers = product
                    .chunk_by(usize::eq)
                    .map(|run| state[run[0]].powi(run.len() as i32));
                factor.to_f64().value() * powers.product::<Interval>()
            };
            !symbols(&polynomial).any(is_unwanted)
                && !polynomial.iter().map(range).sum::<Interval>().contains(0.0)
        };
        let (mut basis, mut seen) = (system.basis(budget)?, 0);
        while !basis.members.get(seen).is_some_and(|x| fails(&x.terms)) {
            match seen < basis.members.len() {
                true => seen += 1,
                false => basis.advance(budget)?.then_some(())?,
            }
        }
        let (member, mut transcript) = (
            &basis.members[seen],
            Transcript::new(&system, &basis, first),
        );
        transcript.keep(&member.terms, 1, &member.multiples, Rational::ONE);
        Some(transcript.lemmas)
    })
}
