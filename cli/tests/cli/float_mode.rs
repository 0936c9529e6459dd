//! The libraries under a floating-point mode that some other library has set.
#![allow(unsafe_code, reason = "only assembly sets the mode")]

use std::arch::asm;
use std::ops::ControlFlow;

use surebox_clp::Program;
use surebox_formats::results::{Question, Results};
use surebox_formats::{eval_constant, read_matrix, read_model};
use surebox_interval_core::{DefaultMode, Interval};
use surebox_linear_gs::System;
use surebox_propagate::{Context, Contractor, Inconsistent};
use surebox_search::{Kind, Model, Solver, Verifier};

/// Flush-to-zero, denormals-are-zero, both, and the three directed roundings.
#[cfg(target_arch = "x86_64")]
const MODES: [u64; 6] = [0x9f80, 0x1fc0, 0x9fc0, 0x3f80, 0x5f80, 0x7f80];
#[cfg(target_arch = "aarch64")]
const MODES: [u64; 4] = [1 << 24, 1 << 22, 2 << 22, 3 << 22];

/// Sets this thread's mode, and gives the one that it had.
fn swap_mode(mode: u64) -> u64 {
    let mut old = 0u64;
    #[cfg(target_arch = "x86_64")]
    // SAFETY: both pointers are valid, and no reserved bit is set.
    unsafe {
        asm!("stmxcsr [{}]", "ldmxcsr [{}]", in(reg) &raw mut old, in(reg) &raw const mode);
        old &= !0x3f;
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: no reserved bit is set.
    unsafe {
        asm!("mrs {}, fpcr", "msr fpcr, {}", out(reg) old, in(reg) mode);
    }
    old
}

/// Checks that `work` gives the same text in every mode, and leaves the mode as it was.
fn assert_unaffected(work: impl Fn() -> String) -> String {
    let expected = work();
    for mode in MODES {
        let default = swap_mode(mode);
        let found = work();
        assert_eq!(swap_mode(default), mode);
        assert_eq!(found, expected, "in mode {mode:#x}");
    }
    expected
}

fn model(text: &str) -> Model {
    read_model("test.mbx", text.as_bytes(), None).unwrap().model
}

#[test]
fn arithmetic_stays_inside_the_guard() {
    let product = assert_unaffected(|| {
        let x = std::hint::black_box(1e-300);
        DefaultMode::run(|| Interval::point(x) * 1e-10 / 3.0).to_string()
    });
    assert!(product.starts_with("[3.33"), "{product}");
}

#[test]
fn searches_keep_a_subnormal_solution() {
    let text = "variables x in [-1, 1]; minimize x / 3; constraints x = 1e-310; x > 0; end";
    let report = assert_unaffected(|| {
        let model = model(text);
        let solver = || Solver::new(&model).threads(1);
        let report = solver().solve().unwrap();
        let verdict = Verifier::new(&model).unwrap().check(&report.regions()[0]);
        let (best, hull) = (solver().optimize().unwrap(), solver().hull().unwrap());
        let results = Results::new(&model, Question::Solutions, &report);
        let (objective, identity) = (best.objective(), model.identity());
        let (text, hull) = (results.text(), hull.regions());
        format!("{text} {verdict:?} {objective:?} {hull:?} {identity}")
    });
    assert!(!report.contains("no solution."), "{report}");
}

#[test]
fn readers_linear_solves_and_queries_are_unaffected() {
    assert_unaffected(|| {
        eval_constant("1e-310 / 3 + 0.1e-320")
            .unwrap()
            .value
            .to_string()
    });
    assert_unaffected(|| {
        let a = read_matrix("a.csv", b"0.3,1e-310\n0,0.7\n").unwrap();
        let b = ["0", "0.1"].map(|text| text.parse().unwrap());
        let system = System::from_triplets(2, 2, a.entries(), &b).unwrap();
        format!("{:?}", system.solve())
    });
    assert_unaffected(|| {
        let program = Program::read("test.clp", b"p(X) :- {3 * X =:= 1.0e-310, X > 0}.").unwrap();
        let answer = program.query("p(X)").unwrap().next();
        answer.unwrap().unwrap().to_string()
    });
}

/// Stands for a contractor that loads a library built with fast-math.
#[derive(Clone)]
struct Meddler(u64);

impl Contractor<Interval> for Meddler {
    fn name(&self) -> &str {
        "meddler"
    }

    fn variables(&self) -> &[usize] {
        &[0]
    }

    fn contract(&mut self, _: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        assert_ne!(swap_mode(self.0), self.0, "the last call's mode was kept");
        Ok(())
    }
}

#[test]
fn callbacks_and_threads_get_the_default_mode() {
    let text =
        "variables x in [1, 3000]; y in [-1, 1]; constraints sin(x) = 0; y = 1e-310; y > 0; end";
    let model = model(text);
    for mode in MODES {
        let default = swap_mode(mode);
        let report = Solver::new(&model)
            .threads(3)
            .contractor(Meddler(mode))
            .on_solution(|_| {
                assert_eq!(swap_mode(mode), default);
                ControlFlow::Continue(())
            })
            .solve();
        assert_eq!(swap_mode(default), mode);
        let report = report.unwrap();
        let regions = report.regions();
        assert_eq!(regions.len(), 954);
        assert!(regions.iter().all(|region| region.kind() != Kind::Pending));
        assert!(regions.iter().all(|x| x.bounds()[1].contains(1e-310)));
    }
}

#[test]
fn the_store_is_unaffected() {
    use surebox_narrow::store::{Rational, Store};
    use surebox_narrow::{Expr, Relation, Sense};

    let state = assert_unaffected(|| {
        let (mut store, number) = (Store::new(), |text| Rational::parse(text).unwrap());
        let (x, y) = (store.variable(), store.variable());
        let mut post = |terms: &[(usize, &'static str)], constant, relation| {
            let terms = terms.iter().map(|&(x, factor)| (x, number(factor)));
            store.post_linear(terms, number(constant), relation)
        };
        let posted = [
            post(&[(x, "-1")], "0", Relation::Below),
            post(&[(y, "-3")], "1e-311", Relation::AtMost),
            post(&[(x, "3"), (y, "7")], "-1e-310", Relation::AtMost),
        ];
        let decided = [store.decide(), store.tighten(&[x, y])];
        let most = store
            .optimum(&Expr::variable(x), Sense::Maximize)
            .unwrap()
            .unwrap();
        let (most, bounds) = (most.value().unwrap().enclosure(), store.bounds(x));
        let (ends, relations) = (
            store.ends(y),
            store.relations(&[x, y], false).map(|x| x.len()),
        );
        let models = [store.model(&[x]).0, store.remainder()].map(|model| model.identity());
        format!("{posted:?} {decided:?} {most} {bounds} {ends:?} {relations:?} {models:?}")
    });
    assert!(!state.contains("Err") && state.contains("[2.55"), "{state}");
}
