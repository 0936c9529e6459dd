//! From a term to a number, an expression or a condition, without recursion.

use rustc_hash::FxHashMap;
use surebox_narrow::{Constraint, Expr, Unary};

use super::condition::Scope;
use super::logic::Truth;
use super::{Comparison, Number};
use crate::limits::CONDITION_DEPTH;
use crate::machine::{Machine, Raise};
use crate::term::atoms::*;
use crate::term::{Atom, Cell, Tag};

/// Limits are checked at this interval. After the first, subterms are remembered, for a term whose
/// parts are shared may be exponentially long.
const STRETCH: usize = 4096;
const STEP_BYTES: usize = 64;

#[derive(Clone)]
pub enum Operand {
    Number(Number),
    /// An expression that has variables or may be undefined, and whether it is always an integer.
    Real(Expr, bool),
    /// The same as the terms of a sum, which may yet grow.
    Sum(Vec<Expr>, bool),
    Truth(Box<Truth>),
}

impl From<Truth> for Operand {
    fn from(truth: Truth) -> Self {
        Self::Truth(Box::new(truth))
    }
}

enum Task {
    /// A term, and whether it stands as a condition.
    Visit(Cell, bool),
    Apply(Cell, bool, Scope),
}

/// Reads the terms of one goal.
pub struct Evaluator<'m> {
    pub machine: &'m mut Machine,
    /// Whether a free variable becomes an interval variable. Otherwise it is an error.
    is_constraint: bool,
    /// What has to hold for the operands to mean what they say.
    pub side_conditions: Vec<Constraint>,
    /// That flags, and the numbers which stand as conditions, are 0 or 1.
    pub declarations: Vec<Constraint>,
    pub is_in_braces: bool,
    /// How many operations were met that are not defined everywhere.
    pub partial_operations: usize,
    pub steps: usize,
    known: FxHashMap<Cell, Operand>,
}

impl<'m> Evaluator<'m> {
    pub fn new(machine: &'m mut Machine, is_constraint: bool) -> Self {
        Self {
            machine,
            is_constraint,
            side_conditions: Vec::new(),
            declarations: Vec::new(),
            is_in_braces: false,
            partial_operations: 0,
            steps: 0,
            known: FxHashMap::default(),
        }
    }

    pub fn evaluate(&mut self, term: Cell) -> Result<Operand, Raise> {
        self.run(Task::Visit(term, false))
    }

    pub fn condition(&mut self, term: Cell) -> Result<Truth, Raise> {
        let operand = self.run(Task::Visit(term, true))?;
        self.truth(operand, self.scope())
    }

