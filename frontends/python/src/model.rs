//! `surebox.Model`.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use surebox_formats::{Error, Language, Loaded, NlNames, read_model, read_nl};
use surebox_interval_core::DefaultMode;
use surebox_narrow::{self as narrow, Op, Variable};

use crate::constraint::Constraint;
use crate::expr::Expr;
use crate::interval::Interval;
use crate::number::bounds;
use crate::owner::Owner;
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
            indices: names.clone().zip(0..).collect(),
            owner: Owner::new_model(names.collect()),
            inner,
        }
    }
}

impl Model {
    fn from_reader(
        py: Python<'_>,
        read: impl FnOnce() -> Result<Loaded, Error> + Send,
    ) -> PyResult<Self> {
        let loaded = py.detach(read).map_err(refuse)?;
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

fn language_named(name: Option<&str>) -> PyResult<Option<Language>> {
    let language = |name| match name {
        "minibex" => Ok(Language::Minibex),
        "realpaver" => Ok(Language::RealPaver),
        "nl" => Ok(Language::Nl),
        _ => Err(refuse(format!(
            "unknown language `{name}`; expected minibex, realpaver or nl"
        ))),
    };
    name.map(language).transpose()
}

/// Each argument, or the entries of one that is an array or a list.
fn flattened<'py>(arguments: &Bound<'py, PyTuple>) -> PyResult<Vec<PyRef<'py, Constraint>>> {
    let mut constraints = Vec::new();
    for argument in arguments {
        if argument.is_instance_of::<PyList>() || argument.is_instance_of::<PyTuple>() {
            constraints.extend(argument.extract::<Vec<PyRef<'py, Constraint>>>()?);
        } else if !argument.is_instance_of::<Constraint>() && argument.hasattr("flat")? {
            for entry in argument.getattr("flat")?.try_iter()? {
                constraints.push(entry?.extract()?);
            }
        } else {
            constraints.push(argument.extract()?);
        }
    }
    Ok(constraints)
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        narrow::Model::new().into()
    }

    /// Reads a Minibex, RealPaver or `.nl` file; the last with any `.col` and `.row` names beside it.
    #[staticmethod]
    #[pyo3(signature = (path, *, language = None))]
    fn load(py: Python<'_>, path: PathBuf, language: Option<&str>) -> PyResult<Self> {
        let (name, file) = (path.to_string_lossy(), read_file(py, &path)?);
        let bytes = file.as_bytes();
        let is_nl = (path.extension()).is_some_and(|x| x.eq_ignore_ascii_case("nl"));
        let language = language_named(language)?.or(is_nl.then_some(Language::Nl));
        if language != Some(Language::Nl) {
            return Self::from_reader(py, || read_model(&name, bytes, language));
        }
        let beside = |extension| {
            let path = path.with_extension(extension);
            let file = || Ok::<_, PyErr>((path.display().to_string(), read_file(py, &path)?));
            path.is_file().then(file).transpose()
        };
        let (columns, rows) = (beside("col")?, beside("row")?);
        let [variables, constraints] = [&columns, &rows].map(|file| {
            file.as_ref()
                .map(|(name, bytes)| (&name[..], bytes.as_bytes()))
        });
        Self::from_reader(py, || {
            read_nl(
                &name,
                bytes,
                NlNames {
                    variables,
                    constraints,
                },
            )
        })
    }

    /// Reads the text of a model.
    #[staticmethod]
    #[pyo3(signature = (text, *, language = None))]
    fn parse(py: Python<'_>, text: &str, language: Option<&str>) -> PyResult<Self> {
        let language = language_named(language)?;
        Self::from_reader(py, || read_model("<text>", text.as_bytes(), language))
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
        self.owner.declare(name.clone());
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

    /// Adds constraints, and arrays and lists of them.
    #[pyo3(signature = (*constraints))]
    fn require(&mut self, constraints: &Bound<'_, PyTuple>) -> PyResult<()> {
        let _mode = DefaultMode::enter();
        let constraints = flattened(constraints)?;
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

    /// The names of the variables, in the order declared. Called as
    /// `variables(name, shape, lo, hi)`, it declares an array of them.
    ///
    /// >>> import surebox
    /// >>> model = surebox.Model()
    /// >>> x = model.variables("x", 2, 0, 5)
    /// >>> model.variables
    /// ['x(1)', 'x(2)']
    #[getter]
    fn variables<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let names = slf.try_borrow()?.owner.with_names(<[String]>::to_vec);
        let module = slf.py().import("surebox._variables")?;
        module.call_method1("Variables", (slf, names))
    }

    /// The model as Minibex text, with every number exact, which `parse` and the command line read.
    ///
    /// >>> import surebox
    /// >>> model = surebox.Model()
    /// >>> model.require(model.variable("x", 0, 2) ** 2 == 2)
    /// >>> surebox.Model.parse(model.to_minibex())
    /// x^2 = 2
    /// x in [0, 2]
    fn to_minibex(&self) -> PyResult<String> {
        (self.inner.to_minibex())
            .map_err(|cause| refuse(format!("Minibex cannot express this model: {cause}")))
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

    fn __str__(&self) -> String {
        self.inner.to_string().trim_end().into()
    }

    /// As `str`, but only a summary of a large model.
    fn __repr__(&self) -> String {
        const LINES: usize = 40;
        let (variables, constraints) = (self.indices.len(), self.inner.constraints().len());
        let summary = format!("<surebox.Model: variables {variables}, constraints {constraints}>");
        match variables + constraints {
            1..=LINES => self.__str__(),
            _ => summary,
        }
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
