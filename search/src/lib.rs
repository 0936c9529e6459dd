//! Parallel branch-and-prune and branch-and-bound with proofs.
