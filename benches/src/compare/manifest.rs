//! Lists of models to run.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

/// A model, and what to do with it.
pub struct Case {
    /// Its file.
    pub model: PathBuf,
    /// Whether to optimise it, and not to solve it.
    pub optimize: bool,
}

#[derive(serde::Deserialize)]
struct Line {
    args: Vec<String>,
}

impl Case {
    /// Reads a manifest: JSON Lines such as `{"args": ["solve", "a.mbx"]}`, with paths from its folder.
    pub fn read_all(manifest: &Path) -> Result<Vec<Self>> {
        let name = manifest.display().to_string();
        let bytes = fs::read(manifest).with_context(|| format!("cannot read {name}"))?;
        let read = |line: &str| {
            let Line { args } = serde_json::from_str(line)?;
            let (optimize, model) = match &args[..] {
                [command, model] if command == "solve" || command == "optimize" => {
                    (command == "optimize", model)
                }
                _ => {
                    bail!("\"args\" must be \"solve\" or \"optimize\" and a model, with no options")
                }
            };
            let model = manifest.parent().unwrap_or(manifest).join(model);
            ensure!(model.is_file(), "there is no file {}", model.display());
            Ok(Self { model, optimize })
        };
        let text = surebox_formats::decode(&name, &bytes)?;
        let lines = text
            .lines()
            .zip(1..)
            .filter(|(line, _)| !line.trim().is_empty());
        lines
            .map(|(line, number)| read(line).with_context(|| format!("{name}:{number}")))
            .collect()
    }

    pub(super) fn command(&self) -> &'static str {
        if self.optimize { "optimize" } else { "solve" }
    }
}
