//! Expressions, models and contractors for constraints over the reals.
