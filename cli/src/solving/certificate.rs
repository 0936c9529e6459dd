//! The option that asks for a certificate.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use surebox_certificate::{Certifier, Error};
use surebox_formats::results::Results;
use surebox_search::{Model, Stop};

use super::outputs::file;
use super::{Gaps, check_writable};
use crate::console;
use crate::exit::Failure;
use crate::interrupt::Interrupt;
use crate::options::{Options, non_negative};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Certificate {
    /// Also write a proof that nothing was missed, for `verify` to check
    #[arg(long, value_name = "FILE", value_parser = file)]
    certificate: Option<PathBuf>,

    /// Multiply the work after which a certificate is given up
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = non_negative, requires = "certificate", hide_short_help = true)]
    certificate_effort: f64,
}

/// A certificate that is to be written once the search has ended.
pub struct Order<'a> {
    path: &'a PathBuf,
    certifier: Certifier<'a>,
}

impl Certificate {
    pub fn path(&self) -> Option<&PathBuf> {
        self.certificate.as_ref()
    }

    /// Finds now what would fail after the search.
    pub fn prepare<'a>(
        &'a self,
        model: &'a Model,
        gaps: Gaps,
    ) -> Result<Option<Order<'a>>, Failure> {
        let Some(path) = self.path() else {
            return Ok(None);
        };
        let certifier = Certifier::new(model)?
            .gaps(gaps.rel_gap, gaps.abs_gap)
            .effort(self.certificate_effort);
        check_writable(path).map_err(|error| Failure::save(path, error))?;
        Ok(Some(Order { path, certifier }))
    }
}

impl Order<'_> {
    /// Replaces the results by those that the certificate proves.
    pub fn write(
        self,
        results: &mut Results,
        options: &Options,
        interrupt: &Interrupt,
    ) -> Result<(), Failure> {
        let threads = options.threads.map_or(0, usize::from);
        let mut certifier = self.certifier.threads(threads).cancel(interrupt.flag());
        // A search that was interrupted is derived again for as long as it ran.
        let ran = interrupt
            .flag()
            .swap(false, Relaxed)
            .then(|| results.seconds());
        if let Some(time) = ran.map(Duration::from_secs_f64).or(options.timeout) {
            certifier = certifier.time(time);
        }
        let out = File::create(self.path).map_err(|error| Failure::save(self.path, error))?;
        let proved = certifier.write(results, out).map_err(|error| {
            // What is left would not check, but it might be taken for a certificate.
            if self
                .path
                .symlink_metadata()
                .is_ok_and(|file| file.is_file())
            {
                let _ = fs::remove_file(self.path);
            }
            match error {
                Error::Io(error) => Failure::save(self.path, error),
                other => other.into(),
            }
        })?;
        if let Some(change) = change(results, &proved) {
            console::warn(change);
        }
        *results = proved;
        Ok(())
    }
}

/// How the certified result claims less than the search's.
fn change(found: &Results, proved: &Results) -> Option<&'static str> {
    let mut pairs = found.regions().iter().zip(proved.regions());
    let is_cut_short = found.stop() == Stop::Complete && proved.stop() != Stop::Complete;
    if is_cut_short || proved.regions().len() > found.regions().len() {
        Some(
            "the certificate was stopped before it had derived all that the search found; the result is what it proves",
        )
    } else if proved.objective() != found.objective() {
        Some("the bound on the optimum was loosened to one that the certificate proves")
    } else if pairs.any(|(before, after)| before.kind() != after.kind()) {
        Some("some boxes were widened, and claim less than the search proved of them")
    } else {
        (proved.regions() != found.regions())
            .then_some("some boxes were widened a little, so that the certificate covers them")
    }
}
