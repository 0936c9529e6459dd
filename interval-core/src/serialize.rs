//! An interval is `[lo, hi]` with `"-inf"` and `"inf"` as strings, or `null` when empty.

use crate::interval::INF;
use crate::{DefaultMode, Interval};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Serialize, Deserialize)]
enum Infinity {
    #[serde(rename = "-inf")]
    Negative,
    #[serde(rename = "inf")]
    Positive,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a bound must be a number, \"-inf\" or \"inf\"")]
enum Bound {
    Finite(f64),
    Infinite(Infinity),
}

impl From<f64> for Bound {
    fn from(bound: f64) -> Self {
        match bound {
            INF => Self::Infinite(Infinity::Positive),
            f64::NEG_INFINITY => Self::Infinite(Infinity::Negative),
            // Adding 0 turns -0 into 0.
            _ => Self::Finite(bound + 0.0),
        }
    }
}

impl From<Bound> for f64 {
    fn from(bound: Bound) -> Self {
        match bound {
            Bound::Finite(value) => value,
            Bound::Infinite(Infinity::Negative) => -INF,
            Bound::Infinite(Infinity::Positive) => INF,
        }
    }
}

impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let _mode = DefaultMode::enter();
        let bounds = (!self.is_empty()).then(|| [self.lo, self.hi].map(Bound::from));
        bounds.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let _mode = DefaultMode::enter();
        match Option::<[Bound; 2]>::deserialize(deserializer)? {
            Some([lo, hi]) => Self::try_new(lo.into(), hi.into()).map_err(de::Error::custom),
            None => Ok(Self::EMPTY),
        }
    }
}
