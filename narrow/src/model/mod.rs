//! A problem as its author states it: variables, constraints and perhaps an objective.

mod constraint;
pub(crate) mod expr;
mod parameters;
mod parts;
mod released;
mod stored;
mod text;

use surebox_interval_core::{DefaultMode, Interval, IntervalBox};

pub use constraint::{Constraint, Quantified, Relation};

use crate::Expr;

/// A variable of a [`Model`].
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    name: String,
    domain: Interval,
    /// The doubles that certainly lie within the declared bounds.
    inner: Interval,
    integer: bool,
    tolerance: Option<f64>,
    start: Option<f64>,
    exact: ExactBounds,
}

/// The lower and the upper bound as constants, if one of them is no double.
#[derive(Clone, Debug, Default)]
struct ExactBounds(Option<Box<[Option<Expr>; 2]>>);

impl PartialEq for ExactBounds {
    /// The enclosures beside them are compared.
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Variable {
    /// A real variable that ranges over exactly `domain`.
    pub fn new(name: impl Into<String>, domain: Interval) -> Self {
        Self {
            name: name.into(),
            domain,
            inner: domain,
            integer: false,
            tolerance: None,
            start: None,
            exact: ExactBounds::default(),
        }
    }

    /// A real variable whose bounds are not doubles, given by an enclosure of each; `None` is no
    /// bound. No proof then counts a point between a bound and its rounding as a solution.
    pub fn between(name: impl Into<String>, low: Option<Interval>, high: Option<Interval>) -> Self {
        DefaultMode::run(|| {
            let (outer_lo, inner_lo) = low.map_or((f64::NAN, f64::NAN), |x| (x.lo(), x.hi()));
            let (inner_hi, outer_hi) = high.map_or((f64::NAN, f64::NAN), |x| (x.lo(), x.hi()));
            let inner = Interval::new(inner_lo, inner_hi);
            Self {
                inner,
                ..Self::new(name, Interval::new(outer_lo, outer_hi))
            }
        })
    }

    /// A real variable between two constants; `None` is no bound. A solution that lies exactly on such
    /// a bound can be proved, even if it is no double.
    pub fn bounded_by(name: impl Into<String>, low: Option<Expr>, high: Option<Expr>) -> Self {
        // No point is certainly within a bound that may be undefined, or that is no constant.
        let end = |bound: &Option<Expr>, inward: f64| {
            let beyond = inward * Interval::new(f64::MAX, f64::INFINITY);
            let enclosure = |x: &Expr| x.as_number().unwrap_or_else(|| x.range(&[]).hull(beyond));
            bound.as_ref().map(enclosure)
        };
        let variable = Self::between(name, end(&low, 1.0), end(&high, -1.0));
        let exact = [low, high]
            .map(|bound| bound.filter(|x| x.as_number().is_some() && !x.has_parameter()));
        let is_needed = variable.inner != variable.domain && exact.iter().any(Option::is_some);
        Self {
            exact: ExactBounds(is_needed.then(|| Box::new(exact))),
            ..variable
        }
    }

    /// The lower bound for side 0 and the upper for 1, if it is finite and known exactly.
    pub(crate) fn exact_bound(&self, side: usize) -> Option<Expr> {
        let [outer, inner] = [self.domain, self.inner].map(|x| [x.lo(), x.hi()][side]);
        let given = self
            .exact
            .0
            .as_ref()
            .and_then(|bounds| bounds[side].clone());
        given.or_else(|| (outer == inner && outer.is_finite()).then(|| outer.into()))
    }

    /// The one value that it can take, if that is no double.
    pub(crate) fn inexact_value(&self) -> Option<&Expr> {
        let [low, high] = self.exact.0.as_deref()?.each_ref().map(Option::as_ref);
        low.zip(high)
            .filter(|(low, high)| low.is_same_number(high))
            .map(|(low, _)| low)
    }

    /// Restricts the variable to integers.
    pub fn integer(self) -> Self {
        Self {
            integer: true,
            ..self
        }
    }

    /// Sets the width below which this variable is not split, in place of the solver's default.
    pub fn with_tolerance(self, width: f64) -> Self {
        Self {
            tolerance: Some(width),
            ..self
        }
    }

    /// Suggests a value from which to look for the optimum. It is ignored unless it is finite.
    pub fn starting_at(self, value: f64) -> Self {
        Self {
            start: value.is_finite().then_some(value),
            ..self
        }
    }

    /// The value set by [`starting_at`](Self::starting_at).
    pub fn start(&self) -> Option<f64> {
        self.start
    }

    /// The name used in reports.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// An interval that holds every value allowed.
    pub fn domain(&self) -> Interval {
        self.domain
    }

    /// An interval in which every value is certainly within the bounds.
    pub fn inner_domain(&self) -> Interval {
        self.inner
    }

    /// Whether the variable was declared as an integer.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// The width set by [`with_tolerance`](Self::with_tolerance).
    pub fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }
}