    /// Counts work against the memory budget.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Raise> {
        self.steps += steps;
        match self.steps % STRETCH < steps {
            true => self.machine.reserve(self.steps * STEP_BYTES),
            false => Ok(()),
        }
    }

    fn run(&mut self, mut task: Task) -> Result<Operand, Raise> {
        let (mut tasks, mut operands) = (Vec::new(), Vec::new());
        loop {
            self.spend(1)?;
            let (mut operand, is_condition, scope) = match task {
                Task::Visit(term, is_condition) => {
                    let (term, scope) = (self.machine.heap.deref(term), self.scope());
                    let known = self.known.get(&term).filter(|_| !is_condition);
                    let operand = match (self.machine.heap.parts(term), known) {
                        (_, Some(known)) => {
                            self.partial_operations += 1;
                            known.clone()
                        }
                        (Some((name, arguments)), _)
                            if term.tag() == Tag::Struct && arguments.len() <= 2 =>
                        {
                            let cells = &self.machine.heap.cells[arguments];
                            let joins =
                                self.is_connective(name) || (name == BRACES && is_condition);
                            tasks.push(Task::Apply(term, is_condition, scope));
                            tasks.extend(cells.get(1).map(|&cell| Task::Visit(cell, joins)));
                            task = Task::Visit(cells[0], joins);
                            continue;
                        }
                        _ => self.leaf(term)?,
                    };
                    (operand, is_condition, scope)
                }
                Task::Apply(term, is_condition, scope) => {
                    let operand = self.apply(term, is_condition, scope, &mut operands)?;
                    (self.remember(term, operand, scope)?, is_condition, scope)
                }
            };
            if is_condition {
                operand = self.truth(operand, scope)?.into();
            }
            match tasks.pop() {
                Some(next) => task = next,
                None => return Ok(operand),
            }
            operands.push(operand);
        }
    }

    fn is_connective(&self, name: Atom) -> bool {
        matches!(
            name,
            AND | COMMA | OR | SEMICOLON | ARROW | TILDE | NAND | NOR
        ) || (name == XOR && self.is_in_braces)
    }

    fn not_evaluable(&mut self, name: Atom, arity: usize) -> Raise {
        let indicator = self.machine.indicator(name, arity);
        self.machine.type_error("evaluable", indicator)
    }

    fn leaf(&mut self, term: Cell) -> Result<Operand, Raise> {
        if let Some(number) = self.machine.value(term) {
            return Ok(Operand::Number(number));
        }
        match self
            .machine
            .heap
            .parts(term)
            .map(|(name, arguments)| (name, arguments.len()))
        {
            Some((PI, 0)) => Ok(Operand::Number(surebox_narrow::Interval::PI.into())),
            Some((E, 0)) => Ok(Operand::Number(surebox_narrow::Interval::ONE.exp().into())),
            Some((name, 0)) => self
                .constant(name)
                .ok_or_else(|| self.not_evaluable(name, 0)),
            Some((name, arity)) if term.tag() != Tag::List => Err(self.not_evaluable(name, arity)),
            None if self.is_constraint || term.tag() == Tag::Unknown => {
                let variable = self.machine.interval_variable(term);
                Ok(Operand::Real(
                    self.machine.leaves.variable(variable),
                    self.machine.store.is_integer(variable),
                ))
            }
            _ => Err(self.machine.type_error("evaluable", term)),
        }
    }

    fn apply(
        &mut self,
        term: Cell,
        is_condition: bool,
        scope: Scope,
        operands: &mut Vec<Operand>,
    ) -> Result<Operand, Raise> {
        let functor = self.machine.heap.cells[term.index()];
        let (name, second) = (functor.name(), operands.pop_if(|_| functor.arity() == 2));
        self.partial_operations += usize::from(is_partial(name, functor.arity()));
        let result = match (operands.pop(), second) {
            (Some(a), b) if name.is_rare() => {
                self.rare(term, name, &Vec::from_iter([a].into_iter().chain(b)))?
            }
            (Some(a), Some(b)) => self.binary(term, name, [a, b], scope)?,
            (Some(a), None) if name == INTEGER && is_condition => {
                Some(self.wholeness(a, scope)?.into())
            }
            (Some(a), None) if name == TILDE => Some(self.truth(a, scope)?.negated().into()),
            (Some(a), None) => self.unary(name, a),
            _ => None,
        };
        result.ok_or_else(|| self.not_evaluable(name, functor.arity()))
    }

    /// Checks the result of an operation against the limits, and keeps it for the term's next use.
    fn remember(&mut self, term: Cell, result: Operand, scope: Scope) -> Result<Operand, Raise> {
        match &result {
            Operand::Number(number) if number.is_too_large() => return Err(self.too_large()),
            Operand::Truth(truth) if truth.depth > CONDITION_DEPTH => {
                return Err(self
                    .machine
                    .error("representation_error", "nested_conditions", None));
            }
            Operand::Truth(_) => {}
            _ if self.steps > STRETCH && !self.has_local_conditions(scope) => {
                let result = match result {
                    Operand::Sum(terms, is_integer) => {
                        Operand::Real(terms.into_iter().sum(), is_integer)
                    }
                    other => other,
                };
                return Ok(self.known.entry(term).or_insert(result).clone());
            }
            _ => {}
        }
        Ok(result)
    }

    fn too_large(&mut self) -> Raise {
        self.machine
            .error("representation_error", "integer_size", None)
    }

    /// The operand as an expression, and whether that is always an integer.
    pub fn expression(&mut self, operand: Operand) -> (Expr, bool) {
        match operand {
            Operand::Number(number) => (self.machine.leaves.number(&number), number.is_integer()),
            Operand::Sum(terms, is_integer) => (terms.into_iter().sum(), is_integer),
            Operand::Real(expr, is_integer) => (expr, is_integer),
            Operand::Truth(truth) => {
                let flag = Expr::variable(self.machine.store_mut().variable());
                self.declarations
                    .extend([flag.between(0, 1), flag.is_integer()]);
                self.side_conditions.push(truth.reflected_in(&flag));
                (flag, true)
            }
        }
    }

    pub(super) fn unary(&mut self, name: Atom, x: Operand) -> Option<Operand> {
        match (name, &x) {
            (PLUS | FLOAT | BRACES, _) => return Some(x),
            (MINUS, Operand::Number(number)) => return Some(Operand::Number(number.negated())),
            (ROUND | INTEGER | TRUNCATE, _) => {
                // The sign times the size rounded down, after adding a half if rounding.
                let mut size = self.function(Unary::Abs, x.clone());
                if name != TRUNCATE {
                    size =
                        self.arithmetic(PLUS, size, Operand::Number(Number::from_double(0.5)))?;
                }
                let (sign, whole) = (
                    self.function(Unary::Sign, x),
                    self.function(Unary::Floor, size),
                );
                return self.arithmetic(TIMES, sign, whole);
            }
            (MINUS, _) => {}
            _ => return Some(self.function(name.as_function()?, x)),
        }
        let (expr, is_integer) = self.expression(x);
        Some(Operand::Real(-expr, is_integer))
    }

    pub(super) fn function(&mut self, function: Unary, x: Operand) -> Operand {
        let number = if let Operand::Number(number) = &x {
            Some(number)
        } else {
            None
        };
        if let Some(exact) = number.and_then(|number| number.unary(function)) {
            return Operand::Number(exact);
        }
        let is_ground = number.is_some();
        let (expr, is_integer) = self.expression(x);
        let is_step = matches!(function, Unary::Floor | Unary::Ceil | Unary::Sign);
        folded(
            expr.apply(function),
            is_step || (is_integer && function == Unary::Abs),
            is_ground,
        )
    }

    fn binary(
        &mut self,
        term: Cell,
        name: Atom,
        [a, b]: [Operand; 2],
        scope: Scope,
    ) -> Result<Option<Operand>, Raise> {
        if let Some(comparison) = Comparison::in_braces(name) {
            return Ok(Some(self.compare(comparison, [a, b], scope)?.into()));
        }
        let are_numbers = matches!((&a, &b), (Operand::Number(_), Operand::Number(_)));
        Ok(Some(match name {
            AND | COMMA => self.truth(a, scope)?.and(self.truth(b, scope)?).into(),
            OR | SEMICOLON => self.truth(a, scope)?.or(self.truth(b, scope)?).into(),
            ARROW => self
                .truth(a, scope)?
                .negated()
                .or(self.truth(b, scope)?)
                .into(),
            NAND => self
                .truth(a, scope)?
                .and(self.truth(b, scope)?)
                .negated()
                .into(),
            NOR => self
                .truth(a, scope)?
                .or(self.truth(b, scope)?)
                .negated()
                .into(),
            XOR if !are_numbers && self.is_boolean(&a) && self.is_boolean(&b) => {
                self.compare(Comparison::Unequal, [a, b], scope)?.into()
            }
            QUOTIENT | DIV | MOD | REM | GCD | SHIFT_LEFT | SHIFT_RIGHT | BIT_AND | BIT_OR
            | XOR => {
                let [a, b] = [self.integer(a, term, 1)?, self.integer(b, term, 2)?];
                match a.binary(name, &b) {
                    Some(value) => Operand::Number(value),
                    None if name == SHIFT_LEFT => return Err(self.too_large()),
                    None => Operand::Real(f64::NAN.into(), false),
                }
            }
            _ => return Ok(self.arithmetic(name, a, b)),
        }))
    }

    /// The operand, which came from this argument of `term`, if it is a known integer.
    pub(super) fn integer(
        &mut self,
        operand: Operand,
        term: Cell,
        position: usize,
    ) -> Result<Number, Raise> {
        match operand {
            Operand::Number(number) if number.is_integer() => Ok(number),
            _ => Err(self
                .machine
                .type_error("integer", self.machine.heap.at(term.index() + position))),
        }
    }

    fn extend_sum(&mut self, sum: Operand, term: Operand, is_negated: bool) -> Operand {
        let (mut terms, is_whole) = match sum {
            Operand::Sum(terms, is_whole) => (terms, is_whole),
            first => {
                let (first, is_whole) = self.expression(first);
                (vec![first], is_whole)
            }
        };
        let (term, is_also_whole) = self.expression(term);
        terms.push(if is_negated { -term } else { term });
        Operand::Sum(terms, is_whole && is_also_whole)
    }

    pub(super) fn arithmetic(&mut self, name: Atom, a: Operand, b: Operand) -> Option<Operand> {
        let numbers = if let (Operand::Number(a), Operand::Number(b)) = (&a, &b) {
            Some((a, b))
        } else {
            None
        };
        if let Some(exact) = numbers.and_then(|(a, b)| a.binary(name, b)) {
            return Some(Operand::Number(exact));
        }
        let (is_ground, is_count) = (
            numbers.is_some(),
            matches!(b, Operand::Number(Number::Int(0..))),
        );
        if !is_ground && matches!(name, PLUS | MINUS) {
            return Some(self.extend_sum(a, b, name == MINUS));
        }
        let ((a, is_whole), (b, is_also_whole)) = (self.expression(a), self.expression(b));
        let (expr, keeps_integers) = match name {
            PLUS => (a + b, true),
            MINUS => (a - b, true),
            TIMES => (a * b, true),
            SLASH => (a / b, false),
            CARET | POWER => (self.power(&a, &b), is_count),
            MIN => (a.min(b), true),
            MAX => (a.max(b), true),
            ATAN2 => (a.atan2(b), false),
            LOG => (b.ln() / a.ln(), false),
            _ if name.as_function() == Some(Unary::Atan) => (a.atan2(b), false),
            _ => return None,
        };
        Some(folded(
            expr,
            is_whole && is_also_whole && keeps_integers,
            is_ground,
        ))
    }
}

/// Whether an operation is undefined somewhere.
fn is_partial(name: Atom, arity: usize) -> bool {
    use Unary::*;
    match name.as_function() {
        Some(function) => {
            let is_plain = matches!(function, Abs | Sign | Floor | Ceil | Exp | Sin | Cos | Atan);
            let is_special = matches!(
                function,
                Sinh | Cosh | Tanh | Asinh | Cbrt | Sinc | Erf | Erfc
            );
            arity == 2 || !(is_plain || is_special)
        }
        None => matches!(
            name,
            SLASH | CARET | POWER | ATAN2 | QUOTIENT | DIV | MOD | REM
        ),
    }
}

/// Whether the comparison holds, if both sides are numbers and their order is certain.
pub fn verdict(comparison: Comparison, a: &Operand, b: &Operand) -> Option<bool> {
    match (a, b) {
        (Operand::Number(a), Operand::Number(b)) => {
            a.compare(b).map(|order| comparison.admits(order))
        }
        _ => None,
    }
}

pub(super) fn folded(expr: Expr, is_integer: bool, is_ground: bool) -> Operand {
    match is_ground.then(|| expr.as_number()).flatten() {
        Some(range) => Operand::Number(range.into()),
        None => Operand::Real(expr, is_integer),
    }
}
