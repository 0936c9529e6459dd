//! The mathematical functions, which take expressions and intervals alike.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use surebox_interval_core::DefaultMode;
use surebox_narrow::{self as narrow, Binary, Unary};

use crate::expr::{Expr, Owner};
use crate::interval::Interval;

#[derive(Clone, Copy)]
enum Operation {
    Unary(Unary),
    Binary(Binary),
    Chi,
}

/// A mathematical function. Given an `Interval` and no `Expr` it gives an `Interval`, and
/// otherwise an `Expr`, so that `sqrt(2)` in a model is exact.
#[pyclass(frozen, module = "surebox._core")]
struct Function {
    name: &'static str,
    operation: Operation,
}

#[pymethods]
impl Function {
    #[pyo3(signature = (*arguments))]
    fn __call__(&self, arguments: &Bound<'_, PyTuple>) -> PyResult<Py<PyAny>> {
        let _mode = DefaultMode::enter();
        let (mut operands, mut owner) = (Vec::new(), Owner::default());
        for argument in arguments {
            let operand = Expr::of(&argument)?;
            owner = owner.join(&operand.owner)?;
            operands.push(operand.inner);
        }
        let inner = match (self.operation, &operands[..]) {
            (Operation::Unary(function), [x]) => x.apply(function),
            (Operation::Binary(function), [a, b]) => a.apply_binary(function, b),
            (Operation::Chi, [test, below, above]) => test.chi(below, above),
            _ => {
                let message = format!("{}() cannot take {} arguments", self.name, operands.len());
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

pub fn add_all(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Function>()?;
    // Python's own `abs` serves.
    let unary = Unary::ALL
        .iter()
        .filter(|&&function| function != Unary::Abs);
    let others = [
        ("log", Operation::Unary(Unary::Ln)),
        ("atan2", Operation::Binary(Binary::Atan2)),
        ("minimum", Operation::Binary(Binary::Min)),
        ("maximum", Operation::Binary(Binary::Max)),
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
