//! Hands a model's linear equations to the linear solver, which needs no initial bounds.

use surebox_interval_core::Interval;
use surebox_linear_gs::{
    Addition, Context, Equation, Inconsistent, Incremental, LinearSolver, Trail,
};

use crate::compile::graph::{Graph, Root};

/// The equation `root = 0` if it is linear in the variables, with whole coefficients if possible.
/// Those let the solver prove that one equation follows from others.
fn equation(graph: &Graph, root: &Root) -> Option<Equation> {
    let form = graph.form(root);
    let is_linear = form
        .terms
        .iter()
        .all(|(id, _)| (*id as usize) < graph.variable_count());
    if !is_linear
        || form.terms.is_empty()
        || !form.constant.value.is_bounded()
        || form.constant.value.is_empty()
    {
        return None;
    }
    let (constant, factors) = form.whole_multiple();
    Some(Equation::new(
        form.terms.iter().map(|(id, _)| *id as usize).zip(factors),
        -constant,
    ))
}

/// Narrows `domains` by the linear ones among the numbered equations, and gives the numbers of
/// those that follow from the others.
pub(super) fn solve(
    graph: &Graph,
    roots: impl Iterator<Item = (usize, Root)>,
    domains: &mut [Interval],
    stop: &dyn Fn() -> bool,
) -> Result<Vec<usize>, Inconsistent> {
    let equations: Vec<_> = roots
        .filter_map(|(number, root)| Some((number, equation(graph, &root)?)))
        .collect();
    let (mut solver, mut implied) = (Incremental::new(), Vec::new());
    if equations.len() < 2 {
        return Ok(implied);
    }
    for (number, equation) in equations {
        match solver.add(equation) {
            Addition::Inconsistent => return Err(Inconsistent),
            Addition::Redundant => implied.push(number),
            _ => {}
        }
        if stop() {
            return Ok(implied);
        }
    }
    solver.sharpen();
    solver.narrow(&mut Context::new(domains, &mut Trail::new()), &[])?;
    Ok(implied)
}
