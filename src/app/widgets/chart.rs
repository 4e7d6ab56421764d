//! Draws a [`Chart`] in the window, with the ticks and pens that it has in SVG.

use egui::{Color32, Pos2, Shape, Stroke, Ui, vec2};
use egui_plot::{AxisHints, GridInput, GridMark, HoverPosition, Line, LineStyle, Plot, Points};

use crate::app::widgets::theme::palette;
use crate::study::export::{Axis, Chart, Dash, Mark, Pen, Scale};

const LINE_WIDTH: f32 = 1.8;

pub fn colour(pen: Pen) -> Color32 {
    let [red, green, blue] = pen.colour;
    Color32::from_rgb(red, green, blue)
}

/// A stretch of the line that `pen` draws.
pub fn swatch(ui: &Ui, ends: [Pos2; 2], pen: Pen) {
    let [drawn, skipped] = pen.dash.lengths().unwrap_or([ends[0].distance(ends[1]), 1.0]);
    ui.painter().extend(Shape::dashed_line(&ends, Stroke::new(2.5, colour(pen)), drawn, skipped));
}

/// Fills the space that is left. The plot can be dragged and zoomed, and a double click fits it again.
pub fn show(ui: &mut Ui, chart: &Chart) {
    let readout = |hovered: &HoverPosition<'_>| {
        let HoverPosition::NearDataPoint { plot_name, position, .. } = hovered else { return None };
        let lines = [plot_name.to_string(), reading(&chart.x, position.x), reading(&chart.y, position.y)];
        Some(lines.join("\n").trim().to_owned())
    };
    let plot = Plot::new((&chart.title, &chart.x.label, &chart.y.label, chart.series.len()))
        .custom_x_axes(vec![hints(ui, AxisHints::new_x(), &chart.x)])
        .custom_y_axes(vec![hints(ui, AxisHints::new_y(), &chart.y).min_thickness(44.0)])
        .x_grid_spacer(|input| marks(&chart.x, &input))
        .y_grid_spacer(|input| marks(&chart.y, &input))
        .grid_color(palette(ui).line)
        .grid_spacing(0.0..=1.0)
        .set_margin_fraction(vec2(0.02, 0.05))
        .show_crosshair(false)
        .label_formatter(readout);
    ui.visuals_mut().extreme_bg_color = palette(ui).panel;
    plot.show(ui, |plot| {
        for series in &chart.series {
            let (name, points, colour) = (&series.name, chart.vertices(series), colour(series.pen));
            let style = match series.pen.dash {
                Dash::Solid => LineStyle::Solid,
                Dash::Dashed => LineStyle::Dashed { length: 7.0 },
                Dash::Dotted => LineStyle::Dashed { length: 2.5 },
            };
            match series.mark {
                Mark::Line | Mark::Steps => {
                    plot.line(Line::new(name, points).color(colour).width(LINE_WIDTH).style(style).allow_band(false))
                }
                Mark::Dots => plot.points(Points::new(name, points).color(colour).radius(2.5)),
                Mark::Rings => plot.points(Points::new(name, points).color(colour).radius(4.5).filled(false)),
            }
        }
    });
}

fn hints<'a>(ui: &Ui, hints: AxisHints<'a>, axis: &'a Axis) -> AxisHints<'a> {
    let label = |mark: GridMark, range: &std::ops::RangeInclusive<f64>| {
        let ticks = axis.ticks([*range.start(), *range.end()]);
        let tick = ticks.into_iter().find(|tick| (tick.at - mark.value).abs() <= 1e-3 * mark.step_size);
        tick.map(|tick| tick.label.replace('-', "−") + &tick.exponent.map(raised).unwrap_or_default())
            .unwrap_or_default()
    };
    let faint = palette(ui).faint_text;
    let font = egui::TextStyle::Small.resolve(ui.style());
    let title = egui::RichText::new(&axis.label).color(faint);
    hints.label(title).formatter(label).label_spacing(0.0..=1.0).tick_label_color(faint).tick_label_font(font)
}

fn marks(axis: &Axis, input: &GridInput) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let ticks = axis.ticks([low, high]);
    let step_size = (high - low) / ticks.len().max(1) as f64;
    ticks.iter().map(|tick| GridMark { value: tick.at, step_size }).collect()
}

fn raised(exponent: i32) -> String {
    let raise = |sign: char| sign.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    exponent.to_string().chars().map(|sign| raise(sign).unwrap_or('⁻')).collect()
}

/// The value at `place` on `axis`, to six digits.
fn reading(axis: &Axis, place: f64) -> String {
    let value = match axis.scale {
        Scale::Linear => place,
        Scale::Log10 => 10f64.powf(place),
    };
    format!("{}: {}", axis.label, format!("{value:.5e}").parse().unwrap_or(value))
}
