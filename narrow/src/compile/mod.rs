//! A model compiled for solving. It is immutable, and shared between threads.

mod definition;
pub(crate) mod graph;
mod lowered;
mod presolve;
mod structure;
mod symmetry;
pub(crate) mod tape;

use std::sync::Arc;

use surebox_interval_core::{DefaultMode, Interval};
use surebox_propagate::Inconsistent;

use definition::Definition;
use lowered::Lowered;

use crate::compile::graph::{Id, Root};
use crate::eval::network::Program;
use crate::eval::{Cell, Cone, Tape};
use crate::fit::Fit;
use crate::{Constraint, Expr, Model, Relation, Technique, Variable};

/// A constraint or the objective uses a variable that the model does not declare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the model uses variable number {0}, which it does not declare")]
pub struct UndeclaredVariable(usize);

/// A constraint, over the numbers of its comparisons.
#[derive(Clone, Debug)]
pub(crate) enum Logic {
    Holds(usize),
    All(Vec<Logic>),
    Any(Vec<Logic>),
    /// The comparison follows from others, wherever it is defined.
    Implied(usize),
    /// The parameter is an interval constant, unless it has been made this variable.
    Quantified {
        is_universal: bool,
        variable: Option<usize>,
        body: Box<Logic>,
    },
}

impl Logic {
    /// The numbers of the comparisons inside.
    pub(crate) fn comparisons(&self) -> Vec<usize> {
        match self {
            Self::Holds(number) | Self::Implied(number) => vec![*number],
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().flat_map(Self::comparisons).collect()
            }
            Self::Quantified { body, .. } => body.comparisons(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison {
    pub(crate) root: Root,
    pub(crate) relation: Relation,
}

impl Relation {
    /// The closure of the values that stand in the relation.
    pub(crate) fn allowed(self) -> Interval {
        match self {
            Self::Equal => Interval::ZERO,
            Self::AtMost | Self::Below => Interval::new(f64::NEG_INFINITY, 0.0),
            Self::Integer => Interval::ENTIRE,
        }
    }
}

/// What is minimised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Objective {
    /// The plain tape's last root.
    pub(crate) as_written: Root,
    /// The program's slot for it.
    pub(crate) slot: Cell,
    pub(crate) rewritten: Root,
    pub(crate) definition: Option<Definition>,
}

/// A compiled model. Its *rows* are the expressions of its comparisons, each of which stands in a
/// [`Relation`] to zero, and then what is minimised.
///
/// It has two tapes. Proofs use the `plain` one, which keeps the author's expressions and so their
/// accuracy. Narrowing uses the `program`, whose expressions are rewritten to overestimate less.
#[derive(Debug)]
pub struct Problem {
    pub(crate) variables: Vec<Variable>,
    pub(crate) integer: Vec<bool>,
    idle: Vec<bool>,
    pub(crate) comparisons: Vec<Comparison>,
    pub(crate) logic: Vec<Logic>,
    /// The model, and for each comparison the place of its constraint there and its expression.
    pub(crate) model: Model,
    pub(crate) sources: Vec<(Option<usize>, Expr)>,
    /// Whether each variable is fixed at a value that is no double, which stands in its place.
    pub(crate) fixed: Vec<bool>,
    pub(crate) has_quantifiers: bool,
    /// The linear equations that follow from the others, and are left out of `logic`.
    pub(crate) implied: Vec<usize>,
    pub(crate) objective: Option<Objective>,
    pub(crate) fit: Option<Fit>,
    is_plain_fit: bool,
    /// The constraints that are disjunctions, which the program leaves out.
    pub(crate) disjunctions: Vec<Constraint>,
    pub(crate) uncertain: bool,
    pub(crate) plain: Arc<Tape>,
    pub(crate) program: Arc<Program>,
    /// The cone of each comparison, and then the objective's.
    pub(crate) cones: Vec<Cone>,
}

/// The settings for compiling a [`Problem`].
#[must_use = "nothing is compiled until `build`"]
pub struct ProblemBuilder<'a> {
    model: &'a Model,
    with_objective: bool,
    without: Vec<Technique>,
    stop: &'a dyn Fn() -> bool,
}

impl<'a> ProblemBuilder<'a> {
    /// Compiles the objective too, if the model has one.
    pub fn with_objective(self, with_objective: bool) -> Self {
        Self {
            with_objective,
            ..self
        }
    }

    /// Switches a technique off, if it is one that acts while compiling.
    pub fn without(mut self, technique: Technique) -> Self {
        self.without.push(technique);
        self
    }

    /// Skips the optional steps once `stop` gives `true`.
    pub fn until(self, stop: &'a dyn Fn() -> bool) -> Self {
        Self { stop, ..self }
    }

