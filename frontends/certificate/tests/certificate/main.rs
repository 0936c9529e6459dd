//! Certificates of true results check, and none makes a false result pass.

// For `translate.rs`, which `planted` includes.
use surebox_certificate::Error;

mod accepted;
mod planted;
mod refused;
mod support;
mod wild;

#[allow(dead_code)]
#[path = "../../../../search/tests/soundness/oracle.rs"]
mod oracle;
#[allow(dead_code)]
#[path = "../../../../search/tests/soundness/planted.rs"]
mod wild_models;
