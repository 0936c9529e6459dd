//! The checker of certificates. No bytes may prove a result that lacks one of two roots. They follow
//! a right header, or the fuzzer would seldom get past it.
#![no_main]

use std::sync::LazyLock;

use surebox_certificate::Certifier;
use surebox_formats::results::{Question, Results};
use surebox_search::{Model, Solver};

/// The signature, the version, a count of nodes below 128, and the ceiling.
const HEADER: usize = 26;

/// The roots of the second are double, and its certificate has lemmas.
const SYSTEMS: [&str; 2] = ["y = x^2/exp(y); x*x + y^3 = 1", "x^2 + y^2 = 2; y = 1/x"];

fn model(domain: &str, system: &str) -> Model {
    let text = format!("variables x in {domain}; y; constraints {system}; end");
    (surebox_formats::read_model("fuzz.mbx", text.as_bytes(), None).unwrap()).model
}

fn roots(model: &Model) -> Results {
    Results::new(
        model,
        Question::Solutions,
        &Solver::new(model).solve().unwrap(),
    )
}

static CASES: LazyLock<[(Model, Results, Vec<u8>); 2]> = LazyLock::new(|| {
    SYSTEMS.map(|system| {
        let (whole, mut honest) = (model("[-2,2]", system), Vec::new());
        let certifier = Certifier::new(&whole).unwrap();
        certifier.write(&roots(&whole), &mut honest).unwrap();
        (whole, roots(&model("[0,2]", system)), honest)
    })
});

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    for (model, one_root, honest) in &*CASES {
        let certifier = Certifier::new(model).unwrap().threads(1);
        assert!(certifier.check(one_root, body).is_err());
        assert!((certifier.check(one_root, &[&honest[..HEADER], body].concat()[..])).is_err());
    }
});
