//! Readers for Minibex, RealPaver, Matrix Market and CSV.
