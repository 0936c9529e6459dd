//! A model compiled for solving. It is immutable, and shared between threads.

use std::sync::{Arc, OnceLock};

use surebox_interval_core::Interval;

use crate::graph::{Id, Lowering, Root};
use crate::network::Program;
use crate::tape::{Cell, Cone, Tape};
use crate::{Constraint, Model, Op, Relation, Sense, Technique, Variable};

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

/// A compiled model.
///
/// It has two tapes. Proofs use the `plain` one, which keeps the author's expressions and so their
/// accuracy. Narrowing uses the `program`, whose expressions are rewritten to overestimate less.
#[derive(Debug)]
pub struct System {
    pub(crate) variables: Vec<Variable>,
    pub(crate) integer: Vec<bool>,
    idle: Vec<bool>,
    pub(crate) comparisons: Vec<Comparison>,
    pub(crate) logic: Vec<Logic>,
    /// What is minimised: the plain tape's last root. The program's has the slot given.
    pub(crate) objective: Option<(Root, Cell, Root)>,
    pub(crate) uncertain: bool,
    pub(crate) plain: Arc<Tape>,
    pub(crate) program: Arc<Program>,
    cones: OnceLock<Vec<Cone>>,
}

fn lower<'a>(
    constraint: &'a Constraint,
    lowering: &mut Lowering<'a>,
    comparisons: &mut Vec<Comparison>,
) -> Logic {
    let mut all = |parts: &'a [Constraint]| {
        parts
            .iter()
            .map(|part| lower(part, lowering, comparisons))
            .collect()
    };
    match constraint {
        Constraint::All(parts) => Logic::All(all(parts)),
        Constraint::Any(parts) => Logic::Any(all(parts)),
        Constraint::Holds(expr, relation) => {
            let root = if *relation == Relation::Integer {
                lowering.whole(expr)
            } else {
                lowering.root(expr)
            };
            comparisons.push(Comparison {
                root,
                relation: *relation,
            });
            Logic::Holds(comparisons.len() - 1)
        }
    }
}

impl System {
    /// Compiles the constraints, and the objective if asked to.
    pub fn new(
        model: &Model,
        with_objective: bool,
        without: &[Technique],
    ) -> Result<Self, UndeclaredVariable> {
        let variables = model.variables().to_vec();
        let mut integer: Vec<bool> = variables.iter().map(Variable::is_integer).collect();
        let (mut lowering, mut comparisons, mut logic) =
            (Lowering::new(variables.len()), Vec::new(), Vec::new());
        for constraint in model.constraints() {
            if let Constraint::Holds(expr, Relation::Integer) = constraint
                && let Op::Variable(index) = expr.op()
                && let Some(flag) = integer.get_mut(*index)
            {
                *flag = true;
            } else {
                logic.push(lower(constraint, &mut lowering, &mut comparisons));
            }
        }
        for index in (0..variables.len()).filter(|&index| integer[index]) {
            logic.push(Logic::Holds(comparisons.len()));
            comparisons.push(Comparison {
                root: lowering.whole_node(index as Id),
                relation: Relation::Integer,
            });
        }
        let goal = model
            .objective()
            .filter(|_| with_objective)
            .map(|(sense, expr)| {
                let root = lowering.root(expr);
                Root {
                    negated: root.negated != (sense == Sense::Maximize),
                    ..root
                }
            });
        let mut graph = lowering.finish().map_err(UndeclaredVariable)?;
        let nodes: Vec<Id> = comparisons
            .iter()
            .map(|x| x.root)
            .chain(goal)
            .map(|root| root.node)
            .collect();
        let plain = Arc::new(Tape::new(&graph, &nodes, None));

        let on_tape =
            |x: &Comparison| x.relation == Relation::Integer || !without.contains(&Technique::Hc4);
        let certain = || {
            logic
                .iter()
                .filter_map(|item| {
                    if let Logic::Holds(i) = item {
                        Some(comparisons[*i])
                    } else {
                        None
                    }
                })
                .filter(on_tape)
        };
        let mut roots: Vec<Root> = certain().map(|x| x.root).chain(goal).collect();
        if !without.contains(&Technique::Rewriting) {
            roots = graph.reformulate(&roots, &model.domains());
        }
        let nodes: Vec<Id> = roots.iter().map(|root| root.node).collect();
        let tape = Tape::new(&graph, &nodes, goal.and(nodes.last().copied()));
        let objective =
            goal.map(|goal| (goal, tape.roots[roots.len() - 1], roots[roots.len() - 1]));
        let range = |(x, root): (Comparison, &Root)| {
            (
                root.node_range(x.relation.allowed()),
                x.relation == Relation::Equal,
            )
        };
        let program = Arc::new(Program::new(
            tape,
            &certain().zip(&roots).map(range).collect::<Vec<_>>(),
        ));
        let uncertain = graph.constants.any_uncertain;
        let mut system = Self {
            idle: vec![false; variables.len()],
            variables,
            integer,
            comparisons,
            logic,
            objective,
            uncertain,
            plain,
            program,
            cones: OnceLock::new(),
        };
        system.find_idle_variables();
        Ok(system)
    }

