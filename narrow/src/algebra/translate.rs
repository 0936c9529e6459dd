//! From expressions to fractions of polynomials, in *atoms*: the variables, and whatever else is not
//! rational. At any point where an expression is defined, it equals its fraction.

use std::collections::{BTreeMap, BTreeSet};

use surebox_algebra::{Budget, GaveUp, Polynomial, Rational, enclose};
use surebox_interval_core::Interval;

use crate::{Binary, Expr, Op, Unary};

/// The most atoms of a system that is solved.
const MOST_UNKNOWNS: usize = 32;
/// The largest degree of a root, and the largest multiple of an angle, that is written out.
const LARGEST_MULTIPLE: i32 = 12;

/// A quotient, whose denominator is a product of powers of monic polynomials that are not 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fraction {
    pub(super) above: Polynomial,
    pub(super) below: BTreeMap<Polynomial, u32>,
}

impl From<Polynomial> for Fraction {
    fn from(above: Polynomial) -> Self {
        Self {
            above,
            below: BTreeMap::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    Variable(usize),
    Cosine(usize),
    Sine(usize),
    /// The real root of this degree, which is not negative if `is_principal`.
    Root {
        of: Fraction,
        degree: u32,
        is_principal: bool,
    },
    /// A function that algebra knows nothing of, by its name and operands.
    Opaque(String, Vec<Fraction>),
    /// A constant that is no known fraction, by the address of its node.
    Constant(usize),
}

#[derive(Clone)]
pub(super) struct Translator<'a> {
    /// A variable whose range here is a point counts as that number.
    known: &'a [Interval],
    expands: bool,
    has_reciprocals: bool,
    folds_constants: bool,
    numbers: BTreeMap<Atom, usize>,
    /// Each atom, and an expression with its value.
    atoms: Vec<(Atom, Expr)>,
    /// Equations that define atoms.
    relations: Vec<Polynomial>,
    /// Monic polynomials that are not 0 wherever the expressions are defined.
    nonzero: BTreeSet<Polynomial>,
}

/// A polynomial that is not 0, as a constant times powers of monic ones.
fn factors(polynomial: &Polynomial) -> (Rational, Vec<(Polynomial, u32)>) {
    let (powers, scale) = polynomial.terms().next_back().expect("it is not 0");
    let variable =
        |&(number, exponent): &(u32, u32)| (Polynomial::variable(number as usize), exponent);
    match polynomial.terms().len() {
        1 => (scale.clone(), powers.iter().map(variable).collect()),
        _ => (
            scale.clone(),
            vec![(polynomial.scaled(&(Rational::ONE / scale)), 1)],
        ),
    }
}

fn expanded<'a>(
    mut powers: impl Iterator<Item = (&'a Polynomial, u32)>,
    budget: &mut Budget<'_>,
) -> Result<Polynomial, GaveUp> {
    powers.try_fold(Polynomial::one(), |product, (factor, n)| {
        product.times(&factor.power(n, budget)?, budget)
    })
}

impl Fraction {
    fn constant(value: Rational) -> Self {
        Polynomial::constant(value).into()
    }

    fn as_constant(&self) -> Option<Rational> {
        self.above.as_constant().filter(|_| self.below.is_empty())
    }

    pub(super) fn denominator(&self, budget: &mut Budget<'_>) -> Result<Polynomial, GaveUp> {
        expanded(self.below.iter().map(|(factor, n)| (factor, *n)), budget)
    }

    fn scaled(&self, factor: Rational) -> Self {
        Self {
            above: self.above.scaled(&factor),
            below: self.below.clone(),
        }
    }

    fn sum(terms: &[Self], budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut sum = Self::default();
        for (factor, exponent) in terms.iter().flat_map(|term| &term.below) {
            let most = sum.below.entry(factor.clone()).or_default();
            *most = (*most).max(*exponent);
        }
        for term in terms {
            let lacking = sum
                .below
                .iter()
                .map(|(x, n)| (x, n - term.below.get(x).unwrap_or(&0)));
            sum.above += &term.above.times(&expanded(lacking, budget)?, budget)?;
        }
        Ok(sum)
    }

    fn times(&self, other: &Self, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let mut below = self.below.clone();
        (other.below.iter()).for_each(|(factor, n)| *below.entry(factor.clone()).or_default() += n);
        Ok(Self {
            above: self.above.times(&other.above, budget)?,
            below,
        })
    }

