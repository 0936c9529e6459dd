//! The models of the solver's own soundness test: every operator, poles, and scales up to 1e308.

use std::time::Duration;

use fastrand::Rng;
use surebox_certificate::{Certifier, Error};
use surebox_formats::results::{Question, Results};
use surebox_search::{Interval, Limits, Region, Solver, Technique};

use crate::oracle::Oracle;
use crate::support::*;
use crate::wild_models::Planted;

/// The certifier is given a result that loses a solution. Whatever it then proves must have it back.
#[test]
fn a_lost_solution_is_never_certified_away() {
    let seeds = std::env::var("SUREBOX_SEEDS").map_or(0..500, |text| {
        let (first, end) = text.split_once("..").expect("SUREBOX_SEEDS is a range");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let (mut oracle, mut whole) = (Oracle::new(), 0);
    for seed in seeds.clone() {
        let planted = Planted::new(&mut Rng::with_seed(seed), &mut oracle);
        let (model, point) = (&planted.model, &planted.solutions[0]);
        if let Err(error) = Certifier::new(model) {
            assert!(error.to_string().ends_with("of this order"), "{error}");
            continue;
        }
        let prove = |found: &Results| {
            let (writer, mut bytes) = (certifier(model).time(Duration::from_millis(4)), Vec::new());
            let results = writer.write(found, &mut bytes).ok()?;
            let outcome = certifier(model).check(&results, &bytes[..]);
            // The verifier cannot repeat every proof of the solver's, with or without a certificate.
            let is_box = |x: &Error| x.to_string().ends_with("is not shown to hold a solution");
            assert!(
                outcome.as_ref().err().is_none_or(is_box),
                "seed {seed}: {outcome:?}\n{planted}"
            );
            Some(results)
        };
        let solver = || {
            Solver::new(model)
                .threads(1)
                .without(Technique::Algebra)
                .limits(Limits::default().nodes(20))
        };
        let found = Results::new(model, Question::Solutions, &solver().solve().unwrap());
        whole += usize::from(prove(&found).is_some());

        let has_point = |region: &Region| region.bounds().contains(point);
        let others = found.regions().iter().filter(|region| !has_point(region));
        let proved = prove(&with_regions(&found, others.cloned().collect()));
        assert!(
            proved.is_none_or(|x| x.regions().iter().any(has_point)),
            "seed {seed}\n{planted}"
        );

        if let Some(value) = model
            .objective()
            .unwrap()
            .1
            .substitute(|k| Some(point[k].into()))
            .as_number()
        {
            let question = Question::Optimum { tolerance: 1e-8 };
            let best = Results::new(model, question, &solver().optimize().unwrap());
            let proved = prove(&with_objective(&best, None)).map(|x| x.objective());
            let is_kept = |range: Option<Interval>| range.is_some_and(|x| x.lo() <= value.hi());
            assert!(proved.is_none_or(is_kept), "seed {seed}\n{planted}");
        }
    }
    assert!(4 * whole > seeds.count(), "only {whole} were certified");
}
