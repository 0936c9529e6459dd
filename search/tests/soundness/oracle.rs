//! Expressions of the test's own, and their values in multiprecision.

use astro_float::{BigFloat, Consts, RoundingMode::ToEven};
use surebox_narrow::{Binary, Expr, Interval, Unary};

/// A value is trusted if evaluations in these many bits agree.
const PRECISIONS: [usize; 2] = [128, 192];
const AGREEING_BITS: i32 = 70;
/// The precision of arithmetic on values.
pub const BITS: usize = 320;

#[derive(Clone, Debug)]
pub enum Term {
    Variable(usize),
    /// A double over a small integer.
    Ratio(f64, i32),
    Add(Box<[Term; 2]>),
    Sub(Box<[Term; 2]>),
    Mul(Box<[Term; 2]>),
    Div(Box<[Term; 2]>),
    Powi(Box<Term>, i32),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
    Chi(Box<[Term; 3]>),
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lack {
    Undefined,
    /// Too many digits were lost to tell.
    Undecided,
}

pub fn big(x: f64) -> BigFloat {
    match x.is_subnormal() {
        true => big(x * 2f64.powi(100)).div(&big(2f64.powi(100)), 64, ToEven),
        false => BigFloat::from_f64(x, 64),
    }
}

/// A few doubles around a value of moderate size.
pub fn enclosure(value: &BigFloat) -> Interval {
    let (Some(exponent), Some(&top)) = (
        value.exponent(),
        value.mantissa_digits().and_then(|words| words.last()),
    ) else {
        return Interval::ZERO;
    };
    let near = top as f64 / 2f64.powi(64) * 2f64.powi(exponent);
    let near = if value.is_negative() { -near } else { near };
    match big(near) == *value && !value.inexact() {
        true => Interval::point(near),
        false => Interval::new(near.next_down(), near.next_up()),
    }
}

impl Term {
    pub fn expr(&self, variables: &[Expr]) -> Expr {
        let of = |term: &Term| term.expr(variables);
        match self {
            Self::Variable(index) => variables[*index].clone(),
            Self::Ratio(above, 1) => Expr::from(*above),
            Self::Ratio(above, below) => Expr::from(*above) / *below,
            Self::Add(x) => of(&x[0]) + of(&x[1]),
            Self::Sub(x) => of(&x[0]) - of(&x[1]),
            Self::Mul(x) => of(&x[0]) * of(&x[1]),
            Self::Div(x) => of(&x[0]) / of(&x[1]),
            Self::Powi(x, exponent) => of(x).powi(*exponent),
            Self::Unary(function, x) => of(x).apply(*function),
            Self::Binary(function, x) => of(&x[0]).apply_binary(*function, of(&x[1])),
            Self::Chi(x) => of(&x[0]).chi(of(&x[1]), of(&x[2])),
        }
    }
}

impl std::fmt::Display for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Variable(index) => write!(f, "x{index}"),
            Self::Ratio(above, 1) => write!(f, "{above:?}"),
            Self::Ratio(above, below) => write!(f, "({above}/{below})"),
            Self::Add(x) => write!(f, "({}+{})", x[0], x[1]),
            Self::Sub(x) => write!(f, "({}-{})", x[0], x[1]),
            Self::Mul(x) => write!(f, "({}*{})", x[0], x[1]),
            Self::Div(x) => write!(f, "({}/{})", x[0], x[1]),
            Self::Powi(x, exponent) => write!(f, "({x})^({exponent})"),
            Self::Unary(function, x) => write!(f, "{}({x})", function.name()),
            Self::Binary(function, x) => write!(f, "{}({},{})", function.name(), x[0], x[1]),
            Self::Chi(x) => write!(f, "chi({},{},{})", x[0], x[1], x[2]),
        }
    }
}

pub struct Oracle {
    constants: Consts,
}

/// A value in each of some precisions.
type Values = Vec<BigFloat>;

fn agree(values: &[BigFloat], bits: i32) -> bool {
    let [rough, fine] = values else { return true };
    let gap = rough.sub(fine, 64, ToEven);
    match fine.is_zero() {
        true => !fine.inexact() && rough.is_zero(),
        false => gap.is_zero() || gap.exponent() < fine.exponent().map(|exponent| exponent - bits),
    }
}

/// On which side of a threshold a value lies.
fn side(x: &Values, threshold: &BigFloat) -> Result<i32, Lack> {
    let gaps: Values = x.iter().map(|x| x.sub(threshold, BITS, ToEven)).collect();
    let last = x.len() - 1;
    match gaps[last].is_zero() {
        true if x[last].inexact() && last > 0 => Err(Lack::Undecided),
        _ if !agree(&gaps, 10) && x[last].inexact() => Err(Lack::Undecided),
        true => Ok(0),
        false => Ok(if gaps[last].is_negative() { -1 } else { 1 }),
    }
}

fn quotients(above: &Values, below: &Values, precisions: &[usize]) -> Values {
    let quotient = |(i, &bits): (usize, &usize)| {
        // The library takes every quotient of 0 for exact, even if that 0 was rounded.
        let mut quotient = above[i].div(&below[i], bits, ToEven);
        quotient.set_inexact(quotient.inexact() || above[i].inexact());
        quotient
    };
    precisions.iter().enumerate().map(quotient).collect()
}

