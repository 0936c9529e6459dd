//! The models of the solver's own soundness test: every operator, poles, and scales up to 1e308.

use fastrand::Rng;
use surebox_certificate::Certifier;
use surebox_formats::results::{Question, Results};
use surebox_search::{
    Interval, Kind, Limits, Model, Region, Solver, Technique, Verification, Verifier,
};

use crate::oracle::Oracle;
use crate::support::*;
use crate::wild_models::Planted;

/// Enough for most of the models, while the hopeless ones end at once.
const EFFORT: f64 = 1e-5;

fn solver(model: &Model) -> Solver<'_> {
    let solver = Solver::new(model).threads(1).without(Technique::Algebra);
    solver.limits(Limits::default().nodes(20))
}

/// The certifier is given a result that loses a solution. Whatever it then proves must have it back.
#[test]
fn a_lost_solution_is_never_certified_away() {
    let seeds = seeds(200);
    let (mut oracle, mut whole) = (Oracle::new(), 0);
    for seed in seeds.clone() {
        let planted = Planted::new(&mut Rng::with_seed(seed), &mut oracle);
        let (model, point) = (&planted.model, &planted.solutions[0]);
        if let Err(error) = Certifier::new(model) {
            assert!(error.to_string().ends_with("of this order"), "{error}");
            continue;
        }
        let prove = |found: &Results| {
            let (writer, mut bytes) = (certifier(model).effort(EFFORT), Vec::new());
            let results = writer.write(found, &mut bytes).ok()?;
            let outcome = certifier(model).check(&results, &bytes[..]);
            assert!(outcome.is_ok(), "seed {seed}: {outcome:?}\n{planted}");
            Some(results)
        };
        let found = Results::new(model, Question::Solutions, &solver(model).solve().unwrap());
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
            let best = Results::new(model, question, &solver(model).optimize().unwrap());
            let proved = prove(&with_objective(&best, None)).map(|x| x.objective());
            let is_kept = |range: Option<Interval>| range.is_some_and(|x| x.lo() <= value.hi());
            assert!(proved.is_none_or(is_kept), "seed {seed}\n{planted}");
        }
    }
    assert!(4 * whole > seeds.count(), "only {whole} were certified");
}

/// On these models the solver proves a box that is narrower than rounding lets the verifier show.
#[test]
fn a_certified_result_has_only_claims_that_the_verifier_confirms() {
    let (mut oracle, mut widened) = (Oracle::new(), 0);
    for seed in [160, 296, 546, 727] {
        let model = &Planted::new(&mut Rng::with_seed(seed), &mut oracle).model;
        let found = Results::new(model, Question::Solutions, &solver(model).solve().unwrap());
        let ((results, _), mut verifier) =
            (certified(model, &found), Verifier::new(model).unwrap());
        for (before, after) in found.regions().iter().zip(results.regions()) {
            let is_confirmed = verifier.check(after) == Verification::Confirmed;
            assert_eq!(is_confirmed, before.kind().is_proved(), "seed {seed}");
            widened += usize::from(is_confirmed && before != after);
        }
    }
    assert!(widened > 0, "these models no longer need wider boxes");
}

#[test]
fn a_claim_that_the_verifier_cannot_confirm_is_given_up() {
    let (model, results, _) = solved(CIRCLE);
    let mut regions = results.regions().to_vec();
    regions.push(Region::new(Kind::Unique, [Interval::ZERO; 2]));
    let (results, _) = certified(&model, &with_regions(&results, regions));
    let kinds = Vec::from_iter(results.regions().iter().map(Region::kind));
    assert_eq!(kinds, [Kind::Unique, Kind::Unique, Kind::Unknown]);
}
