//! The exact meaning of Python's numbers.

use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};
use surebox_interval_core::DefaultMode;
use surebox_narrow::{Expr, Interval};

use crate::refuse;

/// The constant that `value` is, or `None` if it is of no numeric type. A float is that double; a
/// string, an integer, a `Fraction` and a `Decimal` are exact; an interval is any of its members.
pub fn constant(value: &Bound<'_, PyAny>) -> PyResult<Option<Expr>> {
    let _mode = DefaultMode::enter();
    let py = value.py();
    let not_real = || refuse(format!("{value:?} is not a real number"));
    if let Ok(float) = value.cast::<PyFloat>() {
        return float
            .value()
            .is_finite()
            .then(|| Some(float.value().into()))
            .ok_or_else(not_real);
    }
    if let Ok(interval) = value.cast::<crate::interval::Interval>() {
        return Ok(Some(Expr::uncertain(interval.get().0)));
    }
    if let Ok(small) = value.extract::<i32>() {
        return Ok(Some(small.into()));
    }
    let fraction = || py.import("fractions")?.getattr("Fraction");
    if value.is_instance_of::<PyString>()
        || value.is_instance(&py.import("decimal")?.getattr("Decimal")?)?
    {
        let text = value.str()?.to_cow()?.trim().replace('−', "-");
        return match Expr::decimal(&text) {
            Some(decimal) => Ok(Some(decimal)),
            None if text.starts_with('[') => {
                let range = text
                    .parse()
                    .map_err(|error| refuse(format!("{value:?}: {error}")))?;
                Ok(Some(Expr::uncertain(range)))
            }
            None if text.contains('/') => {
                ratio(&fraction()?.call1((text,)).map_err(|_| not_real())?)
            }
            None => Err(not_real()),
        };
    }
    if let Ok(integer) = py.import("operator")?.call_method1("index", (value,)) {
        return Ok(Expr::decimal(&integer.str()?.to_cow()?));
    }
    // This takes in NumPy's other floats too.
    let Ok(as_ratio) = value.getattr("as_integer_ratio") else {
        return Ok(None);
    };
    let parts: (Bound<'_, PyAny>, Bound<'_, PyAny>) =
        as_ratio.call0().map_err(|_| not_real())?.extract()?;
    ratio(&fraction()?.call1(parts)?)
}

/// A `Fraction` as an exact quotient if its parts are doubles, and otherwise tightly enclosed.
fn ratio(fraction: &Bound<'_, PyAny>) -> PyResult<Option<Expr>> {
    let _mode = DefaultMode::enter();
    let part = |name| {
        let part: i64 = fraction.getattr(name).ok()?.extract().ok()?;
        (part.unsigned_abs() <= 1 << 53).then(|| Expr::from(part as f64))
    };
    if let Some((numerator, denominator)) = part("numerator").zip(part("denominator")) {
        return Ok(Some(numerator / denominator));
    }
    let nearest =
        match fraction.extract::<f64>() {
            Err(error) if error.is_instance_of::<PyOverflowError>(fraction.py()) => {
                if fraction.gt(0)? { f64::MAX } else { f64::MIN }
            }
            nearest => nearest?,
        };
    // Python compares a fraction with a float exactly.
    let lo = if fraction.lt(nearest)? {
        nearest.next_down()
    } else {
        nearest
    };
    let hi = if fraction.gt(nearest)? {
        nearest.next_up()
    } else {
        nearest
    };
    Ok(Some(Expr::enclosed(Interval::new(lo, hi))))
}

pub fn not_a_number(value: &Bound<'_, PyAny>) -> PyErr {
    PyTypeError::new_err(format!("expected a number, not {:?}", value.get_type()))
}

/// The tightest interval around a number, an interval or an expression with no variables.
pub fn enclosure(value: &Bound<'_, PyAny>) -> PyResult<Interval> {
    let expr = match value.cast::<crate::expr::Expr>() {
        Ok(expr) => Some(expr.get().inner.clone()),
        Err(_) => constant(value)?,
    };
    expr.and_then(|expr| expr.as_constant())
        .ok_or_else(|| not_a_number(value))
}

/// Enclosures of a lower and an upper bound, where `None` or an infinite float is no bound.
pub fn bounds(
    lo: Option<&Bound<'_, PyAny>>,
    hi: Option<&Bound<'_, PyAny>>,
) -> PyResult<[Option<Interval>; 2]> {
    let _mode = DefaultMode::enter();
    let bound = |value: Option<&Bound<'_, PyAny>>, none: f64| {
        let is_none =
            |value: &&Bound<'_, PyAny>| value.cast::<PyFloat>().is_ok_and(|x| x.value() == none);
        value
            .filter(|value| !is_none(value))
            .map(enclosure)
            .transpose()
    };
    match [bound(lo, f64::NEG_INFINITY)?, bound(hi, f64::INFINITY)?] {
        ends if ends.iter().flatten().any(|end| end.is_empty()) => {
            Err(refuse("a bound is undefined"))
        }
        [Some(lo), Some(hi)] if lo.lo() > hi.hi() => {
            Err(refuse("the lower bound is above the upper"))
        }
        ends => Ok(ends),
    }
}

pub fn refuse_modulus(modulus: &Bound<'_, PyAny>) -> PyResult<()> {
    let error = || PyTypeError::new_err("a power of reals takes no modulus");
    modulus.is_none().then_some(()).ok_or_else(error)
}
