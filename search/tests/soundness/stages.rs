//! The optimiser's stages without their delays, and a check that they keep a point.

use fastrand::Rng;
use surebox_narrow::stage::Incumbent;
use surebox_narrow::{BoxContext, Effect, Feasible, Inconsistent, Problem, Pruner, Stage, Timing};
use surebox_search::{Interval, Model, Pipeline};

use crate::any_isa;

#[derive(Clone)]
struct Eager;

impl Stage for Eager {
    fn name(&self) -> &str {
        "outer bound"
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        context.minimize_outer()?;
        context.solve_locally(&context.suggestion());
        context.tighten_outer(100_000)?;
        context.minimize_outer().map(|()| Effect::Ran)
    }
}

pub fn eager_pipeline() -> Pipeline {
    Pipeline::standard().replace("outer bound", Eager)
}

/// A ceiling that no point lowers.
struct Ceiling(f64);

impl Incumbent for Ceiling {
    fn best(&self) -> f64 {
        f64::NEG_INFINITY
    }

    fn ceiling(&self) -> f64 {
        self.0
    }

    fn tolerance(&self) -> Option<f64> {
        None
    }

    fn offer(&self, _: Feasible) {}
}

/// Whether a solution stays in the boxes about it, down a branch, under ceilings that fall to its own value.
pub fn survives(model: &Model, point: &[f64], rng: &mut Rng) -> bool {
    let at: Vec<Interval> = point.iter().map(|&x| x.into()).collect();
    let value = model.objective().unwrap().1.range(&at);
    // The monotonicity test keeps only the best points.
    let builder = Pruner::builder()
        .isa(Some(any_isa(rng)))
        .pipeline(eager_pipeline().remove("monotonicity"));
    let mut pruner = builder
        .build(
            Problem::builder(model)
                .with_objective(true)
                .build()
                .unwrap(),
        )
        .unwrap();
    let mut domains = model.domains().into_vec();
    [f64::INFINITY, 1.0, 1e-3, 0.0, 0.0]
        .into_iter()
        .skip(rng.usize(..4))
        .all(|room| {
            let ceiling = Ceiling(value.hi() + room);
            let is_kept = pruner
                .start(&domains)
                .and_then(|()| pruner.contract(Some(&ceiling), |_| false))
                .is_ok()
                && pruner.context(None).objective().lo() <= value.hi()
                && pruner
                    .variables()
                    .iter()
                    .zip(point)
                    .all(|(range, x)| range.contains(*x));
            for (range, (narrowed, x)) in
                domains.iter_mut().zip(pruner.variables().iter().zip(point))
            {
                let reach = [(); 2].map(|()| {
                    if rng.bool() {
                        f64::INFINITY
                    } else {
                        10f64.powi(-rng.i32(0..5))
                    }
                });
                *range = narrowed.intersect(Interval::new(x - reach[0], x + reach[1]));
            }
            pruner.hint().iter().for_each(|hint| pruner.inherit(hint));
            is_kept
        })
}
