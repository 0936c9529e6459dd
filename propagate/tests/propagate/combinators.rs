use fastrand::Rng;
use surebox_interval_core::Interval;
use surebox_propagate::check::Checker;
use surebox_propagate::combinator::{Fixpoint, RelaxedIntersection, Sequence, Shaving, Union};
use surebox_propagate::domain::{BitSet, IntRange};
use surebox_propagate::finite::NotEqual;
use surebox_propagate::{Discrete, Domain, Stopping};

use crate::support::{Line, contracted, random_set, range, set, within};

#[test]
fn union_is_the_hull_of_the_surviving_cases() {
    let cases = || Union::new([range(0, 1, 2), range(0, 5, 6), range(0, 20, 30)]);
    assert_eq!(
        contracted(cases(), &[IntRange::new(0, 9)]),
        Some(vec![IntRange::new(1, 6)])
    );
    assert_eq!(contracted(cases(), &[IntRange::new(3, 4)]), None);
}

#[test]
fn relaxed_intersection_ignores_outliers() {
    let readings = || {
        [
            range(0, 1, 5),
            range(0, 3, 7),
            range(0, 4, 9),
            range(0, 50, 60),
        ]
    };
    let relaxed = |q| contracted(RelaxedIntersection::new(readings(), q), &[IntRange::ALL]);
    assert_eq!(relaxed(0), None);
    assert_eq!(relaxed(1), Some(vec![IntRange::new(4, 5)]));
    assert_eq!(relaxed(2), Some(vec![IntRange::new(3, 7)]));
}

#[test]
fn shaving_narrows_where_the_fixpoint_stalls() {
    let cross = || {
        Fixpoint::new(
            [1.0, -1.0].map(|s| Line([0, 1], s, 0.0)),
            Stopping::fixpoint(),
        )
    };
    let start = [Interval::new(-8.0, 8.0); 2];
    assert_eq!(contracted(cross(), &start).unwrap(), start);
    assert_eq!(
        contracted(Shaving::new(cross()), &start).unwrap(),
        [Interval::ZERO; 2]
    );
}

#[test]
fn combinators_keep_the_contract() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..10 {
        let sets = [(); 3].map(|()| random_set(&mut rng).hull(&set([0])));
        let parts = || (0..3).map(|k| within(k % 2, sets[k]));
        let at_least = |count| {
            let holds = move |p: &[BitSet], k: usize| sets[k].contains(p[k % 2].value().unwrap());
            let checker = Checker::new(vec![set(0..6); 2])
                .solution(vec![set([0]); 2])
                .cases(100);
            checker.solutions_where(move |p| (0..3).filter(|&k| holds(p, k)).count() >= count)
        };
        at_least(3).check(&Sequence::new(parts())).unwrap();
        at_least(3)
            .check(&Fixpoint::new(parts(), Stopping::fixpoint()))
            .unwrap();
        at_least(2)
            .check(&RelaxedIntersection::new(parts(), 1))
            .unwrap();
        at_least(1).check(&Union::new(parts())).unwrap();
    }
    let checker = Checker::new(vec![set(0..3); 2]).solutions_where(|p| p[0] != p[1]);
    checker.check(&Shaving::new(NotEqual::new(0, 1))).unwrap();
}
