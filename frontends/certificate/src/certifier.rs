//! The settings for writing and checking certificates of one model.

use std::io::{self, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use surebox_formats::results::Results;
use surebox_interval_core::DefaultMode;
use surebox_search::{Model, Stop};

use crate::derive::{self, Gaps, MOST_VARIABLES};
use crate::{Error, check, translate};

/// Writes and checks certificates for the results of one model.
#[derive(Clone, Debug)]
pub struct Certifier<'a> {
    model: &'a Model,
    threads: usize,
    time: Option<Duration>,
    cancel: Option<Arc<AtomicBool>>,
    gaps: Gaps,
    effort: f64,
}

impl<'a> Certifier<'a> {
    /// A certifier for `model`, or [`Error::Unsupported`] with the name of what it cannot cover.
    pub fn new(model: &'a Model) -> Result<Self, Error> {
        let _mode = DefaultMode::enter();
        if model.variables().len() > MOST_VARIABLES {
            let what = format!("a model of more than {MOST_VARIABLES} variables");
            return Err(Error::Unsupported(what));
        }
        translate::graph(model, true)?;
        Ok(Self {
            model,
            threads: 0,
            time: None,
            cancel: None,
            effort: 1.0,
            gaps: Gaps {
                relative: 1e-3,
                absolute: 1e-7,
            },
        })
    }

    /// The number of threads; 0, the default, is all cores. The certificate does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops each call of [`write`](Self::write) or [`check`](Self::check) after this long.
    pub fn time(self, time: Duration) -> Self {
        let time = Some(time);
        Self { time, ..self }
    }

    /// Stops once the flag is raised.
    pub fn cancel(self, flag: Arc<AtomicBool>) -> Self {
        let cancel = Some(flag);
        Self { cancel, ..self }
    }

    /// The gaps to which an optimum's bound may be loosened. The defaults are the solver's, 1e-3
    /// and 1e-7. One that is negative or not a number counts as 0.
    pub fn gaps(self, relative: f64, absolute: f64) -> Self {
        let gaps = Gaps {
            relative: relative.max(0.0),
            absolute: absolute.max(0.0),
        };
        Self { gaps, ..self }
    }

    /// Multiplies the work after which [`write`](Self::write) gives up with [`Error::Exhausted`].
    /// At 1, the default, that takes about a minute, and more if the search was long. A factor that is
    /// negative or not a number counts as 0.
    pub fn effort(self, factor: f64) -> Self {
        let effort = factor.max(0.0);
        Self { effort, ..self }
    }

    /// Writes a certificate, and gives **the result that it proves**, which is the one to keep.
    ///
    /// That may claim a little less than `found`: undecided boxes are widened, as is a proved one
    /// that the [`Verifier`](surebox_search::Verifier) needs wider, and the bound of an optimum may
    /// be loosened as far as the [gaps](Self::gaps). If the work is stopped, what is
    /// left of it becomes pending boxes or a looser bound, and the result is a stopped one. After
    /// an error, what was written passes for no certificate.
    pub fn write(&self, found: &Results, out: impl Write + Send) -> Result<Results, Error> {
        self.run(|stop| derive::write(self.model, found, self.gaps, self.effort, out, stop))
    }

    /// Checks that every solution lies in a box of `results`, or that none is better than the bound
    /// of its optimum. What each box claims of itself is for a
    /// [`Verifier`](surebox_search::Verifier).
    pub fn check(&self, results: &Results, certificate: impl Read + Send) -> Result<(), Error> {
        self.run(|stop| check::check(self.model, results, certificate, &|| stop().is_some()))
    }

    fn run<T: Send>(
        &self,
        work: impl FnOnce(&(dyn Fn() -> Option<Stop> + Sync)) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        /// As much as a main thread has, for constraints that nest deeply.
        const STACK: usize = 8 << 20;
        let started = Instant::now();
        let stop = || match (&self.cancel, self.time) {
            (Some(flag), _) if flag.load(Relaxed) => Some(Stop::Cancelled),
            (_, Some(time)) if started.elapsed() >= time => Some(Stop::Time),
            _ => None,
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(STACK);
        let pool = pool.build().map_err(io::Error::other)?;
        pool.install(|| DefaultMode::run(|| work(&stop)))
    }
}
