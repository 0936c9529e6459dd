//! Constants of the graph, which compare equal only when they are the same real number.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;
use surebox_interval_core::Interval;

use crate::expr::{Fraction, Identity};
use crate::{Binary, Number, Op, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Fraction(Fraction),
    /// The number of a derivation, negated for the opposite value.
    Symbol(i64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Coefficient {
    pub(crate) value: Interval,
    key: Key,
}

impl PartialEq for Coefficient {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for Coefficient {}

impl Hash for Coefficient {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl Coefficient {
    pub(crate) const ZERO: Self = Self::integer(0);
    pub(crate) const ONE: Self = Self::integer(1);

    pub(crate) const fn integer(value: i32) -> Self {
        Self {
            value: Interval::point(value as f64),
            key: Key::Fraction(Fraction::integer(value)),
        }
    }

    fn exact(fraction: Fraction) -> Self {
        Self {
            value: fraction.enclosure(),
            key: Key::Fraction(fraction),
        }
    }

    pub(super) fn fraction(self) -> Option<Fraction> {
        match self.key {
            Key::Fraction(fraction) => Some(fraction),
            Key::Symbol(_) => None,
        }
    }

    pub(crate) fn is_negative(self) -> bool {
        self.value.hi() < 0.0
    }
}

impl std::ops::Neg for Coefficient {
    type Output = Self;

    fn neg(self) -> Self {
        let key = match self.key {
            Key::Fraction(fraction) => Key::Fraction(fraction.neg()),
            Key::Symbol(number) => Key::Symbol(-number),
        };
        Self {
            value: -self.value,
            key,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Derivation {
    Given(Identity),
    Sum(Key, Key),
    Product(Key, Key),
    Power(Key, i32),
    Unary(Unary, Key),
    Binary(Binary, Key, Key),
}

/// Does arithmetic on coefficients. Results that were derived alike are equal.
#[derive(Clone, Default)]
pub(crate) struct Constants {
    symbols: FxHashMap<Derivation, i64>,
    count: i64,
    pub(crate) any_uncertain: bool,
}

impl Constants {
    pub(super) fn fresh(&mut self, value: Interval) -> Coefficient {
        self.count += 1;
        Coefficient {
            value,
            key: Key::Symbol(self.count),
        }
    }

    fn derived(&mut self, value: Interval, derivation: Derivation) -> Coefficient {
        if let Some(fraction) = value
            .is_point()
            .then(|| Fraction::from_double(value.lo()))
            .flatten()
        {
            return Coefficient::exact(fraction);
        }
        self.count += 1;
        Coefficient {
            value,
            key: Key::Symbol(*self.symbols.entry(derivation).or_insert(self.count)),
        }
    }

    pub(crate) fn number(&mut self, number: &Number) -> Coefficient {
        self.any_uncertain |= number.is_uncertain();
        match &number.identity {
            Identity::Fraction(fraction) => Coefficient {
                value: number.enclosure,
                key: Key::Fraction(*fraction),
            },
            Identity::Enclosed | Identity::Uncertain | Identity::Unknown => {
                self.fresh(number.enclosure)
            }
            identity => self.derived(number.enclosure, Derivation::Given(identity.clone())),
        }
    }

    pub(crate) fn add(&mut self, a: Coefficient, b: Coefficient) -> Coefficient {
        if a == Coefficient::ZERO || b == Coefficient::ZERO {
            return if a == Coefficient::ZERO { b } else { a };
        }
        if a == -b {
            return Coefficient::ZERO;
        }
        match a.fraction().zip(b.fraction()).and_then(|(a, b)| a.add(b)) {
            Some(sum) => Coefficient::exact(sum),
            None => self.derived(a.value + b.value, Derivation::Sum(a.key, b.key)),
        }
    }

    pub(crate) fn mul(&mut self, a: Coefficient, b: Coefficient) -> Coefficient {
        if a.is_negative() {
            return -self.mul(-a, b);
        }
        if b.is_negative() {
            return -self.mul(a, -b);
        }
        if a == Coefficient::ONE || b == Coefficient::ONE {
            return if a == Coefficient::ONE { b } else { a };
        }
        match a.fraction().zip(b.fraction()).and_then(|(a, b)| a.mul(b)) {
            Some(product) => Coefficient::exact(product),
            None => self.derived(a.value * b.value, Derivation::Product(a.key, b.key)),
        }
    }

    /// A power, unless it may be undefined.
    pub(crate) fn power(&mut self, base: Coefficient, exponent: i32) -> Option<Coefficient> {
        if exponent < 0 && base.value.contains(0.0) {
            return None;
        }
        Some(match base.fraction().and_then(|base| base.powi(exponent)) {
            Some(power) => Coefficient::exact(power),
            None => self.derived(
                base.value.powi(exponent),
                Derivation::Power(base.key, exponent),
            ),
        })
    }

    /// A function's value, unless it may be undefined.
    pub(crate) fn apply(&mut self, op: &Op, operands: &[Coefficient]) -> Option<Coefficient> {
        let ((value, defined), derivation) = match (op, operands) {
            (Op::Unary(function), [x]) => {
                (op.apply(&[x.value]), Derivation::Unary(*function, x.key))
            }
            (Op::Binary(function), [a, b]) => (
                op.apply(&[a.value, b.value]),
                Derivation::Binary(*function, a.key, b.key),
            ),
            _ => return None,
        };
        defined.then(|| self.derived(value, derivation))
    }
}
