//! A model's parameters, and the same model with variables in their places.

use rustc_hash::{FxHashMap, FxHashSet};
use surebox_interval_core::{DefaultMode, Interval};

use super::{Model, Variable};
use crate::expr::{Identity, Walk};
use crate::{Constraint, Expr, Number, Op};

fn address(expr: &Expr) -> *const Op {
    expr.op()
}

impl Expr {
    pub(crate) fn as_parameter(&self) -> Option<&Number> {
        match self.op() {
            Op::Constant(number) => Some(number).filter(|number| number.is_uncertain()),
            _ => None,
        }
    }

    pub(crate) fn has_parameter(&self) -> bool {
        self.fold(|node, below| node.as_parameter().is_some() || below.contains(&true))
    }

    /// Whether two constants are plainly the same number: equal fractions, or written alike.
    pub fn is_same_number(&self, other: &Self) -> bool {
        /// How deep two expressions are compared, which bounds the work.
        const DEPTH: usize = 6;
        fn is_alike(a: &Expr, b: &Expr, depth: usize) -> bool {
            let is_named = |x: &Number| {
                !matches!(
                    x.identity,
                    Identity::Enclosed | Identity::Uncertain | Identity::Unknown
                )
            };
            let mut pairs = a.operands().iter().zip(b.operands());
            a.is(b)
                || a.op() == b.op()
                    && !matches!(a.op(), Op::Constant(number) if !is_named(number))
                    && a.operands().len() == b.operands().len()
                    && pairs.all(|(a, b)| depth > 0 && is_alike(a, b, depth - 1))
        }
        is_alike(self, other, DEPTH)
            || self
                .exact_value(&[])
                .is_some_and(|x| other.exact_value(&[]) == Some(x))
    }
}

fn collect_bound<'a>(constraints: &'a [Constraint], found: &mut Vec<&'a Expr>) {
    for constraint in constraints {
        match constraint {
            Constraint::Holds(..) => {}
            Constraint::All(parts) | Constraint::Any(parts) => collect_bound(parts, found),
            Constraint::Quantified(inner) => {
                found.push(&inner.parameter);
                collect_bound(std::slice::from_ref(&inner.body), found);
            }
        }
    }
}

impl Model {
    /// The parameters that quantifiers bind.
    pub(crate) fn bound_parameters(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        collect_bound(&self.constraints, &mut found);
        found
    }

    /// The parameters that no quantifier binds, in the order in which they occur.
    pub(crate) fn free_parameters(&self) -> Vec<Expr> {
        let mut seen: FxHashSet<_> = self.bound_parameters().into_iter().map(address).collect();
        let (mut walk, mut found) = (Walk::default(), Vec::new());
        self.for_each_expr(|expr| {
            walk.fold(expr, |node, _: &[()]| {
                if node.as_parameter().is_some() && seen.insert(address(node)) {
                    found.push(node.clone());
                }
            });
        });
        found
    }

    /// The model with a further variable for each interval constant, or `None` if it has none. Its
    /// solutions, without those variables, are this model's. Quantified parameters stay as they are.
    pub fn with_parameters_as_variables(&self) -> Option<Self> {
        let _mode = DefaultMode::enter();
        let parameters = self.free_parameters();
        (!parameters.is_empty()).then(|| self.lifted(&parameters))
    }

    /// The model with further variables in the places of these parameters.
    pub(crate) fn lifted<'a>(&self, parameters: impl IntoIterator<Item = &'a Expr>) -> Self {
        let (mut variables, mut replacements) = (self.variables.clone(), FxHashMap::default());
        for parameter in parameters {
            if let Some(number) = parameter.as_parameter() {
                replacements.insert(address(parameter), Expr::variable(variables.len()));
                let name = format!("{}", number.enclosure);
                variables.push(Variable {
                    inner: number.inner(),
                    ..Variable::new(name, number.enclosure)
                });
            }
        }
        let model = self.with_leaves(|leaf| replacements.get(&address(leaf)).cloned());
        Self { variables, ..model }
    }

    /// The model with its value in the place of each variable that is fixed at one which is no double.
    pub(crate) fn with_fixed_values(&self) -> Option<Self> {
        let values: Vec<_> = self.variables.iter().map(Variable::inexact_value).collect();
        values.iter().any(Option::is_some).then(|| {
            self.with_leaves(|leaf| match leaf.op() {
                Op::Variable(index) => values.get(*index).copied()?.cloned(),
                _ => None,
            })
        })
    }

    /// The model with other leaves. A power keeps its meaning, whatever its exponent becomes.
    fn with_leaves(&self, replace: impl Fn(&Expr) -> Option<Expr>) -> Self {
        let mut walk = Walk::default();
        self.map(|expr| {
            walk.fold(expr, |node, operands: &[Expr]| {
                match operands.iter().zip(node.operands()).all(|(a, b)| a.is(b)) {
                    true => replace(node).unwrap_or_else(|| node.clone()),
                    false => Expr::new(node.op().clone(), operands.to_vec()),
                }
            })
        })
    }

    /// The same model, with each of its first variables held to its side of a box.
    pub fn within(&self, bounds: &[Interval]) -> Self {
        let mut model = self.clone();
        for (variable, x) in model.variables.iter_mut().zip(bounds) {
            if !variable.domain.is_subset(*x) {
                (variable.domain, variable.inner) =
                    (variable.domain.intersect(*x), variable.inner.intersect(*x));
                variable.exact = super::ExactBounds::default();
            }
        }
        model
    }
}
