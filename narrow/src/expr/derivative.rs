//! Symbolic differentiation.

use super::{Binary, Expr, Op, Unary};

impl Expr {
    /// The partial derivative with respect to a variable, where the expression has one.
    pub fn derivative(&self, variable: usize) -> Self {
        // `None` is an exact zero, which keeps the result as sparse as the expression.
        self.fold(|node, slopes: &[Option<Self>]| match node.op() {
            Op::Variable(index) => (*index == variable).then(|| Self::from(1)),
            _ if slopes.iter().all(Option::is_none) => None,
            _ => Some(chain_rule(node, slopes)),
        })
        .unwrap_or_else(|| 0.into())
    }
}

fn chain_rule(node: &Expr, slopes: &[Option<Expr>]) -> Expr {
    let x = node.operands();
    let slope = |index: usize| slopes[index].clone().unwrap_or_else(|| 0.into());
    match node.op() {
        Op::Chi => x[0].chi(slope(1), slope(2)),
        Op::Binary(Binary::Min) => (&x[0] - &x[1]).chi(slope(0), slope(1)),
        Op::Binary(Binary::Max) => (&x[0] - &x[1]).chi(slope(1), slope(0)),
        Op::Sum => slopes.iter().flatten().sum(),
        _ => slopes
            .iter()
            .enumerate()
            .filter_map(|(index, slope)| Some(slope.as_ref()? * partial(node, index)))
            .sum(),
    }
}

/// The derivative of `node` with respect to one of its operands.
fn partial(node: &Expr, index: usize) -> Expr {
    let x = node.operands();
    match (node.op(), index) {
        (Op::Neg, _) => (-1).into(),
        (Op::Mul, _) => x[1 - index].clone(),
        (Op::Div, 0) => 1.0 / &x[1],
        (Op::Div, _) => -node / &x[1],
        (Op::Powi(0), _) => 0.into(),
        (Op::Powi(n), _) => f64::from(*n) * x[0].pow(f64::from(*n) - 1.0),
        (Op::Unary(function), _) => unary_derivative(*function, &x[0], node),
        (Op::Binary(Binary::Pow), 0) => &x[1] * x[0].pow(&x[1] - 1),
        (Op::Binary(Binary::Pow), _) => node * x[0].ln(),
        (Op::Binary(Binary::Atan2), 0) => &x[1] / (x[0].powi(2) + x[1].powi(2)),
        (Op::Binary(Binary::Atan2), _) => -&x[0] / (x[0].powi(2) + x[1].powi(2)),
        _ => unreachable!("the chain rule handles every other operation itself"),
    }
}

fn unary_derivative(function: Unary, x: &Expr, value: &Expr) -> Expr {
    match function {
        Unary::Sqrt => 0.5 / value,
        Unary::Abs => x.sign(),
        Unary::Sign | Unary::Floor | Unary::Ceil => 0.into(),
        Unary::Exp => value.clone(),
        Unary::Ln => 1.0 / x,
        Unary::Sin => x.cos(),
        Unary::Cos => -x.sin(),
        Unary::Tan => 1.0 + value.powi(2),
        Unary::Asin => 1.0 / (1.0 - x.powi(2)).sqrt(),
        Unary::Acos => -1.0 / (1.0 - x.powi(2)).sqrt(),
        Unary::Atan => 1.0 / (1.0 + x.powi(2)),
        Unary::Sinh => x.cosh(),
        Unary::Cosh => x.sinh(),
        Unary::Tanh => 1.0 - value.powi(2),
        Unary::Asinh => 1.0 / (x.powi(2) + 1.0).sqrt(),
        Unary::Acosh => 1.0 / (x.powi(2) - 1.0).sqrt(),
        Unary::Atanh => 1.0 / (1.0 - x.powi(2)),
    }
}
