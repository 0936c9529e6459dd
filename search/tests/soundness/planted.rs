//! Random models over every operator, built around known solutions.

use std::ops::Range;

use fastrand::Rng;
use surebox_narrow::{Binary, Constraint, Expr, Interval, Model, Relation, Unary, Variable};

use crate::oracle::{Oracle, Term, enclosure};

/// A term that stands in a relation to zero.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub term: Term,
    pub relation: Relation,
}

pub struct Planted {
    /// It minimises `objective`.
    pub model: Model,
    /// Each inner list is a disjunction.
    pub constraints: Vec<Vec<Comparison>>,
    pub objective: Term,
    pub solutions: Vec<Vec<f64>>,
}

struct Generator<'a> {
    rng: &'a mut Rng,
    oracle: &'a mut Oracle,
    solutions: Vec<Vec<f64>>,
    /// Earlier terms, which later ones share.
    pool: Vec<Term>,
    /// A sum that every constraint has.
    shared: Option<Term>,
    /// Out of 10, how often an operator is one beyond those of polynomials.
    wildness: u8,
    /// The variables that new terms use.
    window: Range<usize>,
}

fn number(rng: &mut Rng) -> f64 {
    let sign = if rng.bool() { 1.0 } else { -1.0 };
    match rng.u8(..20) {
        0..2 => 0.0,
        2..5 => sign,
        5..11 => f64::from(rng.i32(-16..=16)) / 4.0,
        11..16 => sign * 4.0 * rng.f64(),
        16 => f64::from(rng.i32(-6..=6)) * std::f64::consts::FRAC_PI_2,
        17 | 18 => sign * 10f64.powf(18.0 * rng.f64() - 9.0),
        _ => sign * 10f64.powf(628.0 * rng.f64() - 320.0),
    }
}

fn constant(value: f64) -> Term {
    Term::Ratio(value, 1)
}

fn minus(a: Term, b: Term) -> Term {
    Term::Sub(Box::new([a, b]))
}

impl Term {
    /// The constant term that this one is at a point.
    fn at(&self, point: &[f64]) -> Self {
        let pair = |x: &[Term; 2]| Box::new([x[0].at(point), x[1].at(point)]);
        match self {
            Self::Variable(index) => constant(point[*index]),
            Self::Ratio(..) => self.clone(),
            Self::Add(x) => Self::Add(pair(x)),
            Self::Sub(x) => Self::Sub(pair(x)),
            Self::Mul(x) => Self::Mul(pair(x)),
            Self::Div(x) => Self::Div(pair(x)),
            Self::Powi(x, exponent) => Self::Powi(Box::new(x.at(point)), *exponent),
            Self::Unary(function, x) => Self::Unary(*function, Box::new(x.at(point))),
            Self::Binary(function, x) => Self::Binary(*function, pair(x)),
            Self::Chi(x) => Self::Chi(Box::new(x.each_ref().map(|x| x.at(point)))),
        }
    }
}

