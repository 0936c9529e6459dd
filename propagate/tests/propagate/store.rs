use fastrand::Rng;
use surebox_propagate::domain::IntRange;
use surebox_propagate::finite::NotEqual;
use surebox_propagate::{Answer, Inconsistent, Store};

use crate::support::{random_set, range, set};

#[test]
fn ask_has_three_answers_and_changes_nothing() {
    let mut store = Store::new();
    let x = store.add_variable(IntRange::new(0, 9));
    store.tell(range(x, 3, 5)).unwrap();
    assert_eq!(store.ask(range(x, 0, 5)), Answer::Entailed);
    assert_eq!(store.ask(range(x, 6, 9)), Answer::Refuted);
    assert_eq!(store.ask(range(x, 4, 9)), Answer::Unknown);
    assert_eq!(store.domains(), [IntRange::new(3, 5)]);
    assert!(!store.is_failed());
}

#[test]
fn a_suspended_ask_fires_when_entailed_and_again_after_undo() {
    let mut store = Store::new();
    let [x, y] = [(); 2].map(|()| store.add_variable(IntRange::new(0, 9)));
    store
        .when(range(x, 0, 3), move |store| {
            store.tell(range(y, 7, 7)).map(drop)
        })
        .unwrap();
    let mark = store.mark();
    for _ in 0..2 {
        store.tell(range(x, 0, 4)).unwrap();
        assert_eq!(*store.get(y), IntRange::new(0, 9));
        store.tell(range(x, 0, 3)).unwrap();
        assert_eq!(*store.get(y), IntRange::point(7));
        store.undo(mark);
    }
}

#[test]
fn a_failed_store_stays_failed_until_undo() {
    let mut store = Store::new();
    let x = store.add_variable(IntRange::new(0, 9));
    let mark = store.mark();
    assert_eq!(store.tell(range(x, 10, 11)), Err(Inconsistent));
    assert_eq!(store.tell(range(x, 0, 1)), Err(Inconsistent));
    store.undo(mark);
    assert!(store.tell(range(x, 0, 1)).is_ok());
}

#[test]
fn undo_restores_every_marked_state() {
    for seed in 0..200 {
        let (mut rng, mut store) = (Rng::with_seed(seed), Store::new());
        store.add_variable(set(0..6));
        let mut saved = Vec::new();
        for _ in 0..60 {
            let [x, y] = [(); 2].map(|()| rng.usize(..store.domains().len()));
            match rng.u8(..5) {
                0 => drop(store.add_variable(random_set(&mut rng))),
                1 => drop(store.tell(NotEqual::new(x, y))),
                2 => drop(store.narrow(x, random_set(&mut rng))),
                3 => saved.push((store.mark(), store.clone())),
                _ => {
                    let Some((mark, copy)) = saved.pop() else {
                        continue;
                    };
                    store.undo(mark);
                    assert_eq!(store.domains(), copy.domains());
                    assert_eq!(store.is_failed(), copy.is_failed());
                    assert_eq!(store.engine().watchers(x), copy.engine().watchers(x));
                }
            }
        }
    }
}
