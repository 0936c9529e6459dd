//! The three steps of `findall/3`.

use crate::machine::{Bag, Machine, Outcome};

pub fn open(machine: &mut Machine) -> Outcome {
    machine.bags.push(Bag {
        items: Vec::new(),
        is_doubtful: false,
        bytes: machine.bags.last().map_or(0, |outer| outer.bytes) + size_of::<Bag>(),
        choices: machine.choice_count(),
        marks: machine.mark_count(),
    });
    Ok(true)
}

/// Saves an answer and fails. Its constraints are about to go, so they are judged now.
pub fn keep(machine: &mut Machine) -> Outcome {
    let [term] = machine.arguments();
    let has_constraints = machine
        .bags
        .last()
        .is_some_and(|bag| machine.mark_count() > bag.marks);
    let verdict = if has_constraints {
        machine.conclude()?
    } else {
        Some(true)
    };
    if let Some(is_proved) = verdict {
        let saved = machine.save(term, true)?;
        machine.reserve(saved.bytes())?;
        if let Some(bag) = machine.bags.last_mut() {
            bag.is_doubtful |= !is_proved;
            bag.bytes += saved.bytes();
            bag.items.push(saved);
        }
    }
    Ok(false)
}

pub fn collect(machine: &mut Machine) -> Outcome {
    let ([target], Some(bag)) = (machine.arguments(), machine.bags.pop()) else {
        return Ok(false);
    };
    if bag.is_doubtful {
        machine.doubt();
    }
    let mut items = Vec::new();
    for saved in bag.items {
        machine.reserve(0)?;
        items.push(machine.recall(&saved));
    }
    machine.unify_list(target, &items)
}
