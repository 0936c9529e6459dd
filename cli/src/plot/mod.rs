//! The boxes as an SVG picture, projected on two variables, or for one with its function.
//!
//! The kinds differ in lightness, texture and marker, so that colour is never the only cue.

mod graph;
mod scale;
mod shapes;

use std::io::{self, Write};

use surebox_formats::results::Results;
use surebox_search::{Interval, Kind, Model};

use crate::exit::Failure;
use graph::Graph;
use scale::Scale;
use shapes::{Rectangle, Shapes};

/// The frame's width and greatest height, and the margins to its left and above it, in pixels.
const SIDE: f64 = 560.0;
const LEFT: f64 = 110.0;
const TOP: f64 = 20.0;
const LEGEND: f64 = 220.0;

/// The variables to draw. A model with one variable has no second.
#[derive(Clone, Copy)]
pub struct Axes {
    x: usize,
    y: Option<usize>,
}

impl Axes {
    pub fn choose(model: &Model, x: Option<&str>, y: Option<&str>) -> Result<Self, Failure> {
        let [x, y] = [x, y].map(|name| name.map(|name| find(model, name)).transpose());
        let (x, y) = (x?, y?);
        let other_than = |taken| (0..model.variables().len()).find(|&index| Some(index) != taken);
        match x.or_else(|| other_than(y)) {
            Some(x) if Some(x) != y => Ok(Self {
                x,
                y: y.or_else(|| other_than(Some(x))),
            }),
            _ => Err(Failure::Unsuitable(
                "each axis of a plot needs a variable of its own".into(),
                None,
            )),
        }
    }
}

fn find(model: &Model, wanted: &str) -> Result<usize, Failure> {
    let wanted = wanted.replace(' ', "");
    let names = || model.variables().iter().map(|variable| variable.name());
    names().position(|name| name == wanted).ok_or_else(|| {
        let nearest = names().min_by_key(|name| strsim::damerau_levenshtein(name, &wanted));
        let suggestion = nearest.map_or(String::new(), |name| format!("; did you mean `{name}`?"));
        Failure::Unsuitable(
            format!("cannot plot `{wanted}`: the model has no such variable{suggestion}"),
            None,
        )
    })
}

struct Style {
    kind: Kind,
    meaning: &'static str,
    fill: &'static str,
    edge: &'static str,
    /// A path about the origin, for a box too small to see.
    marker: &'static str,
}

/// From the bottom layer to the top: where projections overlap, the stronger claim shows.
const STYLES: [Style; 5] = [
    Style {
        kind: Kind::Pending,
        meaning: "not yet explored",
        fill: "url(#hatched)",
        edge: "#888",
        marker: "M-4-4h8v8h-8z",
    },
    Style {
        kind: Kind::Unknown,
        meaning: "undecided",
        fill: "#fdd27a",
        edge: "#c98a00",
        marker: "M0-6l6 10h-12z",
    },
    Style {
        kind: Kind::Exists,
        meaning: "at least one solution",
        fill: "url(#dotted)",
        edge: "#006b4d",
        marker: "M0-6l6 6l-6 6l-6-6z",
    },
    Style {
        kind: Kind::Inner,
        meaning: "every point a solution",
        fill: "#1a5a96",
        edge: "#7fa8d1",
        marker: "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
    },
    Style {
        kind: Kind::Unique,
        meaning: "exactly one solution",
        fill: "#000",
        edge: "#000",
        marker: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
    },
];

const PATTERNS: &str = r##"<pattern id="hatched" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path d="M0 0h6v6h-6z" fill="#f4f4f4"/><path d="M3 0v6" stroke="#999"/></pattern>
<pattern id="dotted" width="5" height="5" patternUnits="userSpaceOnUse"><path d="M0 0h5v5h-5z" fill="#3fb68f"/><circle cx="2.5" cy="2.5" r=".9" fill="#003d2b"/></pattern>"##;

/// What runs up the picture.
enum Upward {
    Variable(usize, Scale),
    Function(Graph),
    Nothing,
}

struct Frame {
    along: usize,
    x: Scale,
    upward: Upward,
    height: f64,
}

impl Frame {
    fn new(model: &Model, results: &Results, axes: Axes) -> Self {
        let sides = |variable: usize| results.regions().iter().map(move |x| x.bounds()[variable]);
        let mut x = Scale::around(sides(axes.x), SIDE);
        let (upward, height) = match axes.y {
            Some(y) => (Upward::Variable(y, Scale::around(sides(y), SIDE)), SIDE),
            None => match Graph::new(model, results, &mut x) {
                Some(graph) => (Upward::Function(graph), graph::HEIGHT),
                None => (Upward::Nothing, 60.0),
            },
        };
        Self {
            along: axes.x,
            x,
            upward,
            height,
        }
    }

