//! Verified batch and incremental solving of interval linear systems.
