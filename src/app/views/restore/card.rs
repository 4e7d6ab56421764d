//! The card over the picture that counts the repairs, and shows the one under review close up.

use egui::{Align, Align2, Button, Frame, Label, Layout, Rect, RichText, Sense, Ui, UiBuilder, Vec2, vec2};

use super::close_up::{CloseUp, SIDE};
use super::review::Review;
use super::{rings, status};
use crate::app::views::view::{Command, Way};
use crate::app::widgets::theme::{bold, palette};
use crate::app::widgets::{self, quiet, step_button, thousands};
use crate::restore::{Fate, Repair};

const GAP: f32 = 6.0;
/// With its margins, when it is open but has no pictures.
const SIZE: Vec2 = vec2(2.0 * SIDE + GAP + 22.0, 102.0);

/// Lies in the lower left corner of `area`, or in the right one if it would hide `ring` there.
pub fn show(
    ui: &mut Ui,
    area: Rect,
    ring: Option<Rect>,
    review: &mut Review,
    close_up: Option<&CloseUp>,
) -> Option<Command> {
    let size = SIZE + Vec2::DOWN * (SIDE + GAP) * close_up.map_or(1, CloseUp::rows) as f32;
    let corner = |side| Align2([side, Align::Max]).align_size_within_rect(size, area.shrink(12.0));
    let side = if ring.is_some_and(|ring| ring.intersects(corner(Align::Min))) { Align::Max } else { Align::Min };
    let height = if review.current.is_some() { size.y } else { 44.0 };
    let place = corner(side).with_min_y(corner(side).bottom() - height);
    let mut ui = ui.new_child(UiBuilder::new().id_salt("card").max_rect(place).layout(Layout::top_down(Align::Min)));
    // It takes the clicks that would otherwise reach the picture.
    let card = ui.scope_builder(UiBuilder::new().sense(Sense::CLICK | Sense::DRAG), |ui| {
        Frame::popup(ui.style()).corner_radius(10).inner_margin(vec2(10.0, 8.0)).show(ui, |ui| match review.current {
            Some(index) => open(ui, review, index, close_up),
            None => closed(ui, &review.repairs),
        })
    });
    card.inner.inner
}

fn closed(ui: &mut Ui, repairs: &[Repair]) -> Option<Command> {
    let row = |ui: &mut Ui| {
        for (fate, what) in [(Fate::Mended, "mended"), (Fate::Kept, "kept"), (Fate::Left, "left")] {
            let count = repairs.iter().filter(|repair| repair.fate == fate).count();
            if count > 0 {
                sign(ui, fate);
                ui.label(format!("{} {what}", thousands(count)));
            }
        }
        ui.button("Review").on_hover_text("Go through them, the largest change first (N).").clicked()
    };
    ui.horizontal(row).inner.then_some(Command::Review(Way::Forth))
}

fn open(ui: &mut Ui, review: &mut Review, index: usize, close_up: Option<&CloseUp>) -> Option<Command> {
    let repair = &review.repairs[index];
    let (state, action) = match repair.fate {
        Fate::Mended => ("mended", "Keep the original"),
        Fate::Kept => ("kept", "Mend it"),
        Fate::Left => ("left as it was", "Mend it"),
    };
    ui.set_width(2.0 * SIDE + GAP);
    ui.spacing_mut().item_spacing = Vec2::splat(GAP);
    let heading = ui.horizontal(|ui| {
        sign(ui, repair.fate);
        ui.label(RichText::new(format!("{} of {}", index + 1, thousands(review.repairs.len()))).font(bold(13.0)));
        ui.weak(state);
        widgets::at_right(ui, |ui| ui.add(quiet("×")).accessible_name("End the review").clicked())
    });
    if let Some(close_up) = close_up {
        for row in 0..close_up.rows() {
            ui.horizontal(|ui| close_up.show_row(ui, row));
        }
        let ([y, x], ends) = (close_up.peak, close_up.own_levels.map(|own| [own.black, own.white].map(status::number)));
        let scale = ends.map(|[black, white]| format!("  ·  shown from {} to {}", black.trim(), white.trim()));
        ui.add(
            Label::new(RichText::new(format!("x {x}  y {y}{}", scale.unwrap_or_default())).small().weak()).truncate(),
        );
    }
    let buttons = ui.horizontal(|ui| {
        let back = step_button(ui, "◂", "Previous repair", true).then_some(Command::Review(Way::Back));
        let forth = step_button(ui, "▸", "Next repair", true).then_some(Command::Review(Way::Forth));
        let reverse = ui.add_sized(vec2(ui.available_width(), ui.spacing().interact_size.y), Button::new(action));
        reverse
            .on_hover_text("The key is K, and it can be undone.")
            .clicked()
            .then_some(Command::KeepOrMend)
            .or(back)
            .or(forth)
    });
    review.current.take_if(|_| heading.inner);
    buttons.inner
}

/// A small copy of the ring.
fn sign(ui: &mut Ui, fate: Fate) {
    let (place, _) = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover());
    let (corner, colour) =
        (if fate == Fate::Mended { 6 } else { 1 }, rings::colour(fate).lerp_to_gamma(palette(ui).text, 0.15));
    ui.painter().rect_stroke(place, corner, (2.0, colour), egui::StrokeKind::Inside);
}
