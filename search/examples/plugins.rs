//! A contractor, a scheduler and a splitter of one's own, inside the parallel search.
//!
//! A two-link arm is to put its tip where a line crosses a parabola.

use std::error::Error;
use std::ops::ControlFlow;

use surebox_interval_core::reverse;
use surebox_propagate::check::Checker;
use surebox_propagate::{Context, Contractor, Inconsistent, Scheduler};
use surebox_search::{Choice, Interval, Kind, Model, Solver, Splitter};

const UPPER_ARM: f64 = 3.0;
const FOREARM: f64 = 2.0;

/// The law of cosines ties the elbow to the tip's distance, whatever the shoulder does. It follows
/// from the model's equations, but narrowing them one at a time cannot see it.
#[derive(Clone)]
struct LawOfCosines([usize; 3]);

impl Contractor<Interval> for LawOfCosines {
    fn variables(&self) -> &[usize] {
        &self.0
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        let [x, y, elbow] = self.0.map(|variable| *context.get(variable));
        // Compute in intervals, so that rounding cannot lose a solution.
        let (a, b) = (Interval::point(UPPER_ARM), Interval::point(FOREARM));
        let cosine = (x.sqr() + y.sqr() - a.sqr() - b.sqr()) / (a * b * 2.0);
        context.narrow(self.0[2], reverse::cos(cosine, elbow))?;
        Ok(())
    }

    fn is_monotone(&self) -> bool {
        true
    }
}

/// Runs the contractor that was woken last, to follow a change as far as it goes.
#[derive(Clone, Default)]
struct NewestFirst {
    stack: Vec<usize>,
    is_pending: Vec<bool>,
}

impl Scheduler for NewestFirst {
    fn reset(&mut self, costs: &[u64]) {
        self.stack.clear();
        self.is_pending = vec![false; costs.len()];
    }

    fn wake(&mut self, id: usize) {
        if !std::mem::replace(&mut self.is_pending[id], true) {
            self.stack.push(id);
        }
    }

    fn next(&mut self) -> Option<usize> {
        self.stack.pop().inspect(|&id| self.is_pending[id] = false)
    }
}

/// Splits the variable whose range moves the tip furthest. Each has its lever.
#[derive(Clone)]
struct LongestTravel([f64; 4]);

impl Splitter<Interval> for LongestTravel {
    fn choose(&mut self, choice: &Choice<'_, Interval>) -> usize {
        choice.best_by(|variable| self.0[variable] * choice.domains[variable].width())
    }
}

fn arm() -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, Interval::new(-5.0, 5.0)));
    let [shoulder, elbow] =
        ["shoulder", "elbow"].map(|name| model.variable(name, Interval::new(-3.0, 3.0)));
    let heading = &shoulder + &elbow;
    model.require(x.equals(UPPER_ARM * shoulder.cos() + FOREARM * heading.cos()));
    model.require(y.equals(UPPER_ARM * shoulder.sin() + FOREARM * heading.sin()));
    model.require(y.equals(x.powi(2)));
    model.require((&x + 2).equals(&y));
    model
}

fn main() -> Result<(), Box<dyn Error>> {
    let (model, law) = (arm(), LawOfCosines([0, 1, 3]));

    // Test the contractor against its contract, with the solutions that it must keep.
    let plain = Solver::new(&model).solve()?;
    let solutions = plain
        .regions()
        .iter()
        .map(|region| region.bounds().to_vec());
    solutions
        .fold(Checker::new(model.domains().into_vec()), Checker::solution)
        .check(&law)?;

    let report = Solver::new(&model)
        .contractor(law)
        .scheduler(NewestFirst::default())
        .splitter(LongestTravel([1.0, 1.0, UPPER_ARM + FOREARM, FOREARM]))
        .on_solution(|region| {
            println!(
                "{:?}: shoulder in {:.8}, elbow in {:.8}",
                region.kind(),
                region.bounds()[2],
                region.bounds()[3]
            );
            ControlFlow::Continue(())
        })
        .solve()?;
    println!(
        "{} poses in {} nodes",
        report.regions().len(),
        report.nodes()
    );
    assert_eq!(report.regions().len(), plain.regions().len());
    assert!(
        report
            .regions()
            .iter()
            .all(|region| region.kind() == Kind::Unique)
    );
    Ok(())
}
