//! The JSON that scripts rely on.

use std::io::{self, Write};

use serde::Serialize;
use surebox_narrow::Interval;

use crate::exit::Outcome;

/// The version of the layout.
const FORMAT: u32 = 1;

/// What is proved about a box.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Unique,
    Exists,
    Unknown,
    Pending,
}

#[derive(Serialize)]
pub struct ReportedBox<'a> {
    pub kind: Kind,
    pub bounds: &'a [Interval],
}

#[derive(Serialize)]
struct Document<T> {
    format: u32,
    status: Outcome,
    #[serde(flatten)]
    fields: T,
}

/// Writes one line: the format, the status, and then the command's own `fields`.
pub fn write(out: &mut impl Write, status: Outcome, fields: impl Serialize) -> io::Result<()> {
    serde_json::to_writer(
        &mut *out,
        &Document {
            format: FORMAT,
            status,
            fields,
        },
    )?;
    writeln!(out)
}
