//! Standard output for results, and standard error for everything else.
//!
//! Nothing here uses `println!`, which panics on a closed pipe or a full disk.

use std::io::{self, BufWriter, Stdout, Write};

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme, MietteDiagnostic, Severity};

/// It holds no lock, so that a thread which ends the process can have the last word.
pub type Output = BufWriter<Stdout>;

pub fn results() -> Output {
    BufWriter::with_capacity(1 << 16, io::stdout())
}

/// Prints an error or a warning, quoting its line if it has one.
pub fn show(diagnostic: &dyn Diagnostic) {
    // The default theme has colour only on a terminal, and heeds NO_COLOR.
    let mut theme = GraphicalTheme::default();
    theme.characters.error = "error:".into();
    theme.characters.warning = "warning:".into();
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    let mut text = String::new();
    if handler.render_report(&mut text, diagnostic).is_err() {
        text = diagnostic.to_string();
    }
    // If standard error fails there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{}", text.trim());
}

pub fn warn(message: impl std::fmt::Display) {
    show(&MietteDiagnostic::new(message.to_string()).with_severity(Severity::Warning));
}

/// Says how the input was understood.
pub fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "note: {message}");
}

pub fn show_all<'a>(warnings: impl IntoIterator<Item = &'a surebox_formats::Warning>) {
    warnings.into_iter().for_each(|warning| show(warning));
}
