//! Results, as JSON for scripts and as text for people.

pub mod json;
pub mod text;
