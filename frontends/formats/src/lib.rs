//! Readers for models (Minibex, RealPaver and AMPL's `.nl`) and matrices (Matrix Market and CSV), and the forms in
//! which [`results`] are shown and saved.
//!
//! Each reader takes a file's bytes in any common encoding, reads every decimal as its exact value,
//! and either understands the whole file or returns an [`Error`] that names the place and the cause.
//!
//! ```
//! use surebox_formats::read_model;
//!
//! let text = "variables x in [0, 2]; constraints x^2 = 2; end";
//! let model = read_model("root.mbx", text.as_bytes(), None)?.model;
//! assert_eq!(model.variables()[0].name(), "x");
//!
//! let text = "variables speed; constraints 2*sped = 1; end";
//! let error = read_model("car.mbx", text.as_bytes(), None).unwrap_err();
//! assert_eq!(error.to_string(), "car.mbx:1:32: unknown name `sped`; did you mean `speed`?");
//! # Ok::<(), surebox_formats::Error>(())
//! ```

mod decode;
mod error;
pub mod limits;
mod matrix;
mod model;
pub mod results;

pub use decode::decode;
pub use error::{Error, Warning};
pub use matrix::{Matrix, Pairing, read_matrix};
pub use model::{
    Evaluated, Inputs, Language, Loaded, NlHeader, NlNames, eval_constant, read_model, read_nl,
};
