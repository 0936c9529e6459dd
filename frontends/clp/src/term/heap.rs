//! Where terms live.

use std::ops::Range;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use surebox_narrow::Interval;

use super::atoms::{CONS, ENCLOSURE, FRACTION, NIL};
use super::{Atom, Cell, Tag};
use crate::arithmetic::Number;

#[derive(Default)]
pub struct Heap {
    pub cells: Vec<Cell>,
    /// Numbers the inexact numbers, since two of them may differ and share an enclosure.
    pub enclosures: usize,
}

impl Heap {
    /// Follows bindings to a value or an unbound variable.
    #[inline(always)]
    pub fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_variable() {
            let next = self.cells[cell.index()];
            if next == cell {
                break;
            }
            cell = next;
        }
        cell
    }

    /// The dereferenced term at an address.
    pub fn at(&self, address: usize) -> Cell {
        self.deref(self.cells[address])
    }

    #[inline(always)]
    pub fn fresh(&mut self) -> Cell {
        let variable = Cell::new(Tag::Ref, self.cells.len());
        self.cells.push(variable);
        variable
    }

    /// An interval variable for a variable of the store.
    pub fn unknown(&mut self, number: usize) -> Cell {
        let variable = Cell::new(Tag::Unknown, self.cells.len());
        self.cells.extend([variable, Cell::count(number)]);
        variable
    }

    pub fn store_variable(&self, unknown: Cell) -> usize {
        self.cells[unknown.index() + 1].index()
    }

    /// With no arguments, the atom.
    pub fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        let address = self.cells.len();
        let tag = match (name, arguments.len()) {
            (_, 0) => return Cell::atom(name),
            (CONS, 2) => Tag::List,
            (_, arity) => {
                self.cells.push(Cell::functor(name, arity));
                Tag::Struct
            }
        };
        self.cells.extend_from_slice(arguments);
        Cell::new(tag, address)
    }

    pub fn list(&mut self, items: &[Cell]) -> Cell {
        self.list_onto(items, Cell::atom(NIL))
    }

    pub fn list_onto(&mut self, items: &[Cell], tail: Cell) -> Cell {
        let backwards = items.iter().rev();
        backwards.fold(tail, |tail, &head| self.compound(CONS, &[head, tail]))
    }

    /// The items of a list, and what it ends in. A cyclic list ends in a list.
    pub fn items(&self, list: Cell) -> (Vec<Cell>, Cell) {
        let (mut items, mut rest) = (Vec::new(), self.deref(list));
        while rest.tag() == Tag::List && items.len() < self.cells.len() {
            items.push(self.at(rest.index()));
            rest = self.at(rest.index() + 1);
        }
        (items, rest)
    }

    /// The name and the addresses of the arguments, for an atom or a compound.
    pub fn parts(&self, term: Cell) -> Option<(Atom, Range<usize>)> {
        let address = term.index();
        match term.tag() {
            Tag::Atom => Some((term.as_atom()?, 0..0)),
            Tag::List => Some((CONS, address..address + 2)),
            Tag::Struct => Some((self.cells[address].name(), address + 1..self.end(term))),
            _ => None,
        }
    }

    /// The dereferenced arguments, if the term has this name and `N` of them.
    pub fn arguments<const N: usize>(&self, term: Cell, name: Atom) -> Option<[Cell; N]> {
        let (found, range) = self.parts(term)?;
        (found == name && range.len() == N)
            .then(|| std::array::from_fn(|i| self.at(range.start + i)))
    }

    /// The address after the cells that a `Struct`, `List` or `Real` points at.
    pub fn end(&self, term: Cell) -> usize {
        match term.tag() {
            Tag::List => term.index() + 2,
            _ => term.index() + 1 + self.cells[term.index()].arity(),
        }
    }

    pub fn block(&self, term: Cell) -> &[Cell] {
        &self.cells[term.index()..self.end(term)]
    }

    /// Equal exact numbers get equal cells.
    pub fn put_number(&mut self, number: &Number) -> Cell {
        if let Number::Int(value) = number
            && let Some(cell) = Cell::int(*value)
        {
            return cell;
        }
        let (name, words) = match number.to_fraction() {
            Some(fraction) => {
                let (sign, top) = fraction.numer().to_u32_digits();
                let header = [u32::from(sign == Sign::Minus), top.len() as u32];
                let bottom = fraction.denom().to_u32_digits().1;
                (FRACTION, [&header[..], &top, &bottom].concat())
            }
            None => {
                self.enclosures += 1;
                let range = number.enclosure();
                let wide = [
                    range.lo().to_bits(),
                    range.hi().to_bits(),
                    self.enclosures as u64,
                ];
                let halves = wide.into_iter().flat_map(|x| [(x >> 32) as u32, x as u32]);
                (ENCLOSURE, halves.collect())
            }
        };
        let words: Vec<_> = words.into_iter().map(|x| Cell::count(x as usize)).collect();
        Cell::new(Tag::Real, self.compound(name, &words).index())
    }

    /// The numerator and the denominator of a `Real`, if it is exact and they are below 2^63.
    pub fn short_fraction(&self, term: Cell) -> Option<(i64, i64)> {
        let (_, words) = self
            .block(term)
            .split_first()
            .filter(|x| x.0.name() == FRACTION)?;
        let (top, bottom) = words[2..].split_at(words[1].index());
        let value = |words: &[Cell]| match *words {
            [low] => Some(low.index() as i64),
            [low, high] => i64::try_from((high.index() as u64) << 32 | low.index() as u64).ok(),
            _ => None,
        };
        Some((value(top)? * [1, -1][words[0].index()], value(bottom)?))
    }

    pub fn number(&self, term: Cell) -> Option<Number> {
        if term.tag() != Tag::Real {
            return term.as_int().map(Number::Int);
        }
        let (functor, words) = self.block(term).split_first()?;
        if functor.name() == ENCLOSURE {
            let half = |i: usize| words[i].index() as u64;
            let double = |i| f64::from_bits(half(i) << 32 | half(i + 1));
            return Some(Number::Near(Interval::new(double(0), double(2))));
        }
        let sign = [Sign::Plus, Sign::Minus][words[0].index()];
        let (top, bottom) = words[2..].split_at(words[1].index());
        let big = |sign, words: &[Cell]| {
            BigInt::new(sign, words.iter().map(|x| x.index() as u32).collect())
        };
        Some(BigRational::new_raw(big(sign, top), big(Sign::Plus, bottom)).into())
    }
}