    /// Compiles the model.
    pub fn build(self) -> Result<Arc<Problem>, UndeclaredVariable> {
        Ok(self.compile(&|| false)?.expect("nothing abandons it"))
    }

    /// As [`build`](Self::build), but a large model is abandoned, with `None`, once it is
    /// [told to stop](Self::until).
    pub fn build_unless_stopped(self) -> Result<Option<Arc<Problem>>, UndeclaredVariable> {
        self.compile(self.stop)
    }

    fn compile(
        &self,
        abandon: &dyn Fn() -> bool,
    ) -> Result<Option<Arc<Problem>>, UndeclaredVariable> {
        let _mode = DefaultMode::enter();
        let substituted = self.model.with_fixed_values();
        let model = substituted.as_ref().unwrap_or(self.model);
        let lowered = Lowered::new(model, self.with_objective, abandon)?;
        let finish = |lowered| Problem::new(model, lowered, &self.without, self.stop, abandon);
        Ok(lowered.and_then(finish).map(Arc::new))
    }
}

impl Problem {
    /// Starts to compile a model's constraints.
    pub fn builder(model: &Model) -> ProblemBuilder<'_> {
        ProblemBuilder {
            model,
            with_objective: false,
            without: Vec::new(),
            stop: &|| false,
        }
    }

    fn new(
        model: &Model,
        mut lowered: Lowered,
        without: &[Technique],
        stop: &dyn Fn() -> bool,
        abandon: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let is_large = lowered.graph.nodes().len() >= graph::NODES_PER_POLL;
        let go_on = || (!(is_large && abandon())).then_some(());
        let nodes: Vec<Id> = lowered
            .comparisons
            .iter()
            .map(|x| x.root)
            .chain(lowered.goal)
            .map(|root| root.node)
            .collect();
        let mut plain = Tape::new(&lowered.graph, &nodes, None);
        go_on()?;
        let cones = plain.take_cones();
        let (mut bounds, mut implied) = (model.domains().into_vec(), Vec::new());
        if !without.contains(&Technique::Presolve) && !stop() {
            let equations = lowered
                .certain()
                .filter(|(_, x)| x.relation == Relation::Equal)
                .map(|(number, x)| (number, x.root));
            match presolve::solve(&lowered.graph, equations, &mut bounds, stop) {
                Ok(found) => implied = found,
                Err(Inconsistent) => bounds.fill(Interval::EMPTY),
            }
            if bounds.iter().any(|x| x.width() == f64::INFINITY) {
                lowered.cut_tails(&plain, &cones, &mut bounds);
            }
        }
        go_on()?;
        let recognise = |goal: Root| {
            Fit::recognise(
                &plain,
                &goal,
                &cones.last()?.variables,
                &lowered.integer,
                &bounds,
            )
        };
        let fit = lowered
            .goal
            .filter(|_| !without.contains(&Technique::Rewriting))
            .and_then(recognise);
        let is_plain_fit = fit.is_some() && !lowered.is_constrained();
        let (program, objective) = lowered.program(bounds, is_plain_fit, without, stop);
        go_on()?;
        let Lowered {
            graph,
            integer,
            comparisons,
            mut logic,
            ..
        } = lowered;
        logic.retain(
            |item| !matches!(item, Logic::Holds(number) if implied.binary_search(number).is_ok()),
        );
        let has_quantifiers = !model.bound_parameters().is_empty();
        let mut problem = Self {
            sources: lowered::sources(model, &integer),
            model: model.clone(),
            fixed: model
                .variables()
                .iter()
                .map(|x| x.inexact_value().is_some())
                .collect(),
            has_quantifiers,
            variables: model.variables().to_vec(),
            idle: vec![false; integer.len()],
            integer,
            comparisons,
            logic,
            implied,
            objective,
            fit,
            is_plain_fit,
            disjunctions: (model.constraints().iter())
                .filter(|constraint| !matches!(constraint, Constraint::Holds(..)))
                .cloned()
                .collect(),
            uncertain: graph.constants.any_uncertain
                && !(has_quantifiers && model.free_parameters().is_empty()),
            plain: Arc::new(plain),
            program: Arc::new(program),
            cones,
        };
        if !without.contains(&Technique::Presolve) {
            problem.find_dependent_equations(stop);
        }
        problem.find_idle_variables();
        go_on().map(|()| problem)
    }

    /// The model's variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// How each comparison's row must stand to zero, in the order written. Some may be cases of a
    /// disjunction, which a solution need not meet.
    pub fn relations(&self) -> impl ExactSizeIterator<Item = Relation> {
        self.comparisons
            .iter()
            .map(|comparison| comparison.relation)
    }

