//! `surebox.Constraint`.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use surebox_formats::limits::NESTING;
use surebox_interval_core::DefaultMode;
use surebox_narrow::{self as narrow, Relation};

use crate::expr::Expr;
use crate::owner::Owner;
use crate::refuse;

/// A condition on variables. Combine conditions with `&`, `|`, `~` and `implies`.
#[pyclass(frozen, module = "surebox")]
pub struct Constraint {
    pub inner: narrow::Constraint,
    pub owner: Owner,
    /// The levels of conjunction and disjunction, which the solver walks by recursion.
    depth: usize,
}

impl Constraint {
    pub fn comparison(inner: narrow::Constraint, owner: Owner) -> Self {
        Self {
            inner,
            owner,
            depth: 0,
        }
    }

    /// A chain of one connective stays flat.
    fn connect(&self, other: &Self, is_conjunction: bool) -> PyResult<Self> {
        use narrow::Constraint::{All, Any};
        let (mut parts, mut depth) = (Vec::new(), 0);
        for side in [self, other] {
            match (&side.inner, is_conjunction) {
                (All(same), true) | (Any(same), false) => {
                    parts.extend_from_slice(same);
                    depth = depth.max(side.depth);
                }
                (different, _) => {
                    parts.push(different.clone());
                    depth = depth.max(side.depth + 1);
                }
            }
        }
        if depth > NESTING {
            return Err(refuse(format!(
                "conditions are nested beyond the limit of {NESTING} levels"
            )));
        }
        let inner = if is_conjunction {
            All(parts)
        } else {
            Any(parts)
        };
        Ok(Self {
            inner,
            owner: self.owner.join(&other.owner)?,
            depth,
        })
    }
}

#[pymethods]
impl Constraint {
    /// The constraint that `consequence` holds wherever this one does.
    fn implies(&self, consequence: &Self) -> PyResult<Self> {
        self.__invert__().__or__(consequence)
    }

    pub fn __and__(&self, other: &Self) -> PyResult<Self> {
        self.connect(other, true)
    }

    fn __or__(&self, other: &Self) -> PyResult<Self> {
        self.connect(other, false)
    }

    fn __invert__(&self) -> Self {
        Self {
            inner: !self.inner.clone(),
            owner: self.owner.clone(),
            depth: self.depth,
        }
    }

    fn __repr__(&self) -> String {
        self.owner.with_names(|names| self.inner.describe(names))
    }
}

/// The constraint that `body(p)` holds for every `p` of a range, or for some.
#[pyfunction]
pub fn quantified(
    is_universal: bool,
    range: &crate::interval::Interval,
    body: &Bound<'_, PyAny>,
) -> PyResult<Constraint> {
    if range.0.is_empty() {
        return Err(refuse("the range of a quantifier is empty"));
    }
    let parameter = narrow::Expr::uncertain(range.0);
    let body = body.call1((Expr::from(parameter.clone()),))?;
    let Constraint {
        inner,
        owner,
        depth,
    } = body
        .cast::<Constraint>()
        .map_err(|_| PyTypeError::new_err("the body of a quantifier must return a constraint"))?
        .get();
    if *depth >= NESTING {
        return Err(refuse(format!(
            "conditions are nested beyond the limit of {NESTING} levels"
        )));
    }
    let inner = match is_universal {
        true => inner.clone().for_all(&parameter),
        false => inner.clone().exists(&parameter),
    };
    Ok(Constraint {
        inner,
        owner: owner.clone(),
        depth: depth + 1,
    })
}

fn is_total(condition: &narrow::Constraint) -> bool {
    use narrow::Constraint::{All, Any, Holds};
    match condition {
        Holds(expr, _) => expr.is_total(),
        All(parts) | Any(parts) => parts.iter().all(is_total),
        _ => false,
    }
}

/// `yes` where the condition holds, and `no` where its opposite does. A branch need only be defined
/// where it is chosen, and a part of the condition only where the earlier parts leave it open.
fn branch(
    condition: &narrow::Constraint,
    yes: narrow::Expr,
    no: narrow::Expr,
) -> Option<narrow::Expr> {
    use narrow::Constraint::{All, Any, Holds};
    Some(match condition {
        Holds(expr, Relation::AtMost) => expr.chi(yes, no),
        Holds(expr, Relation::Below) => (-expr).chi(no, yes),
        Holds(expr, Relation::Equal) => expr.abs().chi(yes, no),
        Holds(expr, Relation::Integer) => (expr - expr.floor()).chi(yes, no),
        All(parts) | Any(parts) => {
            // Those that are always defined go first, as `x > 0` may guard `ln(x) < 1`.
            let mut parts: Vec<_> = parts.iter().collect();
            parts.sort_by_key(|part| !is_total(part));
            let is_all = matches!(condition, All(_));
            let mut truth = narrow::Expr::from(i32::from(is_all));
            for part in parts.into_iter().rev() {
                truth = match is_all {
                    true => branch(part, truth, 0.into())?,
                    false => branch(part, 1.into(), truth)?,
                };
            }
            truth.chi(no, yes)
        }
        _ => return None,
    })
}

/// What `numpy.where` gives for one entry.
#[pyfunction]
pub fn select(
    condition: &Constraint,
    yes: &Bound<'_, PyAny>,
    no: &Bound<'_, PyAny>,
) -> PyResult<Expr> {
    let _mode = DefaultMode::enter();
    let (yes, no) = (Expr::of(yes)?, Expr::of(no)?);
    Ok(Expr {
        owner: condition.owner.join(&yes.owner)?.join(&no.owner)?,
        inner: branch(&condition.inner, yes.inner, no.inner)
            .ok_or_else(|| refuse("a quantified constraint cannot choose between values"))?,
    })
}
