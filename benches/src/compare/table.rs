//! The times, their ratios to the baseline, and the table of both.

/// How a program did on a model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    /// It gave an answer.
    Finished {
        /// The median of its runs.
        seconds: f64,
        /// Whether it left no box undecided.
        is_proved: bool,
    },
    /// It met a limit.
    Unfinished,
    /// It crashed, or its output could not be read.
    Failed,
}

impl Time {
    pub(super) fn seconds(self) -> Option<f64> {
        if let Self::Finished { seconds, .. } = self {
            Some(seconds)
        } else {
            None
        }
    }
}

/// A program.
pub struct Column {
    /// Its title.
    pub name: String,
    /// Whether it counts towards the baseline. If none does, the first column is the baseline.
    pub is_peer: bool,
}

/// A model.
pub struct Row {
    /// Its title.
    pub name: String,
    /// One for each column.
    pub times: Vec<Time>,
    /// The failures and disagreements.
    pub faults: Vec<String>,
}

/// What a comparison measured.
pub struct Results {
    /// The programs.
    pub columns: Vec<Column>,
    /// The models.
    pub rows: Vec<Row>,
    /// The limit on one run, in seconds.
    pub timeout: f64,
    /// A model with a quicker baseline has no ratio.
    pub at_least: f64,
}

/// A speed-up. Where one side did not finish, the time limit stands for it, and this is a bound.
#[derive(Clone, Copy)]
struct Ratio {
    value: f64,
    is_at_least: bool,
    is_at_most: bool,
}

impl Ratio {
    fn text(self) -> String {
        let sign = match (self.is_at_least, self.is_at_most) {
            (false, false) => "",
            (true, false) => "≥ ",
            (false, true) => "≤ ",
            (true, true) => "≈ ",
        };
        format!("{sign}{}", digits(self.value))
    }
}

/// `None` if there is no number.
pub fn geometric_mean(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, logarithm) =
        numbers.fold((0.0, 0.0), |(count, sum), x| (count + 1.0, sum + x.ln()));
    (count > 0.0).then(|| f64::exp(logarithm / count))
}

/// Text that stays text in a cell of a Markdown table.
pub fn cell(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '|' | '*' | '_' | '`' | '[' | ']' | '<' | '>' | '&' | '~' | '$' => format!("\\{c}"),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

/// Three significant digits.
fn digits(x: f64) -> String {
    format!("{x:.*}", (2.0 - x.log10().floor()).clamp(0.0, 9.0) as usize)
}

fn join(cells: impl IntoIterator<Item = String>) -> String {
    format!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "))
}

impl Results {
    fn is_baseline(&self, column: usize) -> bool {
        self.columns[column].is_peer
            || (column == 0 && !self.columns.iter().any(|column| column.is_peer))
    }

    fn compared(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| !self.is_baseline(column))
    }

    fn ratio(&self, row: &Row, column: usize) -> Option<Ratio> {
        let baselines = || {
            (0..self.columns.len())
                .filter(|&column| self.is_baseline(column))
                .map(|column| row.times[column])
        };
        let (theirs, ours) = (
            baselines().filter_map(Time::seconds).reduce(f64::min),
            row.times[column].seconds(),
        );
        let has_failed =
            row.times[column] == Time::Failed || baselines().all(|time| time == Time::Failed);
        let baseline = theirs.unwrap_or(self.timeout);
        (!has_failed && theirs.or(ours).is_some() && baseline >= self.at_least).then(|| Ratio {
            value: baseline / ours.unwrap_or(self.timeout),
            is_at_least: theirs.is_none(),
            is_at_most: ours.is_none(),
        })
    }

    pub(super) fn line(&self, row: &Row) -> String {
        let times = row.times.iter().map(|time| match *time {
            Time::Finished { seconds, is_proved } => {
                digits(seconds) + if is_proved { "" } else { " †" }
            }
            Time::Unfinished => "–".into(),
            Time::Failed => "failed".into(),
        });
        let ratios = self
            .compared()
            .map(|column| self.ratio(row, column).map(Ratio::text).unwrap_or_default());
        let name = cell(&row.name) + if row.faults.is_empty() { "" } else { " ‡" };
        join([name].into_iter().chain(times).chain(ratios))
    }

    /// The table in Markdown, with its totals, its key and any faults.
    pub fn table(&self) -> String {
        let all = || 0..self.columns.len();
        let title = |column: usize, unit| format!("{} {unit}", cell(&self.columns[column].name));
        let titles: Vec<_> = all()
            .map(|column| title(column, "(s)"))
            .chain(self.compared().map(|column| title(column, "(×)")))
            .collect();
        let mut lines = vec![
            join(["Model".into()].into_iter().chain(titles.clone())),
            format!("| --- |{}", " ---: |".repeat(titles.len())),
        ];
        lines.extend(self.rows.iter().map(|row| self.line(row)));

        let ratios = |column| {
            self.rows
                .iter()
                .filter_map(move |row| self.ratio(row, column))
        };
        let finished = all().map(|column| {
            self.rows
                .iter()
                .filter_map(|row| row.times[column].seconds())
                .count()
        });
        let counts = finished.chain(self.compared().map(|column| ratios(column).count()));
        lines.push(join(
            [format!("**Models, of {}**", self.rows.len())]
                .into_iter()
                .chain(counts.map(|count| count.to_string())),
        ));
        let mut total = |name: &str, summary: &dyn Fn(usize) -> Option<Ratio>| {
            let cells = self
                .compared()
                .map(|column| summary(column).map(Ratio::text).unwrap_or_default());
            lines.push(join(
                [name.into()]
                    .into_iter()
                    .chain(all().map(|_| String::new()))
                    .chain(cells),
            ));
        };
        total("**Geometric mean**", &|column| {
            Some(Ratio {
                value: geometric_mean(ratios(column).map(|ratio| ratio.value))?,
                is_at_least: ratios(column).any(|ratio| ratio.is_at_least),
                is_at_most: ratios(column).any(|ratio| ratio.is_at_most),
            })
        });
        let is_bound = |ratio: &Ratio| ratio.is_at_least || ratio.is_at_most;
        if self
            .compared()
            .any(|column| ratios(column).any(|ratio| is_bound(&ratio)))
        {
            total("**Where both finish**", &|column| {
                let value = geometric_mean(
                    ratios(column)
                        .filter(|ratio| !is_bound(ratio))
                        .map(|ratio| ratio.value),
                )?;
                Some(Ratio {
                    value,
                    is_at_least: false,
                    is_at_most: false,
                })
            });
        }
        total("**Minimum**", &|column| {
            ratios(column).min_by(|a, b| a.value.total_cmp(&b.value))
        });

        let baseline = if self.columns.iter().any(|column| column.is_peer) {
            "the fastest peer on each model"
        } else {
            "the first column"
        };
        let floor = if self.at_least > 0.0 {
            format!(", where that takes at least {} s", self.at_least)
        } else {
            String::new()
        };
        lines.push(format!(
            "\nMedian wall-clock seconds of whole processes. × is the speed-up over {baseline}{floor}.\n\
             – did not finish in {} s, which then stands for its time in a ratio. † left something undecided.\n",
            self.timeout
        ));
        let faults: Vec<_> = self
            .rows
            .iter()
            .flat_map(|row| {
                row.faults
                    .iter()
                    .map(|fault| format!("- ‡ {}: {}", cell(&row.name), cell(fault)))
            })
            .collect();
        lines.push(if faults.is_empty() {
            "No two answers disagree.".into()
        } else {
            faults.join("\n")
        });
        lines.join("\n") + "\n"
    }
}
