//! False results, damaged certificates, and what certificates do not cover.

use surebox_certificate::{Certifier, Error};
use surebox_formats::results::{Question, Results};
use surebox_narrow::{BoxContext, Effect, Inconsistent, Pipeline, Stage, Timing};
use surebox_search::{Interval, Kind, Region, Solver};

use crate::support::*;

#[track_caller]
fn assert_unproved(outcome: Result<(), Error>, cause: &str) {
    assert!(
        matches!(&outcome, Err(Error::Unproved(text)) if text.contains(cause)),
        "{outcome:?}"
    );
}

#[test]
fn a_dropped_root_is_missed() {
    let (model, results, bytes) = solved(CIRCLE);
    for kept in results.regions() {
        let fewer = with_regions(&results, vec![kept.clone()]);
        assert_unproved(certifier(&model).check(&fewer, &bytes[..]), "the result");
        let written = certifier(&model).write(&fewer, Vec::new());
        assert!(matches!(written, Err(Error::Undecided(_))), "{written:?}");
    }
}

#[test]
fn a_box_that_has_shrunk_off_its_root_is_refused() {
    let (model, results, bytes) = solved(CIRCLE);
    for kind in [Kind::Unique, Kind::Unknown] {
        let mut regions = results.regions().to_vec();
        regions[0] = Region::new(
            kind,
            regions[0].bounds().iter().map(|x| Interval::point(x.lo())),
        );
        assert_unproved(
            certifier(&model).check(&with_regions(&results, regions), &bytes[..]),
            "",
        );
    }
}

#[test]
fn a_paving_with_a_box_shrunk_is_refused() {
    let model = model("variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 <= 1; end");
    let (results, bytes) = certified(&model, &answer(&model, Solver::new(&model).eps(0.3)));
    for place in
        (0..results.regions().len()).filter(|&k| results.regions()[k].kind() == Kind::Inner)
    {
        let mut regions = results.regions().to_vec();
        let halves = regions[place]
            .bounds()
            .iter()
            .map(|x| Interval::new(x.lo(), x.mid()));
        regions[place] = Region::new(Kind::Inner, halves);
        assert_unproved(
            certifier(&model).check(&with_regions(&results, regions), &bytes[..]),
            "not covered",
        );
    }
}

#[test]
fn a_raised_bound_is_refused_even_with_the_ceiling_raised_too() {
    const CEILING: std::ops::Range<usize> = 18..26;
    let (model, results, mut bytes) = solved(CAMEL);
    assert_eq!(
        bytes[CEILING],
        results.objective().unwrap().lo().to_le_bytes()
    );
    let raised = with_objective(&results, Some(Interval::point(-1.03)));
    assert_unproved(certifier(&model).check(&raised, &bytes[..]), "weaker bound");
    assert_unproved(
        certifier(&model).check(&with_objective(&results, None), &bytes[..]),
        "weaker bound",
    );
    bytes[CEILING].copy_from_slice(&(-1.03_f64).to_le_bytes());
    assert!(certifier(&model).check(&raised, &bytes[..]).is_err());
}

#[test]
fn a_maximum_is_bounded_from_above() {
    let mut model = model("variables x in [0,3]; constraints x <= 3; end");
    let x = surebox_narrow::Expr::variable(0);
    model.maximize(&x * x.sin());
    let (results, bytes) = certified(&model, &answer(&model, Solver::new(&model)));
    assert!(results.objective().unwrap().contains(1.819_705_741_159_653));
    let lowered = with_objective(&results, Some(Interval::new(1.8, 1.81)));
    assert_unproved(
        certifier(&model).check(&lowered, &bytes[..]),
        "weaker bound",
    );
}

#[test]
fn another_model_is_refused() {
    let (_, results, bytes) = solved(CIRCLE);
    for (from, to) in [("= 1", "= 1.5"), ("y = x^2", "y^2 = x^4"), ("y =", "-y =")] {
        let other = model(&CIRCLE.replace(from, to));
        assert!(
            certifier(&other).check(&results, &bytes[..]).is_err(),
            "{to}"
        );
    }
    let renamed = model(&CIRCLE.replace('y', "z"));
    assert!(matches!(
        certifier(&renamed).check(&results, &bytes[..]),
        Err(Error::Mismatch)
    ));
}

