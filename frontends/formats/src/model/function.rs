//! The functions that a model defines, which are written out at each call.

use std::ops::Range;
use std::rc::Rc;

use surebox_narrow::Expr;

use super::array::{Shape, Value};
use super::budget::{Budget, Checked};
use super::lexer::Kind;
use super::parameters::Copies;
use super::parser::Parser;
use super::scalar::Scalar;
use super::scope::{Symbol, declared_twice};
use crate::error::Parsed;

/// A body in which variable `k` stands for the `k`-th entry of the arguments.
pub(super) struct Function {
    shapes: Vec<Shape>,
    body: Value,
    /// The interval constants written in the body, of which each call has its own.
    parameters: Range<usize>,
    /// For each entry of the arguments, whether the body leaves it out.
    is_ignored: Vec<bool>,
}

impl<'a> Parser<'a> {
    /// Reads `name(parameters)`, then the body with `read_body`, and declares the function.
    pub(super) fn define_function(
        &mut self,
        read_body: impl FnOnce(&mut Self) -> Parsed<Value>,
    ) -> Parsed<()> {
        let name = self.new_name()?;
        let (mark, first_parameter) = (self.scope.mark(), self.budget.parameters.count());
        self.scope.in_function = true;
        self.expect(Kind::Open, "`(`")?;
        let mut entries = 0;
        let shapes = self.list(Kind::Comma, |this| this.parameter(&mut entries))?;
        self.expect(Kind::Close, "`,` or `)`")?;
        let body = read_body(self)?;
        let idle = self.scope.idle_entries(mark);
        self.scope.release(mark);
        self.scope.in_function = false;
        let mut is_ignored = vec![true; entries];
        let body = self.compute(name.start, |budget| {
            body.map(budget, |entry, budget| {
                let entry = entry.where_defined(&idle, budget)?;
                if let Scalar::Real(expr) = &entry {
                    budget.measure(expr)?;
                    (expr.variables().iter()).for_each(|&k| is_ignored[k] = false);
                }
                Ok(entry)
            })
        })?;
        let function = Function {
            shapes,
            body,
            parameters: first_parameter..self.budget.parameters.count(),
            is_ignored,
        };
        self.define(name, Symbol::Function(Rc::new(function)))
    }

    fn parameter(&mut self, entries: &mut usize) -> Parsed<Shape> {
        let name = self.new_name()?;
        if self.scope.is_local(name.text) {
            return Err(declared_twice(name));
        }
        let shape = Shape::declared(&self.sizes()?);
        let value = self.compute(name.start, |budget| {
            budget.build(shape.len())?;
            Value::build(shape, budget, |index, _| {
                Ok(Scalar::Real(Expr::variable(*entries + index)))
            })
        })?;
        *entries += shape.len();
        self.scope.bind(name, value);
        Ok(shape)
    }
}

impl Function {
    pub(super) fn arity(&self) -> usize {
        self.shapes.len()
    }

    pub(super) fn apply(&self, arguments: &[Value], budget: &mut Budget) -> Checked<Value> {
        let (mut entries, mut ignored) = (Vec::new(), Vec::new());
        for (argument, &shape) in arguments.iter().zip(&self.shapes) {
            if argument.shape().len() != shape.len() {
                return Err(format!(
                    "expected {shape} as an argument, found {}",
                    argument.shape()
                ));
            }
            budget.work(shape.len())?;
            for entry in argument.conform(shape, budget)?.entries() {
                ignored.extend(entry.doubtful().filter(|_| self.is_ignored[entries.len()]));
                entries.push(entry.expr(budget)?);
            }
        }
        let mut copies = Copies::of(self.parameters.clone());
        self.body.map(budget, |entry, budget| {
            let entry = entry.copied(&mut copies, &entries, budget)?;
            entry.where_defined(&ignored, budget)
        })
    }
}
