//! One word of a term.

use super::Atom;

/// What a cell holds. The first five hold an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// A variable, which is free while it points at itself.
    Ref,
    /// An interval variable: as `Ref`, with its number in the store in the next cell.
    Unknown,
    /// A functor followed by the arguments.
    Struct,
    /// A head followed by a tail.
    List,
    /// A number that is no small integer, laid out as a `Struct` of integers.
    Real,
    Atom,
    Int,
    Functor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(u64);

const TAG_BITS: u32 = 3;

impl Cell {
    pub const fn new(tag: Tag, index: usize) -> Self {
        Self((index as u64) << TAG_BITS | tag as u64)
    }

    pub const fn atom(atom: Atom) -> Self {
        Self::new(Tag::Atom, atom.0 as usize)
    }

    /// `None` if the value needs more than 61 bits.
    pub fn int(value: i64) -> Option<Self> {
        let shifted = value << TAG_BITS;
        (shifted >> TAG_BITS == value).then_some(Self(shifted as u64 | Tag::Int as u64))
    }

    pub const fn count(value: usize) -> Self {
        Self::new(Tag::Int, value)
    }

    pub const fn functor(name: Atom, arity: usize) -> Self {
        Self((name.0 as u64) << 32 | Self::new(Tag::Functor, arity).0)
    }

    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Ref,
            1 => Tag::Unknown,
            2 => Tag::Struct,
            3 => Tag::List,
            4 => Tag::Real,
            5 => Tag::Atom,
            6 => Tag::Int,
            _ => Tag::Functor,
        }
    }

    /// The address, or the value of a [`count`](Self::count).
    pub fn index(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    pub fn is_variable(self) -> bool {
        matches!(self.tag(), Tag::Ref | Tag::Unknown)
    }

    pub fn is_number(self) -> bool {
        matches!(self.tag(), Tag::Int | Tag::Real)
    }

    pub fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Struct | Tag::List)
    }

    pub fn as_int(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.0 as i64 >> TAG_BITS)
    }

    pub fn as_atom(self) -> Option<Atom> {
        (self.tag() == Tag::Atom).then_some(Atom(self.index() as u32))
    }

    /// Of a functor.
    pub fn name(self) -> Atom {
        Atom((self.0 >> 32) as u32)
    }

    /// Of a functor.
    pub fn arity(self) -> usize {
        (self.0 as u32 >> TAG_BITS) as usize
    }
}