impl Generator<'_> {
    fn leaf(&mut self) -> Term {
        match self.rng.u8(..10) {
            0 => constant(number(self.rng)),
            1 => Term::Ratio(self.rng.i32(-30..30).into(), 10),
            2 | 3 if !self.pool.is_empty() => self.pool[self.rng.usize(..self.pool.len())].clone(),
            _ => Term::Variable(self.rng.usize(self.window.clone())),
        }
    }

    fn term(&mut self, depth: u32) -> Term {
        if depth == 0 {
            return self.leaf();
        }
        let other = self.rng.u32(..depth);
        let (a, b) = (self.term(depth - 1), self.term(other));
        let term = match (self.rng.u8(..10) < self.wildness, self.rng.u8(..10)) {
            (false, 0..3) => Term::Add(Box::new([a, b])),
            (false, 3..5) => minus(a, b),
            (false, 5..8) => Term::Mul(Box::new([a, b])),
            (false, _) => Term::Powi(Box::new(a), self.rng.i32(2..4)),
            (true, 0) => Term::Div(Box::new([a, b])),
            (true, 1) => Term::Powi(Box::new(a), self.rng.i32(-3..8)),
            (true, 2..7) => Term::Unary(*self.rng.choice(Unary::ALL).unwrap(), Box::new(a)),
            (true, 7 | 8) => match *self.rng.choice(Binary::ALL).unwrap() {
                // A constant integer exponent would make it the other kind of power.
                Binary::Pow => {
                    let exponent = match self.rng.bool() {
                        true => Term::Ratio(
                            f64::from(2 * self.rng.i32(-9..18) + 1),
                            [2, 10][self.rng.usize(..2)],
                        ),
                        false => {
                            Term::Add(Box::new([b, minus(Term::Variable(0), Term::Variable(0))]))
                        }
                    };
                    Term::Binary(Binary::Pow, Box::new([a, exponent]))
                }
                function => Term::Binary(function, Box::new([a, b])),
            },
            (true, _) => Term::Chi(Box::new([a, b, self.leaf()])),
        };
        if depth == 1 {
            self.pool.push(term.clone());
        }
        term
    }

    /// A term that is defined at every solution.
    fn defined_term(&mut self) -> Term {
        loop {
            let (depth, shared) = (self.rng.u32(1..4), self.pool.len());
            let term = self.term(depth);
            if self
                .solutions
                .iter()
                .all(|point| self.oracle.value(&term, point).is_ok())
            {
                return term;
            }
            self.pool.truncate(shared);
        }
    }

    /// A term that is zero at one solution, and defined at all.
    fn vanishing(&mut self, solution: usize, variable: usize) -> Term {
        let mut term = self.defined_term();
        // A linear part makes most systems regular, so that the proofs are put to the test.
        if self.rng.u8(..3) > 0 || self.solutions[0].len() > 4 {
            let weight = constant([1.0, 1.0, -3.0, 100.0][self.rng.usize(..4)]);
            term = Term::Add(Box::new([
                term,
                Term::Mul(Box::new([weight, Term::Variable(variable)])),
            ]));
        }
        if let Some(shared) = self.shared.clone() {
            term = Term::Add(Box::new([term, shared]));
        }
        let point = &self.solutions[solution];
        let value = self
            .oracle
            .value(&term, point)
            .ok()
            .filter(|x| x.exponent().is_some_and(|e| e.abs() < 900));
        match value
            .as_ref()
            .map(enclosure)
            .filter(|value| value.is_point())
        {
            Some(value) => minus(term, constant(value.lo())),
            None => minus(term.clone(), term.at(point)),
        }
    }

    /// A disjunction that every solution meets.
    fn constraint(&mut self, relation: Relation, variable: usize) -> Vec<Comparison> {
        // A large system is banded.
        let count = self.solutions[0].len();
        if count > 4 {
            self.window = variable.saturating_sub(1)..count.min(variable + 2);
            self.pool.clear();
        }
        let terms = (0..self.solutions.len()).map(|solution| self.vanishing(solution, variable));
        let mut terms: Vec<Term> = terms.collect();
        if self.rng.u8(..8) > 0 {
            terms = Vec::from_iter(terms.into_iter().reduce(|a, b| Term::Mul(Box::new([a, b]))));
        } else if self.rng.bool() {
            terms.push(self.term(2));
        }
        let slack = match relation {
            Relation::Below => number(self.rng).abs().max(1e-12),
            Relation::AtMost if self.rng.bool() => number(self.rng).abs(),
            _ => 0.0,
        };
        terms
            .into_iter()
            .map(|term| Comparison {
                term: minus(term, constant(slack)),
                relation,
            })
            .collect()
    }

    fn variable(&mut self, index: usize) -> Variable {
        let values = self
            .solutions
            .iter()
            .map(|point| Interval::point(point[index]));
        let hull = values.fold(Interval::EMPTY, Interval::hull);
        let mut margin = || match self.rng.u8(..12) {
            0 => 0.0,
            1 => f64::INFINITY,
            2 => number(self.rng).abs(),
            3..6 => (hull.mag() + 1e-9) * 10f64.powf(-14.0 * self.rng.f64()),
            _ => 3.0 * self.rng.f64(),
        };
        let variable = Variable::new(
            format!("x{index}"),
            Interval::new(hull.lo() - margin(), hull.hi() + margin()),
        );
        let is_whole = self
            .solutions
            .iter()
            .all(|point| point[index].fract() == 0.0);
        if is_whole && self.rng.u8(..6) == 0 {
            variable.integer()
        } else {
            variable
        }
    }
}

impl Planted {
    pub fn new(rng: &mut Rng, oracle: &mut Oracle) -> Self {
        let count = if rng.u8(..60) == 0 {
            rng.usize(5..20)
        } else {
            [1, 1, 1, 2, 2, 2, 3, 4][rng.usize(..8)]
        };
        let mut solutions: Vec<Vec<f64>> = vec![(0..count).map(|_| number(rng)).collect()];
        if rng.u8(..4) == 0 {
            let gap = 2f64.powi(-rng.i32(0..54));
            let near = |x: &f64| {
                (x + gap * x.abs().max(1e-3) * (rng.f64() - 0.5)).clamp(f64::MIN, f64::MAX)
            };
            solutions.push(solutions[0].iter().map(near).collect());
            solutions.dedup();
        }
        let wildness = [0, 2, 5, 8][rng.usize(..4)];
        let mut generator = Generator {
            rng,
            oracle,
            solutions,
            pool: Vec::new(),
            wildness,
            window: 0..count,
            shared: None,
        };
        let mut model = Model::new();
        let variables: Vec<Expr> = (0..count)
            .map(|index| model.declare(generator.variable(index)))
            .collect();

        if count > 2 && generator.rng.u8(..3) == 0 {
            generator.shared = (0..count)
                .map(Term::Variable)
                .reduce(|a, b| Term::Add(Box::new([a, b])));
        }
        let equations =
            [0, count - 1, count, count, count, count, count, count + 1][generator.rng.usize(..8)];
        let mut relations = vec![Relation::Equal; equations];
        while relations.is_empty() || generator.rng.u8(..4) == 0 {
            relations.push(
                [
                    Relation::AtMost,
                    Relation::AtMost,
                    Relation::Below,
                    Relation::Integer,
                ][generator.rng.usize(..4)],
            );
        }
        let constraints: Vec<_> = relations
            .iter()
            .enumerate()
            .map(|(i, relation)| generator.constraint(*relation, i % count))
            .collect();
        for parts in &constraints {
            let mut parts: Vec<_> = parts
                .iter()
                .map(|x| Constraint::Holds(x.term.expr(&variables), x.relation))
                .collect();
            model.require(if parts.len() == 1 {
                parts.remove(0)
            } else {
                Constraint::Any(parts)
            });
        }
        let objective = generator.defined_term();
        model.minimize(objective.expr(&variables));
        Self {
            model,
            constraints,
            objective,
            solutions: generator.solutions,
        }
    }
}

impl std::fmt::Display for Planted {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "  {:?} in {:?}", self.solutions, self.model.domains())?;
        for parts in &self.constraints {
            let parts: Vec<_> = parts
                .iter()
                .map(|x| format!("{} {:?}", x.term, x.relation))
                .collect();
            writeln!(f, "  {}", parts.join(" or "))?;
        }
        write!(f, "  minimize {}", self.objective)
    }
}