/// Whether the objective is to be small or large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// As small as possible.
    Minimize,
    /// As large as possible.
    Maximize,
}

/// Variables, constraints on them, and an optional objective.
///
/// ```
/// use surebox_narrow::{Interval, Model};
///
/// let mut model = Model::new();
/// let x = model.variable("x", Interval::new(-2.0, 2.0));
/// let y = model.variable("y", Interval::ENTIRE);
/// model.require(y.equals(x.powi(2)));
/// model.require((x.powi(2) + y.powi(2)).equals(1));
/// assert_eq!(model.constraints().len(), 2);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    variables: Vec<Variable>,
    constraints: Vec<Constraint>,
    /// The names of some constraints, by ascending place.
    names: Vec<(usize, String)>,
    objective: Option<(Sense, Expr)>,
    /// How the first release misread the text, for the refusal of its checkpoints.
    correction: Option<&'static str>,
    /// Constraints as that release built them, by place, where they mean the same as today's.
    released: Vec<(usize, Constraint)>,
}

impl Model {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a real variable.
    pub fn variable(&mut self, name: impl Into<String>, domain: Interval) -> Expr {
        self.declare(Variable::new(name, domain))
    }

    /// Declares a variable of any kind. Variables are indexed in the order declared.
    pub fn declare(&mut self, variable: Variable) -> Expr {
        self.variables.push(variable);
        Expr::variable(self.variables.len() - 1)
    }

    /// Adds a constraint. A conjunction is added part by part.
    pub fn require(&mut self, constraint: Constraint) {
        match constraint {
            Constraint::All(parts) => parts.into_iter().for_each(|part| self.require(part)),
            Constraint::Any(mut parts) if parts.len() == 1 => self.require(parts.remove(0)),
            // A parameter that no quantifier binds stands for some value.
            Constraint::Quantified(inner) if !inner.is_universal => self.require(inner.body),
            other => self.constraints.push(other),
        }
    }

    /// As [`require`](Self::require), with a name for reports.
    pub fn require_named(&mut self, name: &str, constraint: Constraint) {
        let first = self.constraints.len();
        self.require(constraint);
        (self.names).extend((first..self.constraints.len()).map(|place| (place, name.into())));
    }

    /// The name of the constraint at this place, if it was given one.
    pub fn constraint_name(&self, place: usize) -> Option<&str> {
        let found = self.names.binary_search_by_key(&place, |(place, _)| *place);
        Some(&self.names[found.ok()?].1)
    }

    /// Sets the objective, to be made as small as possible.
    pub fn minimize(&mut self, objective: impl Into<Expr>) {
        self.objective = Some((Sense::Minimize, objective.into()));
    }

    /// Sets the objective, to be made as large as possible.
    pub fn maximize(&mut self, objective: impl Into<Expr>) {
        self.objective = Some((Sense::Maximize, objective.into()));
    }

    /// The variables, in the order declared.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The constraints, in the order added.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The objective, if one was set.
    pub fn objective(&self) -> Option<(Sense, &Expr)> {
        self.objective.as_ref().map(|(sense, expr)| (*sense, expr))
    }

    /// The box of the variables' domains.
    pub fn domains(&self) -> IntervalBox {
        self.variables.iter().map(Variable::domain).collect()
    }

    /// Calls `visit` on the expression of each comparison, and then on the objective.
    pub(crate) fn for_each_expr<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        for constraint in &self.constraints {
            constraint.for_each(&mut |expr, _| visit(expr));
        }
        self.objective.iter().for_each(|(_, expr)| visit(expr));
    }

    /// The same statements about other expressions.
    pub(crate) fn map<'a>(&'a self, mut change: impl FnMut(&'a Expr) -> Expr) -> Self {
        Self {
            variables: self.variables.clone(),
            constraints: (self.constraints.iter().map(|x| x.map(&mut change))).collect(),
            objective: (self.objective.as_ref()).map(|(sense, expr)| (*sense, change(expr))),
            names: self.names.clone(),
            correction: self.correction,
            released: Vec::new(),
        }
    }
}