    /// Sets aside the variables that no constraint mentions, if the others are then determined.
    fn find_idle_variables(&mut self) {
        if self.is_determined() || !self.has_equations() {
            return;
        }
        let tape = &self.plain;
        let mut idle: Vec<bool> = (0..self.variables.len()).map(|v| self.is_free(v)).collect();
        let used = tape
            .instructions
            .iter()
            .flat_map(|x| tape.operands(x))
            .chain(tape.roots.iter().copied());
        for cell in used.filter(|&cell| (cell as usize) < tape.variable_count) {
            idle[cell as usize] = false;
        }
        self.idle = idle;
        if !self.is_determined() {
            self.idle.fill(false);
        }
    }

    /// Whether a dimension is a variable that plays no part, and need never be split.
    pub fn is_idle(&self, dimension: usize) -> bool {
        self.idle.get(dimension).is_some_and(|idle| *idle)
    }

    /// The cone of each comparison, and then the objective's.
    pub(crate) fn cones(&self) -> &[Cone] {
        self.cones.get_or_init(|| self.plain.cones())
    }

    /// The model's variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Whether a dimension takes only integers.
    pub fn is_integer(&self, dimension: usize) -> bool {
        self.integer.get(dimension).is_some_and(|integer| *integer)
    }

    /// Whether a variable ranges over the reals, and is neither idle nor fixed by its declaration.
    pub(crate) fn is_free(&self, variable: usize) -> bool {
        !self.integer[variable]
            && !self.idle[variable]
            && !self.variables[variable].domain().is_point()
    }

    /// Whether there are enough equations for the solutions to be isolated, as a rule.
    pub fn is_determined(&self) -> bool {
        fn equations(logic: &Logic, comparisons: &[Comparison]) -> usize {
            match logic {
                Logic::Holds(i) => usize::from(comparisons[*i].relation == Relation::Equal),
                Logic::All(parts) => parts.iter().map(|part| equations(part, comparisons)).sum(),
                Logic::Any(parts) => parts
                    .iter()
                    .map(|part| equations(part, comparisons))
                    .max()
                    .unwrap_or(0),
            }
        }
        let free = (0..self.variables.len())
            .filter(|&variable| self.is_free(variable))
            .count();
        self.logic
            .iter()
            .map(|item| equations(item, &self.comparisons))
            .sum::<usize>()
            >= free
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
            .map(|(_, slot, _)| slot as usize)
            .filter(|&slot| slot >= self.variables.len())
    }

    /// A hash of the program. The dimensions past the variables mean the same where it is the same.
    pub fn layout(&self) -> u64 {
        self.program.tape.fingerprint()
    }

    /// For each dimension, the first dimension that a chain of constraints links it to.
    pub fn blocks(&self) -> Vec<usize> {
        fn leader(leaders: &mut [usize], mut slot: usize) -> usize {
            while leaders[slot] != slot {
                leaders[slot] = leaders[leaders[slot]];
                slot = leaders[slot];
            }
            slot
        }
        let tape = &self.program.tape;
        if self.objective.is_some()
            || self
                .logic
                .iter()
                .any(|item| !matches!(item, Logic::Holds(_)))
        {
            return vec![0; tape.dimension_count];
        }
        let mut leaders: Vec<usize> = (0..tape.slot_count).collect();
        for rule in &tape.rules {
            for &slot in tape.slots(rule) {
                let (a, b) = (
                    leader(&mut leaders, slot as usize),
                    leader(&mut leaders, rule.head as usize),
                );
                leaders[a.max(b)] = a.min(b);
            }
        }
        (0..tape.dimension_count)
            .map(|slot| leader(&mut leaders, slot))
            .collect()
    }
}
