//! The layout of the JSON.

use std::borrow::Cow;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use surebox_narrow::{Interval, Sense};
use surebox_search::{Kind, Region, Stop};

use super::{Question, Results, Why};
use crate::error::{count, shorten};

const FORMAT: u32 = 1;

const REASONS: [(Stop, &str); 5] = [
    (Stop::Time, "time"),
    (Stop::Nodes, "nodes"),
    (Stop::Solutions, "solutions"),
    (Stop::Memory, "memory"),
    (Stop::Cancelled, "cancelled"),
];

pub(super) fn reason(stop: Stop) -> Option<&'static str> {
    let known = REASONS.iter().find(|(known, _)| *known == stop);
    (stop != Stop::Complete).then(|| known.map_or("cancelled", |(_, name)| name))
}

/// Fields that it does not know are ignored, since the layout may grow within one format.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "a result of solve or optimize, which starts with `{`")]
struct Document<'a> {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Cow<'a, str>>,
    variables: Cow<'a, [String]>,
    #[serde(with = "boxes")]
    boxes: Cow<'a, [Region]>,
    #[serde(default, skip_serializing_if = "is_false")]
    hull: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    volume: Option<Interval>,
    /// `null`, the empty interval, says that no point is feasible.
    #[serde(
        default,
        deserialize_with = "present",
        skip_serializing_if = "Option::is_none"
    )]
    objective: Option<Interval>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sense: Option<Direction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unbounded: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    eq_tolerance: Option<f64>,
    #[serde(default, skip_serializing_if = "is_false")]
    stalled: bool,
    #[serde(default, skip_serializing_if = "<[Why]>::is_empty")]
    why: Cow<'a, [Why]>,
    #[serde(default)]
    stats: Stats,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Complete,
    Stopped,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Direction {
    Minimize,
    Maximize,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Stats {
    nodes: u64,
    seconds: f64,
}

fn is_false(flag: &bool) -> bool {
    !flag
}

fn present<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Interval>, D::Error> {
    Interval::deserialize(input).map(Some)
}

fn known_format<'de, D: Deserializer<'de>>(input: D) -> Result<u32, D::Error> {
    match u32::deserialize(input)? {
        FORMAT => Ok(FORMAT),
        other => Err(D::Error::custom(format!(
            "the result has format {other}, and this Surebox reads format {FORMAT}"
        ))),
    }
}

mod boxes {
    use super::*;

    #[derive(Serialize, Deserialize)]
    #[serde(expecting = "a box, with its kind and bounds")]
    struct Entry<'a> {
        #[serde(serialize_with = "write_kind", deserialize_with = "read_kind")]
        kind: Kind,
        #[serde(deserialize_with = "read_bounds")]
        bounds: Cow<'a, [Interval]>,
    }

    fn write_kind<S: Serializer>(kind: &Kind, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(kind.name())
    }

    fn read_kind<'de, D: Deserializer<'de>>(input: D) -> Result<Kind, D::Error> {
        let name = shorten(&String::deserialize(input)?);
        let distance = |kind: &&Kind| strsim::damerau_levenshtein(kind.name(), &name);
        match Kind::ALL.iter().min_by_key(distance) {
            Some(kind) if kind.name() == name => Ok(*kind),
            Some(kind) if distance(&kind) <= 2 => Err(D::Error::custom(format!(
                "unknown kind `{name}`; did you mean `{}`?",
                kind.name()
            ))),
            _ => Err(D::Error::custom(format!("unknown kind `{name}`"))),
        }
    }

    fn read_bounds<'de, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Cow<'static, [Interval]>, D::Error> {
        let bounds = Vec::<Interval>::deserialize(input)?;
        if bounds.iter().any(|x| x.is_empty()) {
            return Err(D::Error::custom("a box has `null` in place of two bounds"));
        }
        Ok(bounds.into())
    }

    pub(super) fn serialize<S: Serializer>(regions: &[Region], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(regions.iter().map(|region| Entry {
            kind: region.kind(),
            bounds: region.bounds()[..].into(),
        }))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Cow<'static, [Region]>, D::Error> {
        let entries = Vec::<Entry<'_>>::deserialize(input)?.into_iter();
        Ok(entries
            .map(|entry| Region::new(entry.kind, entry.bounds.into_owned()))
            .collect())
    }
}

impl Serialize for Results {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let eq_tolerance = match self.question {
            Question::Optimum { tolerance } => Some(tolerance),
            Question::Solutions | Question::Hull => None,
        };
        let document = Document {
            format: FORMAT,
            status: if self.stop == Stop::Complete {
                Status::Complete
            } else {
                Status::Stopped
            },
            reason: self.reason().map(Cow::from),
            variables: self.variables[..].into(),
            boxes: self.regions[..].into(),
            hull: self.question == Question::Hull,
            volume: self.volume,
            objective: eq_tolerance.map(|_| self.objective.unwrap_or(Interval::EMPTY)),
            sense: self.sense.map(|sense| match sense {
                Sense::Minimize => Direction::Minimize,
                Sense::Maximize => Direction::Maximize,
            }),
            unbounded: eq_tolerance.map(|_| self.is_unbounded),
            eq_tolerance,
            stalled: self.has_stalled,
            why: self.why[..].into(),
            stats: Stats {
                nodes: self.nodes,
                seconds: self.seconds,
            },
        };
        document.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Results {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Document::deserialize(input)?
            .into_results()
            .map_err(D::Error::custom)
    }
}

impl Document<'_> {
    fn into_results(self) -> Result<Results, String> {
        /// The solver's default, which applies to a result that states none.
        const TOLERANCE: f64 = 1e-8;
        let variables = self.variables.len();
        if let Some(place) = self
            .boxes
            .iter()
            .position(|x| x.bounds().len() != variables)
        {
            return Err(format!(
                "box {} has {} of bounds, for {}",
                place + 1,
                count(self.boxes[place].bounds().len(), "pair"),
                count(variables, "variable"),
            ));
        }
        let question = match (self.objective, self.eq_tolerance.unwrap_or(TOLERANCE)) {
            (Some(_), ..0.0) => return Err("`eq_tolerance` is negative".into()),
            (Some(_), _) if self.boxes.len() > 1 => {
                return Err("a result with an `objective` has at most one box".into());
            }
            (Some(_), tolerance) => Question::Optimum { tolerance },
            (None, _) if self.sense.is_some() => return Err("missing field `objective`".into()),
            (None, _) if self.hull => Question::Hull,
            (None, _) => Question::Solutions,
        };
        let reason = REASONS
            .iter()
            .find(|(_, name)| Some(*name) == self.reason.as_deref());
        Ok(Results {
            question,
            stop: match self.status {
                Status::Complete => Stop::Complete,
                Status::Stopped => reason.map_or(Stop::Cancelled, |(stop, _)| *stop),
            },
            variables: self.variables.into_owned(),
            regions: self.boxes.into_owned(),
            volume: self.volume,
            sense: self.sense.map(|direction| match direction {
                Direction::Minimize => Sense::Minimize,
                Direction::Maximize => Sense::Maximize,
            }),
            objective: self.objective.filter(|range| !range.is_empty()),
            is_unbounded: self.unbounded.unwrap_or(false),
            has_stalled: self.stalled,
            why: self.why.into_owned(),
            nodes: self.stats.nodes,
            seconds: self.stats.seconds,
        })
    }
}
