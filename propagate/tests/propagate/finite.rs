use fastrand::Rng;
use surebox_interval_core::Interval;
use surebox_propagate::check::Checker;
use surebox_propagate::combinator::Lifted;
use surebox_propagate::domain::{BitSet, Boolean, IntRange, Mixed};
use surebox_propagate::finite::{AllDifferent, NotEqual, Relation, Table};
use surebox_propagate::{Discrete, Engine, Stop};

use crate::support::{Line, contracted, random_set, set};

fn squares(arguments: [usize; 2]) -> Relation<BitSet> {
    Relation::new(&arguments, (0..10).map(|x| [set([x]), set([x * x])])).unwrap()
}

#[test]
fn a_number_that_is_its_own_square_is_0_or_1() {
    let result = contracted(Table::new(squares([0, 0])), &[BitSet::ALL]);
    assert_eq!(result, Some(vec![set([0, 1])]));
}

#[test]
fn join_projection_and_cylinder() {
    let fourth_powers = squares([0, 1]).join(&squares([1, 2])).project(&[0, 2]);
    assert_eq!(fourth_powers.variables(), [0, 2]);
    let expected = vec![set(0..4), set([5, 6]), set([0, 1, 16, 81])];
    assert_eq!(
        fourth_powers.cylinder(1, set([5, 6])).bounding_box(),
        Some(expected)
    );
}

#[test]
fn bad_rows_and_values_are_errors() {
    let error = Relation::new(&[0, 1], [[set([1])]]).unwrap_err();
    assert!(error.to_string().starts_with("row 0 has 1 entries"));
    assert!(BitSet::new([256]).is_err() && BitSet::new([-1]).is_err());
}

#[test]
fn all_different_keeps_exactly_the_supported_values() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let domains: Vec<BitSet> = (0..5).map(|_| random_set(&mut rng)).collect();
        let mut tuples = vec![Vec::new()];
        for domain in &domains {
            let extend = |tuple: &Vec<BitSet>| -> Vec<_> {
                let unused = domain
                    .values()
                    .map(|v| set([v]))
                    .filter(|v| !tuple.contains(v));
                unused
                    .map(|value| [tuple.clone(), vec![value]].concat())
                    .collect()
            };
            tuples = tuples.iter().flat_map(extend).collect();
        }
        let expected = Relation::new(&[0, 1, 2, 3, 4], tuples)
            .unwrap()
            .bounding_box();
        assert_eq!(contracted(AllDifferent::new(0..5), &domains), expected);
    }
}

#[test]
fn difference_constraints_keep_the_contract_on_ranges() {
    let checker = || Checker::new(vec![IntRange::new(0, 3); 3]);
    let distinct = |p: &[IntRange]| p[0] != p[1] && p[1] != p[2] && p[0] != p[2];
    checker()
        .solutions_where(distinct)
        .check(&AllDifferent::new(0..3))
        .unwrap();
    checker()
        .solutions_where(|p| p[0] != p[2])
        .check(&NotEqual::new(0, 2))
        .unwrap();
}

#[test]
fn a_mixed_store_rounds_between_kinds() {
    let mut engine = Engine::new();
    engine.add(Lifted::new(Line([0, 1], 2.0, 0.0)));
    engine.add(Lifted::<IntRange>::new(NotEqual::new(1, 2)));
    let real = |lo, hi| Mixed::from(Interval::new(lo, hi));
    let mut domains = [real(0.3, 1.7), IntRange::ALL.into(), Boolean::True.into()];
    assert_eq!(engine.run(&mut domains).stop, Stop::Fixpoint);
    assert_eq!(domains[..2], [real(1.0, 1.5), IntRange::new(2, 3).into()]);
}
