//! Bounding the objective by outer approximation.

use crate::{BoxContext, Effect, Inconsistent, Interval, Problem, Stage, Timing};

/// Tuning: on a problem with no more variables than this, and no integers, the dense stages get this much
/// work, over the number of variables, before the sparse ones start.
const FEW_VARIABLES: usize = 24;
const HEAD_START: u64 = 60_000_000;
/// Tuning: the most work of tightening one box.
const TIGHTENING_WORK: u64 = 2_000_000;
/// Tuning: the relaxation is solved again if some range keeps less than this share of its width.
const KEPT: f64 = 0.9;

/// An unbounded box or objective gets no head start, since splitting may never bound it.
fn is_due(context: &BoxContext<'_>) -> bool {
    let (problem, variables) = (context.problem(), context.variables());
    let is_hard = |variable: usize| {
        problem.is_integer(variable)
            || !(variables[variable].is_bounded() || problem.is_idle(variable))
    };
    context.work() >= HEAD_START / variables.len().max(4) as u64
        || context.objective().lo() == f64::NEG_INFINITY
        || variables.len() > FEW_VARIABLES
        || (0..variables.len()).any(is_hard)
}

fn applies(problem: &Problem) -> bool {
    problem.objective_row().is_some() && !problem.is_plain_fit()
}

/// Minimises the objective over a sparse linear relaxation whose cuts and basis pass down the tree. It
/// narrows by reduced costs, and suggests a point and a split.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OuterBound;

impl Stage for OuterBound {
    fn name(&self) -> &str {
        "outer bound"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        applies(problem)
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if is_due(context) {
            context.minimize_outer()?;
        }
        Ok(Effect::Ran)
    }
}

/// Minimises and maximises, over that relaxation, each variable whose range its cuts depend on.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct OuterTightening;

impl Stage for OuterTightening {
    fn name(&self) -> &str {
        "outer tightening"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        applies(problem)
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        if !is_due(context) {
            return Ok(Effect::Ran);
        }
        let before = context.variables().to_vec();
        context.tighten_outer(TIGHTENING_WORK)?;
        let has_shrunk = |(old, new): (&Interval, &Interval)| new.width() < KEPT * old.width();
        if before.iter().zip(context.variables()).any(has_shrunk) {
            context.minimize_outer()?;
        }
        Ok(Effect::Ran)
    }
}
