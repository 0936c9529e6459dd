//! `surebox completions`.

use std::io::Write;

use clap::CommandFactory;

use crate::arguments::Arguments;
use crate::console::Output;
use crate::exit::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Completions {
    /// The shell that is to read the script
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(&self, out: &mut Output) -> Result<Outcome, Failure> {
        // The generator panics if it cannot write.
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Arguments::command(),
            "surebox",
            &mut script,
        );
        out.write_all(&script)?;
        Ok(Outcome::Finished)
    }
}