fn require(is_defined: bool) -> Result<(), Lack> {
    is_defined.then_some(()).ok_or(Lack::Undefined)
}

impl Oracle {
    pub fn new() -> Self {
        Self {
            constants: Consts::new().unwrap(),
        }
    }

    /// A term's value, correct to well beyond a double's digits.
    pub fn value(&mut self, term: &Term, point: &[f64]) -> Result<BigFloat, Lack> {
        let point: Values = point.iter().map(|x| big(*x)).collect();
        Ok(self.values(term, &point, &PRECISIONS)?.pop().unwrap())
    }

    /// A term's value with no check for cancellation, which is to be expected near a root.
    pub fn residual(&mut self, term: &Term, point: &[BigFloat]) -> Result<BigFloat, Lack> {
        Ok(self.values(term, point, &[BITS])?.remove(0))
    }

    fn values(
        &mut self,
        term: &Term,
        point: &[BigFloat],
        precisions: &[usize],
    ) -> Result<Values, Lack> {
        let mut of = |term: &Term| self.values(term, point, precisions);
        let each = |value: &dyn Fn(usize, usize) -> BigFloat| {
            precisions
                .iter()
                .enumerate()
                .map(|(i, &bits)| value(i, bits))
                .collect::<Values>()
        };
        let zero = big(0.0);
        let values = match term {
            Term::Variable(index) => each(&|_, _| point[*index].clone()),
            Term::Ratio(above, below) => {
                each(&|_, bits| big(*above).div(&big(f64::from(*below)), bits, ToEven))
            }
            Term::Add(x) | Term::Sub(x) | Term::Mul(x) | Term::Div(x) => {
                let (a, b) = (of(&x[0])?, of(&x[1])?);
                let operation = match term {
                    Term::Add(_) => BigFloat::add,
                    Term::Sub(_) => BigFloat::sub,
                    Term::Mul(_) => BigFloat::mul,
                    _ => require(side(&b, &zero)? != 0).map(|()| BigFloat::div)?,
                };
                each(&|i, bits| operation(&a[i], &b[i], bits, ToEven))
            }
            Term::Powi(x, exponent) => {
                let x = of(x)?;
                require(*exponent >= 0 || side(&x, &zero)? != 0)?;
                let power = |i: usize, bits| {
                    (0..exponent.abs()).fold(big(1.0), |power, _| power.mul(&x[i], bits, ToEven))
                };
                each(&|i, bits| {
                    if *exponent < 0 {
                        big(1.0).div(&power(i, bits), bits, ToEven)
                    } else {
                        power(i, bits)
                    }
                })
            }
            Term::Unary(function, x) => {
                let x = of(x)?;
                self.unary(*function, &x, precisions)?
            }
            Term::Binary(function, x) => {
                let (a, b) = (of(&x[0])?, of(&x[1])?);
                self.binary(*function, a, b, precisions)?
            }
            Term::Chi(x) => {
                let branch = if side(&of(&x[0])?, &zero)? <= 0 { 1 } else { 2 };
                of(&x[branch])?
            }
        };
        let is_moderate = |x: &BigFloat| x.exponent().is_some_and(|exponent| exponent.abs() < 4000);
        match values.iter().all(is_moderate) && agree(&values, AGREEING_BITS) {
            true => Ok(values),
            false => Err(Lack::Undecided),
        }
    }

