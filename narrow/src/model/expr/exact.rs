//! Values in exact fractions, where the operations allow it.

use std::collections::BTreeMap;

use surebox_algebra::Rational;
use surebox_interval_core::{Angle, Interval};

use super::{Binary, Expr, Identity, Number, Op, Unary};

/// A fraction whose operations would cost more than this is given up.
const MOST_WORK: usize = 200_000;
/// Beyond this, the rounding of an angle costs its sine many digits.
const HUGE_ANGLE: f64 = 1e6;

impl Number {
    /// The value, if it is a known fraction.
    pub(crate) fn exact(&self) -> Option<Rational> {
        match &self.identity {
            Identity::Fraction(fraction) => {
                let (above, below) = fraction.parts();
                Some(Rational::from_parts_signed(above.into(), below.into()))
            }
            Identity::Double(bits) => f64::from_bits(*bits).try_into().ok(),
            Identity::Literal(text) => crate::store::Rational::parse(text)?
                .to_string()
                .parse()
                .ok(),
            Identity::Enclosed | Identity::Uncertain | Identity::Unknown => None,
        }
    }
}

fn power(base: &Rational, exponent: i32) -> Option<Rational> {
    let size = exponent.unsigned_abs() as usize;
    let is_moderate = size <= 4096 && size * surebox_algebra::fraction_work(base) <= 8 * MOST_WORK;
    let power = is_moderate.then(|| (0..size).fold(Rational::ONE, |power, _| power * base))?;
    match exponent < 0 {
        true => (!power.is_zero()).then(|| Rational::ONE / power),
        false => Some(power),
    }
}

/// `None` if the value is undefined, or no fraction as a rule.
fn apply(op: &Op, x: &[Rational]) -> Option<Rational> {
    let side = |x: &Rational| x.cmp(&Rational::ZERO);
    Some(match op {
        Op::Constant(number) => number.exact()?,
        Op::Sum => x.iter().fold(Rational::ZERO, |sum, term| sum + term),
        Op::Neg => -&x[0],
        Op::Mul => &x[0] * &x[1],
        Op::Div => &x[0] * power(&x[1], -1)?,
        Op::Powi(exponent) => power(&x[0], *exponent)?,
        Op::Unary(Unary::Abs) => x[0].clone().max(-&x[0]),
        Op::Unary(Unary::Sign) => (side(&x[0]) as i8).into(),
        Op::Unary(Unary::Floor) => x[0].floor().into(),
        Op::Unary(Unary::Ceil) => x[0].ceil().into(),
        Op::Binary(Binary::Min) => (&x[0]).min(&x[1]).clone(),
        Op::Binary(Binary::Max) => (&x[0]).max(&x[1]).clone(),
        Op::Chi | Op::Unsure if side(&x[0]).is_gt() => x[2].clone(),
        Op::Chi => x[1].clone(),
        Op::Variable(_) | Op::Unsure => return None,
        // Any other function counts where its enclosure at a double is a double, as in `sqrt(4)`.
        Op::Unary(_) | Op::Binary(_) => {
            let (value, is_defined) =
                op.apply(&x.iter().map(surebox_algebra::enclose).collect::<Vec<_>>());
            (is_defined && value.is_point()).then(|| value.lo().try_into().ok())??
        }
    })
}

/// A constant plus multiples of variables, none of them by 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct ExactForm {
    pub(crate) constant: Rational,
    pub(crate) terms: BTreeMap<usize, Rational>,
}

impl ExactForm {
    fn constant(constant: Rational) -> Self {
        Self {
            constant,
            terms: BTreeMap::new(),
        }
    }

    fn value(&self) -> Option<&Rational> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub(crate) fn add_multiple(&mut self, factor: &Rational, other: &Self) {
        self.constant += factor * &other.constant;
        for (variable, term) in &other.terms {
            let sum = self.terms.remove(variable).unwrap_or_default() + factor * term;
            self.terms
                .extend((!sum.is_zero()).then_some((*variable, sum)));
        }
    }

