//! `surebox.Expr`. `_operators.py` gives it the methods that are written in Python.

use pyo3::IntoPyObjectExt;
use pyo3::basic::CompareOp;
use pyo3::prelude::*;
use pyo3::types::PyComplex;
use surebox_interval_core::DefaultMode;
use surebox_narrow as narrow;

use crate::constraint::Constraint;
use crate::interval::Interval;
use crate::number::{constant, not_a_number};
use crate::owner::Owner;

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

    /// The expressions that `values` must be, and the one model to which they belong.
    pub fn all_of<'py>(
        values: impl IntoIterator<Item = Bound<'py, PyAny>>,
    ) -> PyResult<(Vec<narrow::Expr>, Owner)> {
        let (mut exprs, mut owner) = (Vec::new(), Owner::default());
        for value in values {
            let expr = Self::of(&value)?;
            owner = owner.join(&expr.owner)?;
            exprs.push(expr.inner);
        }
        Ok((exprs, owner))
    }

    pub fn map(&self, operation: impl FnOnce(&narrow::Expr) -> narrow::Expr) -> Self {
        let _mode = DefaultMode::enter();
        Self {
            inner: operation(&self.inner),
            owner: self.owner.clone(),
        }
    }

    fn compare(&self, other: &Bound<'_, PyAny>, comparison: CompareOp) -> PyResult<Constraint> {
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
        Ok(Constraint::comparison(inner, self.owner.join(&owner)?))
    }

    /// With a complex number, `Complex` does the work, by its `method`.
    fn with(
        &self,
        other: &Bound<'_, PyAny>,
        method: &str,
        operation: fn(narrow::Expr, narrow::Expr) -> narrow::Expr,
    ) -> PyResult<Py<PyAny>> {
        let _mode = DefaultMode::enter();
        if other.is_instance_of::<PyComplex>() {
            let module = other.py().import("surebox._complex")?;
            let own = module.call_method1("Complex", (self.clone(),))?;
            return Ok(own.call_method1(method, (other,))?.unbind());
        }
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
        self.compare(lo, CompareOp::Ge)?
            .__and__(&self.compare(hi, CompareOp::Le)?)
    }

    /// The constraint that the value is an integer.
    fn is_integer(&self) -> Constraint {
        Constraint::comparison(self.inner.is_integer(), self.owner.clone())
    }

    fn __richcmp__(&self, other: &Bound<'_, PyAny>, comparison: CompareOp) -> PyResult<Py<PyAny>> {
        match self.compare(other, comparison) {
            // An array compares entry by entry.
            Err(_) if Self::convert(other)?.is_none() && other.hasattr("__array_ufunc__")? => {
                Ok(other.py().NotImplemented())
            }
            constraint => constraint?.into_py_any(other.py()),
        }
    }

    fn __repr__(&self) -> String {
        self.owner.with_names(|names| self.inner.describe(names))
    }

    /// The name, if this is a variable.
    #[getter]
    fn _name(&self) -> Option<String> {
        match self.inner.op() {
            narrow::Op::Variable(index) => {
                self.owner.with_names(|names| names.get(*index).cloned())
            }
            _ => None,
        }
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
        self.with(other, "__add__", |a, b| a + b)
    }

    fn __radd__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__radd__", |a, b| b + a)
    }

    fn __sub__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__sub__", |a, b| a - b)
    }

    fn __rsub__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__rsub__", |a, b| b - a)
    }

    fn __mul__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__mul__", |a, b| a * b)
    }

    fn __rmul__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__rmul__", |a, b| b * a)
    }

    fn __truediv__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__truediv__", |a, b| a / b)
    }

    fn __rtruediv__(&self, other: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        self.with(other, "__rtruediv__", |a, b| b / a)
    }

    fn __pow__(&self, other: &Bound<'_, PyAny>, modulus: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        crate::number::refuse_modulus(modulus)?;
        self.with(other, "__pow__", |a, b| a.pow(b))
    }

    fn __rpow__(
        &self,
        other: &Bound<'_, PyAny>,
        modulus: &Bound<'_, PyAny>,
    ) -> PyResult<Py<PyAny>> {
        crate::number::refuse_modulus(modulus)?;
        self.with(other, "__rpow__", |a, b| b.pow(a))
    }
}

/// A number as an exact constant, an interval as a parameter, and an expression as itself.
#[pyfunction]
pub fn expression(value: &Bound<'_, PyAny>) -> PyResult<Expr> {
    Expr::of(value)
}

/// One sum of any number of terms.
#[pyfunction]
pub fn total(terms: Vec<Bound<'_, PyAny>>) -> PyResult<Expr> {
    let _mode = DefaultMode::enter();
    let (terms, owner) = Expr::all_of(terms)?;
    let inner = terms.into_iter().sum();
    Ok(Expr { inner, owner })
}

/// For each expression, an enclosure of its values on all the boxes.
#[pyfunction]
pub fn ranges(
    py: Python<'_>,
    exprs: Vec<Bound<'_, PyAny>>,
    boxes: Vec<Vec<PyRef<'_, Interval>>>,
) -> PyResult<Vec<Interval>> {
    let boxes: Vec<Vec<_>> = (boxes.iter())
        .map(|sides| sides.iter().map(|side| side.0).collect())
        .collect();
    let range = |expr: &narrow::Expr| {
        py.check_signals()?;
        let _mode = DefaultMode::enter();
        let ranges = boxes.iter().map(|sides| expr.range(sides));
        Ok(Interval(
            ranges.fold(narrow::Interval::EMPTY, narrow::Interval::hull),
        ))
    };
    Expr::all_of(exprs)?.0.iter().map(range).collect()
}
