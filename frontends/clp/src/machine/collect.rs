//! The garbage collector. It marks cell by cell and slides, so the heap stays in order of age, which
//! choices and the order of variables rely on.

use super::{HEADER, Machine, PARENT, Position, RETURN};
use crate::term::{Cell, Tag};

/// The heap grows by at least this many cells between collections, if the budget allows.
const NURSERY: usize = 1 << 17;

struct Bits(Vec<u64>);

impl Bits {
    fn new(count: usize) -> Self {
        Self(vec![0; count / 64 + 1])
    }

    fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Whether it is new.
    fn insert(&mut self, index: usize) -> bool {
        let is_new = !self.contains(index);
        self.0[index / 64] |= 1 << (index % 64);
        is_new
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests =
                std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
            let rests = rests.take_while(|&rest| rest != 0);
            rests.map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

/// Where each live cell goes: its address is the number of live cells before it.
struct Layout {
    live: Bits,
    before: Vec<usize>,
}

impl Layout {
    fn new(live: Bits) -> Self {
        let count = |total: &mut usize, word: &u64| {
            Some(std::mem::replace(
                total,
                *total + word.count_ones() as usize,
            ))
        };
        let before = live.0.iter().scan(0, count).collect();
        Self { live, before }
    }

    fn address(&self, old: usize) -> usize {
        let earlier = self.live.0[old / 64] & ((1 << (old % 64)) - 1);
        self.before[old / 64] + earlier.count_ones() as usize
    }

    fn moved(&self, cell: Cell) -> Cell {
        match cell.tag() {
            Tag::Atom | Tag::Int | Tag::Functor => cell,
            tag => Cell::new(tag, self.address(cell.index())),
        }
    }
}

impl Machine {
    /// Collects at the start of a call with this many arguments. No other register is in use there.
    pub(super) fn collect(&mut self, arity: usize) {
        let slots = self.live_slots();
        let layout = Layout::new(self.live_cells(arity, &slots));
        self.sweep_trail(&layout);
        let mut length = 0;
        for address in layout.live.iter() {
            self.heap.cells[length] = layout.moved(self.heap.cells[address]);
            length += 1;
        }
        self.heap.cells.truncate(length);
        slots
            .iter()
            .for_each(|slot| self.frames[slot] = layout.moved(self.frames[slot]));
        let others = self.registers[..arity]
            .iter_mut()
            .chain(&mut self.saved_arguments);
        others.for_each(|cell| *cell = layout.moved(*cell));
        self.watch
            .relocate(|cell| layout.moved(cell), self.trail.len());
        self.choices
            .iter_mut()
            .for_each(|choice| choice.heap = layout.address(choice.heap));
        self.protect_latest();
        self.plan_collection();
    }

    /// The work of a collection is paid for by as much growth, or by an eighth near the budget.
    pub(super) fn plan_collection(&mut self) {
        let work =
            self.heap.cells.len() + self.free_frame() + self.choices.len() + self.trail.len();
        let room = self.spare_bytes() / size_of::<Cell>() / 2;
        self.next_collection = self.heap.cells.len() + work.max(NURSERY).min(room).max(work / 8);
    }

    /// The slots that some clause has filled and will read again. The others may hold anything.
    fn live_slots(&self) -> Bits {
        let (mut slots, mut seen) = (Bits::new(self.frames.len()), Bits::new(self.frames.len()));
        let choices = self.choices.iter().map(|choice| choice.position);
        for Position {
            mut instruction,
            mut frame,
        } in choices.chain([self.position])
        {
            while frame != 0 {
                let live = self.database.live_slots(instruction);
                live.for_each(|slot| _ = slots.insert(frame + HEADER + slot));
                if !seen.insert(frame) {
                    break;
                }
                instruction = self.frames[frame + RETURN].index();
                frame = self.frames[frame + PARENT].index();
            }
        }
        slots
    }

    fn live_cells(&self, arity: usize, slots: &Bits) -> Bits {
        let cells = &self.heap.cells;
        let (mut live, mut pending) = (Bits::new(cells.len()), Vec::new());
        // The query lies below the first choice, and stays where it is.
        let query = (0..self.choices[0].heap).map(|address| Cell::new(Tag::Ref, address));
        let arguments = self.registers[..arity]
            .iter()
            .chain(&self.saved_arguments)
            .copied();
        let roots = query
            .chain(arguments)
            .chain(slots.iter().map(|slot| self.frames[slot]));
        for root in roots.chain(self.watch.roots()) {
            pending.push(root);
            while let Some(cell) = pending.pop() {
                let start = cell.index();
                let end = match cell.tag() {
                    Tag::Ref => start + 1,
                    Tag::Unknown | Tag::List => start + 2,
                    Tag::Struct | Tag::Real if !live.contains(start) => self.heap.end(cell),
                    _ => continue,
                };
                let new = (start..end).rev().filter(|&address| live.insert(address));
                pending.extend(new.map(|address| cells[address]));
            }
        }
        live
    }

    /// Drops the entries for dead variables, and for those that are younger than their choice.
    fn sweep_trail(&mut self, layout: &Layout) {
        let mut length = 0;
        for index in 0..self.choices.len() {
            let end = self
                .choices
                .get(index + 1)
                .map_or(self.trail.len(), |next| next.trail);
            let choice = &mut self.choices[index];
            for place in std::mem::replace(&mut choice.trail, length)..end {
                let variable = self.trail[place];
                if variable.index() < choice.heap && layout.live.contains(variable.index()) {
                    self.trail[length] = layout.moved(variable);
                    length += 1;
                }
            }
        }
        self.trail.truncate(length);
    }
}
