//! Random models around planted solutions, through every strategy, against a multiprecision oracle.
//!
//! `SUREBOX_SEEDS=0..1000000` chooses other models than the few thousand of a default run.
//! `SUREBOX_SECONDS=0.05` stops the few searches on which exact algebra would spend most of such a run.

mod claims;
mod dense;
mod fits;
mod oracle;
mod planted;
mod posed;
mod programmes;
mod quantified;
mod sparse;
mod stages;

use std::ops::Range;

use fastrand::Rng;
use surebox_narrow::{Method, Narrower};
use surebox_propagate::{Context, Trail, scheduler};
use surebox_search::{Isa, Limits, Solver, Technique, frontier, splitter};

use oracle::Oracle;
use planted::Planted;

fn seeds(usual: u64) -> Range<u64> {
    let Ok(text) = std::env::var("SUREBOX_SEEDS") else {
        return 0..usual;
    };
    let (first, end) = text.split_once("..").expect("SUREBOX_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

fn limits(nodes: u64) -> Limits {
    let seconds = std::env::var("SUREBOX_SECONDS").map(|text| text.parse().unwrap());
    let times = seconds.map(std::time::Duration::from_secs_f64).into_iter();
    times.fold(Limits::default().nodes(nodes), Limits::time)
}

fn any_isa(rng: &mut Rng) -> Isa {
    rng.choice(Isa::available().collect::<Vec<_>>()).unwrap()
}

fn any_solver<'a>(planted: &'a Planted, rng: &mut Rng) -> Solver<'a> {
    // Further threads join only a search that has gone on for a while.
    let (threads, nodes) = if rng.u16(..200) == 0 {
        (rng.usize(2..5), 2000)
    } else {
        (1, rng.u64(1..40))
    };
    let mut solver = Solver::new(&planted.model)
        .isa(any_isa(rng))
        .threads(threads)
        .limits(limits(nodes));
    if rng.bool() {
        return solver;
    }
    for &technique in Technique::ALL.iter().filter(|_| rng.u8(..5) == 0) {
        solver = solver.without(technique);
    }
    solver
        .eps(10f64.powi(-rng.i32(0..12)))
        .splitter(splitter::by_name(rng.choice(splitter::NAMES).unwrap()).unwrap())
        .frontier(frontier::by_name(rng.choice(frontier::NAMES).unwrap()).unwrap())
        .scheduler(scheduler::by_name(rng.choice(scheduler::NAMES).unwrap(), rng.u64(..)).unwrap())
}

fn check_contractor(planted: &Planted, rng: &mut Rng) -> Result<(), String> {
    let method = rng
        .choice([
            Method::Hc4,
            Method::Shaving,
            Method::Newton,
            Method::Relaxation,
        ])
        .unwrap();
    let mut contractor =
        Narrower::with_isa(method, planted.model.constraints().to_vec(), any_isa(rng));
    let (mut domains, mut trail) = (planted.model.domains().into_vec(), Trail::new());
    let is_consistent = (0..3).all(|_| {
        Context::new(&mut domains, &mut trail)
            .apply(&mut contractor)
            .is_ok()
    });
    match is_consistent
        && planted
            .solutions
            .iter()
            .all(|point| claims::holds(&domains, point))
    {
        true => Ok(()),
        false => Err(format!("{method:?} loses a solution")),
    }
}

/// Gives the number of claims that the oracle confirmed.
fn check_search(planted: &Planted, rng: &mut Rng, oracle: &mut Oracle) -> Result<u64, String> {
    let (solver, goal) = (any_solver(planted, rng), rng.u8(..16));
    let report = match goal {
        0 => solver.hull(),
        1..3 => solver.optimize(),
        3..5 => solver.pipeline(stages::eager_pipeline()).optimize(),
        _ => solver.solve(),
    };
    let report = report.map_err(|error| error.to_string())?;
    match goal {
        1..5 => claims::check_optimum(planted, &report, oracle)?,
        _ => claims::check_cover(planted, &report)?,
    }
    let mut proved: Vec<_> = report
        .regions()
        .iter()
        .filter(|region| region.kind().is_proved())
        .collect();
    rng.shuffle(&mut proved);
    proved
        .iter()
        .take(3)
        .map(|region| claims::check_region(planted, region, rng, oracle).map(u64::from))
        .sum()
}

#[test]
fn no_solution_is_lost_and_no_claim_is_false() {
    let (mut oracle, mut confirmed, mut faults) = (Oracle::new(), 0, Vec::new());
    for seed in seeds(3000) {
        let mut rng = Rng::with_seed(seed);
        let planted = Planted::new(&mut rng, &mut oracle);
        match check_contractor(&planted, &mut rng)
            .and_then(|()| check_search(&planted, &mut rng, &mut oracle))
        {
            Ok(count) => confirmed += count,
            Err(fault) => {
                println!("seed {seed}: {fault}\n{planted}");
                faults.push(seed);
            }
        }
    }
    let models = seeds(3000).count() as u64;
    println!("{models} models, {confirmed} claims confirmed");
    assert_eq!(faults, [0u64; 0]);
    assert!(
        models < 100 || 4 * confirmed > models,
        "too few claims were put to the test"
    );
}
