//! Models and checkpoints as bytes, and one search split into tasks.

use surebox_narrow::{Binary, Constraint, Expr, Unary, Variable};
use surebox_search::{
    Checkpoint, DecodeError, Dispatcher, Error, Goal, Interval, Kind, Limits, Model, Report, Solver,
};

fn plane(size: f64, build: impl FnOnce(&mut Model, Expr, Expr)) -> Model {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, Interval::new(-size, size)));
    build(&mut model, x, y);
    model
}

fn waves() -> Model {
    plane(8.0, |model, x, y| {
        model.require((&x * &y).sin().equals(0.25));
        model.require((x + y).cos().equals(0.5));
    })
}

fn run(model: &Model, state: Checkpoint, nodes: u64, eps: Option<f64>) -> Result<Report, Error> {
    let goal = state.goal();
    let solver = Solver::new(model)
        .threads(1)
        .limits(Limits::default().nodes(nodes))
        .resume(state);
    let solver = eps.into_iter().fold(solver, Solver::eps);
    if goal == Goal::Solve {
        solver.solve()
    } else {
        solver.optimize()
    }
}

fn through_bytes(state: &Checkpoint) -> Checkpoint {
    let copy = Checkpoint::from_bytes(&state.to_bytes()).unwrap();
    assert_eq!(copy, *state);
    copy
}

/// Runs each task twice, to different lengths, and settles tasks out of order.
fn in_tasks(
    model: &Model,
    goal: Goal,
    eps: Option<f64>,
    mut inspect: impl FnMut(&Dispatcher),
) -> Report {
    let mut dispatcher = Dispatcher::new(Checkpoint::start(model, goal));
    let (mut tasks, mut settled) = (Vec::new(), 0);
    while dispatcher.pending() > 0 {
        tasks.extend((tasks.len()..4).map_while(|_| dispatcher.lend(3)));
        inspect(&dispatcher);
        let task = tasks.swap_remove(settled % tasks.len());
        for (nodes, counts) in [(4, true), (7, false)] {
            let report = run(model, through_bytes(&task.state), nodes, eps).unwrap();
            let result = through_bytes(report.checkpoint().unwrap());
            assert_eq!(dispatcher.settle(task.id, result), Ok(counts));
        }
        settled += 1;
    }
    assert!(settled > 3);
    run(model, dispatcher.checkpoint(), 0, eps).unwrap()
}

#[test]
fn tasks_prove_the_same_solutions_and_cover_them_at_every_moment() {
    let model = waves();
    let whole = Solver::new(&model).threads(1).solve().unwrap();
    assert!(whole.regions().len() > 50 && whole.regions().iter().all(|x| x.kind() == Kind::Unique));
    let split = in_tasks(&model, Goal::Solve, None, |dispatcher| {
        let so_far = run(&model, dispatcher.checkpoint(), 0, None).unwrap();
        for root in whole.regions() {
            assert!(
                so_far
                    .regions()
                    .iter()
                    .any(|x| x.bounds().intersects(root.bounds()))
            );
        }
    });
    assert_eq!(split.regions(), whole.regions());
}

#[test]
fn a_repeated_task_adds_no_area_to_a_paving() {
    let disc = plane(2.0, |model, x, y| {
        model.require((x.powi(2) + y.powi(2)).at_most(1))
    });
    let volume = in_tasks(&disc, Goal::Solve, Some(0.05), |_| {}).volume();
    assert!(
        Interval::PI.is_subset(volume) && volume.width() < 0.3,
        "{volume}"
    );
}

#[test]
fn tasks_enclose_the_optimum_at_every_moment() {
    let model = plane(20.0, |model, x, y| {
        model
            .maximize((&x * &y).sin() + (&x + 3.0 * &y).cos() + (&x - &y).sin() - 0.01 * x.powi(2));
    });
    let optimum = Solver::new(&model)
        .relative_gap(1e-9)
        .optimize()
        .unwrap()
        .objective()
        .unwrap();
    let split = in_tasks(&model, Goal::Optimize, None, |dispatcher| {
        let so_far = run(&model, dispatcher.checkpoint(), 0, None).unwrap();
        assert!(so_far.objective().unwrap().intersects(optimum));
    });
    let found = split.objective().unwrap();
    assert!(
        found.intersects(optimum) && found.width() <= 1e-3 * found.mag(),
        "{found}"
    );
}

#[test]
fn another_model_or_goal_is_refused() {
    let (model, mut other) = (waves(), waves());
    other.require(Expr::variable(0).at_least(0));
    let state = Checkpoint::start(&model, Goal::Solve);
    let mismatch = Error::Mismatch("for another model");
    assert_eq!(run(&other, state.clone(), 1, None).unwrap_err(), mismatch);
    assert_eq!(
        Dispatcher::new(state).settle(0, Checkpoint::start(&other, Goal::Solve)),
        Err(mismatch)
    );
    let optimizing = Solver::new(&model).resume(Checkpoint::start(&model, Goal::Optimize));
    assert!(matches!(optimizing.solve(), Err(Error::Mismatch(_))));
}

