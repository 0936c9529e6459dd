//! The laws of the 2013 paper, and the behaviour of the engine, the store and the combinators.

mod checker;
mod combinators;
mod finite;
mod laws;
mod stopping;
mod store;
mod support;
