//! `Search` on finite and mixed stores.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use surebox_narrow::primitive::Primitive;
use surebox_propagate::combinator::Lifted;
use surebox_propagate::domain::{BitSet, IntRange, Mixed};
use surebox_propagate::finite::{AllDifferent, NotEqual};
use surebox_propagate::{Domain, Engine};
use surebox_search::{Interval, Limits, Outcome, Search, Stop, frontier, splitter};

/// The orders of `size` things.
pub fn permutations(size: usize) -> Search<'static, IntRange> {
    let mut engine = Engine::new();
    engine.add(AllDifferent::new(0..size));
    Search::new(engine, vec![IntRange::new(1, size as i64); size])
}

fn sorted(outcome: &Outcome<IntRange>) -> Vec<Vec<i64>> {
    let mut points: Vec<Vec<_>> = outcome
        .solutions
        .iter()
        .map(|store| store.iter().map(IntRange::lo).collect())
        .collect();
    points.sort();
    points
}

#[test]
fn every_frontier_splitter_and_thread_count_finds_each_solution_once() {
    let expected = sorted(&permutations(7).threads(1).run().unwrap());
    assert!(expected.len() == 5040 && expected.is_sorted_by(|a, b| a < b));
    for (index, splitter) in splitter::NAMES.iter().enumerate() {
        for frontier in frontier::NAMES {
            let search = permutations(7)
                .frontier(frontier::by_name(frontier).unwrap())
                .splitter(splitter::by_name(splitter).unwrap());
            let outcome = search.threads(1 + index).run().unwrap();
            assert!(outcome.stop == Stop::Complete && outcome.pending.is_empty());
            assert!(sorted(&outcome) == expected, "{frontier}, {splitter}");
        }
    }
}

#[test]
fn a_ring_has_as_many_colourings_as_its_chromatic_polynomial_says() {
    for (length, colours) in [(5u32, 2i64), (6, 2), (5, 3), (6, 4)] {
        for frontier in frontier::NAMES {
            let mut engine = Engine::new();
            (0..length as usize)
                .for_each(|i| _ = engine.add(NotEqual::new(i, (i + 1) % length as usize)));
            let search = Search::new(
                engine,
                vec![BitSet::new(0..colours).unwrap(); length as usize],
            );
            let found = search
                .frontier(frontier::by_name(frontier).unwrap())
                .run()
                .unwrap()
                .solutions
                .len();
            assert_eq!(
                found as i64,
                (colours - 1).pow(length) + (-1i64).pow(length) * (colours - 1)
            );
        }
    }
}

/// x² = n + k, for a real x, an integer n, and a k from a set that differs from n.
#[test]
fn a_mixed_store_is_split_on_every_kind() {
    for frontier in frontier::NAMES {
        let mut engine = Engine::new();
        engine.add(Lifted::new(Primitive::sum(1, 2, 3)));
        engine.add(Lifted::new(Primitive::square(0, 3)));
        engine.add(Lifted::<IntRange>::new(NotEqual::new(1, 2)));
        let domains = vec![
            Mixed::Real(Interval::new(-9.0, 9.0)),
            IntRange::new(1, 2).into(),
            BitSet::new([2, 5]).unwrap().into(),
            Interval::ENTIRE.into(),
        ];
        let outcome = Search::new(engine, domains)
            .frontier(frontier::by_name(frontier).unwrap())
            .run()
            .unwrap();
        let mut roots: Vec<Interval> = outcome
            .solutions
            .iter()
            .map(|store| store[0].into())
            .collect();
        roots.sort_by(|a, b| a.lo().total_cmp(&b.lo()));
        let expected = [-7.0, -6.0, -3.0, 3.0, 6.0, 7.0]
            .map(|square: f64| square.abs().sqrt().copysign(square));
        assert_eq!(roots.len(), expected.len(), "{frontier}: {roots:?}");
        assert!(
            roots
                .iter()
                .zip(expected)
                .all(|(root, x)| root.contains(x) && root.width() <= 1e-8)
        );
    }
}

#[test]
fn solutions_are_streamed_as_they_are_found() {
    let mut streamed = Vec::new();
    let search: Search<'_, IntRange> = permutations(6);
    let outcome = search.threads(2).on_solution(|store| {
        streamed.push(store.to_vec());
        ControlFlow::Continue(())
    });
    let solutions = outcome.run().unwrap().solutions;
    assert!(streamed.len() == 720 && streamed == solutions);
}

#[test]
fn a_search_that_stops_early_still_covers_every_solution_once() {
    let all = permutations(6).run().unwrap().solutions;
    let limited = |limits: Limits| permutations(6).limits(limits);
    for frontier in frontier::NAMES {
        let mut seen = 0;
        let tenth = move |_: &[IntRange]| {
            seen += 1;
            if seen < 10 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        };
        let searches = [
            (permutations(6).on_solution(tenth), Stop::Cancelled, 10..11),
            (
                limited(Limits::default().cancel(Arc::new(AtomicBool::new(true)))),
                Stop::Cancelled,
                0..1,
            ),
            (
                limited(Limits::default().solutions(5)),
                Stop::Solutions,
                5..6,
            ),
            (limited(Limits::default().nodes(40)), Stop::Nodes, 0..40),
        ];
        for (search, stop, count) in searches {
            let outcome = search
                .threads(1)
                .frontier(frontier::by_name(frontier).unwrap())
                .run()
                .unwrap();
            assert!(
                outcome.stop == stop && count.contains(&outcome.solutions.len()),
                "{frontier}: {stop:?}"
            );
            for solution in &all {
                let covers = |store: &&Vec<IntRange>| {
                    solution
                        .iter()
                        .zip(*store)
                        .all(|(x, range)| x.is_subset(range))
                };
                assert_eq!(
                    outcome
                        .solutions
                        .iter()
                        .chain(&outcome.pending)
                        .filter(covers)
                        .count(),
                    1
                );
            }
        }
    }
}
