//! Terms that outlive backtracking: the answers of `findall/3`, balls, clauses and global values.

use rustc_hash::FxHashMap;
use surebox_narrow::Interval;

use super::{Machine, Raise};
use crate::arithmetic::{Number, is_narrow};
use crate::term::{Cell, Heap, Tag, Template};

/// What is kept of a variable. The constraints on it are not.
enum Variable {
    Free,
    /// A goal was waiting for it.
    Awaited,
    Fixed(Number),
    Ranging {
        domain: Interval,
        is_integer: bool,
    },
}

pub struct Saved {
    template: Template,
    variables: Box<[Variable]>,
}

/// The term as a template of at most this many cells, and the variable that each slot stands for.
fn template(heap: &Heap, term: Cell, most: usize) -> Option<(Template, Vec<Cell>)> {
    let (mut slots, mut variables) = (FxHashMap::default(), Vec::new());
    let template = Template::new(heap, &[term], most, |variable| {
        let slot = *slots.entry(variable).or_insert_with(|| {
            variables.push(variable);
            variables.len() - 1
        });
        Cell::new(Tag::Ref, slot)
    });
    Some((template?, variables))
}

impl Saved {
    /// A term that is not cyclic and has no interval variable.
    pub fn plain(heap: &Heap, term: Cell) -> Option<Self> {
        // The heap is that of one sentence, so a table is quicker than hashing.
        let (mut slots, mut variables) = (vec![usize::MAX; heap.cells.len()], Vec::new());
        let template = Template::new(heap, &[term], usize::MAX, |variable| {
            let slot = &mut slots[variable.index()];
            if *slot == usize::MAX {
                *slot = variables.len();
                variables.push(Variable::Free);
            }
            Cell::new(Tag::Ref, *slot)
        })?;
        Some(Self {
            template,
            variables: variables.into(),
        })
    }

    /// A copy in which every variable is free.
    pub fn build_plain(&self, heap: &mut Heap) -> Cell {
        let mut slots: Vec<_> = self.variables.iter().map(|_| heap.fresh()).collect();
        let mut term = [Cell::count(0)];
        self.template.build(heap, &mut slots, &mut term);
        term[0]
    }

    pub fn bytes(&self) -> usize {
        const ALLOCATIONS: usize = 64;
        size_of::<Self>()
            + size_of_val(&*self.template.block)
            + size_of_val(&*self.variables)
            + ALLOCATIONS
    }
}

impl Machine {
    /// The term as a template, and the variable that each slot stands for.
    pub fn template(&self, term: Cell) -> Result<(Template, Vec<Cell>), Raise> {
        // Half of what is left, since the copy is to be built again.
        let most = self.spare_bytes() / size_of::<Cell>() / 2;
        template(&self.heap, term, most).ok_or_else(|| self.out_of_memory())
    }

    pub fn instantiate(&mut self, template: &Template, slots: &mut [Cell]) -> Cell {
        let mut term = [Cell::count(0)];
        template.build(&mut self.heap, slots, &mut term);
        term[0]
    }

    /// Without `keeps_ranges`, a wide interval variable is saved as a free one.
    pub fn save(&self, term: Cell, keeps_ranges: bool) -> Result<Saved, Raise> {
        let (template, variables) = self.template(term)?;
        let keep = |variable: Cell| {
            if variable.tag() == Tag::Ref {
                return if keeps_ranges && self.is_awaited(variable) {
                    Variable::Awaited
                } else {
                    Variable::Free
                };
            }
            let number = self.heap.store_variable(variable);
            let domain = self.store.domain(number);
            match self.value(variable) {
                Some(value) => Variable::Fixed(value),
                None if is_narrow(domain) => Variable::Fixed(Number::Near(domain)),
                None if !keeps_ranges => Variable::Free,
                None => Variable::Ranging {
                    domain,
                    is_integer: self.store.is_integer(number),
                },
            }
        };
        Ok(Saved {
            template,
            variables: variables.into_iter().map(keep).collect(),
        })
    }

    /// A copy of the term. A range stands for constraints that were dropped, so it brings doubt.
    pub fn recall(&mut self, saved: &Saved) -> Cell {
        let create = |variable: &Variable| match *variable {
            Variable::Free => self.heap.fresh(),
            Variable::Awaited => {
                self.doubt();
                self.heap.fresh()
            }
            Variable::Fixed(ref value) => self.heap.put_number(value),
            Variable::Ranging { domain, is_integer } => {
                self.doubt();
                self.ranging_variable(domain, is_integer)
            }
        };
        let mut slots: Vec<Cell> = saved.variables.iter().map(create).collect();
        self.instantiate(&saved.template, &mut slots)
    }
}
