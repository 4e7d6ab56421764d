//! The card over the picture that counts the repairs, and shows the one under review close up.

use egui::{
    Align, Align2, Button, Color32, FontId, Frame, Layout, Rect, RichText, Role, Sense, Ui, UiBuilder, Vec2,
    WidgetInfo, vec2,
};

use super::review::Review;
use super::rings;
use crate::app::views::view::{Command, Way};
use crate::app::widgets::picture::{Picture, Placement};
use crate::app::widgets::theme::{bold, palette};
use crate::app::widgets::{self, quiet, step_button, thousands};
use crate::restore::{Fate, Repair};

const CLOSE_UP: f32 = 128.0;
/// The least and the most pixels across a close-up. Of a longer line it shows the middle.
const SPAN: [f32; 2] = [16.0, 128.0];
const GAP: f32 = 6.0;
/// With its margins, when it is open.
const SIZE: Vec2 = vec2(2.0 * CLOSE_UP + GAP + 22.0, CLOSE_UP + 88.0);

/// Lies in the lower left corner of `area`, or in the right one if it would hide `ring` there.
pub fn show(
    ui: &mut Ui,
    area: Rect,
    ring: Option<Rect>,
    review: &mut Review,
    pictures: [Option<&Picture>; 2],
) -> Option<Command> {
    let corner = |side| Align2([side, Align::Max]).align_size_within_rect(SIZE, area.shrink(12.0));
    let side = if ring.is_some_and(|ring| ring.intersects(corner(Align::Min))) { Align::Max } else { Align::Min };
    let height = if review.current.is_some() { SIZE.y } else { 44.0 };
    let place = corner(side).with_min_y(corner(side).bottom() - height);
    let mut ui = ui.new_child(UiBuilder::new().id_salt("card").max_rect(place).layout(Layout::top_down(Align::Min)));
    // It takes the clicks that would otherwise reach the picture.
    let card = ui.scope_builder(UiBuilder::new().sense(Sense::CLICK | Sense::DRAG), |ui| {
        Frame::popup(ui.style()).corner_radius(10).inner_margin(vec2(10.0, 8.0)).show(ui, |ui| match review.current {
            Some(index) => open(ui, review, index, pictures),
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

fn open(ui: &mut Ui, review: &mut Review, index: usize, pictures: [Option<&Picture>; 2]) -> Option<Command> {
    let repair = &review.repairs[index];
    let (state, action) = match repair.fate {
        Fate::Mended => ("mended", "Keep the original"),
        Fate::Kept => ("kept", "Mend it"),
        Fate::Left => ("left as it was", "Mend it"),
    };
    ui.set_width(2.0 * CLOSE_UP + GAP);
    ui.spacing_mut().item_spacing = Vec2::splat(GAP);
    let heading = ui.horizontal(|ui| {
        sign(ui, repair.fate);
        ui.label(RichText::new(format!("{} of {}", index + 1, thousands(review.repairs.len()))).font(bold(13.0)));
        ui.weak(state);
        widgets::at_right(ui, |ui| ui.add(quiet("×")).accessible_name("End the review").clicked())
    });
    ui.horizontal(|ui| {
        ["Before", "After"].into_iter().zip(pictures).for_each(|(name, picture)| close_up(ui, name, picture, repair))
    });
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

fn close_up(ui: &mut Ui, name: &str, picture: Option<&Picture>, repair: &Repair) {
    let (place, response) = ui.allocate_exact_size(Vec2::splat(CLOSE_UP), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{name}, close up")));
    let (fault, painter) = (rings::in_image(repair), ui.painter_at(place));
    let widest = if fault.size().max_elem() > SPAN[1] { fault.size().min_elem() } else { fault.size().max_elem() };
    let scale = (CLOSE_UP / (2.0 * widest + 8.0).clamp(SPAN[0], SPAN[1])).floor();
    painter.rect_filled(place, 0, palette(ui).well);
    if let Some(picture) = picture {
        picture
            .paint(&painter, Placement { origin: (place.center() - fault.center().to_vec2() * scale).round(), scale });
    }
    let caption = painter.layout_no_wrap(name.into(), FontId::proportional(11.0), Color32::WHITE);
    let label = Rect::from_min_size(place.min, caption.size() + vec2(8.0, 4.0));
    painter.rect_filled(label, 0, Color32::from_black_alpha(140));
    painter.galley(label.min + vec2(4.0, 2.0), caption, Color32::WHITE);
}
