//! Linear programming, which only proposes multipliers. [`safe_bound`](super::safe_bound) turns them
//! into bounds.

mod simplex;

pub(super) use simplex::Simplex;
