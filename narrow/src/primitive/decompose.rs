//! One new variable, and one primitive, for each operation of a model.

use std::mem::{Discriminant, discriminant};

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;
use surebox_propagate::combinator::{Fixpoint, Union};
use surebox_propagate::{
    Context, Contractor, Engine, Inconsistent, Scheduler, Stopping, Trail, Wake,
};

use super::{Comparison, Primitive};
use crate::expr::{Fraction, Walk};
use crate::{Constraint, Expr, Model, Op, Relation};

type Contractors = Vec<Box<dyn Contractor<Interval>>>;

/// Smaller changes are not passed on inside a disjunction, or by a [`Decomposition`] as a whole.
const PROGRESS: f64 = 0.01;

/// A model as a network of primitives, over its own variables and then auxiliary ones.
///
/// Run the [`contractors`](Self::contractors) on the [`domains`](Self::domains) in any engine. Or use
/// the whole as one contractor on the model's variables, in place of HC4.
#[derive(Clone, Debug)]
pub struct Decomposition {
    variables: Vec<usize>,
    domains: Vec<Interval>,
    engine: Engine<Interval>,
    scratch: Vec<Interval>,
    trail: Trail<Interval>,
}

impl Decomposition {
    /// Decomposes the constraints. Equal subexpressions share a variable; the objective is ignored.
    pub fn new(model: &Model) -> Self {
        let mut domains = model.domains().into_vec();
        let variables: Vec<usize> = (0..domains.len()).collect();
        // An undeclared variable is unbounded, and must not be taken for an auxiliary one.
        for constraint in model.constraints() {
            constraint.for_each(&mut |expr, _| {
                let needed = expr.variables().last().map_or(0, |last| last + 1);
                domains.resize(domains.len().max(needed), Interval::ENTIRE);
            });
        }
        let mut decomposer = Decomposer::new(domains.len());
        model
            .constraints()
            .iter()
            .for_each(|constraint| decomposer.require(constraint));
        let (count, contractors) = decomposer.finish();
        domains.resize(count, Interval::ENTIRE);

        let mut engine =
            Engine::new().with_stopping(Stopping::fixpoint().relative_progress(PROGRESS));
        contractors
            .into_iter()
            .for_each(|contractor| _ = engine.add_boxed(contractor));
        for (index, _) in model
            .variables()
            .iter()
            .enumerate()
            .filter(|(_, v)| v.is_integer())
        {
            engine.add(Comparison([index], Relation::Integer));
        }
        Self {
            variables,
            scratch: domains.clone(),
            domains,
            engine,
            trail: Trail::new(),
        }
    }

    /// Replaces the scheduler that is used when this runs as one contractor.
    #[must_use]
    pub fn with_scheduler(mut self, scheduler: impl Scheduler + 'static) -> Self {
        self.engine = self.engine.with_scheduler(scheduler);
        self
    }

    /// The domains of the model's variables, then those of the auxiliary ones.
    pub fn domains(&self) -> &[Interval] {
        &self.domains
    }

    /// The primitives, over all the variables.
    pub fn contractors(&self) -> &[Box<dyn Contractor<Interval>>] {
        self.engine.contractors()
    }
}

impl Contractor<Interval> for Decomposition {
    fn name(&self) -> &str {
        "primitives"
    }

    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let (own, auxiliary) = self.scratch.split_at_mut(self.variables.len());
        own.copy_from_slice(&context.domains()[..own.len()]);
        auxiliary.fill(Interval::ENTIRE);
        let mut network = Context::new(&mut self.scratch, &mut self.trail);
        let outcome = self.engine.run_in(&mut network, Wake::All, &mut ());
        context.spend(outcome.work);
        outcome.result()?;
        self.variables
            .iter()
            .try_for_each(|&x| context.narrow(x, self.scratch[x]).map(drop))
    }

    fn cost(&self) -> u64 {
        self.contractors().iter().map(|part| 2 * part.cost()).sum()
    }
}

/// Turns constraints into contractors, and numbers the new variables.
pub(crate) struct Decomposer<'a> {
    walk: Walk<'a, usize>,
    network: Network,
}

/// The kind of an operation and its operands, which is as much of it as can be hashed.
type Shape = (Discriminant<Op>, Vec<usize>, Option<Fraction>);

#[derive(Default)]
struct Network {
    variable_count: usize,
    contractors: Contractors,
    known: FxHashMap<Shape, Vec<(Op, usize)>>,
}

impl<'a> Decomposer<'a> {
    pub fn new(variable_count: usize) -> Self {
        Self {
            walk: Walk::default(),
            network: Network {
                variable_count,
                ..Network::default()
            },
        }
    }

    /// The number of variables now, and the contractors.
    pub fn finish(self) -> (usize, Contractors) {
        (self.network.variable_count, self.network.contractors)
    }

    pub fn require(&mut self, constraint: &'a Constraint) {
        match constraint {
            Constraint::Holds(expr, relation) => {
                let value = self
                    .walk
                    .fold(expr, |node, operands| self.network.node(node, operands));
                self.network
                    .contractors
                    .push(Box::new(Comparison([value], *relation)));
            }
            Constraint::All(parts) => parts.iter().for_each(|part| self.require(part)),
            // Either quantifier asks at least that the body hold for some value.
            Constraint::Quantified(inner) => self.require(&inner.body),
            Constraint::Any(parts) => {
                let cases: Vec<_> = parts.iter().map(|part| self.case(part)).collect();
                self.network.contractors.push(Box::new(Union::new(cases)));
            }
        }
    }

    /// A case shares no auxiliary variable, since its expressions may be undefined outside it.
    fn case(&mut self, constraint: &'a Constraint) -> Fixpoint<Interval> {
        let mut inner = Self::new(self.network.variable_count);
        inner.require(constraint);
        let (count, contractors) = inner.finish();
        self.network.variable_count = count;
        // On an unbounded domain every step can count as progress, so the work is limited too.
        let work = 256 * (contractors.len() as u64 + 1);
        Fixpoint::new(
            contractors,
            Stopping::fixpoint()
                .relative_progress(PROGRESS)
                .work_budget(work),
        )
    }
}

impl Network {
    fn node(&mut self, node: &Expr, operands: &[usize]) -> usize {
        match (node.op(), operands) {
            (Op::Variable(index), _) => *index,
            (Op::Sum, [first, rest @ ..]) => rest
                .iter()
                .fold(*first, |sum, &term| self.result(&Op::Sum, &[sum, term])),
            (op, _) => self.result(op, operands),
        }
    }

    fn result(&mut self, op: &Op, operands: &[usize]) -> usize {
        let fraction = if let Op::Constant(number) = op {
            number.fraction()
        } else {
            None
        };
        // Two constants with the same enclosure may still be different numbers.
        if fraction.is_some() || !operands.is_empty() {
            let alike = self
                .known
                .entry((discriminant(op), operands.to_vec(), fraction))
                .or_default();
            if let Some((_, result)) = alike.iter().find(|(other, _)| other == op) {
                return *result;
            }
            alike.push((op.clone(), self.variable_count));
        }
        self.contractors.push(Box::new(Primitive::new(
            op.clone(),
            operands,
            self.variable_count,
        )));
        self.variable_count += 1;
        self.variable_count - 1
    }
}
