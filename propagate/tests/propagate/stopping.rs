use std::sync::atomic::AtomicBool;

use surebox_interval_core::Interval;
use surebox_propagate::{Context, Engine, Outcome, Stats, Stop, Stopping, Trail, Wake};

use crate::support::Line;

/// `y = x` and `y = slope * x`, which creep towards 0 when the slope is near 1.
fn two_lines(slope: f64) -> Engine<Interval> {
    let mut engine = Engine::new();
    engine.add(Line([0, 1], 1.0, 0.0));
    engine.add(Line([0, 1], slope, 0.0));
    engine
}

fn creep(stopping: Stopping) -> Outcome {
    let mut domains = [Interval::new(-1.0, 1.0); 2];
    let outcome = two_lines(0.9999).with_stopping(stopping).run(&mut domains);
    assert!(domains.iter().all(|domain| domain.contains(0.0)));
    outcome
}

#[test]
fn each_rule_cuts_creeping_short_and_says_so() {
    let exact = Stopping::fixpoint();
    let rules = [
        (exact.relative_progress(0.01), Stop::SmallProgress, 2),
        (exact.work_budget(100), Stop::Budget, 50),
        (
            exact.diminishing_returns(0.01, 40),
            Stop::DiminishingReturns,
            20,
        ),
    ];
    for (rule, stop, calls) in rules {
        let outcome = creep(rule);
        assert_eq!((outcome.stop, outcome.calls), (stop, calls));
    }
}

#[test]
fn good_returns_do_not_stop_a_run() {
    let mut domains = [Interval::new(-1.0, 1.0); 2];
    let stopping = Stopping::fixpoint().diminishing_returns(0.01, 40);
    let _ = two_lines(0.5).with_stopping(stopping).run(&mut domains);
    assert!(domains[0].width() < 1e-300);
}

#[test]
fn a_raised_flag_interrupts() {
    let (mut domains, mut trail) = ([Interval::new(-1.0, 1.0); 2], Trail::new());
    let flag = AtomicBool::new(true);
    let mut context = Context::new(&mut domains, &mut trail).with_interrupt(&flag);
    let outcome = two_lines(0.9999).run_in(&mut context, Wake::All, &mut ());
    assert_eq!((outcome.stop, outcome.calls), (Stop::Interrupted, 0));
}

#[test]
fn statistics_add_up_to_the_bits_gained() {
    let (mut domains, mut stats) = ([Interval::new(-1.0, 1.0); 2], Stats::default());
    let mut engine = two_lines(0.5).with_stopping(Stopping::fixpoint().work_budget(20));
    let outcome = engine.run_observed(&mut domains, &mut stats);
    let gained: f64 = domains.iter().map(|x| (2.0 / x.width()).log2()).sum();
    let [row] = stats.rows() else {
        panic!("one kind of contractor ran")
    };
    assert_eq!(
        (row.name.as_str(), row.calls, row.work),
        ("Line", outcome.calls, 20)
    );
    assert!(gained > 5.0 && (row.bits - gained).abs() < 1e-9);
}
