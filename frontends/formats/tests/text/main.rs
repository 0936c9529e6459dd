//! Random model *text* in both languages, judged by an interpreter that shares no code with the
//! readers. `SUREBOX_SEEDS=0..200000` chooses other models than those of a default run.

mod complete;
mod evaluate;
mod expand;
mod generate;
mod syntax;

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use fastrand::Rng;
use surebox_formats::read_model;
use surebox_narrow::{Constraint, Model, Op};
use surebox_search::{Limits, Region, Solver};

use complete::Completer;
use evaluate::{Evaluator, Lack};
use generate::Generator;
use syntax::{Dialect, model_text};

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("SUREBOX_SEEDS") else {
        return 0..3000;
    };
    let (first, end) = text.split_once("..").expect("SUREBOX_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

fn regions(model: &Model, nodes: u64) -> Vec<Region> {
    let solver = Solver::new(model)
        .threads(1)
        .limits(Limits::default().nodes(nodes));
    solver.solve().unwrap().regions().to_vec()
}

fn parameters(constraints: &[Constraint], found: &mut HashSet<*const Op>) {
    for constraint in constraints {
        match constraint {
            Constraint::All(parts) | Constraint::Any(parts) => parameters(parts, found),
            Constraint::Holds(expr, _) => expr.fold(|node, _: &[()]| {
                if matches!(node.op(), Op::Constant(number) if number.is_uncertain()) {
                    found.insert(node.op());
                }
            }),
            other => panic!("unknown constraint {other:?}"),
        }
    }
}

/// What one seed showed, or the fault and the text that has it.
fn check(
    seed: u64,
    evaluator: &mut Evaluator,
    is_rewritten: bool,
) -> Result<&'static str, (&'static str, String)> {
    let rng = &mut Rng::with_seed(seed);
    let (dialect, name) = match rng.u8(..4) {
        0 => (Dialect::RealPaver, "random.rp"),
        _ => (Dialect::Minibex, "random.mbx"),
    };
    let program = Generator::program(rng, dialect);
    let expansion = expand::expand(&program, dialect, rng);
    evaluator.move_to(&expansion.point);
    if evaluator.values(&expansion.constants).is_err() {
        return Ok("skipped");
    }
    let mut lacks: Vec<_> = evaluator
        .values(&expansion.idle)
        .err()
        .into_iter()
        .collect();
    let subjects = expansion.subjects.iter().map(|(number, shape, entries)| {
        let values = evaluator.values(entries).map_err(|lack| lacks.push(lack));
        (*number, *shape, values.ok())
    });
    let subjects: Vec<_> = subjects.collect();
    let (is_solution, is_certain) = (lacks.is_empty(), expansion.draws == 0);
    let is_undefined = lacks.contains(&Lack::Undefined) && is_certain;
    if !is_solution && !is_undefined {
        return Ok("skipped");
    }
    // With interval constants, other values of them might make a miss a solution.
    let missed = (is_solution && is_certain && rng.u8(..3) == 0)
        .then(|| subjects[rng.usize(..subjects.len())].0);
    let is_solution = is_solution && missed.is_none();
    let is_pinned = !is_solution || rng.bool();
    let completer = &mut Completer {
        rng,
        dialect,
        subjects,
        is_pinned,
        missed,
    };
    let text = model_text(&program, dialect, completer);
    let fault = |what| Err((what, format!("{text}at {:?}", expansion.point)));
    let mut model = match read_model(name, text.as_bytes(), None) {
        Ok(loaded) => loaded.model,
        Err(error) => return Err(("refused", format!("{text}{error}"))),
    };
    if is_rewritten {
        let Ok(written) = model.to_minibex() else {
            return Ok("skipped");
        };
        let again = match read_model("written.mbx", written.as_bytes(), None) {
            Ok(loaded) if loaded.warnings.is_empty() => loaded.model,
            Ok(loaded) => return Err(("warned of", format!("{written}{}", loaded.warnings[0]))),
            Err(error) => return Err(("refused", format!("{written}{error}"))),
        };
        let mut pairs = model.variables().iter().zip(again.variables());
        if !pairs.all(|(old, new)| old.domain() == new.domain()) {
            return Err(("a domain changed", format!("{text}{written}")));
        }
        model = again;
    }
    let mut found = HashSet::new();
    parameters(model.constraints(), &mut found);
    let regions = regions(&model, rng.u64(1..12));
    let holds_point = |x: &Region| {
        x.bounds()
            .iter()
            .zip(&expansion.point)
            .all(|(x, at)| x.contains(*at))
    };
    let is_proved = regions.iter().any(|region| region.kind().is_proved());
    match (is_solution, missed) {
        _ if found.len() > expansion.draws => fault("a named parameter was split"),
        (true, _) if !regions.iter().any(holds_point) => fault("a solution was lost"),
        (true, _) if is_pinned && is_proved => Ok("a solution was proved"),
        (true, _) => Ok("a solution was kept"),
        (false, Some(_)) if is_proved => fault("a near miss was proved"),
        (false, Some(_)) => Ok("a near miss was not proved"),
        (false, None) if is_proved => fault("an undefined point was proved"),
        (false, None) => Ok("an undefined point was not proved"),
    }
}

fn check_all(seeds: impl Iterator<Item = u64>, is_rewritten: bool) {
    let (mut evaluator, mut counts, mut faults) = (Evaluator::new(), BTreeMap::new(), Vec::new());
    for seed in seeds {
        let outcome = check(seed, &mut evaluator, is_rewritten).unwrap_or_else(|(fault, text)| {
            println!("seed {seed}: {fault}\n{text}\n");
            faults.push(seed);
            fault
        });
        *counts.entry(outcome).or_insert(0) += 1;
    }
    println!("{counts:#?}");
    assert_eq!(faults, [0u64; 0]);
    let models: usize = counts.values().sum();
    assert!(
        models < 1000 || (counts.len() == 5 && counts.values().all(|count| 20 * count > models)),
        "each outcome must be put to the test"
    );
}

#[test]
fn a_model_means_what_its_text_says() {
    check_all(seeds(), false);
}

#[test]
fn a_model_written_as_minibex_means_the_same() {
    check_all(seeds().step_by(3), true);
}
