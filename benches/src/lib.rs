//! Benchmarks, problem generators and the comparison with other solvers.
