//! Quotients whose two sides vanish together, as `sin(x)/x` at 0.
//!
//! If `f` and `g` are 0 wherever `x = c` in a box, and have derivatives in `x` on all of it, then by
//! the mean value theorem `f/g = f'(a)/g'(b)` for some `a` and `b` in the box.

use surebox_interval_core::Interval;

use crate::{Expr, Op, Problem, Relation};

/// Tuning: each quotient costs two derivatives, so only a few of a small problem are tried.
const MOST_QUOTIENTS: usize = 8;
const MOST_CELLS: usize = 2000;

fn limit(sides: &[Expr], domains: &[Interval]) -> Option<Interval> {
    sides[1].variables().into_iter().find_map(|variable| {
        let (mut plane, at) = (domains.to_vec(), domains[variable].mid().round());
        plane[variable] = domains[variable].contains(at).then(|| at.into())?;
        let slope = |side: &Expr| {
            (side.evaluate(&plane) == (Interval::ZERO, true)).then_some(())?;
            let (range, is_defined) = side.derivative(variable).evaluate(domains);
            is_defined.then_some(range)
        };
        Some(slope(&sides[0])? / slope(&sides[1])?)
    })
}

/// Whether some constraint fails on the whole box, by the limits of its quotients.
pub(crate) fn is_empty_by_limits(problem: &Problem, domains: &[Interval]) -> bool {
    let mut tried = 0;
    let fails = |row: usize| {
        let range = problem.sources[row]
            .1
            .fold(|node, operands: &[Interval]| match node.op() {
                Op::Variable(index) => domains[*index],
                Op::Div if operands.iter().all(|x| x.contains(0.0)) && tried < MOST_QUOTIENTS => {
                    tried += 1;
                    limit(node.operands(), domains).unwrap_or(Interval::ENTIRE)
                }
                op => op.apply(operands).0,
            });
        match problem.comparisons[row].relation {
            Relation::Equal => !range.contains(0.0),
            Relation::AtMost | Relation::Below => range.lo() > 0.0,
            Relation::Integer => false,
        }
    };
    problem.plain.cell_count <= MOST_CELLS && problem.certain().any(fails)
}
