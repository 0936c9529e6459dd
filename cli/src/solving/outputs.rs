//! The options that say where a result goes, and in what form.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use surebox_formats::results::Results;
use surebox_search::{Model, Report};

use crate::console::Output;
use crate::exit::Failure;
use crate::options::Options;
use crate::plot::{self, Axes};
use crate::report::text::count;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Outputs {
    /// List every box, however many there are
    #[arg(long)]
    all: bool,

    /// The most significant digits to show
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = clap::value_parser!(u8).range(1..=17))]
    digits: u8,

    /// Show the time, and what each contractor gained and cost
    #[arg(long)]
    pub stats: bool,

    /// Also write the boxes as CSV
    #[arg(long, value_name = "FILE", value_parser = file)]
    csv: Option<PathBuf>,

    /// Also draw the boxes as SVG; for one variable, with the function
    #[arg(long, value_name = "FILE", value_parser = picture)]
    plot: Option<PathBuf>,

    /// The variable along the plot [default: the first]
    #[arg(long, value_name = "NAME", requires = "plot")]
    plot_x: Option<String>,

    /// The variable up the plot [default: the next]
    #[arg(long, value_name = "NAME", requires = "plot")]
    plot_y: Option<String>,
}

pub fn file(text: &str) -> Result<PathBuf, &'static str> {
    match text {
        "" | "-" => Err("expected the name of a file; standard output has the report"),
        _ => Ok(text.into()),
    }
}

fn picture(text: &str) -> Result<PathBuf, &'static str> {
    let path = file(text)?;
    match path.extension() {
        Some(other) if !other.eq_ignore_ascii_case("svg") => Err("a plot is SVG, so name it *.svg"),
        _ => Ok(path),
    }
}

impl Outputs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.csv.iter().chain(&self.plot)
    }

    /// Finds now what would fail after the search.
    pub fn prepare(&self, model: &Model) -> Result<Option<Axes>, Failure> {
        let axes = (self.plot.as_ref())
            .map(|_| Axes::choose(model, self.plot_x.as_deref(), self.plot_y.as_deref()))
            .transpose()?;
        for path in self.paths() {
            check_writable(path).map_err(|error| Failure::save(path, error))?;
        }
        Ok(axes)
    }

    pub fn write_files(
        &self,
        model: &Model,
        results: &Results,
        axes: Option<Axes>,
    ) -> Vec<Result<(), Failure>> {
        let csv = (self.csv.as_ref()).map(|path| write_file(path, |out| results.write_csv(out)));
        let plot = (self.plot.as_ref().zip(axes))
            .map(|(path, axes)| write_file(path, |out| plot::write(out, model, results, axes)));
        csv.into_iter().chain(plot).collect()
    }

    pub fn print(
        &self,
        results: &Results,
        report: &Report,
        options: &Options,
        out: &mut Output,
    ) -> Result<(), Failure> {
        if options.json {
            results.write_json(&mut *out)?;
        } else {
            write!(
                out,
                "{}",
                results.text().digits(self.digits.into()).all(self.all)
            )?;
        }
        if self.stats {
            let nodes = count(report.nodes() as usize, "node", "nodes");
            let table = format!(
                "{nodes} in {:.3} s\n{}",
                results.seconds(),
                report.contractors()
            );
            if options.json {
                write!(io::stderr(), "{table}")?;
            } else {
                write!(out, "\n{table}")?;
            }
        }
        Ok(())
    }
}

/// Leaves the file as it was, or absent.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match File::create_new(path) {
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() != ErrorKind::AlreadyExists => Err(error),
        // Opening and closing a named pipe would end its reader's input.
        Err(_) if !path.is_file() && !path.is_dir() => Ok(()),
        Err(_) => File::options().append(true).open(path).map(drop),
    }
}

pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), Failure> {
    let written = File::create(path).map(BufWriter::new).and_then(|mut out| {
        write(&mut out)?;
        out.flush()
    });
    written.map_err(|error| Failure::save(path, error))
}
