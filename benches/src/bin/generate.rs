//! Writes a generated system as a Minibex file.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use clap::Parser;
use surebox_benches::problems::Family;

/// Write a system of equations to standard output, in Minibex.
#[derive(Parser)]
struct Arguments {
    family: Family,
    /// The number of unknowns
    size: NonZeroUsize,
}

fn main() -> io::Result<()> {
    let Arguments { family, size } = Arguments::parse();
    io::stdout().write_all(family.minibex(size.get()).as_bytes())
}
