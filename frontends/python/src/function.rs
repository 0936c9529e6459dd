//! The mathematical functions, which take expressions and intervals alike.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use surebox_interval_core::DefaultMode;
use surebox_narrow::{self as narrow, Binary, Unary};

use crate::expr::Expr;
use crate::interval::Interval;

#[derive(Clone, Copy)]
enum Operation {
    Unary(Unary),
    Binary(Binary),
    Chi,
}

/// A mathematical function. Given an `Interval` and no `Expr` it gives an `Interval`, and
/// otherwise an `Expr`, so that `sqrt(2)` in a model is exact. It applies to each entry of an array.
///
/// >>> surebox.sqrt(surebox.Interval(4, 9))
/// Interval(2.0, 3.0)
#[pyclass(frozen, module = "surebox._core")]
struct Function {
    name: &'static str,
    operation: Operation,
}

#[pymethods]
impl Function {
    #[pyo3(signature = (*arguments))]
    fn __call__(slf: &Bound<'_, Self>, arguments: &Bound<'_, PyTuple>) -> PyResult<Py<PyAny>> {
        let _mode = DefaultMode::enter();
        let Self { name, operation } = *slf.get();
        // Looking for an attribute that is absent is slow.
        let is_own =
            |x: &Bound<'_, PyAny>| x.is_instance_of::<Expr>() || x.is_instance_of::<Interval>();
        if let (Operation::Unary(function), Ok((only,))) =
            (operation, arguments.extract::<(Bound<'_, PyAny>,)>())
            && !is_own(&only)
            && only.hasattr("_apply")?
        {
            return Ok(only.call_method1("_apply", (function.name(),))?.unbind());
        }
        let is_array = |x: Bound<'_, PyAny>| {
            !is_own(&x) && x.hasattr("__array_interface__").is_ok_and(|has| has) && x.len().is_ok()
        };
        if arguments.iter().any(is_array) {
            let module = arguments.py().import("surebox._array")?;
            return Ok(module.call_method1("entrywise", (slf, arguments))?.unbind());
        }
        let (operands, owner) = Expr::all_of(arguments)?;
        let inner = match (operation, &operands[..]) {
            (Operation::Unary(function), [x]) => x.apply(function),
            (Operation::Binary(function), [order, _])
                if function.has_order() && !is_order(order) =>
            {
                return Err(crate::refuse(format!(
                    "in {name}(n, x), the order n must be a constant integer of size at most 1000"
                )));
            }
            (Operation::Binary(function), [a, b]) => a.apply_binary(function, b),
            (Operation::Chi, [test, below, above]) => test.chi(below, above),
            _ => {
                let message = format!("{name}() cannot take {} arguments", operands.len());
                return Err(PyTypeError::new_err(message));
            }
        };
        let has_expr = arguments.iter().any(|x| x.is_instance_of::<Expr>());
        if !has_expr && arguments.iter().any(|x| x.is_instance_of::<Interval>()) {
            return Interval(inner.range(&[])).into_py_any(arguments.py());
        }
        Expr { inner, owner }.into_py_any(arguments.py())
    }

    fn __repr__(&self) -> String {
        format!("surebox.{}", self.name)
    }

    /// Pickled by name, so that a contractor that calls it can go to a worker.
    fn __reduce__(&self) -> &str {
        self.name
    }
}

fn is_order(order: &narrow::Expr) -> bool {
    order
        .as_number()
        .is_some_and(|n| n.is_point() && n == n.floor() && n.mag() <= 1000.0)
}

/// An operation on one or two complex values, given and returned as real and imaginary parts.
#[pyfunction]
pub fn complex_operation(name: &str, parts: [Bound<'_, PyAny>; 4]) -> PyResult<(Expr, Expr)> {
    let _mode = DefaultMode::enter();
    let (parts, owner) = Expr::all_of(parts)?;
    let [a, b] = [0, 2].map(|k| narrow::Complex::new(&parts[k], &parts[k + 1]));
    let z = match name {
        "*" => &a * &b,
        "/" => &a / &b,
        "**" => a.pow(&b),
        _ => Unary::from_name(name)
            .and_then(|function| a.apply(function))
            .ok_or_else(|| PyTypeError::new_err(format!("{name}() takes no complex argument")))?,
    };
    Ok([z.re(), z.im()]
        .map(|inner| Expr {
            inner,
            owner: owner.clone(),
        })
        .into())
}

pub fn add_all(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Function>()?;
    module.add_function(wrap_pyfunction!(complex_operation, module)?)?;
    // Python's own `abs` serves.
    let unary = Unary::ALL
        .iter()
        .filter(|&&function| function != Unary::Abs);
    let others = [
        ("log", Operation::Unary(Unary::Ln)),
        ("atan2", Operation::Binary(Binary::Atan2)),
        ("minimum", Operation::Binary(Binary::Min)),
        ("maximum", Operation::Binary(Binary::Max)),
        ("besselj", Operation::Binary(Binary::BesselJ)),
        ("bessely", Operation::Binary(Binary::BesselY)),
        ("besseli", Operation::Binary(Binary::BesselI)),
        ("besselk", Operation::Binary(Binary::BesselK)),
        ("chi", Operation::Chi),
    ];
    for (name, operation) in unary
        .map(|&f| (f.name(), Operation::Unary(f)))
        .chain(others)
    {
        module.add(name, Function { name, operation })?;
    }
    module.add(
        "pi",
        Expr::from(narrow::Expr::enclosed(narrow::Interval::PI)),
    )
}
