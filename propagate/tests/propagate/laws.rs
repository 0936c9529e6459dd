use fastrand::Rng;
use surebox_interval_core::Interval;
use surebox_propagate::finite::{Relation, Table};
use surebox_propagate::{Domain, Engine, Split, Stop, scheduler};

use crate::support::{Line, contracted, random_interval, random_set};

type Draw<D> = fn(&mut Rng) -> D;

fn random_box<D>(size: usize, draw: Draw<D>, rng: &mut Rng) -> Vec<D> {
    (0..size).map(|_| draw(rng)).collect()
}

/// Three arguments, which may repeat.
fn random_relation<D: Domain>(variables: usize, draw: Draw<D>, rng: &mut Rng) -> Relation<D> {
    let arguments = [(); 3].map(|()| rng.usize(..variables));
    Relation::new(&arguments, (0..5).map(|_| random_box(3, draw, rng))).unwrap()
}

fn includes<D: Domain>(outer: &[D], inner: &[D]) -> bool {
    inner.iter().zip(outer).all(|(a, b)| a.is_subset(b))
}

fn lemma_3<D: Split>(draw: Draw<D>) {
    let (mut rng, mut consistent) = (Rng::with_seed(3), 0);
    for _ in 0..2000 {
        let relation = random_relation(4, draw, &mut rng);
        let operator = |domains: &[D]| contracted(Table::new(relation.clone()), domains);
        let before = random_box(4, draw, &mut rng);
        let after = operator(&before);

        let whole = Relation::new(&[0, 1, 2, 3], [&before]).unwrap();
        let meet = relation.join(&whole);
        assert_eq!(after, meet.bounding_box(), "the operator is box(r ∩ P)");
        let Some(after) = after else { continue };
        consistent += 1;
        assert!(meet.rows().all(|row| includes(&after, row)), "correct");
        assert!(includes(&before, &after), "inflationary");
        assert_eq!(operator(&after).as_ref(), Some(&after), "idempotent");
        let larger: Vec<D> = before.iter().map(|x| x.hull(&draw(&mut rng))).collect();
        assert!(includes(&operator(&larger).unwrap(), &after), "monotone");
    }
    assert!(consistent > 500);
}

#[test]
fn contraction_operators_obey_lemma_3() {
    lemma_3(random_set);
    lemma_3(random_interval);
}

/// The fixpoint, after checking that every scheduler reaches it.
fn common_fixpoint<D: Domain>(engine: &Engine<D>, start: &[D], seed: u64) -> Option<Vec<D>> {
    let mut results = scheduler::NAMES.iter().map(|name| {
        let mut domains = start.to_vec();
        let scheduler = scheduler::by_name(name, seed).unwrap();
        let stop = engine
            .clone()
            .with_scheduler(scheduler)
            .run(&mut domains)
            .stop;
        (stop == Stop::Fixpoint).then_some(domains)
    });
    let first = results.next().unwrap();
    results.for_each(|other| assert_eq!(other, first, "seed {seed}"));
    first
}

fn theorem_4<D: Split>(draw: Draw<D>) {
    let mut consistent = 0;
    for seed in 0..300 {
        let (mut rng, mut engine) = (Rng::with_seed(seed), Engine::new());
        for _ in 0..6 {
            engine.add(Table::new(random_relation(8, draw, &mut rng)));
        }
        let start = vec![draw(&mut rng).unconstrained(); 8];
        let Some(fixpoint) = common_fixpoint(&engine, &start, seed) else {
            continue;
        };
        consistent += 1;
        for contractor in engine.contractors() {
            assert_eq!(
                contracted(contractor.clone(), &fixpoint).as_ref(),
                Some(&fixpoint)
            );
        }
    }
    assert!(consistent > 50);
}

#[test]
fn fair_schedulers_reach_one_fixpoint_on_tables() {
    theorem_4(random_set);
    theorem_4(random_interval);
}

#[test]
fn fair_schedulers_reach_one_fixpoint_despite_rounding() {
    for seed in 0..50 {
        let (mut rng, mut engine) = (Rng::with_seed(seed), Engine::new());
        let planted: Vec<f64> = (0..6).map(|_| f64::from(rng.i32(-9..9))).collect();
        for x in 0..6 {
            let (y, slope) = ((x + 1) % 6, f64::from(rng.i32(2..7)));
            engine.add(Line([x, y], slope, planted[y] - slope * planted[x]));
        }
        let fixpoint = common_fixpoint(&engine, &[Interval::new(-1e3, 1e3); 6], seed).unwrap();
        for (domain, &value) in fixpoint.iter().zip(&planted) {
            assert!(domain.contains(value) && domain.width() < 1e-12);
        }
    }
}
