//! Terms: tagged words on a heap.

pub mod atoms;
mod cell;
mod heap;
mod template;

pub use atoms::{Atom, Atoms};
pub use cell::{Cell, Tag};
pub use heap::Heap;
pub use template::Template;
