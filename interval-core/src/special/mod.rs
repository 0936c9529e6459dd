//! The special functions.
//!
//! A value at a point is a series, an asymptotic expansion or a recurrence, summed in [`Precise`]
//! arithmetic, which bounds its own rounding errors. So each method has only its remainder to
//! derive. A range comes from values at points and the known shape of the function. Numbers such as
//! DLMF 5.11.1 are those of NIST's *Digital Library of Mathematical Functions*.

mod bessel;
mod bessel_values;
mod erf;
mod gamma;
mod gamma_values;
mod oscillation;
mod precise;
mod precise_functions;
mod sinc;

use precise::Precise;

use crate::Interval;

/// Beyond this order a function gets a valid but crude enclosure. Time grows with the order.
const MAX_ORDER: u32 = 1000;

/// The range of an even or an odd function, from its ranges on non-negative intervals.
fn by_parity(x: Interval, is_odd: bool, range: impl Fn(Interval) -> Interval) -> Interval {
    if x.is_empty() {
        x
    } else if !is_odd || x.lo >= 0.0 {
        range(x.abs())
    } else if x.hi <= 0.0 {
        -range(-x)
    } else {
        range(Interval::raw(0.0, x.hi)).hull(-range(Interval::raw(0.0, -x.lo)))
    }
}

/// `-x` if `is_negated`.
fn signed<T: std::ops::Neg<Output = T>>(is_negated: bool, x: T) -> T {
    if is_negated { -x } else { x }
}
