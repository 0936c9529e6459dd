//! Both kinds of solver, held against exact rational arithmetic.

mod exact;
mod incremental;
mod one_shot;
mod sparse_step;
mod step;