/// The constant moves by less than rounding, so only the fractions can tell that the root has split.
#[test]
fn the_lemmas_of_a_double_root_fail_for_two_roots() {
    let double = "variables x in [0,3]; constraints x^2 - 0.2*x + 0.01 = 0; end";
    let (_, results, bytes) = solved(double);
    let split = model(&double.replace("0.01 =", "0.01 - 1/2^80 ="));
    assert!(certifier(&split).check(&results, &bytes[..]).is_err());
}

#[test]
fn the_work_limit_ends_a_search_that_has_no_time_limit() {
    let (model, results, _) = solved(CAMEL);
    let written = certifier(&model).effort(1e-7).write(&results, Vec::new());
    assert!(matches!(written, Err(Error::Exhausted(_))), "{written:?}");
}

#[test]
fn a_file_that_is_cut_off_or_goes_on_is_refused() {
    let (model, results, mut bytes) = solved(CIRCLE);
    for length in 0..bytes.len() {
        let outcome = certifier(&model).check(&results, &bytes[..length]);
        assert!(
            matches!(outcome, Err(Error::Malformed(_))),
            "{length}: {outcome:?}"
        );
    }
    bytes.push(0);
    assert_unproved(
        certifier(&model).check(&results, &bytes[..]),
        "after the end",
    );
}

#[test]
fn a_full_disk_is_an_error() {
    let (model, results, bytes) = solved(CIRCLE);
    let mut disk = vec![0; bytes.len() - 1];
    assert!(matches!(
        certifier(&model).write(&results, &mut disk[..]),
        Err(Error::Io(_))
    ));
}

/// Wrongly keeps the first variable from being negative.
#[derive(Clone)]
struct Unsound;

impl Stage for Unsound {
    fn name(&self) -> &str {
        "unsound"
    }

    fn timing(&self) -> Timing {
        Timing::Always
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        context.narrow(0, Interval::new(0.0, f64::INFINITY))?;
        Ok(Effect::Ran)
    }
}

#[test]
fn what_an_unsound_stage_finds_has_no_certificate() {
    let (model, _, honest) = solved(CIRCLE);
    let pipeline = Pipeline::standard().insert_before("newton", Unsound);
    // Presolve would find the symmetry, and reflect the lost root back.
    let solver = Solver::new(&model).without(surebox_search::Technique::Presolve);
    let found = answer(&model, solver.pipeline(pipeline));
    assert_eq!(found.regions().len(), 1);
    let mut bytes = Vec::new();
    let error = certifier(&model).write(&found, &mut bytes).unwrap_err();
    assert!(error.to_string().contains("x in [-0.78615"), "{error}");
    assert!(certifier(&model).check(&found, &bytes[..]).is_err());
    assert!(certifier(&model).check(&found, &honest[..]).is_err());
}

/// The exponent may be any integer from 1 to 2, so at -2 the power is in doubt, and may be 4 or -2.
#[test]
fn a_value_in_doubt_is_not_taken_for_one_number() {
    let mut model = model("variables x in [-3,-1]; constraints x <= 0; end");
    let power = surebox_narrow::Expr::variable(0)
        .pow(surebox_narrow::Expr::enclosed(Interval::new(1.0, 2.0)));
    model.require(power.equals(-2));
    let none = with_regions(
        &solved("variables x in [-3,-1]; constraints x = 0; end").1,
        Vec::new(),
    );
    assert!(matches!(
        certifier(&model).write(&none, Vec::new()),
        Err(Error::Undecided(_))
    ));
}

#[test]
fn what_is_not_covered_is_named() {
    let robust = model("variables x in [0,9]; constraints forall(p in [1,2], p*x <= 4); end");
    assert!(
        Certifier::new(&robust)
            .unwrap_err()
            .to_string()
            .contains("`forall`")
    );
    let large = model("variables x[1501] in [0,9]; constraints x(1) = 1; end");
    assert!(
        Certifier::new(&large)
            .unwrap_err()
            .to_string()
            .contains("1500 variables")
    );
    let model = model(CIRCLE);
    let hull = Results::new(&model, Question::Hull, &Solver::new(&model).hull().unwrap());
    assert!(
        certifier(&model)
            .write(&hull, Vec::new())
            .unwrap_err()
            .to_string()
            .contains("a hull")
    );
}
