//! Powers. An integer exponent takes any base, whether or not it is yet known to be an integer.

use surebox_narrow::{Constraint, Expr};

use super::evaluate::Evaluator;

impl Evaluator<'_> {
    /// `base^exponent`. It is a new variable under a side condition, unless the ranges show that a
    /// single formula serves.
    pub(super) fn power(&mut self, base: &Expr, exponent: &Expr) -> Expr {
        if let Some(value) = exponent.as_number().filter(|value| value.is_point()) {
            return base.pow(value.lo());
        }
        let [x, y] = [base, exponent].map(|side| side.range(self.machine.store.domains()));
        let may_be_integer = y.lo().ceil() <= y.hi();
        if !may_be_integer || x.lo() > 0.0 || (x.lo() >= 0.0 && y.lo() > 0.0) {
            return base.pow(exponent);
        }
        let result = Expr::variable(self.machine.store_mut().variable());
        let size = (-base).pow(exponent);
        let negative = |parity: i32, value: Expr| {
            let is_of_parity = ((exponent + parity) / 2).is_integer();
            Constraint::All(vec![base.less_than(0), is_of_parity, result.equals(value)])
        };
        self.side_conditions.push(Constraint::Any(vec![
            result.equals(base.pow(exponent)),
            Constraint::All(vec![base.equals(0), exponent.equals(0), result.equals(1)]),
            negative(0, size.clone()),
            negative(1, -size),
        ]));
        result
    }
}
