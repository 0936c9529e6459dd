//! The room that a second derivation needs, since it rounds otherwise than the solver did.

use surebox_formats::results::{Question, Results};
use surebox_narrow::{Interval, Model, Variable};
use surebox_search::{Kind, Region};

/// A side of an undecided box of a paving, or of a pending box, grows by this share of its width.
const SHARE: f64 = 1.0 / 1024.0;
/// It also grows by this share of its size, which covers rounding.
const ROUNDING: f64 = 1e-12;
/// About a root that may be multiple, rounding hides the square root of its own size.
const CLUSTER: f64 = 1e-7;

/// When the bounds on an optimum are close enough.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gaps {
    pub(crate) relative: f64,
    pub(crate) absolute: f64,
}

impl Gaps {
    /// A lower bound just within the gap of the best value, and a little below the one in `range`.
    pub(super) fn loosened(self, range: Interval) -> f64 {
        let size = if range.is_bounded() {
            range.hi()
        } else {
            range.lo()
        }
        .abs();
        let gap = (self.absolute).max(self.relative * size / (1.0 + self.relative));
        let below = range.lo() - (SHARE * gap).max(ROUNDING * size);
        below.min(range.hi() - 0.99 * gap).max(f64::NEG_INFINITY)
    }
}

/// The result with its undecided boxes a little wider, within the domains.
pub(super) fn with_wider_boxes(model: &Model, found: &Results) -> Results {
    let widen = |region: &Region| {
        let is_cluster = region.kind() == Kind::Unknown && found.volume().is_none();
        let side = |(&x, variable): (&Interval, &Variable)| {
            let (width, size) = if x.is_bounded() {
                (x.width(), x.mag())
            } else {
                (0.0, x.mig())
            };
            let room = match is_cluster {
                true => width + CLUSTER * size.max(1.0),
                false => SHARE * width + ROUNDING * size.max(1.0),
            };
            match region.kind().is_proved() || variable.is_integer() {
                true => x,
                false => (x + Interval::new(-room, room))
                    .intersect(variable.domain())
                    .hull(x),
            }
        };
        Region::new(
            region.kind(),
            region.bounds().iter().zip(model.variables()).map(side),
        )
    };
    match found.question() {
        Question::Solutions => found.weakened(
            found.regions().iter().map(widen).collect(),
            None,
            found.stop(),
        ),
        _ => found.clone(),
    }
}
