//! Reading the present range of an expression.

use surebox_narrow::{Interval, Op};

use super::Number;
use super::evaluate::{Evaluator, Operand};
use crate::machine::{Machine, Outcome, Raise};
use crate::term::atoms::{INF, MINUS, NIL};
use crate::term::{Cell, Tag};

/// An exact number that takes more characters is shown by its leading digits.
pub const LONGEST: usize = 24;

/// Where an unbounded range is taken to end when it is halved.
const FAR: f64 = 1e16;

/// The lower and the upper end, each unless it is infinite.
type Ends = [Option<Number>; 2];

/// An end of a range, rounded outward to a decimal that is short enough to read.
fn rounded_end(range: Interval, side: usize) -> Option<Number> {
    let text = range.to_string();
    Number::from_decimal(text.trim_matches(['[', ']']).split(", ").nth(side)?)
}

fn midpoint(range: Interval) -> f64 {
    let (lo, hi) = (range.lo(), range.hi());
    let far = |other: f64| {
        if other.is_finite() {
            (2.0 * other.abs()).clamp(FAR, f64::MAX)
        } else {
            FAR
        }
    };
    let ends = [
        if lo.is_finite() { lo } else { -far(hi) },
        if hi.is_finite() { hi } else { far(lo) },
    ];
    Interval::new(ends[0], ends[1]).mid()
}

/// The point with about as many doubles on each side, or 0 if that is inside.
fn median(range: Interval) -> f64 {
    let root = |end: f64| end.abs().clamp(f64::from_bits(1), f64::MAX).sqrt();
    match range.lo() < 0.0 && range.hi() > 0.0 {
        true => 0.0,
        false => (root(range.lo()) * root(range.hi())).copysign(range.lo() + range.hi()),
    }
}

impl Evaluator<'_> {
    fn ends(&mut self, operand: Operand) -> Option<Ends> {
        if let Operand::Number(exact @ (Number::Int(_) | Number::Fraction(_))) = operand {
            return Some([Some(exact.clone()), Some(exact)]);
        }
        let (expr, _) = self.expression(operand);
        let store = &self.machine.store;
        let range = Some(expr.range(store.domains())).filter(|range| !range.is_empty())?;
        let exact = if let Op::Variable(x) = expr.op() {
            store.ends(*x)
        } else {
            [None, None]
        };
        Some([0, 1].map(|side| {
            let exact = exact[side].as_ref().map(Number::from);
            exact
                .filter(|x| x.to_string().len() <= LONGEST)
                .or_else(|| rounded_end(range, side))
        }))
    }

    /// `delta`, `midpoint` or `median`, unless it is infinite.
    pub(super) fn measure_as(&mut self, kind: &str, operand: Operand) -> Option<Number> {
        let [low, high] = self.ends(operand.clone())?;
        let width = low
            .as_ref()
            .zip(high)
            .and_then(|(low, high)| high.binary(MINUS, low));
        let range = self
            .expression(operand)
            .0
            .range(self.machine.store.domains());
        let shortest = |x: f64| Number::from_decimal(&format!("{x:e}"));
        match (kind, &width) {
            ("delta", _) => width,
            (_, Some(Number::Int(0))) => low,
            ("midpoint", _) => shortest(midpoint(range)),
            _ => shortest(median(range)),
        }
    }
}

impl Machine {
    pub(super) fn put_end(&mut self, end: Option<Number>, is_upper: bool) -> Cell {
        match end {
            Some(number) => self.heap.put_number(&number),
            None if is_upper => Cell::atom(INF),
            None => self.heap.compound(MINUS, &[Cell::atom(INF)]),
        }
    }

    pub(super) fn bound(&mut self, range: Interval, is_upper: bool) -> Cell {
        self.put_end(rounded_end(range, is_upper.into()), is_upper)
    }

    /// Evaluates a term, and narrows its variables as far as it can. `None` if the store is refuted.
    fn sharpened(&mut self, term: Cell) -> Result<Option<Operand>, Raise> {
        if self.mark_count() > 0 && self.store_mut().settle().is_err() {
            return Ok(None);
        }
        let mut evaluator = Evaluator::new(self, true);
        let operand = evaluator.evaluate(term)?;
        let variables = evaluator.expression(operand.clone()).0.variables();
        let is_consistent = evaluator.finish()
            && (variables.is_empty() || self.store_mut().tighten(&variables).is_ok());
        Ok(is_consistent.then_some(operand))
    }

    /// `range(Expression, [Low, High])`. Given an end, it posts that.
    pub fn range(&mut self) -> Outcome {
        let [term, pair] = self.arguments();
        if let (&[low, high], tail) = (&self.heap.items(pair).0[..], self.heap.items(pair).1)
            && tail == Cell::atom(NIL)
            && (low.tag() != Tag::Ref || high.tag() != Tag::Ref)
        {
            return self.declare_all(&[term], false, Some([low, high]));
        }
        let operand = self.sharpened(term)?;
        self.unify_ends(pair, operand)
    }

    /// `'$bounds'(Expression, [Low, High])`, which narrows nothing first and so is quick.
    pub fn bounds(&mut self) -> Outcome {
        let [term, pair] = self.arguments();
        let operand = Evaluator::new(self, true).evaluate(term)?;
        self.unify_ends(pair, Some(operand))
    }

    fn unify_ends(&mut self, pair: Cell, operand: Option<Operand>) -> Outcome {
        let Some([low, high]) = operand.and_then(|x| Evaluator::new(self, true).ends(x)) else {
            return Ok(false);
        };
        let ends = [self.put_end(low, false), self.put_end(high, true)];
        let ends = self.heap.list(&ends);
        Ok(self.unify(pair, ends))
    }

    /// `midpoint(Expression, Middle)`.
    pub fn midpoint(&mut self) -> Outcome {
        let [term, target] = self.arguments();
        let operand = self.sharpened(term)?;
        let middle = operand.and_then(|x| Evaluator::new(self, true).measure_as("midpoint", x));
        let middle = middle.map(|middle| self.heap.put_number(&middle));
        Ok(middle.is_some_and(|middle| self.unify(target, middle)))
    }

    /// `lower_bound/1` or `upper_bound/1` on an interval variable.
    pub fn move_to_end(&mut self, is_upper: bool) -> Outcome {
        let [term] = self.arguments();
        if term.tag() != Tag::Unknown || self.sharpened(term)?.is_none() {
            return Ok(term.is_number());
        }
        let end = &self.store.ends(self.heap.store_variable(term))[usize::from(is_upper)];
        let end = end
            .as_ref()
            .ok_or_else(|| self.error("evaluation_error", "unbounded", None))?;
        let end = self.heap.put_number(&end.into());
        Ok(self.unify(term, end))
    }
}
