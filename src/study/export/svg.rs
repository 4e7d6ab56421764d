//! Draws a chart as SVG 1.1, with text that stays editable.

use super::axis::Tick;
use super::{Chart, Mark, Series, printable};

const PLOT_WIDTH: f64 = 520.0;
const PLOT_HEIGHT: f64 = 340.0;
const TOP: f64 = 42.0;
const BOTTOM: f64 = 54.0;
const GAP: f64 = 18.0;
const FONT_SIZE: f64 = 13.0;
const TITLE_SIZE: f64 = 15.0;
const LINE_WIDTH: f64 = 1.7;
const LEGEND_ROWS: usize = 17;
const LEGEND_ROW_HEIGHT: f64 = PLOT_HEIGHT / LEGEND_ROWS as f64;
const LEGEND_SAMPLE: f64 = 28.0;

impl Chart {
    /// The chart as an SVG document. The plot has one size, and the page grows to hold the legend.
    pub fn to_svg(&self) -> String {
        let mut page = Page::new(self);
        page.draw_axes();
        page.draw_series();
        let legend_end = page.draw_legend();
        let title_end = page.left + text_width(&self.title, TITLE_SIZE);
        let (width, height) = ((legend_end.max(title_end) + GAP).ceil(), TOP + PLOT_HEIGHT + BOTTOM);
        let title = escape(&self.title);
        format!(
            r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}"
 font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" fill="#222">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<text x="{left}" y="{baseline}" font-size="{TITLE_SIZE}">{title}</text>
{elements}
</svg>
"##,
            left = page.left,
            baseline = TOP - 15.0,
            elements = page.elements.join("\n"),
        )
    }
}

/// A chart being drawn.
struct Page<'a> {
    chart: &'a Chart,
    x_extent: [f64; 2],
    y_extent: [f64; 2],
    /// Where the plot begins, right of the y axis's labels.
    left: f64,
    elements: Vec<String>,
}

impl<'a> Page<'a> {
    fn new(chart: &'a Chart) -> Self {
        let (x_extent, y_extent) = (chart.extent(0), chart.extent(1));
        let tick_width = |tick: &Tick| text_width(&tick.label, FONT_SIZE) + tick.exponent.map_or(0.0, |_| 16.0);
        let left = 42.0 + chart.y.ticks(y_extent).iter().map(tick_width).fold(0.0, f64::max).ceil();
        Self { chart, x_extent, y_extent, left, elements: Vec::new() }
    }

