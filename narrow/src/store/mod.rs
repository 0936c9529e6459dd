//! The two-solver store of Chiu and Lee: linear equations go to preconditioned Gauss-Seidel, the
//! rest to primitive contractors, and the two narrow the same variables. Beside them, a simplex method
//! decides the linear constraints whose coefficients are exact.

mod cooperate;
mod disjunction;
mod equations;
mod exact;
mod export;
mod form;
mod linearise;
mod polyhedron;
mod post;
mod proof;
mod rational;
mod roots;
mod scalar;
mod variable;
mod verdict;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use surebox_interval_core::{DefaultMode, Interval};
use surebox_linear_gs::{Incremental, LinearSolver};
use surebox_propagate::{Engine, Inconsistent, Stopping};

pub use polyhedron::{LinearRelation, Optimum};
pub use post::Class;
pub use rational::Rational;
pub use variable::Bounds;

use crate::primitive::Primitive;
use crate::{Constraint, Expr, Relation};
use disjunction::Disjunction;
use exact::Exact;
use form::{Form, Key};
use scalar::Scalar;
use variable::Facts;

/// Narrowing stops once a stretch of this much work has gained less than a few bits.
const WINDOW: u64 = 4096;
const BITS_PER_WORK: f64 = 1e-3;

/// A constraint as it was posted.
#[derive(Clone, Debug)]
struct Posted {
    /// One that was posted as a linear form is written out only if a search or a proof needs it.
    constraint: OnceLock<Constraint>,
    linear: Option<(Form, Relation)>,
    role: Role,
}

