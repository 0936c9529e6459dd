//! Random queries as text, with their goals in several orders, against an exact oracle that shares
//! no code with the language.
//!
//! Each variable takes one of a few values, and `I0`, `I1`, ... say which. Every choice that the
//! oracle accepts must be among the answers, and no other may be an unconditional one.
//!
//! `SUREBOX_SEEDS=0..200000` chooses other queries than those of a default run.

mod goals;
mod oracle;
mod surd;

use std::ops::Range;

use fastrand::Rng;
use num_rational::BigRational;
use surebox_clp::{Answer, Interval, Program, Settings};

use goals::{Generator, Goal, PROGRAM, Term, constant, integer, root_two};
use oracle::{Beyond, holds, value};
use surd::Surd;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("SUREBOX_SEEDS") else {
        return 0..1500;
    };
    let (first, end) = text.split_once("..").expect("SUREBOX_SEEDS is a range");
    first.parse().unwrap()..end.parse().unwrap()
}

struct Query {
    /// The values of each variable.
    values: Vec<Vec<Surd>>,
    /// Goals that may come in any order, and those that follow them.
    free: Vec<String>,
    last: Vec<String>,
    goals: Vec<Goal>,
}

/// Some constants, and goals that make the variable each of them in turn.
fn variable(index: usize, rng: &mut Rng) -> (Vec<Term>, Vec<String>) {
    let (x, tag) = (format!("X{index}"), format!("I{index}"));
    match rng.u8(..8) {
        0 => {
            let roots = vec![Term::Apply("-", vec![integer(0), root_two()]), root_two()];
            let side = format!("({tag} = 0, {x} < 0 ; {tag} = 1, {x} > 0)");
            (roots, vec![format!("{x}*{x} =:= 2"), side])
        }
        1 | 2 => {
            let low = rng.i64(-3..2);
            let high = low + rng.i64(1..4);
            let label = format!("({x}::integer({low}, {high}), enumerate({x}))");
            let values = (low..=high).map(integer).collect();
            (values, vec![label, format!("{tag} =:= {x} - ({low})")])
        }
        _ => {
            let values: Vec<_> = (0..rng.usize(1..4)).map(|_| constant(rng)).collect();
            let (left, factor) = rng.choice([("", ""), ("", ""), ("3*", "*3")]).unwrap();
            let cases = values.iter().enumerate();
            let cases =
                cases.map(|(i, v)| format!("{tag} = {i}, {left}{x} =:= {}{factor}", v.text()));
            let choice = format!("({})", cases.collect::<Vec<_>>().join(" ; "));
            (values, vec![choice])
        }
    }
}

fn query(rng: &mut Rng) -> Query {
    let (mut values, mut free, mut planted) = (Vec::new(), Vec::new(), Vec::new());
    let number = |term: &Term| value(term, &[]).ok().flatten().unwrap();
    for index in 0..rng.usize(1..4) {
        let (constants, goals) = variable(index, rng);
        planted.push(rng.choice(&constants).unwrap().clone());
        values.push(constants.iter().map(number).collect());
        free.extend(goals);
    }
    let (controls, levels, searches) = (rng.usize(..2), rng.u32(1..4), rng.u8(..8) == 0);
    let constraints = rng.usize(1..4) - controls;
    let point = planted.iter().map(number).collect();
    let mut generator = Generator {
        rng,
        planted,
        point,
    };
    let mut goals: Vec<_> = (0..constraints).map(|_| generator.constraint()).collect();
    goals.extend((0..controls).map(|_| generator.control(levels)));
    let mut count = 0;
    let mut texts: Vec<_> = goals.iter().map(|goal| goal.text(&mut count)).collect();
    let mut last = texts.split_off(constraints);
    if searches && constraints == 0 {
        last.insert(0, "solve(X0)".into());
    }
    free.extend(texts);
    Query {
        values,
        free,
        last,
        goals,
    }
}

impl Query {
    fn point(&self, choice: &[usize]) -> Vec<Surd> {
        let values = self.values.iter().zip(choice);
        values
            .map(|(values, &index)| values[index].clone())
            .collect()
    }

