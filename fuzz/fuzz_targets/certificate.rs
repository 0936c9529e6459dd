//! The checker of certificates. No bytes may prove a result that lacks one of two roots. They follow
//! a right header, or the fuzzer would seldom get past it.
#![no_main]

use std::sync::LazyLock;

use surebox_certificate::Certifier;
use surebox_formats::results::{Question, Results};
use surebox_search::{Model, Solver};

/// The signature, the version, a count of nodes below 128, and the ceiling.
const HEADER: usize = 26;

fn model(domain: &str) -> Model {
    let text =
        format!("variables x in {domain}; y; constraints y = x^2/exp(y); x*x + y^3 = 1; end");
    (surebox_formats::read_model("fuzz.mbx", text.as_bytes(), None).unwrap()).model
}

fn roots(model: &Model) -> Results {
    Results::new(
        model,
        Question::Solutions,
        &Solver::new(model).solve().unwrap(),
    )
}

static CASE: LazyLock<(Model, Results, Vec<u8>)> = LazyLock::new(|| {
    let (whole, mut honest) = (model("[-2,2]"), Vec::new());
    (Certifier::new(&whole)
        .unwrap()
        .write(&roots(&whole), &mut honest))
    .unwrap();
    (whole, roots(&model("[0,2]")), honest)
});

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let (model, one_root, honest) = &*CASE;
    let certifier = Certifier::new(model).unwrap().threads(1);
    assert!(certifier.check(one_root, body).is_err());
    assert!((certifier.check(one_root, &[&honest[..HEADER], body].concat()[..])).is_err());
});
