//! The one root of a network whose flows rise with differences of potential, however wide the box.
//!
//! An interval Jacobian forgets that a slope occurs both on the diagonal and beside it, and so seems
//! singular. But let two roots differ by `e`, whose greatest entry `m` is positive. Slope arithmetic gives
//! each equation a row `a` with `a · e = 0`, and encloses each `a_k` and their sum `s`. An equation *holds
//! down* variable `j` if, up to its sign, `s >= 0` and `a_k <= 0` for every other `k`. Then `e_j = m` gives
//!
//! ```text
//! 0 = a · e = s m + Σ |a_k| (m - e_k),
//! ```
//!
//! in which no term is negative. So `s = 0`, and `e_k = m` wherever `a_k < 0`. If such steps lead from
//! every variable to an equation with `s > 0`, there are no two roots.

use surebox_interval_core::Interval;
use surebox_linear_gs::Step;

use super::Equations;
use crate::compile::graph::Function;
use crate::eval::{Curve, Tape};
use crate::{Expr, Op};

/// Tuning: with fewer equations, splitting is quick enough.
const FEWEST_EQUATIONS: usize = 10;
/// Tuning: the most operations of an equation, times its variables.
const LARGEST_ROW: u64 = 4_000_000;
/// The work of an operation on a scalar range and its slope.
const STEP_WORK: u64 = 8;

/// Encloses `a · d`, where `d` is 1 for the variables that `move`, and `a` has the slopes of `expr` between
/// two points of the box. Each operation has one slope for each operand, so `a` does not depend on `d`.
///
/// It is `None` unless every operation is defined and continuous on the box.
fn slope_along(
    expr: &Expr,
    domains: &[Interval],
    moves: impl Fn(usize) -> bool,
) -> Option<Interval> {
    let (_, slope) = expr.fold(|node, operands: &[Option<(Interval, Interval)>]| {
        let (mut x, mut d) = ([Interval::ZERO; 3], [Interval::ZERO; 3]);
        if *node.op() == Op::Sum {
            let add = |(x, d): (Interval, Interval), term: &Option<(Interval, Interval)>| {
                term.map(|term| (x + term.0, d + term.1))
            };
            return operands.iter().try_fold((x[0], d[0]), add);
        }
        for (place, operand) in operands.iter().enumerate() {
            (x[place], d[place]) = (*operand)?;
        }
        let chain = |function: Function| {
            let terms = function.slopes(&x).into_iter().zip(d);
            (function.is_continuous(&x)).then(|| terms.map(|(slope, d)| slope * d).sum())
        };
        let (range, is_defined) = node.op().apply(&x[..operands.len()]);
        is_defined.then_some(())?;
        let slope = match *node.op() {
            Op::Variable(index) => return Some((domains[index], f64::from(moves(index)).into())),
            Op::Constant(_) | Op::Powi(0) => Interval::ZERO,
            Op::Neg => -d[0],
            Op::Powi(exponent) if exponent > i32::MIN => Curve::Power(exponent).slope(x[0]) * d[0],
            Op::Mul => chain(Function::Mul)?,
            Op::Div => chain(Function::Div)?,
            Op::Unary(function) => chain(Function::Unary(function))?,
            Op::Binary(function) => chain(Function::Binary(function))?,
            Op::Chi => chain(Function::Chi)?,
            Op::Sum | Op::Powi(_) | Op::Unsure => return None,
        };
        Some((range, slope))
    })?;
    (!slope.is_empty()).then_some(slope)
}

/// Whether some function is applied to a difference of variables. If none is, the Jacobian loses nothing.
fn has_flows(tape: &Tape) -> bool {
    let mut is_difference = vec![false; tape.cell_count];
    tape.instructions.iter().any(|instruction| {
        if instruction.function.is_some() {
            return tape.operands(instruction).any(|cell| is_difference[cell as usize]);
        }
        let terms = tape.sum(instruction).1;
        is_difference[instruction.result as usize] = matches!(terms, [a, b] if a.factor.value() == -b.factor.value())
            && terms.iter().all(|term| (term.cell as usize) < tape.variable_count);
        false
    })
}

