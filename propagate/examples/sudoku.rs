//! Sudoku on finite sets: all-different propagation, and backtracking with mark and undo.

use surebox_propagate::domain::BitSet;
use surebox_propagate::finite::AllDifferent;
use surebox_propagate::{Discrete, Split, Store};

const PUZZLE: &str = "\
    8........ ..36..... .7..9.2.. .5...7... ....457.. ...1...3. ..1....68 ..85...1. .9....4..";

/// Leaves the store at a solution, if there is one.
fn search(store: &mut Store<BitSet>) -> bool {
    let open = (0..81).filter(|&cell| store.get(cell).count() > 1);
    let Some(cell) = open.min_by_key(|&cell| store.get(cell).count()) else {
        return true;
    };
    let mark = store.mark();
    store.get(cell).split().is_some_and(|(low, high)| {
        [low, high].into_iter().any(|half| {
            store.undo(mark);
            store.narrow(cell, half).is_ok() && search(store)
        })
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut store = Store::new();
    for clue in PUZZLE.split(' ').flat_map(str::chars) {
        let digits = clue.to_digit(10).map_or(1..=9, |digit| digit..=digit);
        store.add_variable(BitSet::new(digits.map(i64::from))?);
    }
    for i in 0..9 {
        store.tell(AllDifferent::new((0..9).map(|k| 9 * i + k)))?;
        store.tell(AllDifferent::new((0..9).map(|k| 9 * k + i)))?;
        let corner = 27 * (i / 3) + 3 * (i % 3);
        store.tell(AllDifferent::new(
            (0..9).map(|k| corner + 9 * (k / 3) + k % 3),
        ))?;
    }
    if !search(&mut store) {
        return Err("the puzzle has no solution".into());
    }
    for row in store.domains().chunks(9) {
        let digits: Vec<_> = row.iter().filter_map(BitSet::value).collect();
        println!("{digits:?}");
    }
    Ok(())
}
