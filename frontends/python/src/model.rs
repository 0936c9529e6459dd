//! `surebox.Model`.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use surebox_formats::{Language, read_model};
use surebox_interval_core::DefaultMode;
use surebox_narrow::{self as narrow, Op, Variable};

use crate::expr::{Constraint, Expr, Owner};
use crate::interval::Interval;
use crate::number::bounds;
use crate::{read_file, refuse, warn};

/// Variables, constraints on them, and an optional objective.
#[pyclass(module = "surebox")]
pub struct Model {
    pub inner: narrow::Model,
    indices: HashMap<String, usize>,
    owner: Owner,
}

impl From<narrow::Model> for Model {
    fn from(inner: narrow::Model) -> Self {
        let names = inner
            .variables()
            .iter()
            .map(|variable| variable.name().into());
        Self {
            indices: names.zip(0..).collect(),
            owner: Owner::new_model(),
            inner,
        }
    }
}

impl Model {
    fn read(py: Python<'_>, name: &str, bytes: &[u8], language: Option<&str>) -> PyResult<Self> {
        let language = match language {
            None => None,
            Some("minibex") => Some(Language::Minibex),
            Some("realpaver") => Some(Language::RealPaver),
            Some(other) => {
                return Err(refuse(format!(
                    "unknown language `{other}`; expected minibex or realpaver"
                )));
            }
        };
        let loaded = py
            .detach(|| read_model(name, bytes, language))
            .map_err(refuse)?;
        warn(py, &loaded.warnings)?;
        Ok(loaded.model.into())
    }

    fn expr(&self, index: usize) -> Expr {
        Expr {
            inner: narrow::Expr::variable(index),
            owner: self.owner.clone(),
        }
    }

    fn own(&self, value: &Bound<'_, PyAny>) -> PyResult<narrow::Expr> {
        let expr = Expr::of(value)?;
        self.owner.join(&expr.owner)?;
        Ok(expr.inner)
    }
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        narrow::Model::new().into()
    }

    /// Reads a Minibex or RealPaver file.
    #[staticmethod]
    #[pyo3(signature = (path, *, language = None))]
    fn load(py: Python<'_>, path: PathBuf, language: Option<&str>) -> PyResult<Self> {
        Self::read(
            py,
            &path.to_string_lossy(),
            read_file(py, &path)?.as_bytes(),
            language,
        )
    }

    /// Reads Minibex or RealPaver text.
    #[staticmethod]
    #[pyo3(signature = (text, *, language = None))]
    fn parse(py: Python<'_>, text: &str, language: Option<&str>) -> PyResult<Self> {
        Self::read(py, "<text>", text.as_bytes(), language)
    }

    /// Declares a variable. `tolerance` is the width below which it is not split.
    #[pyo3(signature = (name, lo = None, hi = None, *, integer = false, tolerance = None))]
    fn variable(
        &mut self,
        name: String,
        lo: Option<&Bound<'_, PyAny>>,
        hi: Option<&Bound<'_, PyAny>>,
        integer: bool,
        tolerance: Option<f64>,
    ) -> PyResult<Expr> {
        let _mode = DefaultMode::enter();
        if self.indices.contains_key(&name) {
            return Err(refuse(format!("`{name}` is already declared")));
        }
        if [lo, hi]
            .iter()
            .flatten()
            .any(|bound| bound.is_instance_of::<Interval>())
        {
            return Err(PyTypeError::new_err(
                "a bound is one number: write variable(name, *interval)",
            ));
        }
        if tolerance.is_some_and(|width| !(0.0..f64::INFINITY).contains(&width)) {
            return Err(refuse("a tolerance must be finite and not negative"));
        }
        let ends = bounds(lo, hi)?;
        let exact = |side: usize| {
            ends[side]
                .and([lo, hi][side])
                .map(|bound| self.own(bound))
                .transpose()
        };
        let variable = Variable::bounded_by(&name, exact(0)?, exact(1)?);
        let variable = tolerance
            .into_iter()
            .fold(variable, Variable::with_tolerance);
        self.inner.declare(if integer {
            variable.integer()
        } else {
            variable
        });
        let index = self.indices.len();
        self.indices.insert(name, index);
        Ok(self.expr(index))
    }

    /// Declares a complex variable, as the real ones `re(name)` and `im(name)`, both within the bounds.
    #[pyo3(signature = (name, lo = None, hi = None))]
    fn complex_variable<'py>(
        &mut self,
        py: Python<'py>,
        name: &str,
        lo: Option<&Bound<'py, PyAny>>,
        hi: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let [re, im] = ["re", "im"].map(|part| format!("{part}({name})"));
        if self.indices.contains_key(&im) {
            return Err(refuse(format!("`{name}` is already declared")));
        }
        let parts = (
            self.variable(re, lo, hi, false, None)?,
            self.variable(im, lo, hi, false, None)?,
        );
        py.import("surebox._complex")?
            .call_method1("Complex", parts)
    }

    /// Adds constraints.
    #[pyo3(signature = (*constraints))]
    fn require(&mut self, constraints: &Bound<'_, PyTuple>) -> PyResult<()> {
        let _mode = DefaultMode::enter();
        let constraints: Vec<PyRef<'_, Constraint>> = constraints.extract()?;
        for constraint in &constraints {
            self.owner.join(&constraint.owner)?;
        }
        constraints
            .iter()
            .for_each(|constraint| self.inner.require(constraint.inner.clone()));
        Ok(())
    }

    /// Sets the objective, to be made as small as possible.
    fn minimize(&mut self, objective: &Bound<'_, PyAny>) -> PyResult<()> {
        self.own(objective)
            .map(|objective| self.inner.minimize(objective))
    }

    /// Sets the objective, to be made as large as possible.
    fn maximize(&mut self, objective: &Bound<'_, PyAny>) -> PyResult<()> {
        self.own(objective)
            .map(|objective| self.inner.maximize(objective))
    }

    /// The names of the variables, in the order declared.
    #[getter]
    fn variables(&self) -> Vec<&str> {
        self.inner.variables().iter().map(Variable::name).collect()
    }

    /// The place among `variables` of a variable, or of its name.
    fn index(&self, variable: &Bound<'_, PyAny>) -> PyResult<usize> {
        if let Ok(name) = variable.extract::<String>() {
            return self
                .indices
                .get(&name)
                .copied()
                .ok_or_else(|| PyKeyError::new_err(name));
        }
        match self.own(variable)?.op() {
            Op::Variable(index) => Ok(*index),
            _ => Err(PyTypeError::new_err("expected a variable or its name")),
        }
    }

    fn __getitem__(&self, name: &Bound<'_, PyAny>) -> PyResult<Expr> {
        Ok(self.expr(self.index(name)?))
    }

    fn __repr__(&self) -> String {
        let (variables, constraints) = (self.indices.len(), self.inner.constraints().len());
        format!("<surebox.Model: variables {variables}, constraints {constraints}>")
    }

    fn __getstate__(&self) -> Vec<u8> {
        self.inner.to_bytes()
    }

    fn __setstate__(&mut self, state: &[u8]) -> PyResult<()> {
        *self = narrow::Model::from_bytes(state).map_err(refuse)?.into();
        Ok(())
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Bound<'py, PyTuple> {
        PyTuple::empty(py)
    }
}
