//! Interval Newton as a contractor.

use surebox_linear_gs::Step;

use crate::{BoxContext, Effect, Equations, Inconsistent, Interval, Problem, Stage};

/// Tuning: the most steps on a point, towards the root.
const POINT_STEPS: usize = 20;
/// Tuning: a regular box is taken to hold a root once its sides are this share of its size.
const NARROW: f64 = 1e-6;

/// A step of Hansen and Sengupta's method. Where the Jacobian is regular on the whole box but the step
/// gains little, another is taken from near the root, which leaves little of the box however wide.
/// Where it is not, a maximum principle may still leave one root.
#[derive(Clone, Debug, Default)]
pub struct Newton {
    domains: Vec<Interval>,
}

impl Stage for Newton {
    fn name(&self) -> &str {
        "newton"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem.has_equations()
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        self.domains.clear();
        self.domains.extend_from_slice(context.variables());
        let Some(equations) = context.equations() else {
            return Ok(Effect::Ran);
        };
        let effect = contract(equations, &mut self.domains)?;
        context.narrow_all(&self.domains).map(|()| effect)
    }
}

pub(crate) fn contract(
    equations: &mut Equations,
    domains: &mut [Interval],
) -> Result<Effect, Inconsistent> {
    let mut step = equations.newton_step(None, domains);
    if step == Step::Narrowed && equations.is_regular() {
        let mut point = domains.to_vec();
        for &variable in equations.variables() {
            point[variable] = domains[variable].mid().into();
        }
        for _ in 0..POINT_STEPS {
            if !equations.approach(&mut point) {
                break;
            }
        }
        for &variable in equations.variables() {
            let x = domains[variable];
            point[variable] = point[variable].lo().max(x.lo()).min(x.hi()).into();
        }
        step = equations.newton_step(Some(&point), domains);
        // A box that was already as narrow as rounding allows has no room for the step to land inside.
        let sides = || equations.variables().iter().map(|&v| domains[v]);
        let largest = sides().map(Interval::mag).fold(0.0, f64::max);
        if step == Step::Narrowed
            && equations.is_square()
            && sides().all(|x| x.width() <= NARROW * largest)
        {
            return Ok(Effect::Isolated);
        }
    } else if matches!(step, Step::Narrowed | Step::Failed) {
        step = equations.narrow_by_maximum_principle(domains);
        // The root is known, though the box may have cut its enclosure.
        if step == Step::Narrowed {
            return Ok(Effect::Isolated);
        }
    }
    match step {
        Step::NoSolution => Err(Inconsistent),
        Step::Interior if equations.is_square() => Ok(Effect::Isolated),
        _ => Ok(Effect::Ran),
    }
}
