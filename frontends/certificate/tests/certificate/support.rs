//! Models, results and their certificates.

use std::ops::Range;

use surebox_certificate::Certifier;
use surebox_formats::read_model;
use surebox_formats::results::{Question, Results};
use surebox_search::{Interval, Model, Region, Solver};

pub const CIRCLE: &str =
    "variables x in [-2,2]; y in [-2,2]; constraints y = x^2; x^2 + y^2 = 1; end";
pub const CAMEL: &str = "variables x in [-3,3]; y in [-2,2];
    minimize (4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2; end";

/// The seeds that `SUREBOX_SEEDS` names, or else the first few.
pub fn seeds(count: u64) -> Range<u64> {
    std::env::var("SUREBOX_SEEDS").map_or(0..count, |text| {
        let (first, end) = text.split_once("..").expect("SUREBOX_SEEDS is a range");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

pub fn model(text: &str) -> Model {
    read_model("test.mbx", text.as_bytes(), None).unwrap().model
}

pub fn answer(model: &Model, solver: Solver<'_>) -> Results {
    let solver = solver.threads(1);
    match model.objective() {
        Some(_) => Results::new(
            model,
            Question::Optimum { tolerance: 1e-8 },
            &solver.optimize().unwrap(),
        ),
        None => Results::new(model, Question::Solutions, &solver.solve().unwrap()),
    }
}

pub fn certifier(model: &Model) -> Certifier<'_> {
    Certifier::new(model).unwrap().threads(1)
}

/// The result that is proved, and a certificate that checks.
#[track_caller]
pub fn certified(model: &Model, found: &Results) -> (Results, Vec<u8>) {
    let mut bytes = Vec::new();
    let results = certifier(model).write(found, &mut bytes).unwrap();
    certifier(model).check(&results, &bytes[..]).unwrap();
    (results, bytes)
}

pub fn solved(text: &str) -> (Model, Results, Vec<u8>) {
    let model = model(text);
    let (results, bytes) = certified(&model, &answer(&model, Solver::new(&model)));
    (model, results, bytes)
}

pub fn with_regions(results: &Results, regions: Vec<Region>) -> Results {
    results.weakened(regions, results.objective(), results.stop())
}

pub fn with_objective(results: &Results, objective: Option<Interval>) -> Results {
    results.weakened(results.regions().to_vec(), objective, results.stop())
}