    fn power(&self, exponent: u32, budget: &mut Budget<'_>) -> Result<Self, GaveUp> {
        let raised = |(factor, n): (&Polynomial, &u32)| {
            Some((
                factor.clone(),
                n.checked_mul(exponent).filter(|n| *n < 1 << 12)?,
            ))
        };
        let below: Option<_> = self
            .below
            .iter()
            .filter(|_| exponent > 0)
            .map(raised)
            .collect();
        Ok(Self {
            below: below.ok_or(GaveUp::Unsuitable)?,
            above: self.above.power(exponent, budget)?,
        })
    }
}

impl<'a> Translator<'a> {
    pub(super) fn new(known: &'a [Interval]) -> Self {
        Self {
            known,
            expands: true,
            has_reciprocals: false,
            folds_constants: false,
            numbers: BTreeMap::new(),
            atoms: Vec::new(),
            relations: Vec::new(),
            nonzero: BTreeSet::new(),
        }
    }

    /// Takes roots, sines and cosines as opaque.
    pub(super) fn without_roots_and_angles(self) -> Self {
        Self {
            expands: false,
            ..self
        }
    }

    /// Takes the reciprocal of each denominator as an atom, so that every fraction is a polynomial.
    pub(super) fn with_reciprocals(self) -> Self {
        Self {
            has_reciprocals: true,
            ..self
        }
    }

    /// Takes whatever is made of constants alone, and is no known fraction, as one constant.
    pub(super) fn folding_constants(self) -> Self {
        Self {
            folds_constants: true,
            ..self
        }
    }

    /// The range of an atom, if it is a constant.
    pub(super) fn constant_range(&self, atom: usize) -> Option<Interval> {
        let (atom, expr) = self.atoms.get(atom)?;
        matches!(atom, Atom::Constant(_)).then(|| expr.range(self.known))
    }

    fn constant(&mut self, node: &Expr) -> Fraction {
        let atom = Atom::Constant(std::ptr::from_ref(node.op()).addr());
        self.atom(atom, node).0.into()
    }

    /// Whether a node has only constant operands, and its value may be no known fraction.
    fn is_inexact_constant(&self, node: &Expr, x: &[Fraction]) -> bool {
        let is_constant = |atom: usize| matches!(self.atoms[atom].0, Atom::Constant(_));
        let is_rational = matches!(
            node.op(),
            Op::Variable(_) | Op::Constant(_) | Op::Sum | Op::Neg | Op::Mul | Op::Div | Op::Powi(_)
        );
        (x.iter()).all(|x| x.below.is_empty() && x.above.variables().all(is_constant))
            && !(is_rational && x.iter().all(|x| x.above.degree() == 0))
    }

    pub(super) fn atoms(&self) -> impl ExactSizeIterator<Item = &Atom> {
        self.atoms.iter().map(|(atom, _)| atom)
    }

    pub(super) fn nonzero(&self) -> impl ExactSizeIterator<Item = &Polynomial> {
        self.nonzero.iter()
    }

    pub(super) fn note_nonzero(&mut self, polynomial: &Polynomial) {
        if !polynomial.is_zero() {
            self.nonzero
                .extend(factors(polynomial).1.into_iter().map(|(factor, _)| factor));
        }
    }

    /// The atom as a polynomial, and whether it is new.
    fn atom(&mut self, atom: Atom, expr: &Expr) -> (Polynomial, bool) {
        let number = *self.numbers.entry(atom.clone()).or_insert(self.atoms.len());
        let is_new = number == self.atoms.len();
        self.atoms.extend(is_new.then(|| (atom, expr.clone())));
        (Polynomial::variable(number), is_new)
    }

    pub(super) fn fraction(
        &mut self,
        expr: &Expr,
        budget: &mut Budget<'_>,
    ) -> Result<Fraction, GaveUp> {
        expr.fold(|node, operands: &[Result<Fraction, GaveUp>]| {
            budget.spend(300)?;
            self.visit(
                node,
                &operands.iter().cloned().collect::<Result<Vec<_>, _>>()?,
                budget,
            )
        })
    }

