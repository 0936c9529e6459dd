//! The readers, through their public interface.

mod corpus;
