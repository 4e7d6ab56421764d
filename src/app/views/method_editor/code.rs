//! The box that a rule is typed in, with numbered lines and a mark on the one that is wrong.

use egui::text::LayoutJob;
use egui::{Align2, FontId, Frame, Margin, Rect, ScrollArea, Shape, TextBuffer, TextEdit, TextFormat, Ui, pos2};

use crate::app::widgets::theme::{RADIUS, palette};

const FONT: FontId = FontId::monospace(13.0);
const HEIGHT: f32 = 216.0;
/// The room for the lines' numbers.
const GUTTER: i8 = 38;

pub fn show(ui: &mut Ui, text: &mut String, wrong_line: Option<usize>) -> egui::Response {
    let scrolled = |ui: &mut Ui| {
        let area = ScrollArea::vertical().max_height(HEIGHT).min_scrolled_height(HEIGHT).auto_shrink(false);
        area.show(ui, |ui| lines(ui, text, wrong_line)).inner
    };
    Frame::new().fill(palette(ui).well).corner_radius(RADIUS).show(ui, scrolled).inner
}

fn lines(ui: &mut Ui, text: &mut String, wrong_line: Option<usize>) -> egui::Response {
    let (palette, behind_text) = (palette(ui), ui.painter().add(Shape::Noop));
    let mut with_faint_comments = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let mut job = LayoutJob::default();
        job.wrap.max_width = width;
        job.append("", 0.0, TextFormat::simple(FONT, palette.text));
        for line in text.as_str().split_inclusive('\n') {
            let (code, comment) = line.split_at(line.find('%').unwrap_or(line.len()));
            job.append(code, 0.0, TextFormat::simple(FONT, palette.text));
            job.append(comment, 0.0, TextFormat::simple(FONT, palette.faint_text));
        }
        ui.painter().layout_job(job)
    };
    let edit = TextEdit::multiline(text)
        .font(FONT)
        .frame(Frame::new().inner_margin(Margin { left: GUTTER, right: 10, top: 8, bottom: 8 }))
        .desired_width(f32::INFINITY)
        .desired_rows(13)
        .layouter(&mut with_faint_comments);
    let output = ui.name_inputs("Rule", |ui| edit.show(ui));

    let (whole, mut line, mut begins_line, mut marks) = (output.response.rect, 1, true, Vec::new());
    for row in &output.galley.rows {
        let (place, is_wrong) = (row.rect().translate(output.galley_pos.to_vec2()), wrong_line == Some(line));
        if is_wrong {
            let band = Rect::from_x_y_ranges(whole.x_range(), place.y_range());
            marks.push(Shape::rect_filled(band, 0, palette.error.gamma_multiply(0.2)));
        }
        if begins_line {
            let colour = if is_wrong { palette.error } else { palette.faint_text.gamma_multiply(0.7) };
            ui.painter().text(pos2(output.galley_pos.x - 12.0, place.top()), Align2::RIGHT_TOP, line, FONT, colour);
        }
        begins_line = row.ends_with_newline;
        line += usize::from(begins_line);
    }
    ui.painter().set(behind_text, marks);
    (*output.response).clone()
}
