//! The linear relations that remain between variables, as terms.

use surebox_narrow::store::{LinearRelation, Rational};

use super::Number;
use super::measure::LONGEST;
use crate::machine::{Machine, Outcome};
use crate::term::atoms::*;
use crate::term::{Atom, Cell, Tag};

impl Machine {
    /// `Left Sign Right`, with no negative coefficient. `name` gives the term for a variable.
    fn relation_term(
        &mut self,
        relation: &LinearRelation,
        equals: Atom,
        name: impl Fn(usize) -> Cell,
    ) -> Cell {
        // An answer is for reading, and `dump/3` is for posting again.
        let number = |value: &Rational| match Number::from(value) {
            long if equals == EQUAL && long.to_string().len() > LONGEST => long.enclosure().into(),
            exact => exact,
        };
        let is_negative = |value: &Rational| *value < Rational::from(0);
        let mut sides = [None, None];
        let terms = relation
            .terms()
            .iter()
            .map(|(x, a)| (Some(name(*x)), a, usize::from(is_negative(a))));
        for (variable, a, side) in terms.chain([(None, relation.constant(), 1)]) {
            let is_subtracted = variable.is_none() && is_negative(a) && sides[1].is_some();
            let size = if is_negative(a) && (variable.is_some() || is_subtracted) {
                number(&-a)
            } else {
                number(a)
            };
            let factor = self.heap.put_number(&size);
            let term = match (variable, size) {
                (Some(variable), Number::Int(1)) => variable,
                (Some(variable), _) => self.heap.compound(TIMES, &[factor, variable]),
                (None, Number::Int(0)) if sides[1].is_some() => continue,
                (None, _) => factor,
            };
            let join = |sum| {
                self.heap
                    .compound(if is_subtracted { MINUS } else { PLUS }, &[sum, term])
            };
            sides[side] = Some(sides[side].map_or(term, join));
        }
        let sign = match relation.sign() {
            "=" => equals,
            "<" => LESS,
            "<=" => AT_MOST,
            ">" => GREATER,
            ">=" => AT_LEAST,
            _ => UNEQUAL,
        };
        self.heap
            .compound(sign, &sides.map(|side| side.unwrap_or(Cell::count(0))))
    }

    /// The relations between interval variables, each written with the term beside it. For an
    /// answer, the bounds of single variables are left out. `None` if it takes too long.
    pub fn relations(&mut self, named: &[(Cell, Cell)], is_for_answer: bool) -> Option<Vec<Cell>> {
        let (equals, mut terms) = (if is_for_answer { EQUAL } else { UNIFY }, Vec::new());
        let mut names: rustc_hash::FxHashMap<usize, Cell> = Default::default();
        for &(variable, name) in named {
            let first = *names
                .entry(self.heap.store_variable(variable))
                .or_insert(name);
            terms.extend((first != name).then(|| self.heap.compound(equals, &[first, name])));
        }
        let variables: Vec<_> = names.keys().copied().collect();
        for relation in self.store.relations(&variables, !is_for_answer)? {
            if !is_for_answer || relation.terms().len() > 1 || relation.sign() == "!=" {
                terms.push(self.relation_term(&relation, equals, |x| names[&x]));
            }
        }
        Some(terms)
    }

    /// `dump(Variables, Names, Constraints)`.
    pub fn dump(&mut self) -> Outcome {
        let [variables, names, target] = self.arguments();
        if self.store_mut().decide().is_err() {
            return Ok(false);
        }
        let (mut named, mut terms) = (Vec::new(), Vec::new());
        for (variable, name) in self
            .variables_in(variables)?
            .into_iter()
            .zip(self.heap.items(names).0)
        {
            match self.resolve(variable) {
                value if value.is_number() => terms.push(self.heap.compound(UNIFY, &[name, value])),
                variable if variable.tag() == Tag::Unknown => named.push((variable, name)),
                _ => {}
            }
        }
        let Some(relations) = self.relations(&named, false) else {
            self.reserve(0)?;
            return Err(self.error("representation_error", "the_work_of_a_projection", None));
        };
        let list = self.heap.list(&[terms, relations].concat());
        Ok(self.unify(target, list))
    }
}
