//! Constructive interval disjunction (Trombettoni and Chabert).

use crate::{BoxContext, Effect, Inconsistent, Purpose, Stage};

/// Tuning: it ends after about this many dimensions in a row that each take off less than `GAIN`,
/// which is a sum of shares of the dimensions' widths.
const PATIENCE: usize = 8;
const GAIN: f64 = 0.3;
/// Tuning: a dimension's record is a mean of such sums, in which the latest has the weight `RECENCY`
/// and none counts for more than `MOST`. Below `WORTHWHILE` it is passed over, and rises by `REST`.
const RECENCY: f64 = 0.3;
const MOST: f64 = 2.0;
const WORTHWHILE: f64 = 0.3;
const REST: f64 = 0.03;
/// Tuning: a dimension of less than this relative width is left to Newton's method.
const NARROWEST: f64 = 1e-10;

/// Shaves the dimensions in the order of their impact, while that keeps gaining. It mostly passes over
/// those that have gained little of late.
#[derive(Clone, Debug, Default)]
pub struct Shaving {
    order: Vec<(f64, usize)>,
    records: Vec<f64>,
}

impl Stage for Shaving {
    fn name(&self) -> &str {
        "shaving"
    }

    fn run(&mut self, context: &mut BoxContext<'_>) -> Result<Effect, Inconsistent> {
        let impacts = context.impacts()?.iter().copied().zip(0..);
        self.order.clear();
        self.order
            .extend(impacts.filter(|(impact, _)| *impact > 0.0));
        self.order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        // A paving, and the last look at a box, must not depend on what the thread has seen before.
        let learns = context.purpose() != Purpose::Pave && !context.is_last_chance();
        self.records.resize(context.dimensions().len(), MOST);
        let (patience, mut idle) = (PATIENCE + self.order.len() / 10, 0);
        for &(_, dimension) in &self.order {
            if idle >= patience || context.is_interrupted() {
                break;
            }
            let range = context.dimensions()[dimension];
            if range.width() <= NARROWEST * range.mag().min(1e300) {
                continue;
            }
            let record = &mut self.records[dimension];
            if learns && *record < WORTHWHILE {
                *record += REST;
                continue;
            }
            let lost = context.shave(dimension);
            *record += RECENCY * (lost.map_or(MOST, |lost| lost.min(MOST)) - *record);
            idle = if lost? > GAIN { 0 } else { idle + 1 };
        }
        Ok(Effect::Ran)
    }
}
