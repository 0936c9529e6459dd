//! A constraint logic language over real intervals.
