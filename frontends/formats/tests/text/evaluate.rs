//! The second half of the naive interpreter: a term's value at a point, in multiprecision.
//!
//! A derivative is a pair of difference quotients, one on each side, which must agree.

use std::collections::HashMap;

use astro_float::{BigFloat, Consts, RoundingMode::ToEven};

use crate::expand::{Link, Term};

const BITS: usize = 256;
/// Rounded values that differ by less than 2 to this power may be equal.
const ROUNDING: i32 = -200;
/// The steps of an outer derivative and of one inside it, as powers of 2.
const STEPS: [i32; 2] = [-36, -90];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lack {
    Undefined,
    /// The interpreter cannot tell.
    Undecided,
}

/// Whether a value counts as a constant, which matters to an exponent.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Origin {
    Constant,
    Varying,
    /// It has variables, but may not depend on them.
    Unclear,
}

#[derive(Clone)]
pub struct Real {
    value: BigFloat,
    /// The power of 2 that its error is below, unless it is exact.
    noise: Option<i32>,
    origin: Origin,
}

impl Real {
    fn of(value: f64, origin: Origin) -> Self {
        Self {
            value: big(value),
            noise: None,
            origin,
        }
    }

    pub fn nearest(&self) -> f64 {
        let top = self
            .value
            .mantissa_digits()
            .and_then(|words| words.last().copied());
        let size = top.unwrap_or(0) as f64 * 2f64.powi(self.value.exponent().unwrap_or(0) - 64);
        if self.value.is_negative() && size > 0.0 {
            -size
        } else {
            size
        }
    }

    pub fn is_double(&self) -> bool {
        self.noise.is_none() && big(self.nearest()) == self.value
    }

    /// Whether it is below, at or above a threshold: -1, 0 or 1.
    fn side(&self, threshold: &BigFloat) -> Result<i32, Lack> {
        let gap = self.value.sub(threshold, BITS, ToEven);
        match (gap.is_zero(), self.noise) {
            (true, None) => Ok(0),
            (is_zero, Some(noise)) if is_zero || gap.exponent() < Some(noise) => {
                Err(Lack::Undecided)
            }
            _ => Ok(if gap.is_negative() { -1 } else { 1 }),
        }
    }

    fn sign(&self) -> Result<i32, Lack> {
        self.side(&big(0.0))
    }
}

fn big(x: f64) -> BigFloat {
    BigFloat::from_f64(x, 64)
}

fn require(is_defined: bool) -> Result<(), Lack> {
    is_defined.then_some(()).ok_or(Lack::Undefined)
}

pub struct Evaluator {
    constants: Consts,
    slots: HashMap<usize, Real>,
    /// The derivatives that are being taken.
    depth: usize,
}

impl Evaluator {
    pub fn new() -> Self {
        Self {
            constants: Consts::new().unwrap(),
            slots: HashMap::new(),
            depth: 0,
        }
    }

    pub fn move_to(&mut self, point: &[f64]) {
        self.slots = (point.iter().map(|x| Real::of(*x, Origin::Varying)))
            .enumerate()
            .collect();
    }

