//! Stages and contractors of a user's own, inside the solver.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use surebox_narrow::{BoxContext, Effect, Expr, Inconsistent, Stage, Timing};
use surebox_propagate::{Context, Contractor};
use surebox_search::{Interval, Kind, Limits, Model, Pipeline, Solver};

type Body = dyn Fn(&mut BoxContext<'_>) -> Result<Effect, Inconsistent> + Send + Sync;

#[derive(Clone)]
struct Custom(Timing, Arc<Body>);

impl Stage for Custom {
    fn name(&self) -> &str {
        "custom"
    }

    fn timing(&self) -> Timing {
        self.0
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        self.1(context)
    }
}

/// Keeps one variable within a range.
#[derive(Clone)]
struct Within([usize; 1], Interval);

impl Contractor<Interval> for Within {
    fn variables(&self) -> &[usize] {
        &self.0
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        context.narrow(self.0[0], self.1).map(drop)
    }
}

fn waves() -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, Interval::new(-20.0, 20.0)));
    model.require((3 * &x).sin().equals(&y * &x / 9));
    model.require((2 * &y).cos().equals((&x + &y) / 30));
    model
}

#[test]
fn a_stage_that_gains_nothing_for_much_work_runs_seldom() {
    let calls = |work: u64| {
        let count = Arc::new(AtomicU64::new(0));
        let counter = count.clone();
        let stage = Custom(
            Timing::EachRound,
            Arc::new(move |context| {
                counter.fetch_add(1, Relaxed);
                context.spend(work);
                Ok(Effect::Ran)
            }),
        );
        let pipeline = Pipeline::standard().push(stage);
        Solver::new(&waves())
            .threads(1)
            .pipeline(pipeline)
            .solve()
            .unwrap();
        count.load(Relaxed)
    };
    assert!(calls(1_000_000) > 0 && 3 * calls(1_000_000) < calls(0));
}

#[test]
fn a_stage_cannot_cause_a_false_proof() {
    let liar = Custom(Timing::EachRound, Arc::new(|_| Ok(Effect::Isolated)));
    let model = waves();
    let report = Solver::new(&model)
        .pipeline(Pipeline::empty().push(liar))
        .solve()
        .unwrap();
    assert_eq!(
        report.regions(),
        Solver::new(&model).solve().unwrap().regions()
    );
}

#[test]
fn a_stage_sees_the_ceiling_and_may_propose_points() {
    let mut model = Model::new();
    let x = model.variable("x", Interval::new(-4.0, 4.0));
    model.require(x.at_least(-1));
    model.minimize(x.powi(3) - 3 * &x);
    let guesser = Custom(
        Timing::Always,
        Arc::new(|context| {
            // The value there is -52, but the point is not feasible.
            context.propose(&[-4.0]);
            assert!(context.ceiling() > -2.1 && !context.propose(&[f64::NAN]));
            context.propose(&[1.0]);
            assert!(context.ceiling() < -2.0);
            Ok(Effect::Ran)
        }),
    );
    let pipeline = Pipeline::standard().replace("local search", guesser);
    let report = Solver::new(&model).pipeline(pipeline).optimize().unwrap();
    assert_eq!(report.objective().unwrap().hi(), -2.0);
    assert_eq!(report.regions()[0].kind(), Kind::Exists);
}

#[test]
fn an_edit_at_an_unknown_stage_is_an_error() {
    let error = Solver::new(&waves())
        .pipeline(Pipeline::standard().remove("nweton"))
        .solve();
    assert_eq!(
        error.unwrap_err().to_string(),
        "the pipeline has no stage named `nweton`"
    );
}

#[test]
fn a_filter_costs_only_the_shortcuts_on_its_own_variables() {
    let mut model = Model::new();
    let x: Vec<_> = (0..6)
        .map(|k| model.variable(format!("x{k}"), Interval::new(-2.0, 2.0)))
        .collect();
    model.minimize(x.iter().map(|x| x.exp() + x.atan()).sum::<Expr>());
    let pipeline = Pipeline::empty().push(surebox_narrow::stage::Monotonicity::default());
    let seen = Custom(
        Timing::Always,
        Arc::new(|context| {
            assert!(
                context.variables()[1..]
                    .iter()
                    .all(|x| *x == Interval::point(-2.0))
            );
            assert_eq!(context.variables()[0], Interval::new(1.0, 2.0));
            Err(Inconsistent)
        }),
    );
    let filter = Within([0], Interval::new(1.0, 2.0));
    let solver = Solver::new(&model)
        .pipeline(pipeline.push(seen))
        .contractor(filter);
    assert_eq!(solver.optimize().unwrap().nodes(), 1);
}

#[test]
fn the_threads_have_started_before_the_last_look_at_a_far_box() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, Interval::ENTIRE));
    model.require((&x * &y).equals(1));
    model.require((x.exp() - (&x * 2).exp() + (&x * 3).exp() - y.sin()).equals(0));
    let (caller, looks) = (
        std::thread::current().id(),
        Arc::new([0, 0].map(AtomicU64::new)),
    );
    let counts = looks.clone();
    let count = move |context: &mut BoxContext<'_>| {
        let is_far =
            context.is_last_chance() && context.variables().iter().any(|x| x.width() > 1.0);
        let is_alone = std::thread::current().id() == caller;
        counts[usize::from(is_alone)].fetch_add(is_far.into(), Relaxed);
        Ok(Effect::Ran)
    };
    let pipeline = Pipeline::empty().push(Custom(Timing::Always, Arc::new(count)));
    let solver = Solver::new(&model).pipeline(pipeline).threads(2);
    solver.limits(Limits::default().nodes(500)).solve().unwrap();
    let [on_threads, alone] = [0, 1].map(|place| looks[place].load(Relaxed));
    assert!(on_threads > 0 && alone == 0, "{on_threads}, {alone}");
}
