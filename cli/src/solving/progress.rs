//! The progress bar, which shows only on a terminal.

use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use surebox_formats::results::Question;
use surebox_search::{Interval, Progress};

use super::{Gaps, Request};

const STEPS: f64 = 1000.0;

pub struct Bar {
    bar: ProgressBar,
    question: Question,
    gaps: Gaps,
    first_gap: OnceLock<f64>,
}

impl Bar {
    pub fn new(request: &Request) -> Self {
        // A hull is many short searches, of which no one share tells how far the whole has come.
        let template = match request.question {
            Question::Hull => "{elapsed:>4} {spinner} {wide_msg}",
            _ => "{elapsed:>4} [{bar:20}] {wide_msg}",
        };
        let style = ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS as u64)
            .with_style(style.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear);
        Self {
            bar,
            question: request.question,
            gaps: request.gaps,
            first_gap: OnceLock::new(),
        }
    }

    pub fn is_shown(&self) -> bool {
        !self.bar.is_hidden()
    }

    pub fn suspend(&self, print: impl FnOnce()) {
        self.bar.suspend(print);
    }

    pub fn update(&self, progress: &Progress) {
        let (share, state) = match (self.question, progress.objective) {
            (Question::Solutions, _) => {
                let percent = (progress.decided * 1000.0).floor() / 10.0;
                let state = format!("{percent:.1}% decided, {} proved", progress.solutions);
                (progress.decided, state)
            }
            (Question::Hull, _) => (0.0, "bounding the variables".into()),
            (_, Some(range)) if range.is_bounded() => (
                self.closed(range),
                format!("gap {:.1e} in {range:.6}", range.width()),
            ),
            _ => (0.0, "gap infinite".into()),
        };
        self.bar.set_position((share * STEPS) as u64);
        self.bar
            .set_message(format!("{state}, {} nodes", progress.nodes));
    }

    /// How far the gap has closed, on a logarithmic scale from the first finite one to the goal.
    fn closed(&self, range: Interval) -> f64 {
        let first = *self.first_gap.get_or_init(|| range.width());
        let goal = self.gaps.goal(range.mig()).max(f64::EPSILON * range.mag());
        ((first / range.width()).ln() / (first / goal).ln()).clamp(0.0, 1.0)
    }
}
