//! Pictures of one size in panes that zoom and pan together.

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Color32, CursorIcon, FontId, Key, Painter, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke,
    TextFormat, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::camera::{Camera, Placement};
use super::tiles::Picture;
use crate::app::widgets::theme::{bold, palette};

/// The height of the strip above each pane that holds its caption.
const CAPTION: f32 = 22.0;
const GAP: f32 = 2.0;
/// How far a key moves the divider, as a share of the picture.
pub const WIPE_STEP: f32 = 0.05;

/// One picture with its caption.
pub struct Pane<'a> {
    title: String,
    detail: String,
    colour: Option<Color32>,
    /// The picture and then its overlays. A pane without any is still waiting for its picture.
    layers: Vec<&'a Picture>,
}

impl<'a> Pane<'a> {
    pub fn new(title: impl Into<String>, picture: impl Into<Option<&'a Picture>>) -> Self {
        Self { title: title.into(), detail: String::new(), colour: None, layers: Vec::from_iter(picture.into()) }
    }

    /// Fainter text after the title.
    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    /// A dot of this colour before the title.
    pub fn colour(self, colour: Color32) -> Self {
        Self { colour: Some(colour), ..self }
    }

    pub fn overlay(mut self, overlay: Option<&'a Picture>) -> Self {
        self.layers.extend(overlay);
        self
    }

    fn paint(&self, painter: &Painter, placement: Placement) {
        self.layers.iter().for_each(|layer| layer.paint(painter, placement));
    }

    fn caption(&self, ui: &Ui, strip: Rect, align: Align) {
        let palette = palette(ui);
        // Painted rather than typed, since the dot's font would shift the line.
        let strip = strip.with_min_x(strip.left() + self.colour.map_or(0.0, |_| 13.0));
        let mut text = LayoutJob { wrap: TextWrapping::truncate_at_width(strip.width()), ..Default::default() };
        text.append(&self.title, 0.0, TextFormat::simple(bold(12.5), palette.text));
        text.append(&self.detail, 8.0, TextFormat::simple(FontId::proportional(12.5), palette.faint_text));
        let galley = ui.painter().layout_job(text);
        let place = egui::Align2([align, Align::Center]).align_size_within_rect(galley.size(), strip);
        ui.painter().galley(place.min, galley, palette.text);
        if let Some(colour) = self.colour {
            ui.painter().circle_filled(pos2(place.left() - 9.0, strip.center().y), 4.0, colour);
        }
    }
}

/// The pointer, when it is over a pane or dragging from one.
pub struct Pointer {
    /// Its position in the image, which may lie outside the picture.
    pub in_image: Pos2,
    /// Whether it is drawing with the brush.
    pub drawing: bool,
    /// Whether it has just clicked, with no brush in hand.
    pub clicked: bool,
}

/// Fills the space that is left with panes, and lets the user steer their camera.
pub struct Panes<'a> {
    camera: &'a mut Camera,
    brush_radius: Option<f32>,
    /// Where each pane was drawn, with its clip rectangle.
    drawn: Vec<(Painter, Placement)>,
    pointer: Option<Pointer>,
}

impl<'a> Panes<'a> {
    pub fn new(camera: &'a mut Camera) -> Self {
        Self { camera, brush_radius: None, drawn: Vec::new(), pointer: None }
    }

    /// With a radius in image pixels, the primary button draws; the other buttons and Space still pan.
    pub fn brush(self, brush_radius: Option<f32>) -> Self {
        Self { brush_radius, ..self }
    }