impl Equations {
    /// Narrows a box to its one root, if the equations are [square](Self::is_square) and obey a maximum
    /// principle on it, as those of a network of rising flows do. Otherwise it gives [`Step::Failed`].
    pub fn narrow_by_maximum_principle(&mut self, domains: &mut [Interval]) -> Step {
        let applies = self.is_whole
            && self.rows.len() >= FEWEST_EQUATIONS
            && !self.problem.uncertain
            && *self
                .has_flows
                .get_or_insert_with(|| has_flows(&self.problem.plain));
        if !applies || !self.has_at_most_one_root(domains) {
            return Step::Failed;
        }
        let Some(root) = self.find_root(domains) else {
            return Step::Failed;
        };
        // The root excludes the others only from a box that holds it.
        let hull: Vec<Interval> = root
            .iter()
            .zip(&*domains)
            .map(|(a, b)| a.hull(*b))
            .collect();
        let is_inside = hull == domains;
        if !is_inside && !self.has_at_most_one_root(&hull) {
            return Step::Failed;
        }
        for (x, root) in domains.iter_mut().zip(root) {
            *x = x.intersect(root);
        }
        match domains.iter().any(|x| x.is_empty()) {
            true => Step::NoSolution,
            false if is_inside => Step::Interior,
            false => Step::Narrowed,
        }
    }

    /// Each variable that is no column must have one value, so that its `e` is 0.
    fn has_at_most_one_root(&mut self, domains: &[Interval]) -> bool {
        let mut is_open = vec![false; domains.len()];
        self.columns.iter().for_each(|&v| is_open[v] = true);
        // The variables with `e < m`, and for each variable those that have `e < m` if it has.
        let (mut grounded, mut followers) = (Vec::new(), Vec::new());
        for &row in &self.rows {
            let (expr, cone) = (&self.problem.sources[row].1, &self.problem.cones[row]);
            let mut slope = |moves: &dyn Fn(usize) -> bool| {
                self.evaluator.work += STEP_WORK * cone.cost;
                slope_along(expr, domains, moves)
            };
            let is_small = !self.problem.plain.is_opaque
                && cone.cost * cone.variables.len() as u64 <= LARGEST_ROW;
            let sum = is_small.then(|| slope(&|v| is_open[v])).flatten();
            let Some(sum) = sum.filter(|sum| sum.lo() >= 0.0 || sum.hi() <= 0.0) else {
                return false;
            };
            // The tape's variables will not do, since some that are written may have cancelled there.
            let open = expr.variables().into_iter().filter(|&v| is_open[v]);
            let slopes = open.map(|k| Some((k, slope(&|v| v == k)?)));
            let Some(slopes) = slopes.collect::<Option<Vec<_>>>() else {
                return false;
            };
            let mut is_used = false;
            for sign in [1.0, -1.0]
                .into_iter()
                .filter(|&sign| (sign * sum).lo() >= 0.0)
            {
                let mut rising = slopes.iter().filter(|(_, a)| (sign * *a).hi() > 0.0);
                if let (Some(&(held, _)), None) = (rising.next(), rising.next()) {
                    is_used = true;
                    grounded.extend(((sign * sum).lo() > 0.0).then_some(held));
                    let falling = slopes.iter().filter(|(_, a)| (sign * *a).hi() < 0.0);
                    followers.extend(falling.map(|&(k, _)| (k, held)));
                }
            }
            if !is_used {
                return false;
            }
        }
        followers.sort_unstable();
        while let Some(variable) = grounded.pop() {
            if std::mem::take(&mut is_open[variable]) {
                let later = &followers[followers.partition_point(|x| x.0 < variable)..];
                grounded.extend(later.iter().take_while(|x| x.0 == variable).map(|x| x.1));
            }
        }
        !is_open.contains(&true)
    }
}
