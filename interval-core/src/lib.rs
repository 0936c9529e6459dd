//! Interval arithmetic with exact decimal input, reverse operations and SIMD kernels.
