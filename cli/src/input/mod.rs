//! Files named on the command line, where `-` is standard input.

mod model;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use surebox_formats::{Loaded, Matrix, NlNames, limits, read_matrix, read_nl};

use crate::console;
use crate::exit::Failure;
pub use model::{ModelArguments, ModelFile, is_statement, to_optimize};

/// The name of a file in messages.
pub fn name(path: &Path) -> String {
    if is_standard_input(path) {
        "<stdin>".into()
    } else {
        path.display().to_string()
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The same path for every way of naming a file, which need not exist.
pub fn resolve(path: &Path) -> PathBuf {
    let in_its_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        Some(
            absolute
                .parent()?
                .canonicalize()
                .ok()?
                .join(absolute.file_name()?),
        )
    };
    path.canonicalize()
        .ok()
        .or_else(in_its_folder)
        .unwrap_or(path.into())
}

/// The file's bytes; of one that is too large, just enough for a reader to refuse it.
pub fn bytes(path: &Path) -> Result<Vec<u8>, Failure> {
    let most = limits::FILE_BYTES as u64 + 1;
    let read = || {
        let mut bytes = Vec::new();
        if is_standard_input(path) {
            io::stdin().take(most).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            bytes.reserve_exact(file.metadata()?.len().min(most) as usize);
            file.take(most).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    read().map_err(|error| Failure::Read(name(path), error))
}

pub fn matrix(path: &Path) -> Result<Matrix, Failure> {
    let matrix = read_matrix(&name(path), &bytes(path)?)?;
    console::show_all(matrix.warnings());
    for part in matrix.passed_over() {
        console::note(format_args!("{}: passed over {part}", name(path)));
    }
    Ok(matrix)
}

/// An `.nl` file, with the names in any `.col` and `.row` files beside it.
pub fn nl_file(path: &Path) -> Result<Loaded, Failure> {
    let beside = |extension: &str| {
        let path = path.with_extension(extension);
        let file = || Ok::<_, Failure>((name(&path), bytes(&path)?));
        path.is_file().then(file).transpose()
    };
    let (model, columns, rows) = (bytes(path)?, beside("col")?, beside("row")?);
    let [variables, constraints] =
        [&columns, &rows].map(|file| file.as_ref().map(|(name, bytes)| (&name[..], &bytes[..])));
    Ok(read_nl(
        &name(path),
        &model,
        NlNames {
            variables,
            constraints,
        },
    )?)
}
