//! The logic language, through its public API.

mod claims;
mod constraints;
mod examples;
mod limits;
mod prolog;
mod reading;
mod support;
