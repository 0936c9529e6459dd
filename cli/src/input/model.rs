//! The arguments that give a model: a file or statements, and values for its constants.

use std::path::{Path, PathBuf};

use surebox_formats::{Inputs, Language, Loaded};
use surebox_narrow::Model;

use super::{bytes, is_standard_input, name, nl_file};
use crate::console;
use crate::exit::Failure;

/// The arguments of every command that takes a model.
#[derive(clap::Args)]
pub struct ModelFile {
    /// A Minibex (.mbx, .bch), RealPaver (.rp) or AMPL (.nl) file, - for standard input, or a
    /// statement such as "exp(-x) = x"
    #[arg(value_name = "MODEL")]
    pub path: PathBuf,

    /// The model's language [default: from the extension, or else from the text]
    #[arg(long, value_enum)]
    language: Option<LanguageName>,

    /// Give a constant another value
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,

    /// Give the model the columns of a CSV file, as constant vectors
    #[arg(long, value_name = "FILE.csv")]
    data: Vec<PathBuf>,
}

/// A model that may be given as several statements.
#[derive(clap::Args)]
pub struct ModelArguments {
    #[command(flatten)]
    first: ModelFile,

    /// Further statements, such as "x in [0, 2]" or "minimize x^2"
    #[arg(value_name = "STATEMENT")]
    more: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LanguageName {
    Minibex,
    Realpaver,
    Nl,
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(a, b)| (a.trim(), b.trim()));
    parts
        .filter(|(name, value)| !name.is_empty() && !value.is_empty())
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("expected a name and a value, such as rate=0.5")
}

/// Whether an argument is a statement, and not the name of a file, even of one that is missing.
pub fn is_statement(text: &str) -> bool {
    let (path, lower) = (Path::new(text), text.trim_start().to_ascii_lowercase());
    let starts_with = |word: &str| {
        let rest = lower.strip_prefix(word);
        rest.is_some_and(|rest| rest.starts_with([' ', '(', '\t', '\n']))
    };
    let is_like_a_statement = lower.contains(['=', '<', '>', '≤', '≥', '∈'])
        || lower.contains(" in") && lower.contains('[')
        || ["minimize", "maximize", "integer"]
            .into_iter()
            .any(starts_with);
    // What follows the point in `1.e5` is no extension.
    let extension = path.extension().and_then(|extension| extension.to_str());
    let has_extension = extension.is_some_and(|extension| {
        extension
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric())
            && extension.starts_with(char::is_alphabetic)
            && format!("1.{extension}").parse::<f64>().is_err()
    });
    let is_in_a_folder = path.has_root()
        || text.starts_with("~/")
        || !text.contains(' ') && path.ancestors().skip(1).any(Path::is_dir);
    is_like_a_statement && !has_extension && !is_in_a_folder && !path.exists()
}

/// An `.nl` file with no objective asks for any feasible point, so it gets the objective 0.
pub fn to_optimize(loaded: Loaded) -> Model {
    let mut model = loaded.model;
    if loaded.nl_header.is_some() && model.objective().is_none() {
        model.minimize(0);
    }
    model
}

impl ModelFile {
    /// Reads the model as `optimize` does, and prints its warnings.
    pub fn load(&self) -> Result<Model, Failure> {
        self.load_with(&[]).map(to_optimize)
    }

    fn statement(&self) -> Option<&str> {
        self.path.to_str().filter(|text| is_statement(text))
    }

    fn load_with(&self, more: &[String]) -> Result<Loaded, Failure> {
        let loaded = match (self.statement(), more) {
            (Some(first), _) => {
                let lines = [first].into_iter().chain(more.iter().map(String::as_str));
                let lines: Vec<_> = lines.map(str::trim).collect();
                self.inputs()?.read_statements(&lines.join(";\n"))?
            }
            (None, []) => self.read_file()?,
            (None, [second, ..]) => {
                return Err(Failure::Unsuitable(
                    format!(
                        "`{}` is taken for a file, so `{}` cannot follow it",
                        name(&self.path),
                        second.trim()
                    ),
                    Some(
                        "give one file, or statements that are each in quotes, such as \"x^2 = 2\"",
                    ),
                ));
            }
        };
        console::show_all(&loaded.warnings);
        Ok(loaded)
    }

    fn read_file(&self) -> Result<Loaded, Failure> {
        let language = self.language.map(|name| match name {
            LanguageName::Minibex => Language::Minibex,
            LanguageName::Realpaver => Language::RealPaver,
            LanguageName::Nl => Language::Nl,
        });
        let is_nl = (self.path.extension()).is_some_and(|x| x.eq_ignore_ascii_case("nl"));
        let is_plain = self.set.is_empty() && self.data.is_empty();
        if is_nl && is_plain && matches!(language, None | Some(Language::Nl)) {
            return nl_file(&self.path);
        }
        let (inputs, text) = (self.inputs()?, self.text()?);
        Ok(inputs.read_model(&name(&self.path), &text, language)?)
    }

    /// An expression with no comparison could be a file's name, so it is reported as one.
    fn text(&self) -> Result<Vec<u8>, Failure> {
        let is_like_an_expression = name(&self.path).contains(['^', '*', '(', '+']);
        bytes(&self.path).map_err(|failure| match self.path.exists() {
            false if is_like_an_expression => Failure::Unsuitable(
                failure.to_string(),
                Some(
                    "if this is no file, make it a statement: add `= 0`, or start with `minimize`",
                ),
            ),
            _ => failure,
        })
    }

    fn inputs(&self) -> Result<Inputs, Failure> {
        let mut inputs = Inputs::default();
        for (name, value) in &self.set {
            inputs.set(name, value);
        }
        for path in &self.data {
            if is_standard_input(path) && is_standard_input(&self.path) {
                let message = "only one of MODEL and --data can be standard input";
                return Err(Failure::Unsuitable(message.into(), None));
            }
            let file = name(path);
            for note in inputs.add_table(&file, &bytes(path)?)? {
                console::note(format_args!("{file}: {note}"));
            }
        }
        Ok(inputs)
    }
}

impl ModelArguments {
    /// Reads the model, and prints its warnings.
    pub fn load(&self) -> Result<Loaded, Failure> {
        self.first.load_with(&self.more)
    }

    /// The model's name in messages.
    pub fn name(&self) -> String {
        match self.first.statement() {
            Some(_) => "<statements>".into(),
            None => name(&self.first.path),
        }
    }

    /// The files that are read.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let paths = [&self.first.path].into_iter().chain(&self.first.data);
        paths.filter(|path| !is_standard_input(path))
    }
}