    /// The values of terms that must all be defined.
    pub fn values<'a>(
        &mut self,
        terms: impl IntoIterator<Item = &'a Link>,
    ) -> Result<Vec<Real>, Lack> {
        let values: Vec<_> = terms.into_iter().map(|term| self.value(term)).collect();
        require(!values.iter().any(|x| matches!(x, Err(Lack::Undefined))))?;
        values.into_iter().collect()
    }

    fn value(&mut self, term: &Term) -> Result<Real, Lack> {
        let constant = |x: f64| Real::of(x, Origin::Constant);
        match term {
            Term::Fraction(above, below) => {
                self.apply("/", &[above, below].map(|x| constant(*x as f64)))
            }
            Term::Double(value) => Ok(constant(*value)),
            Term::Pi => self.apply("acos", &[constant(-1.0)]),
            Term::Slot(slot) => Ok(self.slots[slot].clone()),
            Term::Apply(name, x) if name == "chi" => {
                let test = self.value(&x[0])?;
                let chosen = self.value(&x[if test.sign()? <= 0 { 1 } else { 2 }])?;
                Ok(Real {
                    origin: Origin::Unclear,
                    ..chosen
                })
            }
            Term::Apply(name, x) => {
                let operands = self.values(x)?;
                self.apply(name, &operands)
            }
            Term::Given(conditions, body) => {
                let values = self.values(conditions.iter().map(|(_, term)| term))?;
                let is_constant = values.iter().all(|x| x.origin == Origin::Constant);
                for ((slot, _), value) in conditions.iter().zip(values) {
                    self.slots.extend(slot.map(|slot| (slot, value)));
                }
                let result = self.value(body)?;
                let origin = if is_constant {
                    result.origin
                } else {
                    Origin::Unclear
                };
                Ok(Real { origin, ..result })
            }
            Term::Derivative(function, slot) => self.derivative(function, *slot),
        }
    }

    fn derivative(&mut self, function: &Term, slot: usize) -> Result<Real, Lack> {
        let (step, at) = (
            *STEPS.get(self.depth).ok_or(Lack::Undecided)?,
            self.slots[&slot].clone(),
        );
        // Unequal steps, so that a slope that is infinite on both sides does not pass for finite.
        let steps = [0.0, -(2f64.powi(step)), 2f64.powi(step - 4)].map(big);
        self.depth += 1;
        let values = steps.each_ref().map(|step| {
            let value = at.value.add(step, BITS, ToEven);
            self.slots.insert(
                slot,
                Real {
                    value,
                    ..at.clone()
                },
            );
            self.value(function)
        });
        self.depth -= 1;
        self.slots.insert(slot, at);
        require(!values.iter().any(|x| matches!(x, Err(Lack::Undefined))))?;
        let values = values.into_iter().collect::<Result<Vec<_>, _>>()?;
        let noise = values.iter().filter_map(|x| x.noise).max();
        let [left, right] = [1, 2].map(|side| Real {
            value: (values[side].value.sub(&values[0].value, BITS, ToEven)).div(
                &steps[side],
                BITS,
                ToEven,
            ),
            noise: Some(step + 12),
            origin: Origin::Unclear,
        });
        let gap = left.value.sub(&right.value, BITS, ToEven).abs();
        match () {
            () if noise > Some(2 * step + 8) && self.depth == 1 || noise > Some(step - 30) => {
                Err(Lack::Undecided)
            }
            () if gap < big(2f64.powi(step + 10)) && right.nearest().abs() < 1e4 => Ok(right),
            () if gap > big(1e-2) && values.iter().all(|x| x.nearest().abs() < 10.0) => {
                Err(Lack::Undefined)
            }
            () => Err(Lack::Undecided),
        }
    }

    fn apply(&mut self, name: &str, x: &[Real]) -> Result<Real, Lack> {
        let (value, is_step) = (
            self.function(name, x)?,
            ["sign", "sgn", "floor", "ceil"].contains(&name),
        );
        // A derivative's truncation error would be magnified beyond its record.
        let is_steep = [
            "/", "^", "pow", "ln", "log", "sqrt", "tan", "asin", "acos", "acosh", "atanh", "atan2",
        ];
        let inherited = x.iter().filter_map(|x| x.noise).max().filter(|_| !is_step);
        let is_near_edge = |x: &Real| {
            [0.0, 1.0, -1.0]
                .iter()
                .any(|edge| (x.nearest() - edge).abs() < 1e-2)
        };
        let is_rough = |x: &Real| x.noise > Some(ROUNDING) && (is_near_edge(x) || name == "tan");
        if value.is_nan()
            || value.abs() > big(1e4)
            || (is_steep.contains(&name) && x.iter().any(is_rough))
        {
            return Err(Lack::Undecided);
        }
        let noise = inherited.max((value.inexact() && !is_step).then_some(ROUNDING));
        let mut value = value;
        value.set_inexact(false);
        let origin = x.iter().map(|x| x.origin).max().unwrap();
        Ok(Real {
            value,
            noise,
            origin,
        })
    }

    fn power(&mut self, base: &Real, exponent: &Real) -> Result<BigFloat, Lack> {
        let (sign, whole) = (base.sign()?, exponent.nearest().round());
        if whole.abs() > 12.0 {
            return Err(Lack::Undecided);
        }
        let is_whole = exponent.side(&big(whole)).map(|side| side == 0);
        let takes_any_base = match exponent.origin {
            _ if sign > 0 => is_whole == Ok(true),
            Origin::Varying => false,
            Origin::Constant => is_whole?,
            Origin::Unclear if is_whole? => return Err(Lack::Undecided),
            Origin::Unclear => false,
        };
        if takes_any_base {
            require(sign != 0 || whole >= 0.0)?;
            let size =
                (0..whole.abs() as u8).fold(big(1.0), |x, _| x.mul(&base.value, BITS, ToEven));
            return Ok(if whole < 0.0 {
                big(1.0).div(&size, BITS, ToEven)
            } else {
                size
            });
        }
        require(sign > 0 || (sign == 0 && exponent.sign()? > 0))?;
        if sign == 0 {
            return Ok(big(0.0));
        }
        let logarithm = base.value.ln(BITS, ToEven, &mut self.constants);
        Ok(logarithm
            .mul(&exponent.value, BITS, ToEven)
            .exp(BITS, ToEven, &mut self.constants))
    }

    fn angle(&mut self, y: &Real, x: &Real) -> Result<BigFloat, Lack> {
        let (pi, above) = (self.constants.pi(BITS, ToEven), y.sign()?);
        let turn = |share: f64| pi.mul(&big(if above < 0 { -share } else { share }), BITS, ToEven);
        require(above != 0 || x.sign()? != 0)?;
        let slope = y.value.div(&x.value, BITS, ToEven);
        Ok(match x.sign()? {
            0 => turn(0.5),
            1 => slope.atan(BITS, ToEven, &mut self.constants),
            _ => slope
                .atan(BITS, ToEven, &mut self.constants)
                .add(&turn(1.0), BITS, ToEven),
        })
    }

    fn function(&mut self, name: &str, x: &[Real]) -> Result<BigFloat, Lack> {
        let (a, b) = (&x[0].value, &x[x.len() - 1].value);
        let (one, minus_one) = (big(1.0), big(-1.0));
        require(match name {
            "/" => x[1].sign()? != 0,
            "sqrt" => x[0].sign()? >= 0,
            "ln" | "log" => x[0].sign()? > 0,
            "asin" | "acos" => x[0].side(&one)? <= 0 && x[0].side(&minus_one)? >= 0,
            "atanh" => x[0].side(&one)? < 0 && x[0].side(&minus_one)? > 0,
            "acosh" => x[0].side(&one)? >= 0,
            _ => true,
        })?;
        let (all, cache) = (x.iter().map(|x| x.value.clone()), &mut self.constants);
        Ok(match name {
            "+" => a.add(b, BITS, ToEven),
            "-" => a.sub(b, BITS, ToEven),
            "*" | "sqr" => a.mul(b, BITS, ToEven),
            "/" => a.div(b, BITS, ToEven),
            "^" | "pow" => self.power(&x[0], &x[1])?,
            "atan2" => self.angle(&x[0], &x[1])?,
            "neg" => a.neg(),
            "abs" => a.abs(),
            "min" => all.reduce(|a, b| a.min(&b)).unwrap(),
            "max" => all.reduce(|a, b| a.max(&b)).unwrap(),
            "sign" | "sgn" => big(x[0].sign()?.into()),
            "floor" | "ceil" => {
                let near = x[0].nearest().round();
                let side = f64::from(x[0].side(&big(near))?);
                big(near
                    + if name == "floor" {
                        side.min(0.0)
                    } else {
                        side.max(0.0)
                    })
            }
            "sqrt" => a.sqrt(BITS, ToEven),
            "exp" => a.exp(BITS, ToEven, cache),
            "ln" | "log" => a.ln(BITS, ToEven, cache),
            "sin" => a.sin(BITS, ToEven, cache),
            "cos" => a.cos(BITS, ToEven, cache),
            "tan" => a.tan(BITS, ToEven, cache),
            "asin" => a.asin(BITS, ToEven, cache),
            "acos" if *a == minus_one => cache.pi(BITS, ToEven),
            "acos" => a.acos(BITS, ToEven, cache),
            "atan" => a.atan(BITS, ToEven, cache),
            "sinh" => a.sinh(BITS, ToEven, cache),
            "cosh" => a.cosh(BITS, ToEven, cache),
            "tanh" => a.tanh(BITS, ToEven, cache),
            "asinh" => a.asinh(BITS, ToEven, cache),
            "acosh" => a.acosh(BITS, ToEven, cache),
            "atanh" => a.atanh(BITS, ToEven, cache),
            _ => unreachable!("no such function: {name}"),
        })
    }
}
