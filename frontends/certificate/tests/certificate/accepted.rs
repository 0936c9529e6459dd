//! Each kind of result gets a certificate that checks.

use std::time::Duration;

use surebox_certificate::{Certifier, Error};
use surebox_search::{Kind, Limits, Solver, Stop, Verification, Verifier};

use crate::support::*;

#[test]
fn proved_roots_are_certified_as_they_are() {
    for (text, count) in [
        (CIRCLE, 2),
        ("variables x in [-2,2]; constraints x^2 + 1 = x; end", 0),
        ("variables x; constraints x^5 - 4*x^3 + x = 1; end", 3),
        (
            "variables x; y; constraints 0.1*x + 0.7*y = 1; 0.3*x - y = 2; end",
            1,
        ),
        ("variables x in [-9,9]; constraints tan(x) = 1/x; end", 6),
        ("variables x in [-9,9]; constraints x^2 = 1; x < 1; end", 1),
        (
            "variables x in [-9,9]; constraints chi(x, x^2, ln(x)) = 2; end",
            2,
        ),
        (
            "variables x in [1,9]; y in [1,9]; constraints integer(x); integer(y); x*y = 12; end",
            4,
        ),
    ] {
        let model = model(text);
        let found = answer(&model, Solver::new(&model));
        assert_eq!(certified(&model, &found).0, found, "{text}");
        assert_eq!(found.regions().len(), count, "{text}");
    }
}

#[test]
fn multiple_roots_poles_and_cancellation_far_out_are_certified() {
    for (text, count) in [
        ("x in [0,3]; x^4 - 4*x^2 + 4 = 0", 1),
        ("x in [-9,9]; x^3 - 0.3*x^2 + 0.03*x = 0.001", 1),
        ("x in [-9,9]; y in [-9,9]; x^2 + y^2 = 2; x*y = 1", 2),
        ("x; y; x^3 - 3*x*y^2 = 1; 3*x^2*y = y^3", 3),
        ("x in [-9,9]; y in [-9,9]; 1/x - 1/y = 1; x + y = 1", 2),
        ("x in [0,9]; x*ln(x) = 1", 1),
        ("t in [0,oo]; t*exp(-t) = 0.25", 2),
        ("x; x - ln(x) = 2", 2),
        ("x; exp(x) - x^5 = 1", 4),
    ] {
        let (variables, constraints): (Vec<_>, _) = text.split(';').partition(|x| !x.contains('='));
        let [variables, constraints] = [variables, constraints].map(|x| x.join(";"));
        let model = model(&format!(
            "variables {variables}; constraints {constraints}; end"
        ));
        let found = answer(&model, Solver::new(&model));
        assert_eq!(certified(&model, &found).0, found, "{text}");
        let roots = found.regions().iter().filter(|x| x.kind() == Kind::Unique);
        assert_eq!(roots.count(), count, "{text}");
    }
}

#[test]
fn a_multiple_root_that_is_not_algebraic_gets_a_wider_box() {
    for (equation, root) in [
        ("sin(x) = 1", std::f64::consts::FRAC_PI_2),
        ("tan(x/2) = x/2", 0.0),
    ] {
        let (_, results, _) = solved(&format!(
            "variables x in [-1,2]; constraints {equation}; end"
        ));
        let [region] = results.regions() else {
            panic!("{results:?}");
        };
        let x = region.bounds()[0];
        assert!(
            region.kind().is_proved() && x.contains(root) && x.width() < 1e-5,
            "{region:?}"
        );
    }
}

#[test]
fn a_file_from_before_there_were_lemmas_still_checks() {
    let (model, results, _) = solved(CIRCLE);
    let bytes = include_bytes!("circle.proof");
    certifier(&model).check(&results, &bytes[..]).unwrap();
}

#[test]
fn a_root_of_each_branch_of_a_disjunction_is_certified() {
    let mut model = model("variables x in [-9,9]; constraints x <= 8; end");
    let x = surebox_narrow::Expr::variable(0);
    model.require(surebox_narrow::Constraint::Any(vec![
        x.ln().equals(1),
        x.powi(3).equals(-2),
    ]));
    let (results, _) = certified(&model, &answer(&model, Solver::new(&model)));
    assert_eq!(results.regions().len(), 2);
}

#[test]
fn a_paving_keeps_a_volume_that_follows_from_its_wider_boxes() {
    let model = model("variables x in [-2,2]; y in [-2,2]; constraints x^2 + x*y + y^2 <= 1; end");
    let found = answer(&model, Solver::new(&model).eps(0.05));
    let (results, _) = certified(&model, &found);
    let (before, after) = (found.volume().unwrap(), results.volume().unwrap());
    assert!(before.is_subset(after) && after.width() < 1.01 * before.width());
    let verifier = Verifier::new(&model).unwrap();
    assert_eq!(
        verifier.check_volume(results.regions(), after),
        Verification::Confirmed
    );
}

#[test]
fn an_optimum_keeps_its_gap() {
    for (text, optimum) in [
        (CAMEL, -1.031_628_453_489_877),
        (
            "variables x in [0,20]; minimize -x*sin(x) + 20; end",
            20.0 - 18.208_189_9,
        ),
        (
            "variables a; b; minimize (a+b-1)^2 + (2*a+b-3)^2 + (3*a+b-2)^2; end",
            1.5,
        ),
    ] {
        let range = solved(text).1.objective().unwrap();
        assert!(range.width() <= 1.01e-3 * range.mag(), "{text}: {range}");
        assert!((range.mid() - optimum).abs() < 0.1, "{text}: {range}");
    }
    let infeasible = "variables x in [0,1]; minimize x; constraints x*(1-x) >= 0.3; end";
    assert_eq!(solved(infeasible).1.objective(), None);
}

#[test]
fn a_stopped_search_is_certified_with_its_pending_boxes() {
    let model = model(
        "variables x in [-9,9]; y in [-9,9]; constraints sin(x*y) = 0.5; x + y = cos(x); end",
    );
    let found = answer(
        &model,
        Solver::new(&model).limits(Limits::default().nodes(12)),
    );
    let (results, _) = certified(&model, &found);
    assert_eq!(
        (results.stop(), results.regions().len()),
        (Stop::Nodes, found.regions().len())
    );
}

#[test]
fn a_certifier_that_is_stopped_claims_only_what_it_has_shown() {
    for text in [CIRCLE, CAMEL] {
        let (model, found, _) = solved(text);
        let (hasty, mut bytes) = (certifier(&model).time(Duration::ZERO), Vec::new());
        let results = hasty.write(&found, &mut bytes).unwrap();
        assert_eq!(results.stop(), Stop::Time);
        assert!(results.objective().is_some() || results.regions()[2].kind() == Kind::Pending);
        certifier(&model).check(&results, &bytes[..]).unwrap();
        assert!(certifier(&model).check(&found, &bytes[..]).is_err());
        assert!(matches!(
            hasty.check(&results, &bytes[..]),
            Err(Error::Stopped)
        ));
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let (model, results, bytes) = solved("variables x in [0,1000]; constraints sin(x) = 0.5; end");
    let (threaded, mut again) = (Certifier::new(&model).unwrap().threads(3), Vec::new());
    threaded.write(&results, &mut again).unwrap();
    threaded.check(&results, &again[..]).unwrap();
    assert!(again == bytes && results.regions().len() == 319);
}
