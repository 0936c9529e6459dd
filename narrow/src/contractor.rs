//! The tape's contractors, one by one, for use with `surebox-propagate`.

use std::sync::Arc;

use surebox_interval_core::lanes::Isa;
use surebox_interval_core::{DefaultMode, Interval};
use surebox_propagate::combinator::{Sequence, Union};
use surebox_propagate::scheduler::Fifo;
use surebox_propagate::{Context, Contractor, Inconsistent};

use crate::compile::Problem;
use crate::eval::Precision;
use crate::eval::network::Network;
use crate::proof::{Prover, Truth};
use crate::relax::Relaxer;
use crate::stage::newton;
use crate::{Constraint, Expr, Model, Technique};

/// How a [`Narrower`] narrows. Each method but Newton's starts with HC4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Forward and backward sweeps (Benhamou, Goualard, Granvilliers and Puget).
    Hc4,
    /// Eight slices of each variable, propagated side by side.
    Shaving,
    /// One interval Newton step on the equations.
    Newton,
    /// An affine relaxation, and a linear program for each bound.
    Relaxation,
}

/// A contractor for constraints on expressions.
///
/// ```
/// use surebox_narrow::{Expr, Interval, Method, Narrower};
/// use surebox_propagate::Engine;
///
/// let (x, y) = (Expr::variable(0), Expr::variable(1));
/// let mut engine = Engine::new();
/// engine.add(Narrower::new(Method::Hc4, [(x.powi(2) + y.powi(2)).equals(1)]));
///
/// let mut domains = [Interval::new(0.8, 2.0), Interval::ENTIRE];
/// engine.run(&mut domains).result()?;
/// assert!(domains[1].contains(0.59) && !domains[1].contains(0.61));
/// # Ok::<(), surebox_propagate::Inconsistent>(())
/// ```
#[derive(Clone)]
pub struct Narrower {
    method: Method,
    /// The problem numbers these from 0.
    variables: Vec<usize>,
    problem: Arc<Problem>,
    network: Network,
    relaxer: Relaxer,
    prover: Option<Box<Prover>>,
    isa: Isa,
    domains: Vec<Interval>,
    disjunctions: Vec<Box<dyn Contractor<Interval>>>,
}

fn renumbered(constraint: &Constraint, variables: &[usize]) -> Constraint {
    let place = |index| variables.binary_search(&index).ok().map(Expr::variable);
    constraint.map(&mut |expr| expr.substitute(place))
}

/// A contractor for each disjunction among the constraints, which the tape leaves out.
pub(crate) fn disjunctions(
    constraints: &[Constraint],
    isa: Isa,
) -> Vec<Box<dyn Contractor<Interval>>> {
    let contractor = |constraint: &Constraint| -> Option<Box<dyn Contractor<Interval>>> {
        match constraint {
            Constraint::Holds(..) => None,
            Constraint::All(parts) => Some(disjunctions(parts, isa))
                .filter(|x| !x.is_empty())
                .map(|x| Box::new(Sequence::new(x)) as _),
            // Either quantifier asks at least that the body hold for some value.
            Constraint::Quantified(inner) => Some(Box::new(Narrower::with_isa(
                Method::Hc4,
                [inner.body.clone()],
                isa,
            ))),
            Constraint::Any(parts) => {
                Some(Box::new(Union::new(parts.iter().map(|part| {
                    Narrower::with_isa(Method::Hc4, [part.clone()], isa)
                }))))
            }
        }
    };
    constraints.iter().filter_map(contractor).collect()
}

impl Narrower {
    /// A contractor for the conjunction of the constraints.
    pub fn new(method: Method, constraints: impl IntoIterator<Item = Constraint>) -> Self {
        Self::with_isa(method, constraints, Isa::best())
    }

    /// As [`new`](Self::new), on a chosen instruction set.
    pub fn with_isa(
        method: Method,
        constraints: impl IntoIterator<Item = Constraint>,
        isa: Isa,
    ) -> Self {
        let _mode = DefaultMode::enter();
        let constraints: Vec<Constraint> = constraints.into_iter().collect();
        let mut variables = Vec::new();
        constraints
            .iter()
            .for_each(|part| part.for_each(&mut |expr, _| variables.extend(expr.variables())));
        variables.sort_unstable();
        variables.dedup();
        let mut model = Model::new();
        variables
            .iter()
            .for_each(|_| drop(model.variable("", Interval::ENTIRE)));
        constraints
            .iter()
            .for_each(|part| model.require(renumbered(part, &variables)));
        let problem = Problem::builder(&model)
            .without(Technique::Presolve)
            .build();
        let problem = problem.expect("each variable was declared above");
        Self {
            method,
            variables,
            network: Network::new(
                problem.program.clone(),
                Precision::Fast(isa),
                Box::new(Fifo::default()),
            ),
            relaxer: Relaxer::new(isa),
            prover: None,
            isa,
            problem,
            domains: Vec::new(),
            disjunctions: disjunctions(&constraints, isa),
        }
    }

    fn work(&self) -> u64 {
        self.network.work
            + self.relaxer.work()
            + self.prover.as_ref().map_or(0, |prover| prover.work())
    }

    fn narrow(&mut self, stop: &dyn Fn() -> bool) -> Result<(), Inconsistent> {
        if self.method == Method::Newton {
            let prover = self
                .prover
                .get_or_insert_with(|| Box::new(Prover::new(self.problem.clone(), Some(self.isa))));
            return match prover.equations_in(&self.domains) {
                Some(equations) => newton::contract(equations, &mut self.domains).map(drop),
                None => Ok(()),
            };
        }
        self.network.load(&self.domains)?;
        self.network.propagate()?;
        if self.method == Method::Shaving {
            (0..self.network.dimensions().len())
                .take_while(|_| !stop())
                .try_for_each(|slot| self.network.shave(slot).map(drop))?;
        }
        if self.method == Method::Relaxation && self.relaxer.eliminate(&mut self.network, stop)? {
            self.relaxer.hull(&mut self.network, 2, stop)?;
        }
        self.domains.copy_from_slice(self.network.variables());
        Ok(())
    }
}

impl Contractor<Interval> for Narrower {
    fn name(&self) -> &str {
        match self.method {
            Method::Hc4 => "hc4",
            Method::Shaving => "shaving",
            Method::Newton => "newton",
            Method::Relaxation => "relaxation",
        }
    }

    fn variables(&self) -> &[usize] {
        &self.variables
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        self.domains.clear();
        self.domains.extend(
            self.variables
                .iter()
                .map(|&variable| *context.get(variable)),
        );
        let before = self.work();
        let result = self.narrow(&|| context.interrupted());
        context.spend(self.work() - before);
        result?;
        for (&variable, &narrowed) in self.variables.iter().zip(&self.domains) {
            context.narrow(variable, narrowed)?;
        }
        self.disjunctions
            .iter_mut()
            .try_for_each(|disjunction| context.apply(disjunction))
    }

    fn cost(&self) -> u64 {
        let sweeps = if self.method == Method::Hc4 {
            1
        } else {
            1 + self.variables.len() as u64
        };
        sweeps * self.problem.program.tape.cost().max(1)
    }

    fn is_entailed(&self, domains: &[Interval]) -> bool {
        let _mode = DefaultMode::enter();
        let domains: Vec<Interval> = self
            .variables
            .iter()
            .map(|&variable| domains[variable])
            .collect();
        Prover::new(self.problem.clone(), None).truth(&domains) == Truth::True
    }
}
