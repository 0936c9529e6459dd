//! The logic language, through its public API.

mod claims;
mod constraints;
mod examples;
mod library;
mod limits;
mod linear;
mod prolog;
mod reading;
mod support;
