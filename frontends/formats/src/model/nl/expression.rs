//! Expressions in prefix form, read without recursion.

use surebox_narrow::Expr;

use super::operator::{self, Arity, Value};
use super::segments::Reader;
use crate::error::Parsed;
use crate::model::budget::Checked;

/// An operator that waits for operands.
struct Open {
    code: i32,
    wanted: usize,
    operands: Vec<Value>,
}

impl Reader<'_> {
    /// Places a cause at the last thing read, and in the row that is being read.
    pub(super) fn check<T>(&self, result: Checked<T>) -> Parsed<T> {
        result.map_err(
            |cause| match self.row.and_then(|row| self.row_names.get(row)) {
                Some(name) => self.source.fault(format!("in `{name}`: {cause}")),
                None => self.source.fault(cause),
            },
        )
    }

    /// A variable, or a defined one.
    pub(super) fn variable(&mut self) -> Parsed<Expr> {
        let index = self
            .source
            .index("variable", self.header.variables + self.header.defined)?;
        let known = self
            .variables
            .get(index)
            .or_else(|| self.defined.get(&index));
        self.check(
            known
                .cloned()
                .ok_or_else(|| format!("v{index} is used before it is defined")),
        )
    }

    fn open(&mut self) -> Parsed<Open> {
        let code = self.source.integer()?;
        let wanted = match self.check(operator::arity(code))? {
            Arity::Fixed(count) => count,
            Arity::Listed => self.source.line().and_then(|()| self.source.count())?,
            Arity::Piecewise => 2 * self.source.line().and_then(|()| self.source.count())?,
        };
        Ok(Open {
            code,
            wanted,
            operands: Vec::new(),
        })
    }

    pub(super) fn value(&mut self) -> Parsed<Value> {
        let mut waiting: Vec<Open> = Vec::new();
        loop {
            let paid = self.budget.build(1);
            self.check(paid)?;
            let value = match waiting.pop_if(|top| top.operands.len() == top.wanted) {
                Some(Open { code, operands, .. }) => {
                    let value = operator::apply(code, operands, &mut self.budget);
                    self.check(value)?
                }
                None => Value::Real(match self.source.letter()? {
                    'o' => {
                        waiting.push(self.open()?);
                        continue;
                    }
                    'v' => self.variable()?,
                    'f' => self.check(Err("imported functions are not supported".into()))?,
                    'h' => self.check(Err("strings are not supported".into()))?,
                    letter => {
                        let constant = self.source.constant(letter)?;
                        self.check(
                            constant
                                .ok_or_else(|| format!("expected an expression, found {letter:?}")),
                        )?
                    }
                }),
            };
            match waiting.last_mut() {
                Some(top) => top.operands.push(value),
                None => return Ok(value),
            }
        }
    }

    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let value = self.value()?;
        self.check(value.real())
    }

    /// So many lines of a variable and its factor.
    pub(super) fn linear_terms(&mut self, count: usize) -> Parsed<Vec<Expr>> {
        let paid = self.budget.build(2 * count);
        self.check(paid)?;
        let mut terms = Vec::new();
        for _ in 0..count {
            self.source.line()?;
            let (variable, factor) = (self.variable()?, self.source.finite()?);
            match factor.as_number().filter(|x| x.is_point()).map(|x| x.lo()) {
                Some(0.0) => {}
                Some(1.0) => terms.push(variable),
                _ => terms.push(factor * variable),
            }
        }
        Ok(terms)
    }
}