    fn place(&self, bounds: &[Interval]) -> Rectangle {
        let [left, right] = self.x.span(bounds[self.along]);
        let reach = if right - left < shapes::VISIBLE {
            0.0
        } else {
            12.0
        };
        let about = |level: f64| [level - reach, level + reach];
        let [low, high] = match &self.upward {
            Upward::Variable(variable, scale) => scale.span(bounds[*variable]),
            Upward::Function(graph) => about(graph.level),
            Upward::Nothing => about(30.0),
        };
        Rectangle {
            left,
            right,
            top: self.height - high,
            bottom: self.height - low,
        }
    }

    fn write_axes(&self, out: &mut impl Write, names: &[String]) -> io::Result<()> {
        let height = self.height;
        for (at, label) in self.x.ticks() {
            writeln!(
                out,
                r##"<path d="M{at:.1} 0V{height}" stroke="#e6e6e6"/><path d="M{at:.1} {height}v5" stroke="#000"/><text x="{at:.1}" y="{}" text-anchor="middle">{label}</text>"##,
                height + 20.0
            )?;
        }
        writeln!(
            out,
            r#"<text x="{}" y="{}" text-anchor="middle" font-size="15">{}</text>"#,
            SIDE / 2.0,
            height + 44.0,
            escape(&names[self.along])
        )?;
        let (scale, name) = match &self.upward {
            Upward::Variable(variable, scale) => (scale, names[*variable].as_str()),
            Upward::Function(graph) => (&graph.scale, graph.title),
            Upward::Nothing => return Ok(()),
        };
        let ticks = scale.ticks();
        let longest = ticks
            .iter()
            .map(|(_, label)| label.len())
            .max()
            .unwrap_or(0);
        for (at, label) in ticks {
            let at = height - at;
            writeln!(
                out,
                r##"<path d="M0 {at:.1}H{SIDE}" stroke="#e6e6e6"/><path d="M0 {at:.1}h-5" stroke="#000"/><text x="-8" y="{:.1}" text-anchor="end">{label}</text>"##,
                at + 4.0
            )?;
        }
        let offset = (22.0 + 7.0 * longest as f64).min(LEFT - 14.0);
        writeln!(
            out,
            r#"<text transform="translate(-{offset} {}) rotate(-90)" text-anchor="middle" font-size="15">{}</text>"#,
            height / 2.0,
            escape(name)
        )
    }
}

fn escape(text: &str) -> String {
    let printable: String = text.chars().filter(|c| !c.is_control()).collect();
    printable
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

pub fn write(out: &mut impl Write, model: &Model, results: &Results, axes: Axes) -> io::Result<()> {
    let frame = Frame::new(model, results, axes);
    let layers: Vec<_> = (STYLES.iter())
        .map(|style| {
            let regions = results
                .regions()
                .iter()
                .filter(|region| region.kind() == style.kind);
            (
                style,
                regions
                    .map(|region| frame.place(region.bounds()))
                    .collect::<Vec<_>>(),
            )
        })
        .filter(|(_, boxes)| !boxes.is_empty())
        .collect();
    let width = LEFT + SIDE + LEGEND;
    let height = TOP + (frame.height + 56.0).max(44.0 * layers.len() as f64);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" role="img">"#
    )?;
    writeln!(
        out,
        "<title>Boxes that Surebox found</title>\n<defs>\n{PATTERNS}\n</defs>"
    )?;
    writeln!(out, r##"<path d="M0 0h{width}v{height}H0z" fill="#fff"/>"##)?;
    writeln!(out, r#"<g transform="translate({LEFT} {TOP})">"#)?;
    if let Upward::Function(graph) = &frame.upward {
        frame.write_axes(out, results.variables())?;
        graph.write(out)?;
    } else if layers.is_empty() {
        writeln!(
            out,
            r#"<text x="{}" y="{}" text-anchor="middle" font-size="15">No box to draw</text>"#,
            SIDE / 2.0,
            frame.height / 2.0
        )?;
    } else {
        frame.write_axes(out, results.variables())?;
    }
    for (place, (style, boxes)) in layers.iter().enumerate() {
        let shapes = Shapes::of(boxes, results.regions().len());
        shapes.write(out, style)?;
        let row = 44.0 * (layers.len() - 1 - place) as f64;
        write_legend(out, style, boxes.len(), shapes.has_areas(), row)?;
    }
    writeln!(
        out,
        r##"<path d="M0 0h{SIDE}v{}H0z" fill="none" stroke="#000"/>"##,
        frame.height
    )?;
    writeln!(out, "</g>\n</svg>")
}

fn write_legend(
    out: &mut impl Write,
    style: &Style,
    boxes: usize,
    has_areas: bool,
    row: f64,
) -> io::Result<()> {
    let Style {
        kind,
        meaning,
        fill,
        edge,
        marker,
    } = style;
    let sample = if has_areas {
        "M-10-10h20v20h-20z"
    } else {
        marker
    };
    writeln!(
        out,
        r#"<g transform="translate({} {})"><path d="{sample}" fill="{fill}" stroke="{edge}"/><text x="18" y="-2" font-weight="bold">{} ({boxes})</text><text x="18" y="13">{meaning}</text></g>"#,
        SIDE + 28.0,
        row + 14.0,
        kind.name(),
    )
}
