//! Equations that follow from the model's by an identity of polynomials, checked in fractions. This
//! is the polynomial calculus of Clegg, Edmonds and Impagliazzo, with a rule for roots of powers.

use std::collections::BTreeMap;

use surebox_interval_core::Interval;

use crate::number::{enclosure, words};
use crate::{Condition, Function, Graph, Operation, Pair, Polynomial, Rational, Relation, limits};

/// `zero` is 0 at every solution, because a power of it is a sum of multiples of what is.
#[derive(Clone, Debug)]
pub struct Lemma {
    /// What is shown to be 0.
    pub zero: Polynomial,
    /// The power.
    pub power: u8,
    /// Axioms and earlier lemmas, by number, each with its cofactor. Lemmas count on from the axioms.
    pub multiples: Vec<(usize, Polynomial)>,
    /// Whether it joins the graph as an equation.
    pub is_kept: bool,
}

/// The coefficient of each product of symbols, which are sorted.
type Sum = BTreeMap<Vec<usize>, Rational>;

/// Adds `a b` to `sum`, unless the work runs out.
fn add_product(sum: &mut Sum, a: &Polynomial, b: &Polynomial, work: &mut usize) -> Option<()> {
    for ((x, left), (y, right)) in a.iter().flat_map(|x| b.iter().map(move |y| (x, y))) {
        let mut symbols = [&left[..], right].concat();
        symbols.sort_unstable();
        let (length, total) = (symbols.len(), sum.entry(symbols).or_default());
        let size = words(total) + words(x) + words(y);
        *work = work.checked_sub(
            size.saturating_mul(size)
                .saturating_add(8 * (16 + length + size)),
        )?;
        *total += x * y;
    }
    Some(())
}

/// The lemmas that have been proved of one graph.
#[derive(Clone, Debug, Default)]
pub struct Lemmas(Vec<Polynomial>);

impl Lemmas {
    /// The number that the next lemma will have.
    pub fn next(&self, graph: &Graph) -> usize {
        3 * graph.numbers.len() + self.0.len()
    }

    /// Checks a lemma and takes note of it. After an error, the graph means nothing.
    pub fn prove(&mut self, graph: &mut Graph, lemma: Lemma) -> Result<(), &'static str> {
        const LONG: &str = "an identity takes more work than the limit";
        let (mut sum, work) = (Sum::new(), &mut { limits::WORK });
        for (number, cofactor) in &lemma.multiples {
            let axiom = graph.axiom(*number);
            let earlier = || self.0.get(number.checked_sub(3 * graph.numbers.len())?);
            let fact = axiom.as_ref().or_else(earlier);
            let fact = fact.filter(|fact| !fact.is_empty() && !cofactor.is_empty());
            let fact = fact.ok_or("an identity rests on what is not known to be 0")?;
            add_product(&mut sum, fact, cofactor, work).ok_or(LONG)?;
        }
        // A few bytes could ask for a vast power. A true one has no more terms than the other side.
        *work = (limits::WORK - *work).saturating_mul(1 << 10).min(*work);
        let mut power = Sum::from([(vec![], Rational::ONE)]);
        for _ in 0..lemma.power {
            let lower = Vec::from_iter(std::mem::take(&mut power).into_iter().map(|(x, y)| (y, x)));
            add_product(&mut power, &lower, &lemma.zero, work).ok_or(LONG)?;
        }
        let is_term = |term: &(_, &Rational)| !term.1.is_zero();
        if !sum.iter().filter(is_term).eq(power.iter().filter(is_term)) {
            return Err("the two sides of an identity differ");
        }
        if lemma.is_kept {
            (graph.require_zero(&lemma.zero)).ok_or("an equation cannot join the model")?;
        }
        self.0.push(lemma.zero);
        Ok(())
    }
}

impl Graph {
    /// Adds a node that has a value wherever its operands have, which are required.
    fn push(&mut self, operation: Operation) -> Option<usize> {
        let node = Some(self.nodes.len()).filter(|x| x - self.numbers.len() < limits::ADDED)?;
        operation.operands().for_each(|x| self.users[x].push(node));
        self.nodes.push(operation);
        self.domains.push(Interval::ENTIRE);
        self.relations.push(Vec::new());
        self.is_required.push(true);
        self.users.push(Vec::new());
        Some(node)
    }

    fn require_zero(&mut self, zero: &Polynomial) -> Option<()> {
        (zero.len() <= limits::ADDED).then_some(())?;
        let (mut constant, mut terms) = (Interval::ZERO, Vec::new());
        for (factor, symbols) in zero {
            let mut product = None;
            for run in symbols.chunk_by(usize::eq) {
                let mut node =
                    Some(run[0]).filter(|&x| x < self.numbers.len() && self.is_required(x))?;
                if run.len() > 1 || matches!(self.nodes[node], Operation::Linear(..)) {
                    node = self.push(Operation::Unary(Function::Powi(run.len() as i32), node))?;
                }
                if let Some(before) = product {
                    node = self.push(Operation::Binary(Pair::Mul, [before, node]))?;
                }
                product = Some(node);
            }
            match product {
                Some(node) => terms.push((enclosure(factor)?, node)),
                None => constant += enclosure(factor)?,
            }
        }
        let node = self.push(Operation::Linear(constant, terms))?;
        self.relations[node].push(Relation::Equal);
        (self.conditions).push(Condition::Holds(node, Relation::Equal));
        Some(())
    }
}