    fn solutions(&self) -> Result<Vec<Vec<usize>>, Beyond> {
        let mut choices = vec![Vec::new()];
        for values in &self.values {
            let longer = |old: &Vec<usize>| {
                (0..values.len())
                    .map(|i| [&old[..], &[i]].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
        }
        let mut solutions = Vec::new();
        for choice in choices {
            let point = self.point(&choice);
            let outcomes = self.goals.iter().map(|goal| holds(goal, &point));
            if !outcomes.collect::<Result<Vec<_>, _>>()?.contains(&false) {
                solutions.push(choice);
            }
        }
        Ok(solutions)
    }
}

fn ranges(answer: &Answer, letter: char) -> impl Iterator<Item = Interval> {
    (0..).map_while(move |index| answer.get(&format!("{letter}{index}"))?.range())
}

fn contains(range: Interval, value: &Surd) -> bool {
    let side = |end: f64| BigRational::from_float(end).map(|end| Surd::from(end).compare(value));
    side(range.lo()).is_none_or(|x| x.is_le()) && side(range.hi()).is_none_or(|x| x.is_ge())
}

#[derive(Debug, Default)]
struct Tally {
    queries: usize,
    solutions: usize,
    proved: usize,
    not_exhaustive: usize,
}

fn check(program: &Program, seed: u64, tally: &mut Tally) -> Result<(), String> {
    let mut rng = Rng::with_seed(seed);
    let mut query = query(&mut rng);
    let Ok(solutions) = query.solutions() else {
        return Ok(());
    };
    for _ in 0..2 {
        rng.shuffle(&mut query.free);
        let text = [&query.free[..], &query.last].concat().join(", ");
        let fault = |what: &str| format!("seed {seed}: {what}\n  {text}\n");
        let mut stream = program.query(&text).map_err(|e| fault(&e.to_string()))?;
        let answers: Result<Vec<_>, _> = stream.by_ref().collect();
        let answers = answers.map_err(|error| fault(&error.to_string()))?;
        let gives = |answer: &Answer, choice: &[usize]| {
            ranges(answer, 'I').eq(choice.iter().map(|&i| Interval::point(i as f64)))
                && ranges(answer, 'X')
                    .zip(query.point(choice))
                    .all(|(x, v)| contains(x, &v))
        };
        let proved: Vec<_> = answers.iter().filter(|x| !x.is_conditional()).collect();
        if let Some(answer) = proved
            .iter()
            .find(|x| !solutions.iter().any(|s| gives(x, s)))
        {
            return Err(fault(&format!(
                "proved too much: {answer:?}",
                answer = answer.to_string()
            )));
        }
        let lost = solutions
            .iter()
            .find(|s| !answers.iter().any(|x| gives(x, s)));
        if let Some(choice) = lost.filter(|_| stream.is_exhaustive()) {
            return Err(fault(&format!("lost the choice {choice:?}")));
        }
        tally.queries += 1;
        tally.solutions += solutions.len();
        tally.proved += solutions
            .iter()
            .filter(|s| proved.iter().any(|x| gives(x, s)))
            .count();
        tally.not_exhaustive += usize::from(!stream.is_exhaustive());
    }
    Ok(())
}

#[test]
fn no_answer_is_lost_and_none_is_proved_falsely() {
    let settings = Settings::default().threads(1);
    let program = Program::read_with("patterns.clp", PROGRAM.as_bytes(), settings).unwrap();
    let mut tally = Tally::default();
    let faults: Vec<_> = seeds()
        .filter_map(|seed| check(&program, seed, &mut tally).err())
        .collect();
    println!("{tally:?}");
    assert!(
        faults.is_empty(),
        "{} faults\n{}",
        faults.len(),
        faults.concat()
    );
    // Calling everything conditional, or every list of answers incomplete, would pass the above.
    assert!(3 * tally.proved > 2 * tally.solutions, "{tally:?}");
    assert!(20 * tally.not_exhaustive < tally.queries, "{tally:?}");
}