    fn visit(
        &mut self,
        node: &Expr,
        x: &[Fraction],
        budget: &mut Budget<'_>,
    ) -> Result<Fraction, GaveUp> {
        if self.folds_constants && self.is_inexact_constant(node, x) {
            return Ok(self.constant(node));
        }
        let half = || Rational::ONE / Rational::from(2);
        let written_out = match node.op() {
            Op::Variable(index) => match self.known.get(*index).filter(|x| x.is_point()) {
                Some(point) => Some(Fraction::constant(
                    point.lo().try_into().map_err(|_| GaveUp::Unsuitable)?,
                )),
                None => Some(self.atom(Atom::Variable(*index), node).0.into()),
            },
            Op::Constant(number) => Some(match number.exact() {
                Some(value) => Fraction::constant(value),
                None => self.constant(node),
            }),
            Op::Sum => Some(Fraction::sum(x, budget)?),
            Op::Neg => Some(x[0].scaled(Rational::NEG_ONE)),
            Op::Mul => Some(x[0].times(&x[1], budget)?),
            Op::Div => Some(
                self.power(&x[1], &node.operands()[1], -1, budget)?
                    .times(&x[0], budget)?,
            ),
            Op::Powi(exponent) => {
                Some(self.power(&x[0], &node.operands()[0], *exponent, budget)?)
            }
            _ if !self.expands => None,
            Op::Unary(Unary::Sqrt) => Some(self.root(&x[0], 2, true, node, budget)?),
            Op::Unary(Unary::Cbrt) => Some(self.root(&x[0], 3, false, node, budget)?),
            Op::Unary(Unary::Abs) => {
                Some(self.root(&x[0].power(2, budget)?, 2, true, node, budget)?)
            }
            Op::Binary(function @ (Binary::Min | Binary::Max)) => {
                let gap = Fraction::sum(&[x[0].clone(), x[1].scaled(Rational::NEG_ONE)], budget)?;
                let size = self.root(&gap.power(2, budget)?, 2, true, node, budget)?;
                let size = size.scaled(if *function == Binary::Max { 1 } else { -1 }.into());
                Some(Fraction::sum(&[x[0].clone(), x[1].clone(), size], budget)?.scaled(half()))
            }
            Op::Binary(Binary::Pow) => self.real_power(x, node, budget)?,
            Op::Unary(function @ (Unary::Sin | Unary::Cos | Unary::Tan)) => {
                self.circular(*function, &x[0], node, budget)?
            }
            Op::Unary(_) | Op::Binary(_) | Op::Chi | Op::Unsure => None,
        };
        Ok(written_out.unwrap_or_else(|| self.opaque(node, x)))
    }

    fn opaque(&mut self, node: &Expr, x: &[Fraction]) -> Fraction {
        let atom = self
            .atom(Atom::Opaque(format!("{:?}", node.op()), x.to_vec()), node)
            .0;
        match node.op() {
            Op::Unary(Unary::Exp) => self.note_nonzero(&atom),
            Op::Unary(Unary::Ln | Unary::Log2 | Unary::Log10) => self.note_nonzero(&x[0].above),
            _ => {}
        }
        atom.into()
    }

    fn power(
        &mut self,
        base: &Fraction,
        expr: &Expr,
        exponent: i32,
        budget: &mut Budget<'_>,
    ) -> Result<Fraction, GaveUp> {
        if exponent >= 0 {
            return base.power(exponent.unsigned_abs(), budget);
        }
        if base.above.is_zero() {
            return Err(GaveUp::Unsuitable);
        }
        self.note_nonzero(&base.above);
        let (scale, below) = factors(&base.above);
        let mut inverse =
            Fraction::from(base.denominator(budget)?.scaled(&(Rational::ONE / scale)));
        for (factor, power) in below {
            if self.has_reciprocals {
                let reciprocal = self
                    .atom(Atom::Opaque("1/".into(), vec![factor.into()]), expr)
                    .0;
                inverse.above = inverse
                    .above
                    .times(&reciprocal.power(power, budget)?, budget)?;
            } else {
                inverse.below.insert(factor, power);
            }
        }
        inverse.power(exponent.unsigned_abs(), budget)
    }

    fn root(
        &mut self,
        of: &Fraction,
        degree: u32,
        is_principal: bool,
        node: &Expr,
        budget: &mut Budget<'_>,
    ) -> Result<Fraction, GaveUp> {
        let (root, is_new) = self.atom(
            Atom::Root {
                of: of.clone(),
                degree,
                is_principal,
            },
            node,
        );
        if is_new {
            let power = root
                .power(degree, budget)?
                .times(&of.denominator(budget)?, budget)?;
            self.relations.push(&power - &of.above);
        }
        Ok(root.into())
    }