    /// From the axes' scales to the page.
    fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        // Renderers drop paths that reach absurdly far outside the page.
        let share = |value: f64, [low, high]: [f64; 2]| ((value - low) / (high - low)).clamp(-1e3, 1e3);
        [self.left + PLOT_WIDTH * share(x, self.x_extent), TOP + PLOT_HEIGHT * (1.0 - share(y, self.y_extent))]
    }

    fn draw_axes(&mut self) {
        let (left, bottom) = (self.left, TOP + PLOT_HEIGHT);
        let (mut grid, mut marks) = (String::new(), String::new());
        for tick in self.chart.x.ticks(self.x_extent) {
            let [x, _] = self.place([tick.at, 0.0]);
            grid += &format!("M{x:.2} {TOP}v{PLOT_HEIGHT}");
            marks += &format!("M{x:.2} {bottom}v4");
            self.text([x, bottom + 19.0], "middle", &tick_markup(&tick));
        }
        for tick in self.chart.y.ticks(self.y_extent) {
            let [_, y] = self.place([0.0, tick.at]);
            grid += &format!("M{left} {y:.2}h{PLOT_WIDTH}");
            marks += &format!("M{left} {y:.2}h-4");
            self.text([left - 8.0, y + 4.5], "end", &tick_markup(&tick));
        }
        self.text([left + PLOT_WIDTH / 2.0, bottom + 41.0], "middle", &escape(&self.chart.x.label));
        let (middle, y_label) = (TOP + PLOT_HEIGHT / 2.0, escape(&self.chart.y.label));
        let frame = format!("M{left} {TOP}h{PLOT_WIDTH}v{PLOT_HEIGHT}H{left}z");
        self.elements.extend([
            format!(r#"<text transform="translate(22 {middle}) rotate(-90)" text-anchor="middle">{y_label}</text>"#),
            format!(r##"<path d="{grid}" fill="none" stroke="#e4e4e4" stroke-width="0.7"/>"##),
            format!(r##"<path d="{frame}{marks}" fill="none" stroke="#444" stroke-width="0.9"/>"##),
        ]);
    }

    fn draw_series(&mut self) {
        // A little wider than the frame, so that a line or marker on it is drawn whole.
        let (x, y, width, height) = (self.left - 5.0, TOP - 5.0, PLOT_WIDTH + 10.0, PLOT_HEIGHT + 10.0);
        self.elements.extend([
            format!(r#"<clipPath id="plot"><rect x="{x}" y="{y}" width="{width}" height="{height}"/></clipPath>"#),
            r#"<g clip-path="url(#plot)">"#.into(),
        ]);
        for series in &self.chart.series {
            let places: Vec<_> = self.chart.vertices(series).into_iter().map(|point| self.place(point)).collect();
            self.elements.push(shape(series, places));
        }
        self.elements.push("</g>".into());
    }

    /// Lists the named series in columns right of the plot, and tells where the last column ends.
    fn draw_legend(&mut self) -> f64 {
        let named: Vec<_> = self.chart.series.iter().filter(|series| !series.name.is_empty()).collect();
        let rows = named.len().div_ceil(named.len().div_ceil(LEGEND_ROWS).max(1)).max(1);
        let mut end = self.left + PLOT_WIDTH;
        for column in named.chunks(rows) {
            let x = end + GAP;
            let name_x = x + LEGEND_SAMPLE + 7.0;
            for (row, series) in column.iter().enumerate() {
                let y = TOP + LEGEND_ROW_HEIGHT * (row as f64 + 0.5);
                let sample = match series.mark {
                    Mark::Line | Mark::Steps => vec![[x, y], [x + LEGEND_SAMPLE, y]],
                    Mark::Dots | Mark::Rings => vec![[x + LEGEND_SAMPLE / 2.0, y]],
                };
                self.elements.push(shape(series, sample));
                self.text([name_x, y + 4.5], "start", &escape(&series.name));
                end = end.max(name_x + text_width(&series.name, FONT_SIZE));
            }
        }
        end
    }

    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, markup: &str) {
        self.elements.push(format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{markup}</text>"#));
    }
}

/// The element that draws `series` through `places` on the page.
fn shape(series: &Series, mut places: Vec<[f64; 2]>) -> String {
    // Thousands of iterations can fall on one spot.
    places.dedup_by(|next, kept| (next[0] - kept[0]).hypot(next[1] - kept[1]) < 0.2);
    let [red, green, blue] = series.pen.colour;
    let colour = format!("#{red:02x}{green:02x}{blue:02x}");
    let circles = |radius: f64| -> String {
        places.iter().map(|[x, y]| format!(r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}"/>"#)).collect()
    };
    if series.mark == Mark::Rings {
        return format!(r#"<g fill="none" stroke="{colour}" stroke-width="1.2">{}</g>"#, circles(4.2));
    }
    if series.mark == Mark::Dots || places.len() < 2 {
        return format!(r#"<g fill="{colour}">{}</g>"#, circles(2.2));
    }
    let points: Vec<_> = places.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
    let dashes = series.pen.dash.lengths().map_or("none".into(), |[drawn, skipped]| format!("{drawn} {skipped}"));
    let stroke = format!(r#"stroke="{colour}" stroke-width="{LINE_WIDTH}" stroke-dasharray="{dashes}""#);
    format!(r#"<polyline fill="none" {stroke} stroke-linejoin="round" points="{}"/>"#, points.join(" "))
}

fn tick_markup(tick: &Tick) -> String {
    let signed = |number: &str| number.replace('-', "−");
    let raised = |power: i32| format!(r#"<tspan dy="-5" font-size="9.5">{}</tspan>"#, signed(&power.to_string()));
    signed(&tick.label) + &tick.exponent.map(raised).unwrap_or_default()
}

/// A generous guess, since the reader's fonts are unknown.
fn text_width(text: &str, size: f64) -> f64 {
    let ems = |c: char| match c {
        ' ' | '.' | ',' | '-' | 'i' | 'l' => 0.36,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '\u{1100}'.. => 1.0,
        _ if c.is_uppercase() => 0.76,
        _ => 0.62,
    };
    size * text.chars().map(ems).sum::<f64>()
}

fn escape(text: &str) -> String {
    printable(text).collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
