//! What `surebox.Result` is built on.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use surebox_formats::results;
use surebox_interval_core::DefaultMode;
use surebox_search::Stop;

use crate::interval::Interval;
use crate::refuse;

#[pyclass(frozen, module = "surebox._core")]
pub struct Results(pub results::Results);

/// The lower and the upper bound of each interval, as native doubles for NumPy.
pub fn doubles<'py, 'a>(
    py: Python<'py>,
    intervals: impl IntoIterator<Item = &'a surebox_narrow::Interval>,
) -> Bound<'py, PyByteArray> {
    let _mode = DefaultMode::enter();
    let bounds = intervals
        .into_iter()
        .flat_map(|x| [x.lo() + 0.0, x.hi() + 0.0]);
    PyByteArray::new(py, &bounds.flat_map(f64::to_ne_bytes).collect::<Vec<_>>())
}

#[pymethods]
impl Results {
    #[new]
    fn new(json: &str) -> PyResult<Self> {
        let _mode = DefaultMode::enter();
        serde_json::from_str(json).map(Self).map_err(refuse)
    }

    fn __getnewargs__(&self) -> PyResult<(String,)> {
        Ok((self.json()?,))
    }

    /// A copy with the time and the stop of a search that was made in several runs.
    fn spanning(&self, seconds: f64, reason: Option<&str>) -> Self {
        let stop = match reason {
            None => Stop::Complete,
            Some("time") => Stop::Time,
            Some("nodes") => Stop::Nodes,
            Some("solutions") => Stop::Solutions,
            Some("memory") => Stop::Memory,
            Some(_) => Stop::Cancelled,
        };
        Self(self.0.clone().spanning(seconds, stop))
    }

    fn reason(&self) -> Option<&str> {
        self.0.reason()
    }

    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    fn kinds(&self) -> Vec<&str> {
        self.0
            .regions()
            .iter()
            .map(|region| region.kind().name())
            .collect()
    }

    fn boxes(&self) -> Vec<Vec<Interval>> {
        let regions = self.0.regions().iter();
        regions
            .map(|region| region.bounds().iter().copied().map(Interval).collect())
            .collect()
    }

    fn bounds<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        doubles(
            py,
            self.0
                .regions()
                .iter()
                .flat_map(|region| region.bounds().iter()),
        )
    }

    fn objective(&self) -> Option<Interval> {
        self.0.objective().map(Interval)
    }

    fn is_unbounded(&self) -> bool {
        self.0.is_unbounded()
    }

    fn volume(&self) -> Option<Interval> {
        self.0.volume().map(Interval)
    }

    fn nodes(&self) -> u64 {
        self.0.nodes()
    }

    fn seconds(&self) -> f64 {
        self.0.seconds()
    }

    fn text(&self) -> String {
        self.0.text().to_string()
    }

    /// The first `rows` boxes as the report shows them, cut to `columns` variables.
    fn cells(&self, rows: usize, columns: usize) -> Vec<Vec<String>> {
        let _mode = DefaultMode::enter();
        let cell = |&x| results::certain_digits(x, 15).unwrap_or_else(|| format!("{x:.8}"));
        let regions = self.0.regions().iter().take(rows);
        regions
            .map(|region| region.bounds().iter().take(columns).map(cell).collect())
            .collect()
    }

    fn json(&self) -> PyResult<String> {
        let _mode = DefaultMode::enter();
        serde_json::to_string(&self.0).map_err(refuse)
    }

    fn csv(&self) -> PyResult<String> {
        let mut bytes = Vec::new();
        self.0.write_csv(&mut bytes)?;
        String::from_utf8(bytes).map_err(refuse)
    }
}