impl Posted {
    fn constraint(&self) -> &Constraint {
        self.constraint.get_or_init(|| {
            let (form, relation) = self
                .linear
                .as_ref()
                .expect("it was posted in one way or the other");
            Constraint::Holds(form.to_expr(), *relation)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// It holds when its equations, primitives and facts do.
    Open,
    /// It follows from the constraints before it.
    Implied,
    /// Only the constraint itself says what it means.
    Disjunction,
    /// A disjunction whose last case was posted in its place.
    Resolved,
}

#[derive(Clone, Debug)]
struct Nonlinear {
    contractor: usize,
    primitive: Primitive,
    state: State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Nonlinear,
    /// The linear solver has an equation that follows from it.
    Relaxed,
    /// The linear solver has an equation that says the same.
    Moved,
}

#[derive(Clone, Debug)]
enum Change {
    Facts(usize, Box<Facts>),
    State(usize, State),
    Definition(Key),
    Resolved(usize),
    Fixed(usize),
}

/// A state of a [`Store`] to return to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    narrowing: surebox_propagate::Mark,
    equations: usize,
    nonlinear: usize,
    disjunctions: usize,
    posted: usize,
    trail: usize,
    guesses: usize,
    exact: exact::Mark,
    undecidable: usize,
}

/// Real and integer variables under constraints that are posted one at a time, and can be undone.
///
/// A variable is the number that [`variable`](Self::variable) returns, and appears in expressions
/// as [`Expr::variable`]; any other number panics, as for a slice. After an operation returns
/// [`Inconsistent`], further ones return the same until [`undo`](Self::undo).
///
/// ```
/// use surebox_narrow::store::Store;
/// use surebox_narrow::{Expr, Interval};
///
/// let mut store = Store::new();
/// let (i, j) = (store.variable(), store.variable());
/// let (x, y) = (Expr::variable(i), Expr::variable(j));
/// store.post(&(&x + &y).equals(5))?;
///
/// let mark = store.mark();
/// store.post(&(&x - &y).equals(6))?;
/// assert_eq!(store.domain(i), Interval::point(5.5));
///
/// store.undo(mark);
/// store.post(&x.greater_than(3))?;
/// store.post(&y.at_least(-1))?;
/// assert_eq!(store.bounds(i).to_string(), "(3, 6]");
///
/// // Inequalities that leave no room are an equation, and fix both variables.
/// store.post(&(&x * 2).at_most(&y * 7))?;
/// store.post(&(&y * 7).at_most(&x * 2))?;
/// assert_eq!(store.fraction(i), Some((35, 9)));
/// # Ok::<(), surebox_propagate::Inconsistent>(())
/// ```
#[derive(Clone)]
pub struct Store {
    narrowing: surebox_propagate::Store<Interval>,
    /// The empty store, from which changes are counted.
    origin: surebox_propagate::Mark,
    linear: Box<dyn LinearSolver>,
    equation_count: usize,
    exact: Exact,
    /// How many linear constraints are inexact, or ask for an integer.
    undecidable: usize,
    facts: Vec<Facts>,
    /// In the order of their contractors.
    nonlinear: Vec<Nonlinear>,
    /// Likewise.
    disjunctions: Vec<Disjunction>,
    posted: Vec<Posted>,
    /// The variable that stands for each linear form.
    definitions: FxHashMap<Key, usize>,
    trail: Vec<Change>,
    /// How many linear equations have taken a narrow domain for a constant.
    guesses: usize,
    /// Variables whose facts changed since they were last reviewed.
    touched: Vec<usize>,
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

impl Store {
    /// An empty store, with the [`Incremental`] linear solver.
    pub fn new() -> Self {
        Self::with_solver(Incremental::new())
    }

    /// An empty store with another linear solver, whose equations are dropped.
    pub fn with_solver(mut solver: impl LinearSolver + 'static) -> Self {
        solver.undo(0);
        let stopping = Stopping::fixpoint().diminishing_returns(BITS_PER_WORK, WINDOW);
        let narrowing =
            surebox_propagate::Store::with_engine(Engine::new().with_stopping(stopping));
        Self {
            origin: narrowing.mark(),
            narrowing,
            linear: Box::new(solver),
            equation_count: 0,
            exact: Exact::default(),
            undecidable: 0,
            facts: Vec::new(),
            nonlinear: Vec::new(),
            disjunctions: Vec::new(),
            posted: Vec::new(),
            definitions: FxHashMap::default(),
            trail: Vec::new(),
            guesses: 0,
            touched: Vec::new(),
        }
    }

    /// Makes propagation return early, and soundly, while `flag` is raised.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.exact.tableau.interrupt = Some(flag.clone());
        self.narrowing.set_interrupt(flag);
    }

    /// Adds an unbounded real variable. The numbers ascend, with gaps for the store's own variables.
    ///
    /// Post [`Expr::is_integer`] to make it an integer.
    pub fn variable(&mut self) -> usize {
        self.facts.push(Facts::default());
        self.narrowing.add_variable(Interval::ENTIRE)
    }

    /// An interval that holds the variable's value in every solution.
    pub fn domain(&self, variable: usize) -> Interval {
        *self.narrowing.get(variable)
    }

    /// The domains of all variables, by number.
    pub fn domains(&self) -> &[Interval] {
        self.narrowing.domains()
    }

    /// The domain, with the ends that are known to be excluded.
    pub fn bounds(&self, variable: usize) -> Bounds {
        let _mode = DefaultMode::enter();
        self.facts[variable].bounds(self.domain(variable))
    }

    /// The numerator and denominator of the variable's value, if it is known to be a small fraction.
    pub fn fraction(&self, variable: usize) -> Option<(i128, i128)> {
        let (top, bottom) = self.exact(variable)?.parts()?;
        Some((top.into(), bottom.into()))
    }

    /// The variable's value in every solution, if that is known exactly.
    pub fn exact(&self, variable: usize) -> Option<&Rational> {
        self.facts[variable].exact.as_ref()
    }

    /// The exact value, or else the domain.
    fn known(&self, variable: usize) -> Scalar {
        let exact = self.exact(variable).cloned();
        exact.map_or_else(|| self.domain(variable).into(), Scalar::Exact)
    }

    /// Whether the variable was constrained to be an integer.
    pub fn is_integer(&self, variable: usize) -> bool {
        self.facts[variable].is_integer
    }

    /// How many of the constraints posted hold the variable.
    pub fn degree(&self, variable: usize) -> usize {
        let holds_it = |posted: &&Posted| {
            let mut is_found = false;
            posted
                .constraint()
                .for_each(&mut |expr, _| is_found |= expr.variables().contains(&variable));
            is_found
        };
        self.posted.iter().filter(holds_it).count()
    }

    /// Posts that two variables are equal.
    pub fn equate(&mut self, x: usize, y: usize) -> Result<(), Inconsistent> {
        self.post(&Expr::variable(x).equals(Expr::variable(y)))?;
        self.guarded(|store| {
            store
                .share_facts(x, y)
                .and_then(|()| store.share_facts(y, x))
        })
    }

    /// Posts that a variable lies in `range`.
    pub fn narrow(&mut self, variable: usize, range: Interval) -> Result<(), Inconsistent> {
        let _mode = DefaultMode::enter();
        let x = Expr::variable(variable);
        let constraint = match (range.lo().is_finite(), range.hi().is_finite()) {
            _ if range.is_empty() => Constraint::Any(Vec::new()),
            _ if range.is_point() => x.equals(range.lo()),
            (true, true) => x.between(range.lo(), range.hi()),
            (true, false) => x.at_least(range.lo()),
            (false, true) => x.at_most(range.hi()),
            (false, false) => Constraint::All(Vec::new()),
        };
        self.post(&constraint).map(drop)
    }

    /// Narrows a domain by what a search has shown: `range` must hold the variable's value in every
    /// solution. Unlike [`narrow`](Self::narrow), it leaves no constraint for a proof to meet.
    pub fn deduce(&mut self, variable: usize, range: Interval) -> Result<(), Inconsistent> {
        self.guarded(|store| store.narrowing.narrow(variable, range).map(drop))
    }

    /// The present state, in constant time.
    pub fn mark(&mut self) -> Mark {
        Mark {
            narrowing: self.narrowing.mark(),
            equations: self.linear.mark(),
            nonlinear: self.nonlinear.len(),
            disjunctions: self.disjunctions.len(),
            posted: self.posted.len(),
            trail: self.trail.len(),
            guesses: self.guesses,
            exact: self.exact.mark(),
            undecidable: self.undecidable,
        }
    }

    /// Returns to `mark`, removing the variables and constraints added since.
    ///
    /// The mark can be used again. Later marks are no longer valid.
    pub fn undo(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail.min(self.trail.len())..).rev() {
            match change {
                Change::Facts(variable, old) => self.facts[variable] = *old,
                Change::State(index, old) => self.nonlinear[index].state = old,
                Change::Definition(key) => _ = self.definitions.remove(&key),
                Change::Fixed(variable) => self.facts[variable].exact = None,
                Change::Resolved(index) => self.posted[index].role = Role::Disjunction,
            }
        }
        self.narrowing.undo(mark.narrowing);
        self.linear.undo(mark.equations);
        self.equation_count = mark.equations;
        self.facts.truncate(self.narrowing.domains().len());
        self.nonlinear.truncate(mark.nonlinear);
        self.disjunctions.truncate(mark.disjunctions);
        self.posted.truncate(mark.posted);
        self.guesses = mark.guesses;
        self.exact.undo(mark.exact);
        self.undecidable = mark.undecidable;
    }

    fn facts_mut(&mut self, variable: usize) -> &mut Facts {
        self.trail.push(Change::Facts(
            variable,
            Box::new(self.facts[variable].clone()),
        ));
        self.touched.push(variable);
        &mut self.facts[variable]
    }

    fn auxiliary(&mut self) -> usize {
        let variable = self.variable();
        self.facts[variable].is_auxiliary = true;
        variable
    }
}
