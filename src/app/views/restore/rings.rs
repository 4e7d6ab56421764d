//! The rings that show where the faults were.

use egui::{Color32, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2};

use crate::app::widgets::picture::Placement;
use crate::restore::{Fate, Repair};

/// On screen, whatever the zoom, unless the fault itself is wider.
const RADIUS: f32 = 10.0;
const CLEARANCE: f32 = 5.0;

pub fn colour(fate: Fate) -> Color32 {
    match fate {
        Fate::Mended => Color32::from_rgb(255, 90, 200),
        Fate::Kept => Color32::from_rgb(70, 220, 130),
        Fate::Left => Color32::from_rgb(255, 200, 40),
    }
}

/// The pixels of a fault, in image coordinates.
pub fn in_image(repair: &Repair) -> Rect {
    let (rows, columns) = (&repair.mark.bounds.rows, &repair.mark.bounds.columns);
    Rect::from_min_max(pos2(columns.start as f32, rows.start as f32), pos2(columns.end as f32, rows.end as f32))
}

pub fn on_screen(repair: &Repair, placement: Placement) -> Rect {
    let fault = in_image(repair);
    let size = fault.size() * placement.scale;
    // A circle must clear the corners, and a line needs no circle.
    let size = if size.max_elem() < 3.0 * size.min_elem() { Vec2::splat(size.length()) } else { size };
    Rect::from_center_size(
        placement.to_screen(fault.center()),
        (size + Vec2::splat(2.0 * CLEARANCE)).max(Vec2::splat(2.0 * RADIUS)),
    )
}

/// Round where the fault was mended and square where it stays, so that colour is not the only sign.
pub fn paint(painter: &Painter, placement: Placement, repair: &Repair, is_current: bool) {
    let place = on_screen(repair, placement).expand(if is_current { 3.0 } else { 0.0 });
    if !painter.clip_rect().intersects(place) {
        return;
    }
    let (corner, width) = (if repair.fate == Fate::Mended { u8::MAX } else { 2 }, if is_current { 3.0 } else { 1.5 });
    for stroke in [Stroke::new(width + 2.0, Color32::from_black_alpha(130)), Stroke::new(width, colour(repair.fate))] {
        painter.rect_stroke(place, corner, stroke, StrokeKind::Middle);
    }
}

/// The index of the smallest ring around a point.
pub fn under(repairs: &[Repair], placement: Placement, point: Pos2) -> Option<usize> {
    let rings =
        repairs.iter().map(|repair| on_screen(repair, placement)).enumerate().filter(|(_, ring)| ring.contains(point));
    let nearness = |ring: &Rect| ring.size().length() + ring.center().distance(point).min(RADIUS);
    rings.min_by(|a, b| nearness(&a.1).total_cmp(&nearness(&b.1))).map(|(index, _)| index)
}
