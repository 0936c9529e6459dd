//! A fixpoint engine over any information order.
