//! Proofs that a result misses no solution and no better point.
//!
//! A [`Certifier`] takes a finished result as a hint, and derives it again in steps that the small
//! `surebox-checker` can follow. To trust a result that checks, you need not trust the solver's
//! search, nor the code that wrote the certificate.
//!
//! ```
//! use surebox_certificate::Certifier;
//! use surebox_formats::results::{Question, Results};
//! use surebox_search::{Interval, Model, Solver};
//!
//! let mut model = Model::new();
//! let x = model.variable("x", Interval::ENTIRE);
//! model.require((x.powi(3) - 2 * &x).equals(1));
//! let found = Results::new(&model, Question::Solutions, &Solver::new(&model).solve()?);
//!
//! let (certifier, mut certificate) = (Certifier::new(&model)?, Vec::new());
//! let results = certifier.write(&found, &mut certificate)?;
//! certifier.check(&results, &certificate[..])?;
//! assert_eq!(results.regions().len(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod certifier;
mod check;
mod derive;
mod error;
mod translate;

pub use certifier::Certifier;
pub use error::Error;
