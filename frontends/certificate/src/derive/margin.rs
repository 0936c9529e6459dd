//! The room that a second derivation needs, since it rounds otherwise than the solver did.

use std::cell::LazyCell;

use surebox_formats::results::{Question, Results};
use surebox_narrow::{Interval, Model, Variable};
use surebox_search::{Kind, Region, Verification, Verifier};

use super::Stopper;

/// A side of an undecided box of a paving, or of a pending box, grows by this share of its width.
const SHARE: f64 = 1.0 / 1024.0;
/// It also grows by this share of its size, which covers rounding.
const ROUNDING: f64 = 1e-12;
/// About a root that may be multiple, rounding hides the square root of its own size.
const CLUSTER: f64 = 1e-7;
/// A box grows over states within this share of its size. Rounding hides less about a fourfold root.
const FURTHEST: f64 = 1e-3;
/// A proved box that the verifier cannot confirm is tried with these multiples of its width added.
const GROWTH: [f64; 2] = [1.0, 1e3];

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

/// A box whose sides have each moved out by `room(width, size)`, within the domains.
fn wider(model: &Model, region: &Region, kind: Kind, room: impl Fn(f64, f64) -> f64) -> Region {
    let side = |(&x, variable): (&Interval, &Variable)| {
        let room = match x.is_bounded() {
            _ if variable.is_integer() => 0.0,
            true => room(x.width(), x.mag()),
            false => room(0.0, x.mig()),
        };
        ((x + Interval::new(-room, room)).intersect(variable.domain())).hull(x)
    };
    Region::new(
        kind,
        region.bounds().iter().zip(model.variables()).map(side),
    )
}

/// A box about a proved one, whose claim the verifier confirms.
///
/// The solver proves its boxes on the rewritten model, in which more cancels. On the model as
/// written, rounding may blur an ill-conditioned root over more than its box.
fn confirmed(
    model: &Model,
    verifier: &mut Verifier,
    region: &Region,
    is_paving: bool,
) -> Option<Region> {
    let kind = region.kind();
    // In a paving a box may end just where the solutions do, which the steps cannot show.
    let padded = (is_paving && kind == Kind::Exists)
        .then(|| wider(model, region, kind, |_, size| ROUNDING * size.max(1.0)));
    let grown = GROWTH.iter().map(|factor| {
        wider(model, region, kind, |width, size| {
            factor * (width + f64::EPSILON * size)
        })
    });
    let mut tries = padded.into_iter().chain([region.clone()]).chain(grown);
    tries.find(|region| verifier.check(region) == Verification::Confirmed)
}

/// The result with its undecided boxes a little wider, and its other boxes as `verify` accepts them.
pub(super) fn with_wider_boxes(model: &Model, found: &Results, stop: Stopper<'_>) -> Results {
    if found.question() != Question::Solutions {
        return found.clone();
    }
    let is_paving = found.volume().is_some();
    let undecided = |region: &Region, kind| {
        wider(model, region, kind, |width, size| {
            match kind == Kind::Unknown && !is_paving {
                true => width + CLUSTER * size.max(1.0),
                false => SHARE * width + ROUNDING * size.max(1.0),
            }
        })
    };
    let mut verifier = LazyCell::new(|| Verifier::new(model).ok());
    let widen = |region: &Region| match region.kind() {
        Kind::Unique | Kind::Exists if stop().is_none() => (verifier.as_mut())
            .and_then(|verifier| confirmed(model, verifier, region, is_paving))
            .unwrap_or_else(|| undecided(region, Kind::Unknown)),
        kind if kind.is_proved() => region.clone(),
        kind => undecided(region, kind),
    };
    let regions = found.regions().iter().map(widen).collect();
    found.weakened(regions, None, found.stop())
}

/// The number of the box that is nearest to a state, if that is within the blur of a multiple root.
pub(super) fn nearest(regions: &[Region], state: &[Interval]) -> Option<usize> {
    let gap = |(&side, &x): (&Interval, &Interval)| (side - x).mag() / side.mig().max(1.0);
    let distance = |region: &Region| {
        region
            .bounds()
            .iter()
            .zip(state)
            .map(gap)
            .fold(0.0, f64::max)
    };
    let near = regions
        .iter()
        .map(distance)
        .enumerate()
        .filter(|x| x.1 <= FURTHEST);
    Some(near.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
}

/// A box that reaches well beyond a state, with as much of its claim as the verifier confirms.
pub(super) fn reaching(model: &Model, region: &Region, state: &[Interval]) -> Region {
    let hull = region
        .bounds()
        .iter()
        .zip(state)
        .map(|(side, x)| side.hull(*x));
    let hull = Region::new(region.kind(), hull);
    let far = wider(model, &hull, hull.kind(), |width, size| {
        2.0 * width + ROUNDING * size
    });
    // A side that holds the state's stays, or it would grow each time that another does.
    let side = |(k, &old): (usize, &Interval)| match state[k].is_subset(old) {
        true => old,
        false => far.bounds()[k],
    };
    let with = |kind| Region::new(kind, region.bounds().iter().enumerate().map(side));
    let mut verifier = Verifier::new(model)
        .ok()
        .filter(|_| region.kind().is_proved());
    let is_confirmed = |region: &Region| {
        (verifier.as_mut()).is_some_and(|x| x.check(region) == Verification::Confirmed)
    };
    let proved = [region.kind(), Kind::Exists]
        .map(with)
        .into_iter()
        .find(is_confirmed);
    proved.unwrap_or_else(|| with(Kind::Unknown))
}
