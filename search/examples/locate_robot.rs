//! Locates a robot from its ranges to beacons, when some of the ranges are simply wrong.

use surebox_interval_core::reverse;
use surebox_propagate::combinator::RelaxedIntersection;
use surebox_propagate::{Context, Contractor, Engine, Inconsistent, Stopping};
use surebox_search::{Error, Interval, IntervalBox, Search};

/// Each beacon's place, and the range measured to it, in metres. The robot is at (4, 3); an echo
/// has lengthened the third range, and a passer-by has shortened the sixth.
const READINGS: [([f64; 2], f64); 7] = [
    ([0.0, 0.0], 5.04),
    ([10.0, 0.0], 6.66),
    ([10.0, 10.0], 13.5),
    ([0.0, 10.0], 8.11),
    ([5.0, 12.0], 9.01),
    ([-3.0, 5.0], 2.4),
    ([12.0, 4.0], 8.1),
];
const ACCURACY: f64 = 0.1;

/// The position, in variables 0 and 1, is at this distance from a beacon.
#[derive(Clone)]
struct Range {
    beacon: [f64; 2],
    distance: Interval,
}

impl Contractor<Interval> for Range {
    fn variables(&self) -> &[usize] {
        &[0, 1]
    }

    fn contract(&mut self, context: &mut Context<'_, Interval>) -> Result<(), Inconsistent> {
        for (axis, other) in [(0, 1), (1, 0)] {
            let [along, across] = [axis, other].map(|i| *context.get(i) - self.beacon[i]);
            let offset = reverse::sqr(self.distance.sqr() - across.sqr(), along);
            context.narrow(axis, offset + self.beacon[axis])?;
        }
        Ok(())
    }
}

/// A box that holds every position at which at most `outliers` of the readings are wrong.
fn locate(outliers: usize) -> Result<Option<IntervalBox>, Error> {
    let ranges = READINGS.map(|(beacon, measured)| Range {
        beacon,
        distance: Interval::new(-ACCURACY, ACCURACY) + measured,
    });
    let mut engine = Engine::new().with_stopping(Stopping::fixpoint().relative_progress(0.1));
    engine.add(RelaxedIntersection::new(ranges, outliers));
    let outcome = Search::new(engine, vec![Interval::new(-50.0, 50.0); 2])
        .eps(0.01)
        .run()?;
    let boxes = outcome.solutions.into_iter().map(IntervalBox::from_iter);
    Ok(boxes.reduce(|hull, next| hull.hull(&next)))
}

fn main() -> Result<(), Error> {
    for outliers in 0..=3 {
        let position = locate(outliers)?;
        match &position {
            None => println!("with {outliers} wrong: impossible"),
            Some(place) => println!(
                "with {outliers} wrong: x in {:.3}, y in {:.3}",
                place[0], place[1]
            ),
        }
        assert_eq!(
            position.is_some_and(|place| place.contains(&[4.0, 3.0])),
            outliers >= 2
        );
    }
    Ok(())
}
