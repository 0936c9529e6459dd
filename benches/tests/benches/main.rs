//! What the benchmarks rest on: the generators, the judging of answers, and the simulation.

mod comparison;
mod problems;
mod replay;