    /// The row of what is minimised, if an objective was compiled. A maximum's is negated.
    pub fn objective_row(&self) -> Option<usize> {
        self.objective.map(|_| self.comparisons.len())
    }

    pub(crate) fn root(&self, row: usize) -> &Root {
        match &self.objective {
            Some(objective) if row == self.comparisons.len() => &objective.as_written,
            _ => &self.comparisons[row].root,
        }
    }

    /// Whether a dimension takes only integers.
    pub fn is_integer(&self, dimension: usize) -> bool {
        self.integer.get(dimension).is_some_and(|integer| *integer)
    }

    /// The number of squares in the objective, if it is a sum of many in a few variables, and otherwise 0.
    pub fn reading_count(&self) -> usize {
        self.fit.as_ref().map_or(0, |fit| fit.reading_count)
    }

    /// Whether there are [readings](Self::reading_count) and no constraints. HC4 and the relaxations then
    /// leave the objective to [`LeastSquares`](crate::stage::LeastSquares), which every pipeline is given.
    pub fn is_plain_fit(&self) -> bool {
        self.is_plain_fit
    }

    pub(crate) fn definition(&self) -> Option<Definition> {
        self.objective?.definition
    }

    /// Whether a dimension is a variable that need never be split: it plays no part, or only names the
    /// objective.
    pub fn is_idle(&self, dimension: usize) -> bool {
        self.is_inert(dimension) || self.definition().is_some_and(|x| x.variable() == dimension)
    }

    pub(crate) fn is_inert(&self, dimension: usize) -> bool {
        self.idle.get(dimension).is_some_and(|idle| *idle)
            || self.fixed.get(dimension) == Some(&true)
    }

    /// The side of a box that stands for one value of a variable: that value, unless the variable is
    /// fixed at one which is no double.
    pub(crate) fn point(&self, variable: usize, value: f64) -> Interval {
        match self.fixed[variable] {
            true => self.variables[variable].domain(),
            false => Interval::point(value),
        }
    }

    /// Whether each side of a box stands for one value.
    pub fn is_point(&self, domains: &[Interval]) -> bool {
        domains
            .iter()
            .zip(&self.fixed)
            .all(|(x, is_fixed)| x.is_point() || *is_fixed)
    }

    /// The rows of the comparisons that every solution meets.
    pub fn certain(&self) -> impl Iterator<Item = usize> {
        let numbers = self.logic.iter().filter_map(|item| match item {
            Logic::Holds(number) | Logic::Implied(number) => Some(*number),
            Logic::All(_) | Logic::Any(_) | Logic::Quantified { .. } => None,
        });
        numbers.chain(self.implied.iter().copied())
    }

    /// Whether a constraint or the objective is undefined somewhere, or may be.
    pub fn is_partial(&self) -> bool {
        let is_partial =
            |x: &tape::Instruction| x.partial && x.function != Some(graph::Function::Whole);
        self.plain.instructions.iter().any(is_partial)
    }

    /// Whether an equation may hold throughout a box: by a parameter, or by a function with flat parts.
    pub fn may_have_plateaus(&self) -> bool {
        let is_flat = |function: graph::Function| {
            use crate::Binary::{Max, Min};
            function.has_jumps() || matches!(function, graph::Function::Binary(Min | Max))
        };
        self.uncertain
            || self.has_quantifiers
            || self
                .plain
                .instructions
                .iter()
                .filter_map(|x| x.function)
                .any(is_flat)
    }

    /// Whether a constraint has `for_all` or `exists` inside another connective or around it.
    pub fn has_quantifiers(&self) -> bool {
        self.has_quantifiers
    }

    /// Whether a variable ranges over the reals, and is neither idle nor fixed by its declaration.
    pub(crate) fn is_free(&self, variable: usize) -> bool {
        !self.integer[variable]
            && !self.is_inert(variable)
            && !self.variables[variable].domain().is_point()
    }

    /// Whether any comparison is an equation.
    pub fn has_equations(&self) -> bool {
        self.comparisons
            .iter()
            .any(|comparison| comparison.relation == Relation::Equal)
    }

    /// Whether a constant stands for a range, which makes each solution a thick set.
    pub fn is_uncertain(&self) -> bool {
        self.uncertain
    }

    /// The number of dimensions: the variables, then the sums that several constraints share.
    pub fn dimension_count(&self) -> usize {
        self.program.tape.dimension_count
    }

    /// The dimension that holds the objective, unless a variable does.
    pub fn objective_dimension(&self) -> Option<usize> {
        self.objective
            .map(|objective| objective.slot as usize)
            .filter(|&slot| slot >= self.variables.len())
    }

    /// A hash of the compiled form. The dimensions past the variables mean the same where it is the same.
    pub fn layout(&self) -> u64 {
        self.program.tape.fingerprint()
    }
}
