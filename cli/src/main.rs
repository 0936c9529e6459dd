//! Find every solution of constraints over the reals, and prove it.

fn main() {}
