//! The three steps of `findall/3`.

use crate::machine::{Bag, Machine, Outcome};

pub fn open(machine: &mut Machine) -> Outcome {
    machine.bags.push(Bag {
        items: Vec::new(),
        bytes: machine.bags.last().map_or(0, |outer| outer.bytes) + size_of::<Bag>(),
        choices: machine.choice_count(),
    });
    Ok(true)
}

/// Saves an answer and fails. Its constraints are about to go, so they are judged now.
pub fn keep(machine: &mut Machine) -> Outcome {
    let [term] = machine.arguments();
    let Some(start) = machine.bags.last().map(|bag| bag.choices) else {
        return Ok(false);
    };
    if start < machine.choice_count()
        && let Some(is_proved) = machine.judge_since(start)?
    {
        if !is_proved {
            machine.guess();
        }
        let saved = machine.save(term, true)?;
        machine.reserve(saved.bytes())?;
        if let Some(bag) = machine.bags.last_mut() {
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
    let mut items = Vec::new();
    for saved in bag.items {
        machine.reserve(0)?;
        items.push(machine.recall(&saved));
    }
    machine.unify_list(target, &items)
}