#[test]
fn a_best_point_that_needs_a_tolerance_is_not_resumed_without_it() {
    let model = plane(2.0, |model, x, y| {
        model.require((x.sin() - y.cos()).powi(2).equals(0));
        model.require((x.sin() - y.cos()).powi(4).equals(0));
        model.minimize(x + y.powi(2));
    });
    let report = Solver::new(&model).optimize().unwrap();
    assert_eq!(report.regions()[0].kind(), Kind::Unknown);
    for (tolerance, is_accepted) in [(None, false), (Some(1e-12), false), (Some(1e-6), true)] {
        let solver = Solver::new(&model).resume(through_bytes(report.checkpoint().unwrap()));
        assert_eq!(
            solver.equation_tolerance(tolerance).optimize().is_ok(),
            is_accepted
        );
    }
}

#[test]
fn any_changed_byte_and_any_cut_is_noticed() {
    let model = waves();
    let report = run(&model, Checkpoint::start(&model, Goal::Solve), 20, None).unwrap();
    let bytes = report.checkpoint().unwrap().to_bytes();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        assert!(
            Checkpoint::from_bytes(&changed).is_err()
                && Checkpoint::from_bytes(&bytes[..at]).is_err()
        );
    }
    assert_eq!(
        Checkpoint::from_bytes(&model.to_bytes()),
        Err(DecodeError::Foreign("checkpoint"))
    );
}

/// Models that each differ from the others in one small way.
fn assorted() -> Vec<Model> {
    with_functions(Unary::ALL, Binary::ALL)
}

fn with_functions(unary: &[Unary], binary: &[Binary]) -> Vec<Model> {
    let (x, y) = (Expr::variable(0), Expr::variable(1));
    let decimal = |text| Expr::decimal(text).unwrap();
    let uncertain = || Expr::uncertain(Interval::new(1.0, 2.0));
    let shared = uncertain();
    let mut expressions = vec![
        &x + &y,
        &x * &y,
        &x / &y,
        &y / &x,
        -&x,
        x.powi(2),
        x.powi(-2),
        x.chi(&y, 1),
        &x + 0.1,
        &x + 1e300,
        &x + f64::NAN,
        &x + decimal("0.1"),
        &x + decimal("-0.1"),
        &x + decimal("0.10000000000000000000001"),
        &x + Expr::enclosed(Interval::PI),
        &x + Expr::uncertain(Interval::PI),
        &x * &shared + &shared,
        &x * uncertain() + uncertain(),
    ];
    expressions.extend(unary.iter().map(|&function| x.apply(function)));
    expressions.extend(binary.iter().map(|&function| x.apply_binary(function, &y)));
    let mut constraints: Vec<_> = expressions.iter().map(|expr| expr.equals(0)).collect();
    let both = vec![x.at_most(0), y.is_integer()];
    constraints.extend([
        x.at_most(0),
        x.less_than(0),
        x.is_integer(),
        Constraint::All(both.clone()),
        Constraint::Any(both),
    ]);
    let mut models: Vec<_> = constraints
        .into_iter()
        .map(|c| plane(1.0, |model, _, _| model.require(c)))
        .collect();
    models.push(plane(1.0, |model, x, _| model.minimize(x)));
    models.push(plane(1.0, |model, x, _| model.maximize(x)));
    models.push(plane(2.0, |model, x, _| model.maximize(x)));
    let tenth = "0.1".parse().ok();
    let rounded = Variable::between("z", tenth, None);
    let plain = Variable::new("z", rounded.domain());
    for variable in [rounded, plain.clone().with_tolerance(0.5), plain.integer()] {
        models.push(plane(1.0, |model, _, _| _ = model.declare(variable)));
    }
    models
}

#[test]
fn each_model_survives_its_bytes_and_has_an_identity_of_its_own() {
    let mut identities = std::collections::HashSet::new();
    for model in assorted() {
        let copy = Model::from_bytes(&model.to_bytes()).unwrap();
        assert_eq!(copy.variables(), model.variables());
        assert_eq!(
            (copy.to_bytes(), copy.identity()),
            (model.to_bytes(), model.identity())
        );
        assert!(identities.insert(model.identity()), "{model:?}");
    }
}

#[test]
fn identities_never_change_since_saved_files_hold_them() {
    // These are the functions that format 1 has.
    let combined = with_functions(&Unary::ALL[..19], &Binary::ALL[..4])
        .iter()
        .fold(0, |all: u128, model| all.rotate_left(1) ^ model.identity());
    assert_eq!(combined, 36675041183375684958326788271986852690);
}

#[test]
fn a_deep_and_shared_expression_stays_small() {
    let model = plane(1.0, |model, x, _| {
        model.minimize((0..100_000).fold(x, |last, _| &last * &last))
    });
    let bytes = model.to_bytes();
    assert!(bytes.len() < 3_000_000);
    assert_eq!(
        Model::from_bytes(&bytes).unwrap().identity(),
        model.identity()
    );
}
