//! From a variable's values to pixels along an axis.

use surebox_search::Interval;

/// Bounds beyond this count as infinite, which keeps the arithmetic here from overflowing.
const HUGE: f64 = 1e300;

pub struct Scale {
    start: f64,
    length: f64,
    pixels: f64,
}

impl Scale {
    /// Shows every finite bound, with a margin into which unbounded boxes run.
    pub fn around(ranges: impl Iterator<Item = Interval>, pixels: f64) -> Self {
        let bounds = ranges
            .flat_map(|x| [x.lo(), x.hi()])
            .filter(|bound| bound.abs() < HUGE);
        let hull = bounds
            .map(Interval::point)
            .reduce(Interval::hull)
            .unwrap_or(Interval::ZERO);
        let margin = match hull.width() {
            width if width > (1e-7 * hull.mag()).max(1e-100) => 0.05 * width,
            _ if hull.mag() > 1e-90 => 0.5 * hull.mag(),
            _ => 1.0,
        };
        Self {
            start: hull.lo() - margin,
            length: hull.width() + 2.0 * margin,
            pixels,
        }
    }

    /// The value at this share of the way along the axis.
    pub fn value(&self, share: f64) -> f64 {
        self.start + share * self.length
    }

    pub fn length(&self) -> f64 {
        self.length
    }

    pub fn position(&self, value: f64) -> f64 {
        ((value - self.start) / self.length).clamp(0.0, 1.0) * self.pixels
    }

    pub fn span(&self, x: Interval) -> [f64; 2] {
        [x.lo(), x.hi()].map(|bound| self.position(bound))
    }

    /// Round values, as positions and labels.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let least = self.length / 8.0;
        let exponent = least.log10().floor() as i32;
        let unit = 10f64.powi(exponent);
        let step = [1, 2, 5]
            .into_iter()
            .find(|&step| step as f64 * unit >= least)
            .unwrap_or(10);
        let index = |value: f64| value / (step as f64 * unit);
        let indices =
            index(self.start).ceil() as i64..=index(self.start + self.length).floor() as i64;
        let tick = |index: i64| {
            // Read as a decimal, the value prints with no stray digits.
            let value: f64 = format!("{}e{exponent}", index * step).parse().ok()?;
            let is_plain = value == 0.0 || (-5..5).contains(&exponent);
            Some((
                self.position(value),
                if is_plain {
                    format!("{value}")
                } else {
                    format!("{value:e}")
                },
            ))
        };
        indices.filter_map(tick).collect()
    }
}