    /// Shows `panes` in the grid that makes them largest.
    pub fn grid(mut self, ui: &mut Ui, panes: &[Pane<'_>]) -> Shown {
        let area = ui.available_rect_before_wrap();
        ui.advance_cursor_after_rect(area);
        if let Some(size) = picture_size(panes) {
            let cells = cells(area, panes.len(), size);
            self.interact(ui, &cells, panes.iter().map(|pane| pane.title.as_str()), size);
            for (pane, (painter, placement)) in panes.iter().zip(&self.drawn) {
                let picture = Rect::from_min_size(placement.origin, size * placement.scale);
                if pane.layers.is_empty() {
                    painter.rect_filled(picture, 0, palette(ui).panel);
                }
                pane.paint(painter, *placement);
                // It starts where its picture does, and runs on as far as it needs.
                let strip =
                    caption_strip(painter.clip_rect(), picture, 60.0).with_max_x(painter.clip_rect().right() - 4.0);
                pane.caption(ui, strip, Align::Min);
            }
        }
        self.finish()
    }

    /// Shows the first pane left of a line that can be dragged, and the second right of it.
    pub fn wipe(mut self, ui: &mut Ui, panes: &[Pane<'_>; 2], split: &mut f32) -> Shown {
        let area = ui.available_rect_before_wrap();
        ui.advance_cursor_after_rect(area);
        let Some(size) = picture_size(panes) else { return self.finish() };
        let title = format!("{} and {}", panes[0].title, panes[1].title);
        self.interact(ui, &cells(area, 1, size), [title.as_str()].into_iter(), size);
        let (painter, placement) = &self.drawn[0];
        let picture = Rect::from_min_size(placement.origin, size * placement.scale);
        let seen = picture.intersect(painter.clip_rect());
        let x = drag_divider(ui, seen, split);

        let (left, right) = painter.clip_rect().split_left_right_at_x(x);
        panes[0].paint(&painter.with_clip_rect(left), *placement);
        panes[1].paint(&painter.with_clip_rect(right), *placement);
        let (left, right) = caption_strip(painter.clip_rect(), picture, 360.0).split_left_right_at_fraction(0.5);
        panes[0].caption(ui, left, Align::Min);
        panes[1].caption(ui, right, Align::Max);
        paint_divider(painter, x, seen);
        self.finish()
    }

    /// Steers first and places afterwards, so that no pane lags a frame behind the one that is dragged.
    fn interact<'t>(&mut self, ui: &Ui, cells: &[Rect], titles: impl Iterator<Item = &'t str>, size: Vec2) {
        let pixels_per_point = ui.pixels_per_point();
        let brushing = self.brush_radius.is_some() && !ui.input(|input| input.key_down(Key::Space));
        self.camera.frame(cells[0].size(), size, pixels_per_point);
        let mut responses: Vec<Response> = Vec::new();
        for (index, (cell, title)) in cells.iter().zip(titles).enumerate() {
            let response = ui.interact(*cell, ui.scope_id().with(("pane", index)), Sense::CLICK | Sense::DRAG);
            response.widget_info(|| WidgetInfo::labeled(Role::Image, true, title));
            let pans = response.dragged() && !(brushing && response.dragged_by(PointerButton::Primary));
            self.camera.steer(&response, pans, !brushing);
            if response.hovered() {
                ui.ctx().set_cursor_icon(if pans { CursorIcon::Grabbing } else { CursorIcon::Crosshair });
            }
            responses.push(response);
        }
        self.camera.frame(cells[0].size(), size, pixels_per_point);
        for response in responses {
            let placement = self.camera.placement(response.rect, pixels_per_point);
            let held = response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
            if let Some(position) = response.interact_pointer_pos().or(response.hover_pos()) {
                let drawing = brushing && (held || response.clicked());
                self.pointer = Some(Pointer {
                    in_image: placement.to_image(position),
                    drawing,
                    clicked: !brushing && response.clicked(),
                });
            }
            self.drawn.push((ui.painter_at(response.rect), placement));
        }
    }

    fn finish(self) -> Shown {
        if let (Some(radius), Some(pointer)) = (self.brush_radius, &self.pointer) {
            for (painter, placement) in &self.drawn {
                let (centre, radius) = (placement.to_screen(pointer.in_image), radius * placement.scale);
                painter.circle_stroke(centre, radius, Stroke::new(1.0, Color32::WHITE));
                painter.circle_stroke(centre, radius + 1.0, Stroke::new(1.0, Color32::BLACK));
            }
        }
        Shown { pointer: self.pointer, panes: self.drawn }
    }
}

/// Panes that have been drawn.
pub struct Shown {
    pub pointer: Option<Pointer>,
    /// For drawing more on each of them.
    pub panes: Vec<(Painter, Placement)>,
}

fn picture_size(panes: &[Pane<'_>]) -> Option<Vec2> {
    panes.iter().find_map(|pane| pane.layers.first()).map(|picture| picture.size())
}

/// The places of `count` pictures of `size`, each with room above it for a caption.
fn cells(area: Rect, count: usize, size: Vec2) -> Vec<Rect> {
    let area = area.with_min_y(area.top() + 6.0);
    let pitch =
        |columns: usize| (area.size() + Vec2::splat(GAP)) / vec2(columns as f32, count.div_ceil(columns) as f32);
    let inner = |columns: usize| (pitch(columns) - vec2(GAP, GAP + CAPTION)).max(Vec2::splat(1.0));
    // A single row or column is easier to compare along, so it wins unless a grid is much larger.
    let merit =
        |columns: usize| (inner(columns) / size).min_elem() * if columns == count || columns == 1 { 1.15 } else { 1.0 };
    let columns = (1..=count).max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(1);
    let corner = |index: usize| {
        let (row, column) = (index / columns, index % columns);
        // A short last row is centred.
        let indent = ((row + 1) * columns).saturating_sub(count) as f32 / 2.0;
        area.min + pitch(columns) * vec2(column as f32 + indent, row as f32)
    };
    (0..count).map(|index| Rect::from_min_size(corner(index) + vec2(0.0, CAPTION), inner(columns))).collect()
}

/// The strip just above the part of `picture` that is seen in `cell`.
fn caption_strip(cell: Rect, picture: Rect, least_width: f32) -> Rect {
    let seen = picture.intersect(cell);
    let width = seen.width().max(least_width).min(cell.width() - 16.0);
    Rect::from_center_size(pos2(seen.center().x, seen.top() - CAPTION / 2.0 - 3.0), vec2(width, CAPTION))
}

/// Gives the divider's position on screen.
fn drag_divider(ui: &Ui, seen: Rect, split: &mut f32) -> f32 {
    let x_at = |split: f32| egui::lerp(seen.x_range(), split).round();
    let grip = Rect::from_center_size(pos2(x_at(*split), seen.center().y), vec2(24.0, seen.height().max(32.0)));
    let response = ui.interact(grip, ui.scope_id().with("divider"), Sense::drag());
    response.widget_info(|| WidgetInfo::slider(true, f64::from(*split), "Divider"));
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| seen.width() > 0.0) {
        *split = egui::remap_clamp(pointer.x, seen.x_range(), 0.0..=1.0);
    }
    if response.has_focus() {
        let steps =
            ui.input(|input| input.num_presses(Key::ArrowRight) as f32 - input.num_presses(Key::ArrowLeft) as f32);
        *split = (*split + WIPE_STEP * steps).clamp(0.0, 1.0);
    }
    response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
    x_at(*split)
}

fn paint_divider(painter: &Painter, x: f32, seen: Rect) {
    let (centre, shade) = (pos2(x, seen.center().y), Color32::from_black_alpha(90));
    painter.vline(x, seen.y_range(), Stroke::new(4.0, shade));
    painter.vline(x, seen.y_range(), Stroke::new(2.0, Color32::WHITE));
    painter.circle(centre, 15.0, Color32::WHITE, Stroke::new(1.0, shade));
    for side in [-1.0, 1.0] {
        let chevron = [vec2(4.0, -4.5), vec2(8.5, 0.0), vec2(4.0, 4.5)].map(|offset| centre + offset * side);
        painter.line(chevron.to_vec(), Stroke::new(1.6, Color32::from_gray(40)));
    }
}
