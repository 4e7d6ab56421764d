//! The strip under the pictures: the figures of the run, and the samples under the pointer.

use egui::{Align, Label, Layout, Panel, Pos2, RichText, Ui, vec2};

use super::pipeline::Outputs;
use crate::app::widgets;
use crate::app::widgets::theme::bold;
use crate::raster::{Stored, with_planes};
use crate::{Image, Report};

pub fn show(ui: &mut Ui, outputs: &Outputs, has_clean: bool, hovered: Option<Pos2>) {
    widgets::bar(ui, Panel::bottom("status"), 52.0, |ui| {
        ui.add_space(4.0);
        if has_clean {
            let scores = outputs.scores;
            let tip = "Peak signal-to-noise ratio against the original: the higher the better.";
            figure(ui, 72.0, "PSNR", tip, scores.map(|scores| decibels(scores.psnr)));
            let tip = "Structural similarity to the original: 1 is the same.";
            figure(ui, 58.0, "SSIM", tip, scores.map(|scores| format!("{:.4}", scores.ssim)));
            let tip = "The size of the error over the size of the original: the lower the better.";
            figure(ui, 58.0, "RelErr", tip, scores.map(|scores| format!("{:.2}%", 100.0 * scores.rel_err)));
        }
        let report = outputs.report.as_ref();
        figure(
            ui,
            62.0,
            "CPU time",
            "Processor time over all threads.",
            report.map(|report| seconds(report.cpu_seconds)),
        );
        figure(ui, 62.0, "Wall time", "The time that passed.", report.map(|report| seconds(report.wall_seconds)));
        let (count, tip) = report.map(|report| iterations(report, outputs)).unzip();
        figure(ui, 58.0, "Iterations", &tip.unwrap_or_default(), count.map(|count| count.to_string()));
        if let Some(pixel) = hovered {
            read_out(ui, outputs, pixel);
        }
    });
}

pub fn decibels(psnr: f64) -> String {
    if psnr.is_infinite() { "∞ dB".to_owned() } else { format!("{psnr:.2} dB") }
}

fn seconds(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.0} ms", 1e3 * seconds) } else { format!("{seconds:.2} s") }
}

/// The most iterations of any channel or tile, and a tooltip that says how they ended.
fn iterations(report: &Report, outputs: &Outputs) -> (usize, String) {
    // The report is that of the last whole run, which a stroke does not repeat.
    let latest = outputs.descent.as_ref().map_or(0, |descent| descent.iterations());
    if latest > report.iterations {
        return (latest, "Those of the tiles that the last stroke redid. The times are those of the whole run.".into());
    }
    let Report { stop, evaluations, objective, .. } = report;
    (report.iterations, format!("Stop reason: {stop}, after {evaluations} evaluations, at H = {objective:.6e}."))
}

/// A value under its name, or a dash while it is not known.
fn figure(ui: &mut Ui, width: f32, name: &str, tip: &str, value: Option<String>) {
    let column = two_lines(ui, width, Align::Min, |ui| {
        ui.label(RichText::new(name).small().weak());
        ui.add(Label::new(RichText::new(value.as_deref().unwrap_or("–")).font(bold(14.0))).extend());
    });
    if !tip.is_empty() {
        column.on_hover_text(tip);
    }
}

fn two_lines(ui: &mut Ui, width: f32, align: Align, add: impl FnOnce(&mut Ui)) -> egui::Response {
    let lines = |ui: &mut Ui| {
        ui.set_min_width(width);
        ui.spacing_mut().item_spacing.y = 2.0;
        add(ui);
    };
    ui.allocate_ui_with_layout(vec2(width, 34.0), Layout::top_down(align), lines).response
}

fn read_out(ui: &mut Ui, outputs: &Outputs, pixel: Pos2) {
    let (x, y) = (pixel.x as usize, pixel.y as usize);
    let inside = |image: &&Image| pixel.x >= 0.0 && pixel.y >= 0.0 && x < image.width() && y < image.height();
    let Some(noisy) = outputs.noisy.as_deref().filter(inside) else { return };
    let is_repaired =
        outputs.marks.as_ref().is_some_and(|marks| marks.repaired.marked.outer_iter().any(|plane| plane[(y, x)]));
    let restored =
        outputs.restored.as_deref().map(|image| format!("  →  {}", samples(image, x, y))).unwrap_or_default();
    two_lines(ui, ui.available_width(), Align::Max, |ui| {
        ui.label(
            RichText::new(format!("{}x {x}  y {y}", if is_repaired { "repaired  ·  " } else { "" })).small().weak(),
        );
        ui.add(Label::new(RichText::new(samples(noisy, x, y) + &restored).monospace()).truncate());
    });
}

/// The colour samples of a pixel.
pub fn values_at(image: &Image, x: usize, y: usize) -> Vec<f32> {
    let pixel = ndarray::s![..image.colour_channels(), y, x];
    with_planes!(image.planes(), planes => planes.slice(pixel).iter().map(|sample| sample.to_f32()).collect())
}

pub fn samples(image: &Image, x: usize, y: usize) -> String {
    values_at(image, x, y).into_iter().map(number).collect::<Vec<_>>().join(" ")
}

pub fn number(value: f32) -> String {
    match value.abs() {
        size if size < 1e6 && value.fract() == 0.0 => format!("{value:3}"),
        size if (0.01..1e4).contains(&size) => format!("{value:.*}", if size < 10.0 { 4 } else { 2 }),
        _ => format!("{value:.2e}"),
    }
}
