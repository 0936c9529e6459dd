//! `surebox.Expr` and `surebox.Constraint`.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::basic::CompareOp;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use surebox_formats::limits::NESTING;
use surebox_interval_core::DefaultMode;
use surebox_narrow as narrow;

use crate::number::{constant, not_a_number};
use crate::refuse;

/// The model whose variables occur, if any do. A variable is only an index, so in another model
/// it would silently be another variable.
#[derive(Clone, Default)]
pub struct Owner(Option<Arc<()>>);

impl Owner {
    pub fn new_model() -> Self {
        Self(Some(Arc::new(())))
    }

    pub fn join(&self, other: &Self) -> PyResult<Self> {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) if !Arc::ptr_eq(a, b) => {
                Err(refuse("a variable belongs to another model"))
            }
            (Some(_), _) => Ok(self.clone()),
            (None, _) => Ok(other.clone()),
        }
    }
}

/// A real-valued expression, built with Python's operators. Comparing two gives a `Constraint`.
#[pyclass(frozen, module = "surebox")]
#[derive(Clone)]
pub struct Expr {
    pub inner: narrow::Expr,
    pub owner: Owner,
}

impl From<narrow::Expr> for Expr {
    /// For a constant only.
    fn from(inner: narrow::Expr) -> Self {
        Self {
            inner,
            owner: Owner::default(),
        }
    }
}

impl Expr {
    fn convert(value: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        match value.cast::<Self>() {
            Ok(expr) => Ok(Some(expr.get().clone())),
            Err(_) => Ok(constant(value)?.map(Self::from)),
        }
    }

    /// The expression or the number that `value` must be.
    pub fn of(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::convert(value)?.ok_or_else(|| not_a_number(value))
    }

    pub fn map(&self, operation: impl FnOnce(&narrow::Expr) -> narrow::Expr) -> Self {
        let _mode = DefaultMode::enter();
        Self {
            inner: operation(&self.inner),
            owner: self.owner.clone(),
        }
    }

    fn with(
        &self,
        other: &Bound<'_, PyAny>,
        operation: fn(narrow::Expr, narrow::Expr) -> narrow::Expr,
    ) -> PyResult<Py<PyAny>> {
        let _mode = DefaultMode::enter();
        let Some(Self { inner, owner }) = Self::convert(other)? else {
            return Ok(other.py().NotImplemented());
        };
        let (inner, owner) = (
            operation(self.inner.clone(), inner),
            self.owner.join(&owner)?,
        );
        Self { inner, owner }.into_py_any(other.py())
    }
}

#[pymethods]
impl Expr {
    /// Above NumPy's scalars, which then leave comparisons to us, and below its arrays.
    #[classattr]
    #[pyo3(name = "__array_priority__")]
    const ARRAY_PRIORITY: f64 = -1.0;

    /// The constraint that the value lies from `lo` to `hi`.
    fn between(&self, lo: &Bound<'_, PyAny>, hi: &Bound<'_, PyAny>) -> PyResult<Constraint> {
        self.__richcmp__(lo, CompareOp::Ge)?
            .__and__(&self.__richcmp__(hi, CompareOp::Le)?)
    }

    /// The constraint that the value is an integer.
    fn is_integer(&self) -> Constraint {
        Constraint {
            inner: self.inner.is_integer(),
            owner: self.owner.clone(),
            depth: 0,
        }
    }

    fn __richcmp__(&self, other: &Bound<'_, PyAny>, comparison: CompareOp) -> PyResult<Constraint> {
        let _mode = DefaultMode::enter();
        let Self {
            inner: other,
            owner,
        } = Self::of(other)?;
        let inner = match comparison {
            CompareOp::Eq => self.inner.equals(other),
            CompareOp::Ne => !self.inner.equals(other),
            CompareOp::Le => self.inner.at_most(other),
            CompareOp::Lt => self.inner.less_than(other),
            CompareOp::Ge => self.inner.at_least(other),
            CompareOp::Gt => self.inner.greater_than(other),
        };
        Ok(Constraint {
            inner,
            owner: self.owner.join(&owner)?,
            depth: 0,
        })
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(
            "an expression has no truth value; branch with surebox.chi",
        ))
    }

    fn __neg__(&self) -> Self {
        self.map(|x| -x)
    }

    fn __pos__(&self) -> Self {
        self.clone()
    }

    fn __abs__(&self) -> Self {
        self.map(narrow::Expr::abs)
    }

    fn __add__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| a + b)
    }

    fn __radd__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| b + a)
    }

    fn __sub__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| a - b)
    }

    fn __rsub__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| b - a)
    }

    fn __mul__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| a * b)
    }

    fn __rmul__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| b * a)
    }

    fn __truediv__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| a / b)
    }

    fn __rtruediv__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, |a, b| b / a)
    }

    fn __pow__(&self, other: &Bound<'_, PyAny>, modulus: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        crate::number::refuse_modulus(modulus)?;
        self.with(other, |a, b| a.pow(b))
    }

    fn __rpow__(
        &self,
        other: &Bound<'_, PyAny>,
        modulus: &Bound<'_, PyAny>,
    ) -> PyResult<Py<PyAny>> {
        crate::number::refuse_modulus(modulus)?;
        self.with(other, |a, b| b.pow(a))
    }
}

/// A condition on variables. Combine conditions with `&`, `|`, `~` and `implies`.
#[pyclass(frozen, module = "surebox")]
pub struct Constraint {
    pub inner: narrow::Constraint,
    pub owner: Owner,
    /// The levels of conjunction and disjunction, which the solver walks by recursion.
    depth: usize,
}

impl Constraint {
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

    fn __and__(&self, other: &Self) -> PyResult<Self> {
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

    /// `0 <= x <= 1` and `a and b` would silently drop a half.
    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(
            "a constraint has no truth value: write x.between(a, b) for a <= x <= b, \
             & | ~ for and, or, not, and surebox.minimum or maximum for min or max",
        ))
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
