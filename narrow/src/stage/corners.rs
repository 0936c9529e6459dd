//! Carrying strictness through a monotone constraint.

use crate::{BoxContext, Effect, Evaluator, Inconsistent, Problem, Relation, Stage, Timing, Truth};

/// Where a constraint is monotone and can be met only on a face of the box, keeps that face. A strict
/// inequality on one of its variables is then decided.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Corners;

impl Stage for Corners {
    fn name(&self) -> &str {
        "corners"
    }

    fn prepare(&mut self, problem: &Problem) -> bool {
        problem
            .relations()
            .any(|relation| relation == Relation::Below)
    }

    fn timing(&self) -> Timing {
        Timing::Last
    }

    /// Tuning: most searches are over by then.
    fn delay(&self, _: &Problem) -> u64 {
        1_000_000
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let (problem, domains) = (context.problem().clone(), context.variables().to_vec());
        let (relations, mut tight): (Vec<_>, _) = (
            problem.relations().collect(),
            Evaluator::new(problem.clone()),
        );
        for row in problem
            .certain()
            .filter(|&row| relations[row] != Relation::Integer)
        {
            tight.evaluate(&domains);
            let slopes: Vec<_> = tight
                .gradient(row)
                .into_iter()
                .flatten()
                .filter(|(_, x)| x.mig() > 0.0)
                .collect();
            context.spend(8 * (domains.len() + relations.len()) as u64);
            for sign in [1.0, -1.0]
                .into_iter()
                .take(if relations[row] == Relation::Equal {
                    2
                } else {
                    1
                })
            {
                let mut face = domains.clone();
                for &(variable, slope) in &slopes {
                    let x = domains[variable];
                    let end = if (sign * slope).lo() > 0.0 {
                        x.lo()
                    } else {
                        x.hi()
                    };
                    face[variable] = if end.is_finite() { end.into() } else { x };
                }
                // Off this face, `sign` times the row is strictly above what it is somewhere on it.
                tight.evaluate(&face);
                if (sign * tight.range(row)).lo() >= 0.0 && face != domains {
                    context.narrow_all(&face)?;
                    return if context.truth() == Truth::False {
                        Err(Inconsistent)
                    } else {
                        Ok(Effect::Ran)
                    };
                }
            }
            if context.is_interrupted() {
                break;
            }
        }
        Ok(Effect::Ran)
    }
}
