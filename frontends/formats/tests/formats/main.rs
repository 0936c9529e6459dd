//! The readers, through their public interface.

mod corpus;
mod forms;
mod inputs;
mod limits;
mod matrices;
mod meaning;
mod minibex;
mod nl;
mod nl_planted;
mod realpaver;
mod results;
mod saved_forms;
mod support;
mod written;
