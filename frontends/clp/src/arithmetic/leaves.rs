//! One expression for each variable and small integer, since allocating them dominates posting.

use rustc_hash::FxHashMap;
use surebox_narrow::Expr;

use super::Number;

#[derive(Default)]
pub struct Leaves {
    variables: FxHashMap<usize, Expr>,
    integers: FxHashMap<i64, Expr>,
}

impl Leaves {
    pub fn variable(&mut self, number: usize) -> Expr {
        self.variables
            .entry(number)
            .or_insert_with(|| Expr::variable(number))
            .clone()
    }

    pub fn number(&mut self, number: &Number) -> Expr {
        match number {
            &Number::Int(value @ -1024..=1024) => self
                .integers
                .entry(value)
                .or_insert_with(|| number.to_expr())
                .clone(),
            _ => number.to_expr(),
        }
    }
}
