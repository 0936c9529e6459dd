//! Terms kept off the heap, in a form that is copied back in one pass.

use super::{Cell, Heap, Tag};

/// Some terms. Addresses are relative to `block`. A variable is the number of a slot: tagged
/// `Unknown` where it first occurs, and `Ref` once the slot is filled.
#[derive(Clone, Debug)]
pub struct Template {
    pub roots: Box<[Cell]>,
    pub block: Box<[Cell]>,
}

impl Template {
    /// Copies terms, and replaces their variables in the order in which they will be built.
    /// `None` if that takes more than `most` cells, as for a cyclic term.
    pub fn new(
        heap: &Heap,
        terms: &[Cell],
        most: usize,
        mut variable: impl FnMut(Cell) -> Cell,
    ) -> Option<Self> {
        let mut block = Vec::new();
        let copy = |cell: Cell, block: &mut Vec<Cell>| {
            let cell = heap.deref(cell);
            if !cell.is_compound() && cell.tag() != Tag::Real {
                return cell;
            }
            let moved = Cell::new(cell.tag(), block.len());
            block.extend_from_slice(heap.block(cell));
            moved
        };
        let mut roots: Box<[Cell]> = terms.iter().map(|&term| copy(term, &mut block)).collect();
        let mut scanned = 0;
        while let Some(&cell) = block.get(scanned) {
            if block.len() > most {
                return None;
            }
            block[scanned] = copy(cell, &mut block);
            scanned += 1;
        }
        for cell in block
            .iter_mut()
            .chain(&mut roots)
            .filter(|cell| cell.is_variable())
        {
            *cell = variable(*cell);
        }
        Some(Self {
            roots,
            block: block.into(),
        })
    }

    /// Builds the terms on the heap, and writes them to `terms`.
    #[inline(always)]
    pub fn build(&self, heap: &mut Heap, slots: &mut [Cell], terms: &mut [Cell]) {
        let base = heap.cells.len();
        let mut place = |cell: Cell, address: usize| match cell.tag() {
            Tag::Ref => slots[cell.index()],
            Tag::Unknown => {
                slots[cell.index()] = Cell::new(Tag::Ref, address);
                slots[cell.index()]
            }
            Tag::Struct | Tag::List | Tag::Real => Cell::new(cell.tag(), base + cell.index()),
            _ => cell,
        };
        if !self.block.is_empty() {
            let placed = self.block.iter().enumerate();
            heap.cells
                .extend(placed.map(|(offset, &cell)| place(cell, base + offset)));
        }
        for (term, &root) in terms.iter_mut().zip(&self.roots) {
            let address = if root.tag() == Tag::Unknown {
                heap.fresh().index()
            } else {
                0
            };
            *term = place(root, address);
        }
    }
}