    fn sum<'a>(factor: &Rational, parts: impl Iterator<Item = &'a Option<Self>>) -> Option<Self> {
        let mut sum = Self::default();
        for part in parts {
            sum.add_multiple(factor, part.as_ref()?);
        }
        Some(sum)
    }

    fn apply(op: &Op, x: &[Option<Self>]) -> Option<Self> {
        let value = |place: usize| x.get(place)?.as_ref()?.value();
        let times = |factor: &Rational, place: usize| match factor.is_zero() {
            true => Some(Self::default()),
            false => Self::sum(factor, x[place..=place].iter()),
        };
        match (op, value(0), value(1)) {
            (Op::Sum, ..) => Self::sum(&Rational::ONE, x.iter()),
            (Op::Neg, ..) => times(&Rational::NEG_ONE, 0),
            (Op::Mul, Some(factor), _) => times(factor, 1),
            (Op::Mul, _, Some(factor)) => times(factor, 0),
            (Op::Div, _, Some(divisor)) => times(&power(divisor, -1)?, 0),
            (Op::Div, Some(dividend), _) if dividend.is_zero() => Some(Self::default()),
            _ => {
                let values: Vec<Rational> = (0..x.len())
                    .map(|place| value(place).cloned())
                    .collect::<Option<_>>()?;
                apply(op, &values).map(Self::constant)
            }
        }
    }
}

impl Expr {
    /// A linear form that has its value wherever it is defined and the variables with `values` have those.
    pub(crate) fn exact_form(&self, values: &[Option<Rational>]) -> Option<ExactForm> {
        self.fold(|node, operands: &[Option<ExactForm>]| match node.op() {
            Op::Variable(index) => Some(match values.get(*index)? {
                Some(value) => ExactForm::constant(value.clone()),
                None => ExactForm {
                    constant: Rational::ZERO,
                    terms: [(*index, Rational::ONE)].into(),
                },
            }),
            op => ExactForm::apply(op, operands).filter(|form| {
                let is_small = |x: &Rational| surebox_algebra::fraction_work(x) <= MOST_WORK;
                is_small(&form.constant) && form.terms.values().all(is_small)
            }),
        })
    }

    /// The value where each variable is the lower end of its range, if that is a known fraction.
    pub(crate) fn exact_value(&self, point: &[Interval]) -> Option<Rational> {
        self.fold(|node, operands: &[Option<Rational>]| match node.op() {
            Op::Variable(index) => point.get(*index)?.lo().try_into().ok(),
            op => apply(op, &operands.iter().cloned().collect::<Option<Vec<_>>>()?)
                .filter(|value| surebox_algebra::fraction_work(value) <= MOST_WORK),
        })
    }

    /// Whether this is a circular function of a huge constant that is no double.
    pub(crate) fn is_huge_angle(&self) -> bool {
        is_huge_angle(self.op(), self.operands())
    }
}

fn is_huge_angle(op: &Op, operands: &[Expr]) -> bool {
    let is_huge = |x: Interval| x.mig() > HUGE_ANGLE && !x.is_point() && x.width() < 1e-9 * x.mig();
    matches!(op, Op::Unary(Unary::Sin | Unary::Cos | Unary::Tan))
        && operands[0].as_number().is_some_and(is_huge)
}

/// The value of a circular function of a huge fraction, which is reduced before it is rounded.
pub(super) fn of_huge_angle(op: &Op, operands: &[Expr]) -> Option<Interval> {
    let exact = is_huge_angle(op, operands).then(|| operands[0].exact_value(&[]))??;
    let angle: Angle = exact.to_string().parse().ok()?;
    Some(match op {
        Op::Unary(Unary::Sin) => angle.sin(),
        Op::Unary(Unary::Cos) => angle.cos(),
        _ => angle.tan(),
    })
}
