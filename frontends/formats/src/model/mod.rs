//! The model languages. Minibex and RealPaver's share their tokens, expressions and values.
//!
//! There is no syntax tree: values are built as the text is read, and a loop reads its body again.

mod array;
mod budget;
mod call;
mod complex;
mod expression;
mod function;
mod given;
mod index;
mod inputs;
mod lexer;
mod minibex;
mod nl;
mod parameters;
mod parser;
mod quantifier;
mod realpaver;
mod relation;
mod scalar;
mod scope;
mod statements;

use std::path::Path;

use surebox_interval_core::DefaultMode;
use surebox_narrow::{Interval, Model};

use crate::error::{Fault, Parsed};
use crate::{Error, Warning, decode};
pub use inputs::Inputs;
use lexer::{Kind, Tokens};
pub use nl::{NlHeader, NlNames, read_nl};
use parser::Parser;

/// A language in which models are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The language of Ibex: `.mbx` and `.bch` files.
    Minibex,
    /// The language of RealPaver: `.rp` files.
    RealPaver,
    /// What AMPL, Pyomo and JuMP write for a solver: `.nl` files, in text or binary.
    Nl,
}

impl Language {
    fn from_extension(name: &str) -> Option<Self> {
        let extension = Path::new(name).extension()?.to_ascii_lowercase();
        match extension.to_str()? {
            "mbx" | "bch" => Some(Self::Minibex),
            "rp" => Some(Self::RealPaver),
            "nl" => Some(Self::Nl),
            _ => None,
        }
    }

    /// Minibex at the first thing that RealPaver's language lacks: its keywords, a vector, or a
    /// `;` in the middle of a block.
    fn detect(text: &str) -> Self {
        let mut tokens = Tokens::new(text, Self::RealPaver);
        loop {
            let (token, next) = (tokens.advance(), tokens.peek());
            let is_minibex = match token.kind {
                Kind::EndOfFile => return Self::RealPaver,
                Kind::Semicolon => {
                    next.kind != Kind::EndOfFile && !next.is_any_word(realpaver::HEADINGS)
                }
                Kind::Name if next.kind == Kind::OpenSquare => !token.is_word("in"),
                _ => token.is_any_word(&["end", "minimize", "maximize"]),
            };
            if is_minibex {
                return Self::Minibex;
            }
        }
    }
}

/// A model, and what was doubtful in its file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// Places that may not mean what their author intended.
    pub warnings: Vec<Warning>,
    /// The header, if it was an `.nl` file.
    pub nl_header: Option<NlHeader>,
}

/// The value of a constant expression, and what was doubtful in its text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluated {
    /// An enclosure of every value; empty if the expression is undefined.
    pub value: Interval,
    /// Places that may not mean what their author intended.
    pub warnings: Vec<Warning>,
}

/// Reads a model from the bytes of the file called `name`.
///
/// With no `language`, the extension of `name` decides, and failing that the text.
///
/// # Errors
/// At the first thing that is not part of the language, or that passes one of the
/// [`limits`](crate::limits).
pub fn read_model(name: &str, bytes: &[u8], language: Option<Language>) -> Result<Loaded, Error> {
    read_with(&Inputs::default(), name, bytes, language)
}

fn read_with(
    inputs: &Inputs,
    name: &str,
    bytes: &[u8],
    language: Option<Language>,
) -> Result<Loaded, Error> {
    let language = language.or_else(|| Language::from_extension(name));
    if language.map_or_else(|| nl::has_signature(bytes), |given| given == Language::Nl) {
        if !inputs.is_empty() {
            let message = "an .nl file has no named constants to give values to";
            return Err(Fault::new(0..0, message).error(name, ""));
        }
        return read_nl(name, bytes, NlNames::default());
    }
    let text = decode(name, bytes)?;
    let language = language.unwrap_or_else(|| Language::detect(&text));
    load(inputs, name, &text, language, |parser| match language {
        Language::RealPaver => parser.realpaver_file(),
        _ => parser.minibex_file(),
    })
}

fn load<'a>(
    inputs: &'a Inputs,
    name: &str,
    text: &'a str,
    language: Language,
    read: impl FnOnce(&mut Parser<'a>) -> Parsed<()>,
) -> Result<Loaded, Error> {
    let (model, warnings) = parse(name, text, language, |parser| {
        parser.take_inputs(inputs)?;
        read(parser)?;
        parser.check_settings_taken()?;
        parser.finish()
    })?;
    Ok(Loaded {
        model,
        warnings: [&inputs.warnings[..], &warnings].concat(),
        nl_header: None,
    })
}

/// Encloses a constant Minibex expression.
///
/// ```
/// let third = surebox_formats::eval_constant("sin([1,2])/3")?.value;
/// assert_eq!(format!("{third:.4}"), "[0.2804, 0.3334]");
/// # Ok::<(), surebox_formats::Error>(())
/// ```
///
/// # Errors
/// If the text is not one constant expression with a single value.
pub fn eval_constant(text: &str) -> Result<Evaluated, Error> {
    const NAME: &str = "expression";
    let text = decode(NAME, text.as_bytes())?;
    let (value, warnings) = parse(NAME, &text, Language::Minibex, |parser| {
        let value = parser.real()?;
        parser.eat(Kind::Semicolon);
        parser.expect(Kind::EndOfFile, "an operator")?;
        Ok(value.range(&[]))
    })?;
    Ok(Evaluated { value, warnings })
}

fn parse<'a, T>(
    name: &str,
    text: &'a str,
    language: Language,
    read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>,
) -> Result<(T, Vec<Warning>), Error> {
    let _mode = DefaultMode::enter();
    let mut parser = Parser::new(text, language);
    let result = read(&mut parser).map_err(|fault| fault.error(name, text))?;
    let warnings = parser.warnings.into_iter();
    Ok((
        result,
        warnings.map(|fault| fault.warning(name, text)).collect(),
    ))
}
