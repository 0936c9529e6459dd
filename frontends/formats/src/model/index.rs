//! Choosing entries of a vector or a matrix.

use std::ops::Range;

use super::array::{Shape, Value};
use super::budget::{Budget, Checked};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::error::{Fault, Parsed};

/// The first and last index chosen along one axis; `None` is all of them.
type Selection = Option<(i64, i64)>;

/// Ranges of pages, rows and columns, none of them empty.
pub(super) struct Block([Range<usize>; 3]);

impl Block {
    fn shape(&self) -> Shape {
        let [pages, rows, columns] = self.0.each_ref().map(Range::len);
        Shape {
            pages,
            rows,
            columns,
        }
    }

    /// The place in a value of shape `whole` of this block's entry `index`.
    fn place(&self, index: usize, whole: Shape) -> usize {
        let (Self([pages, rows, columns]), shape) = (self, self.shape());
        let (line, column) = (index / shape.columns, index % shape.columns);
        let (page, row) = (
            pages.start + line / shape.rows,
            rows.start + line % shape.rows,
        );
        (page * whole.rows + row) * whole.columns + columns.start + column
    }

    /// The places of its entries in a value of shape `whole`, in ascending order.
    pub(super) fn places(&self, whole: Shape) -> impl Iterator<Item = usize> {
        (0..self.shape().len()).map(move |index| self.place(index, whole))
    }

    /// Its entries of a value that has a name, and so counts only where it is used.
    pub(super) fn of_named(&self, value: &Value, budget: &mut Budget) -> Checked<Value> {
        Value::build(self.shape(), budget, |index, _| {
            Ok(value.spread(self.place(index, value.shape())).clone())
        })
    }

    /// Its entries of a value that is written in place, which are defined only where the others are.
    pub(super) fn of_written(&self, value: &Value, budget: &mut Budget) -> Checked<Value> {
        budget.work(value.entries().len())?;
        let mut chosen = self.places(value.shape()).peekable();
        let entries = value.entries().iter().enumerate();
        let left_out: Vec<_> = entries
            .filter(|(place, _)| chosen.next_if_eq(place).is_none())
            .filter_map(|(_, entry)| entry.doubtful())
            .collect();
        let block = self.of_named(value, budget)?;
        block.map(budget, |entry, budget| {
            entry.where_defined(&left_out, budget)
        })
    }
}

impl Parser<'_> {
    /// `(i, j)` counts from 1, and `[i][j]` from 0.
    pub(super) fn index(&mut self, first: Token<'_>, value: &Value) -> Parsed<Block> {
        let round = self.advance().kind == Kind::Open;
        let (mut chosen, mut given) = ([None; 3], 0);
        loop {
            if given == chosen.len() {
                return Err(self.fault(first.start, "there can be at most three indices"));
            }
            if matches!(value, Value::Scalar(_)) {
                chosen[given] = self
                    .selection()
                    .map_err(|fault| fault.help(MISSING_TIMES))?;
            } else {
                chosen[given] = self.selection()?;
            }
            given += 1;
            if self.eat(Kind::Comma) {
                continue;
            }
            if round {
                self.expect(Kind::Close, "`)`")?;
                break;
            }
            self.expect(Kind::CloseSquare, "`]`")?;
            let bracket = self.peek();
            if !self.eat(Kind::OpenSquare) {
                break;
            }
            if chosen[given - 1].is_none_or(|(first, last)| first != last) {
                const CHAINED: &str = "this bracket indexes the next axis; Ibex applies it to the \
                    result of the range before it";
                let help = "write `M(1:2, 1)` for the next axis, or `M(1:2)(1)` for the result";
                self.warn(Fault::new(bracket.span(), CHAINED).help(help));
            }
        }
        self.compute(first.start, |_| {
            ranges(value, &chosen[..given], round.into()).map(Block)
        })
    }

    fn selection(&mut self) -> Parsed<Selection> {
        if self.eat(Kind::Colon) {
            return Ok(None);
        }
        let first = self.integer()?;
        let last = if self.eat(Kind::Colon) {
            self.integer()?
        } else {
            first
        };
        Ok(Some((first, last)))
    }
}

const MISSING_TIMES: &str = "a bracket after a value is an index; a product needs `*`";

/// The pages, rows and columns of `value` that indices counted from `base` choose.
fn ranges(value: &Value, chosen: &[Selection], base: i64) -> Result<[Range<usize>; 3], String> {
    let (lengths, first_axis) = value.shape().axes(chosen.len());
    let mut ranges = lengths.map(|length| 0..length);
    for (range, selection) in ranges[first_axis..].iter_mut().zip(chosen) {
        let Some((first, last)) = *selection else {
            continue;
        };
        let end = range.end as i64 - 1 + base;
        if let Some(outside) = [first, last]
            .iter()
            .find(|index| !(base..=end).contains(index))
        {
            let hint = if matches!(value, Value::Scalar(_)) {
                "; a product needs `*`"
            } else {
                ""
            };
            return Err(format!(
                "index {outside} is outside {base} to {end} in {}{hint}",
                value.shape()
            ));
        }
        if first > last {
            return Err(format!("the range {first}:{last} is empty"));
        }
        *range = (first - base) as usize..(last - base) as usize + 1;
    }
    Ok(ranges)
}
