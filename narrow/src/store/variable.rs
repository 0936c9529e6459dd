//! What is known of a variable beyond its closed domain.

use std::cmp::Ordering;
use std::fmt;

use surebox_interval_core::Interval;
use surebox_propagate::Inconsistent;

use super::Rational;
use super::scalar::Scalar;

/// A domain whose ends may be excluded. It prints as `(3, 6]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    closure: Interval,
    open_below: bool,
    open_above: bool,
}

impl Bounds {
    /// The domain with both ends included.
    pub fn closure(&self) -> Interval {
        self.closure
    }

    /// Whether the lower end is infinite, or known not to be a solution.
    pub fn is_open_below(&self) -> bool {
        self.open_below
    }

    /// Whether the upper end is infinite, or known not to be a solution.
    pub fn is_open_above(&self) -> bool {
        self.open_above
    }
}

impl fmt::Display for Bounds {
    /// As for an interval, rounding outward to the precision given.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match out.precision() {
            Some(digits) => format!("{:.digits$}", self.closure),
            None => self.closure.to_string(),
        };
        let Some(ends) = text
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        else {
            return out.write_str(&text);
        };
        let left = if self.open_below { '(' } else { '[' };
        let right = if self.open_above { ')' } else { ']' };
        write!(out, "{left}{ends}{right}")
    }
}

/// `value <= limit`, or `<` if strict. A lower bound is a limit on the negated variable.
#[derive(Clone, Debug)]
pub(super) struct Limit {
    pub limit: Scalar,
    pub is_strict: bool,
}

impl Limit {
    /// Whether a number is within the limit, if that is certain.
    pub fn admits(&self, value: &Scalar) -> Option<bool> {
        if let Some(order) = value.compare(&self.limit) {
            return Some(order.is_lt() || (order.is_eq() && !self.is_strict));
        }
        let (x, limit) = (value.enclosure(), self.limit.enclosure());
        if self.is_strict {
            (x.lo() >= limit.hi()).then_some(false)
        } else {
            (x.hi() <= limit.lo()).then_some(true)
        }
    }

    /// The weak limit that admits the same integers.
    pub fn for_integers(self) -> Self {
        let whole = match self.limit.exact() {
            Some(limit) if self.is_strict => &limit.ceil() - &Rational::ONE,
            Some(limit) => limit.floor(),
            None => return self,
        };
        Self {
            limit: whole.into(),
            is_strict: false,
        }
    }

    /// Whether `other` is certain to hold wherever this does.
    fn implies(&self, other: &Self) -> bool {
        match self.limit.compare(&other.limit) {
            Some(Ordering::Equal) => self.is_strict || !other.is_strict,
            order => order == Some(Ordering::Less),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// Limits on the variable, and on its negation. None on a side is known to imply another.
    pub limits: [Vec<Limit>; 2],
    pub excluded: Vec<Scalar>,
    /// The value, if it is known exactly.
    pub exact: Option<Rational>,
    pub is_integer: bool,
    pub is_auxiliary: bool,
    /// Whether the linear solver has been offered the variable's narrow domain.
    pub is_pinned: bool,
    /// Whether it is in a linear constraint with an inexact number.
    pub is_inexact: bool,
}

pub(super) const ABOVE: usize = 0;
pub(super) const BELOW: usize = 1;

impl Facts {
    pub fn has_limit(&self, side: usize, limit: &Limit) -> bool {
        self.limits[side].iter().any(|old| old.implies(limit))
    }

    pub fn add_limit(&mut self, side: usize, limit: Limit) {
        self.limits[side].retain(|old| !limit.implies(old));
        self.limits[side].push(limit);
    }

    /// Whether nothing here restricts the value.
    pub fn is_free(&self) -> bool {
        !self.is_integer && self.excluded.is_empty() && self.limits.iter().all(Vec::is_empty)
    }

    /// For each limit and exclusion, whether a number meets it, if that is certain.
    pub fn verdicts(&self, value: &Scalar) -> impl Iterator<Item = Option<bool>> {
        let above = self.limits[ABOVE]
            .iter()
            .map(move |limit| limit.admits(value));
        let below = self.limits[BELOW]
            .iter()
            .map(move |limit| limit.admits(&value.neg()));
        let apart = self
            .excluded
            .iter()
            .map(move |x| value.compare(x).map(Ordering::is_ne));
        above.chain(below).chain(apart)
    }

    /// The one value left if the limits on the two sides meet, and an error if they cross.
    pub fn value_between_limits(&self) -> Result<Option<Scalar>, Inconsistent> {
        let mut value = None;
        for above in &self.limits[ABOVE] {
            for below in &self.limits[BELOW] {
                match below.limit.neg().compare(&above.limit) {
                    Some(Ordering::Less) | None => {}
                    Some(Ordering::Equal) if !above.is_strict && !below.is_strict => {
                        value = Some(above.limit.clone())
                    }
                    Some(_) => return Err(Inconsistent),
                }
            }
        }
        Ok(value)
    }

    fn rejects(&self, x: f64) -> bool {
        !x.is_finite()
            || self
                .verdicts(&Interval::point(x).into())
                .any(|met| met == Some(false))
    }

    pub fn bounds(&self, closure: Interval) -> Bounds {
        // The double outside a closed limit such as 0.1 is no solution, but users expect a bracket.
        let is_open = |side: usize, end: f64| {
            let is_strict = self.limits[side].iter().any(|limit| limit.is_strict);
            !end.is_finite() || ((is_strict || !self.excluded.is_empty()) && self.rejects(end))
        };
        Bounds {
            closure,
            open_below: is_open(BELOW, closure.lo()),
            open_above: is_open(ABOVE, closure.hi()),
        }
    }

    /// The least closed interval in `domain` that the facts are seen to allow.
    pub fn tighten(&self, domain: Interval) -> Interval {
        let least = |side: usize| {
            self.limits[side]
                .iter()
                .map(|l| l.limit.enclosure().hi())
                .fold(f64::INFINITY, f64::min)
        };
        let mut domain = domain.intersect(Interval::new(-least(BELOW), least(ABOVE)));
        if let Some(value) = &self.exact {
            domain = domain.intersect(value.enclosure());
        }
        if self.is_integer && !domain.is_empty() {
            let (mut lo, mut hi) = (domain.lo().ceil(), domain.hi().floor());
            // From 2^53 on, the next integer is not a double.
            let can_skip = |x: f64| x.abs() < 9e15 && self.rejects(x);
            while lo <= hi && can_skip(lo) {
                lo += 1.0;
            }
            while lo <= hi && can_skip(hi) {
                hi -= 1.0;
            }
            domain = Interval::new(lo + 0.0, hi + 0.0);
        }
        let value = self
            .exact
            .clone()
            .map_or(Scalar::Within(domain), Scalar::Exact);
        let is_fractional = self.is_integer && self.exact.is_some() && !value.is_integer();
        if is_fractional || self.verdicts(&value).any(|met| met == Some(false)) {
            Interval::EMPTY
        } else {
            domain
        }
    }
}