    /// A power whose exponent is a small fraction, other than 0.
    fn real_power(
        &mut self,
        x: &[Fraction],
        node: &Expr,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Fraction>, GaveUp> {
        let small = |exponent: Rational| {
            let (above, below) = exponent.into_parts();
            let (above, below) = (i32::try_from(above).ok()?, i32::try_from(below).ok()?);
            (above != 0 && above.unsigned_abs() < 100 && below <= LARGEST_MULTIPLE)
                .then_some((above, below as u32))
        };
        let Some((above, below)) = x[1].as_constant().and_then(small) else {
            return Ok(None);
        };
        let root = self.root(&x[0], below, true, node, budget)?;
        self.power(&root, node, above, budget).map(Some)
    }

    /// A circular function of a sum of whole multiples of variables, by de Moivre's formula.
    fn circular(
        &mut self,
        function: Unary,
        angle: &Fraction,
        node: &Expr,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Fraction>, GaveUp> {
        let multiple = |(powers, factor): (&surebox_algebra::Powers, &Rational)| {
            let times = i32::try_from(factor.numerator())
                .ok()
                .filter(|n| factor.is_int() && n.unsigned_abs() <= LARGEST_MULTIPLE as u32)?;
            match powers[..] {
                [(atom, 1)] => match self.atoms[atom as usize].0 {
                    Atom::Variable(variable) if angle.below.is_empty() => Some((variable, times)),
                    _ => None,
                },
                _ => None,
            }
        };
        let Some(multiples) = angle
            .above
            .terms()
            .map(multiple)
            .collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let (mut cosine, mut sine) = (Polynomial::one(), Polynomial::default());
        for (variable, times) in multiples {
            let ((c, is_new), (s, _)) = (
                self.atom(Atom::Cosine(variable), node),
                self.atom(Atom::Sine(variable), node),
            );
            self.relations
                .extend(is_new.then(|| &(&(&c * &c) + &(&s * &s)) - &Polynomial::one()));
            let s = s.scaled(&times.signum().into());
            for _ in 0..times.abs() {
                (cosine, sine) = (
                    &cosine.times(&c, budget)? - &sine.times(&s, budget)?,
                    &sine.times(&c, budget)? + &cosine.times(&s, budget)?,
                );
            }
        }
        Ok(Some(match function {
            Unary::Sin => sine.into(),
            Unary::Cos => cosine.into(),
            _ => self
                .power(&cosine.into(), node, -1, budget)?
                .times(&sine.into(), budget)?,
        }))
    }

    /// These polynomials, and what makes their real roots include the points where they are 0 and the
    /// expressions are defined. Past the atoms, each unknown is the reciprocal of something that must
    /// not be 0.
    pub(super) fn with_relations(&self, mut equations: Vec<Polynomial>) -> Vec<Polynomial> {
        equations.extend(self.relations.iter().cloned());
        for (factor, number) in self.nonzero.iter().zip(self.atoms.len()..) {
            equations.push(&(factor * &Polynomial::variable(number)) - &Polynomial::one());
        }
        equations
    }

    /// The same, and the number of its unknowns. An atom that does not occur is set to 0.
    pub(super) fn system(
        &self,
        equations: Vec<Polynomial>,
    ) -> Result<(Vec<Polynomial>, usize), GaveUp> {
        let mut equations = self.with_relations(equations);
        let unknowns = self.atoms.len() + self.nonzero.len();
        let used: BTreeSet<usize> = equations.iter().flat_map(Polynomial::variables).collect();
        let unused = (0..unknowns).filter(|atom| !used.contains(atom));
        equations.extend(unused.map(Polynomial::variable));
        match unknowns <= MOST_UNKNOWNS && equations.len() >= unknowns {
            true => Ok((equations, unknowns)),
            false => Err(GaveUp::Unsuitable),
        }
    }

    /// Whether an atom occurs in the equations or the relations, so that [`system`](Self::system) does not set it to 0.
    pub(super) fn occurs(&self, atom: usize, equations: &[Polynomial]) -> bool {
        let all = equations.iter().chain(&self.relations).chain(&self.nonzero);
        all.flat_map(Polynomial::variables)
            .any(|other| other == atom)
    }

    /// The expression for a polynomial, if roots and angles are opaque and there are no reciprocals.
    pub(super) fn expression(&self, polynomial: &Polynomial) -> Expr {
        debug_assert!(!self.expands && !self.has_reciprocals);
        let term = |(powers, factor): (&surebox_algebra::Powers, &Rational)| {
            let factors = powers
                .iter()
                .map(|&(atom, n)| self.atoms[atom as usize].1.powi(n as i32));
            factors.fold(Expr::enclosed(enclose(factor)), |product, factor| {
                product * factor
            })
        };
        polynomial.terms().map(term).sum()
    }
}