    fn unary(&mut self, function: Unary, x: &Values, precisions: &[usize]) -> Result<Values, Lack> {
        let against = |threshold: f64| side(x, &big(threshold));
        let is_large = x[0].exponent().is_some_and(|exponent| exponent > 11);
        let smooth = match function {
            Unary::Abs => return Ok(x.iter().map(BigFloat::abs).collect()),
            Unary::Sign => return Ok(vec![big(against(0.0)?.into()); x.len()]),
            Unary::Floor | Unary::Ceil => {
                let last = &x[x.len() - 1];
                side(x, &last.floor()).and(side(x, &last.ceil()))?;
                let mut whole = if function == Unary::Floor {
                    last.floor()
                } else {
                    last.ceil()
                };
                whole.set_inexact(false);
                return Ok(vec![whole; x.len()]);
            }
            Unary::Sqrt => {
                require(against(0.0)? >= 0)?;
                return Ok(x
                    .iter()
                    .zip(precisions)
                    .map(|(x, &bits)| x.sqrt(bits, ToEven))
                    .collect());
            }
            Unary::Exp | Unary::Sinh | Unary::Cosh | Unary::Tanh if is_large => {
                return Err(Lack::Undecided);
            }
            // Both precisions may have lost the same small term of a huge angle, and so agree.
            Unary::Sin | Unary::Cos | Unary::Tan
                if x[0].inexact() && x[0].exponent() > Some(50) =>
            {
                return Err(Lack::Undecided);
            }
            Unary::Exp => BigFloat::exp,
            Unary::Ln => require(against(0.0)? > 0).map(|()| BigFloat::ln)?,
            Unary::Sin => BigFloat::sin,
            Unary::Cos => BigFloat::cos,
            Unary::Tan => BigFloat::tan,
            Unary::Asin => {
                require(against(-1.0)? >= 0 && against(1.0)? <= 0).map(|()| BigFloat::asin)?
            }
            Unary::Acos => {
                require(against(-1.0)? >= 0 && against(1.0)? <= 0).map(|()| BigFloat::acos)?
            }
            Unary::Atan => BigFloat::atan,
            Unary::Sinh => BigFloat::sinh,
            Unary::Cosh => BigFloat::cosh,
            Unary::Tanh => BigFloat::tanh,
            Unary::Asinh => BigFloat::asinh,
            Unary::Acosh => require(against(1.0)? >= 0).map(|()| BigFloat::acosh)?,
            Unary::Atanh => {
                require(against(-1.0)? > 0 && against(1.0)? < 0).map(|()| BigFloat::atanh)?
            }
            Unary::Log2 | Unary::Log10 => {
                let base = big(if function == Unary::Log2 { 2.0 } else { 10.0 });
                let base = self.unary(Unary::Ln, &vec![base; x.len()], precisions)?;
                return Ok(quotients(
                    &self.unary(Unary::Ln, x, precisions)?,
                    &base,
                    precisions,
                ));
            }
            Unary::Sinc if against(0.0)? == 0 => return Ok(vec![big(1.0); x.len()]),
            Unary::Sinc => {
                return Ok(quotients(
                    &self.unary(Unary::Sin, x, precisions)?,
                    x,
                    precisions,
                ));
            }
            Unary::Cbrt if against(0.0)? == 0 => return Ok(x.clone()),
            Unary::Cbrt => {
                let size = x.iter().map(BigFloat::abs).collect();
                let third = quotients(
                    &self.unary(Unary::Ln, &size, precisions)?,
                    &vec![big(3.0); x.len()],
                    precisions,
                );
                let roots = self.unary(Unary::Exp, &third, precisions)?;
                return Ok(roots
                    .iter()
                    .map(|root| {
                        if x[0].is_negative() {
                            -root
                        } else {
                            root.clone()
                        }
                    })
                    .collect());
            }
            // `posed` plants solutions of these without their values.
            _ => return Err(Lack::Undecided),
        };
        // These functions are exact only at 0 and 1, and there only if the result is one of those.
        let is_trivial = |x: &BigFloat| !x.inexact() && (x.is_zero() || *x == big(1.0));
        let apply = |(x, &bits): (&BigFloat, &usize)| {
            // The library may never return from deciding how an exact result rounds.
            let mut value = smooth(
                x,
                bits,
                astro_float::RoundingMode::None,
                &mut self.constants,
            );
            value.set_inexact(false);
            value.set_inexact(!(is_trivial(x) && is_trivial(&value)));
            value
        };
        Ok(x.iter().zip(precisions).map(apply).collect())
    }

    fn binary(
        &mut self,
        function: Binary,
        a: Values,
        b: Values,
        precisions: &[usize],
    ) -> Result<Values, Lack> {
        type Operation = fn(&BigFloat, &BigFloat, usize, astro_float::RoundingMode) -> BigFloat;
        let zipped = |operation: Operation, a: &Values, b: &Values| -> Values {
            precisions
                .iter()
                .enumerate()
                .map(|(i, &bits)| operation(&a[i], &b[i], bits, ToEven))
                .collect()
        };
        let zero = big(0.0);
        Ok(match function {
            Binary::Min | Binary::Max => {
                let is_below = side(&zipped(BigFloat::sub, &a, &b), &zero)? < 0;
                if is_below == (function == Binary::Min) {
                    a
                } else {
                    b
                }
            }
            Binary::Pow => match side(&a, &zero)? {
                0 => require(side(&b, &zero)? > 0).map(|()| a)?,
                _ => {
                    let logarithm = self.unary(Unary::Ln, &a, precisions)?;
                    self.unary(
                        Unary::Exp,
                        &zipped(BigFloat::mul, &logarithm, &b),
                        precisions,
                    )?
                }
            },
            Binary::Atan2 => {
                let (up, right) = (side(&a, &zero)?, side(&b, &zero)?);
                require(up != 0 || right != 0)?;
                let (angle, half_turns) = match right {
                    0 => (b, 0.5 * f64::from(up)),
                    _ => (
                        self.unary(Unary::Atan, &zipped(BigFloat::div, &a, &b), precisions)?,
                        if right > 0 {
                            0.0
                        } else if up < 0 {
                            -1.0
                        } else {
                            1.0
                        },
                    ),
                };
                let turn = |&bits: &usize| {
                    self.constants
                        .pi(bits, ToEven)
                        .mul(&big(half_turns), bits, ToEven)
                };
                zipped(
                    BigFloat::add,
                    &angle,
                    &precisions.iter().map(turn).collect(),
                )
            }
            _ => return Err(Lack::Undecided),
        })
    }
}
