//! The plot of models solved against time.

use super::Results;

const LEFT: f64 = 60.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 350.0;

/// The colours of Okabe and Ito, each with its own dashes, so that no line depends on colour vision.
const STYLES: [(&str, &str); 7] = [
    ("#0072b2", "none"),
    ("#d55e00", "8 4"),
    ("#009e73", "2 3"),
    ("#cc79a7", "10 3 2 3"),
    ("#e69f00", "4 4"),
    ("#56b4e9", "14 4"),
    ("#000000", "10 3 2 3 2 3"),
];

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content = content
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(char::is_control, " ");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

fn grid(path: String) -> String {
    format!("<path d=\"{path}\" stroke=\"#ddd\"/>\n")
}

impl Results {
    /// For each program, how many models it finishes within each time, as SVG.
    pub fn plot(&self) -> String {
        let times = |column: usize| {
            let mut times: Vec<f64> = self
                .rows
                .iter()
                .filter_map(|row| row.times[column].seconds())
                .collect();
            times.sort_by(f64::total_cmp);
            times
        };
        let least = (0..self.columns.len())
            .flat_map(times)
            .fold(self.timeout / 10.0, f64::min)
            .max(1e-6);
        let (first, last) = (least.log10().floor(), self.timeout.max(1e-5).log10());
        let x = |seconds: f64| {
            LEFT + (RIGHT - LEFT) * ((seconds.log10() - first) / (last - first)).clamp(0.0, 1.0)
        };
        let y =
            |count: usize| BOTTOM - (BOTTOM - TOP) * count as f64 / self.rows.len().max(1) as f64;

        let longest = self
            .columns
            .iter()
            .map(|column| column.name.chars().count())
            .max()
            .unwrap_or(0);
        let (width, height) = (
            RIGHT + 100.0 + 8.0 * longest as f64,
            (TOP + 22.0 * self.columns.len() as f64).max(BOTTOM) + 50.0,
        );
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"13\">\n\
             <title>Models solved against time</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
        );
        for exponent in first as i32..=last.floor() as i32 {
            let tick = 10f64.powi(exponent);
            svg += &grid(format!("M{:.1} {TOP}V{BOTTOM}", x(tick)));
            svg += &text(
                x(tick),
                BOTTOM + 18.0,
                "middle",
                &format!("{tick:.*}", (-exponent).max(0) as usize),
            );
        }
        let steps =
            (0..9).flat_map(|exponent| [1, 2, 5].map(|digit| digit * 10usize.pow(exponent)));
        let step = { steps }
            .find(|step| self.rows.len() / step <= 8)
            .unwrap_or(1);
        for count in (0..=self.rows.len()).step_by(step) {
            svg += &grid(format!("M{LEFT} {:.1}H{RIGHT}", y(count)));
            svg += &text(LEFT - 8.0, y(count) + 4.0, "end", &count.to_string());
        }
        svg += &format!(
            "<path d=\"M{LEFT} {TOP}V{BOTTOM}H{RIGHT}\" fill=\"none\" stroke=\"black\"/>\n"
        );
        svg += &text(
            (LEFT + RIGHT) / 2.0,
            BOTTOM + 40.0,
            "middle",
            "Seconds allowed for each model",
        );
        let title = format!("Models solved, of {}", self.rows.len());
        svg += &format!(
            "<g transform=\"rotate(-90)\">{}</g>\n",
            text(-(TOP + BOTTOM) / 2.0, 20.0, "middle", &title)
        );

        // Our own columns take the first styles.
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by_key(|&column| self.columns[column].is_peer);
        for (place, (column, (colour, dashes))) in
            order.into_iter().zip(STYLES.iter().cycle()).enumerate()
        {
            let (times, key) = (times(column), TOP + 10.0 + 22.0 * place as f64);
            let stairs: String = times
                .iter()
                .zip(1..)
                .map(|(&time, count)| format!("H{:.1}V{:.1}", x(time), y(count)))
                .collect();
            svg += &format!(
                "<path d=\"M{LEFT} {BOTTOM}{stairs}H{RIGHT}M{} {key}h36\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"/>\n",
                RIGHT + 16.0
            );
            svg += &text(
                RIGHT + 58.0,
                key + 4.0,
                "start",
                &format!("{} ({})", self.columns[column].name, times.len()),
            );
        }
        svg + "</svg>\n"
    }
}
