//! A plugin that does nothing changes nothing, on our models and those in `SUREBOX_CORPUS`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use surebox::propagate::{Context, Contractor};
use surebox::{BoxContext, Effect, Inconsistent, Interval, Pipeline, Solver, Stage, read_model};

#[derive(Clone)]
struct Idle(Vec<usize>);

impl Contractor<Interval> for Idle {
    fn variables(&self) -> &[usize] {
        &self.0
    }

    fn contract(&mut self, _: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        Ok(())
    }
}

impl Stage for Idle {
    fn name(&self) -> &str {
        "idle"
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        context.evaluator();
        context.spend(1000);
        Ok(Effect::Ran)
    }
}

fn check(path: &Path, is_optimum: bool) {
    let model = read_model(&path.to_string_lossy(), &fs::read(path).unwrap(), None)
        .unwrap()
        .model;
    let idle = Idle((0..model.variables().len()).collect());
    let run = |solver: Solver<'_>| {
        let solver = solver.threads(1).stats(true);
        if is_optimum {
            solver.optimize()
        } else {
            solver.solve()
        }
        .unwrap()
    };
    let plain = run(Solver::new(&model));
    let pipeline = Pipeline::standard().insert_before("shaving", idle.clone());
    let idling = run(Solver::new(&model)
        .pipeline(pipeline)
        .redundant_contractor(idle));
    assert_eq!(
        (plain.nodes(), plain.regions()),
        (idling.nodes(), idling.regions()),
        "{path:?}"
    );
    let is_listed = |name| {
        idling
            .contractors()
            .rows()
            .iter()
            .any(|row| row.name == name)
    };
    assert!(!is_listed("shaving") || is_listed("idle"), "{path:?}");
}

#[test]
fn on_the_example_models() {
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("../models");
    check(&models.join("robot-arm.mbx"), false);
    check(&models.join("cable-robot.mbx"), false);
    check(&models.join("beam.mbx"), true);
}

#[test]
fn on_the_corpus() {
    let Some(folder) = env::var_os("SUREBOX_CORPUS").map(|x| PathBuf::from(x).join("corpus"))
    else {
        return eprintln!("skipped: SUREBOX_CORPUS is not set");
    };
    for manifest in ["solve.jsonl", "optimize.jsonl"] {
        for line in fs::read_to_string(folder.join(manifest)).unwrap().lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            check(
                &folder.join(case["args"][1].as_str().unwrap()),
                case["args"][0] == "optimize",
            );
        }
    }
}
