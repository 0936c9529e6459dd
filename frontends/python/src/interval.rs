//! `surebox.Interval`.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyTuple, PyType};
use surebox_interval_core::DefaultMode;
use surebox_narrow::{self as narrow, Variable};

use crate::number::{bounds, constant, enclosure};

/// A closed set of reals between two doubles. Operations round outward.
///
/// `Interval(x)` is the tightest interval around `x`, and `Interval(lo, hi)` around both bounds.
/// Strings, `Fraction` and `Decimal` are exact; a float means that double.
#[pyclass(frozen, eq, module = "surebox")]
#[derive(Clone, Copy)]
pub struct Interval(pub narrow::Interval);

impl PartialEq for Interval {
    fn eq(&self, other: &Self) -> bool {
        // Under denormals-are-zero, even a comparison is wrong.
        DefaultMode::run(|| self.0 == other.0)
    }
}

impl Interval {
    /// `NotImplemented` unless `other` is a number, which leaves expressions to their own methods.
    fn with(
        &self,
        other: &Bound<'_, PyAny>,
        operation: fn(narrow::Interval, narrow::Interval) -> narrow::Interval,
    ) -> PyResult<Py<PyAny>> {
        DefaultMode::run(
            || match constant(other)?.and_then(|number| number.as_constant()) {
                Some(value) => Self(operation(self.0, value)).into_py_any(other.py()),
                None => Ok(other.py().NotImplemented()),
            },
        )
    }
}

/// As in models: a constant integer exponent takes a base of any sign.
fn power(base: narrow::Interval, exponent: narrow::Interval) -> narrow::Interval {
    let [base, exponent] = [base, exponent].map(narrow::Expr::uncertain);
    base.pow(exponent).range(&[])
}

#[pymethods]
impl Interval {
    #[new]
    #[pyo3(signature = (lo, hi = None))]
    fn new(lo: &Bound<'_, PyAny>, hi: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        DefaultMode::run(|| {
            if hi.is_none() {
                return enclosure(lo).map(Self);
            }
            let [lo, hi] = bounds(Some(lo), hi)?;
            Ok(Self(Variable::between("", lo, hi).domain()))
        })
    }

    #[classattr]
    const EMPTY: Self = Self(narrow::Interval::EMPTY);

    #[classattr]
    const ENTIRE: Self = Self(narrow::Interval::ENTIRE);

    /// The lower bound.
    #[getter]
    fn lo(&self) -> f64 {
        DefaultMode::run(|| self.0.lo() + 0.0)
    }

    /// The upper bound.
    #[getter]
    fn hi(&self) -> f64 {
        DefaultMode::run(|| self.0.hi() + 0.0)
    }

    /// A double near the middle.
    #[getter]
    fn mid(&self) -> f64 {
        DefaultMode::run(|| self.0.mid())
    }

    /// The width, rounded up.
    #[getter]
    fn width(&self) -> f64 {
        DefaultMode::run(|| self.0.width())
    }

    /// Whether it has no member.
    #[getter]
    fn is_empty(&self) -> bool {
        DefaultMode::run(|| self.0.is_empty())
    }

    fn __contains__(&self, value: &Bound<'_, PyAny>) -> PyResult<bool> {
        DefaultMode::run(|| Ok(enclosure(value)?.is_subset(self.0)))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        PyTuple::new(py, [self.lo(), self.hi()])?.try_iter()
    }

    fn __hash__(&self) -> u64 {
        self.lo().to_bits() ^ self.hi().to_bits().rotate_left(17)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        DefaultMode::run(|| match self.0.is_empty() {
            true => "Interval.EMPTY".into(),
            false => format!("Interval({:?}, {:?})", self.lo(), self.hi()),
        })
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, Bound<'py, PyTuple>)> {
        let arguments = match self.0.is_empty() {
            true => PyTuple::new(py, ["[empty]"]),
            false => PyTuple::new(py, [self.lo(), self.hi()]),
        };
        Ok((py.get_type::<Self>(), arguments?))
    }

    fn __neg__(&self) -> Self {
        DefaultMode::run(|| Self(-self.0))
    }

    fn __pos__(&self) -> Self {
        *self
    }

    fn __abs__(&self) -> Self {
        DefaultMode::run(|| Self(self.0.abs()))
    }

    fn __and__(&self, other: &Self) -> Self {
        DefaultMode::run(|| Self(self.0.intersect(other.0)))
    }

    fn __or__(&self, other: &Self) -> Self {
        DefaultMode::run(|| Self(self.0.hull(other.0)))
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
        self.with(other, power)
    }

    fn __rpow__(
        &self,
        other: &Bound<'_, PyAny>,
        modulus: &Bound<'_, PyAny>,
    ) -> PyResult<Py<PyAny>> {
        crate::number::refuse_modulus(modulus)?;
        self.with(other, |a, b| power(b, a))
    }
}
