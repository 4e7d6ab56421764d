//! The zoom and position that linked panes share.

use egui::emath::GuiRounding;
use egui::{Pos2, Rect, Response, Ui, Vec2};

use crate::app::widgets::quiet;

const MOST_ZOOM: f32 = 64.0;
/// The space around a fitted picture, in points.
const MARGIN: f32 = 12.0;
/// In screen pixels.
const PAN_STEP: f32 = 80.0;

/// A move of the camera, from a menu, a button or a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steer {
    ZoomIn,
    ZoomOut,
    Fit,
    /// One image pixel to one screen pixel.
    Actual,
    /// By so many steps across and down.
    Pan([i8; 2]),
}

/// Which part of the picture is seen. The default fits all of it.
#[derive(Clone, Copy, Default)]
pub struct Camera {
    /// Screen pixels for each image pixel. `None` follows `fitting`.
    zoom: Option<f32>,
    /// The zoom that fitted the panes when they were last drawn.
    fitting: f32,
    /// The image position in the middle of each pane.
    centre: Pos2,
}

/// Where a picture lies on screen.
#[derive(Clone, Copy)]
pub struct Placement {
    /// The screen position of the picture's top left corner.
    pub origin: Pos2,
    /// Points for each image pixel.
    pub scale: f32,
}

impl Placement {
    pub fn to_screen(self, in_image: Pos2) -> Pos2 {
        self.origin + in_image.to_vec2() * self.scale
    }

    pub fn to_image(self, on_screen: Pos2) -> Pos2 {
        ((on_screen - self.origin) / self.scale).to_pos2()
    }
}

impl Camera {
    /// Zooms about the middle of the panes.
    pub fn apply(&mut self, change: Steer) {
        let octave = self.zoom().log2();
        match change {
            Steer::ZoomIn => self.set_zoom((octave + 1.2).floor().exp2()),
            Steer::ZoomOut => self.set_zoom((octave - 1.2).ceil().exp2()),
            Steer::Fit => self.zoom = None,
            Steer::Actual => self.set_zoom(1.0),
            Steer::Pan(steps) => self.centre += Vec2::from(steps.map(f32::from)) * PAN_STEP / self.zoom(),
        }
    }

    /// Brings a place in the image to the middle, as far as the picture reaches.
    pub fn look_at(&mut self, in_image: Pos2) {
        self.centre = in_image;
    }

    /// The zoom, and buttons that change it, for a row that is laid out from the right.
    pub fn controls(&mut self, ui: &mut Ui) {
        let mut button = |ui: &mut Ui, text, tip, change| {
            if ui.add(quiet(text)).on_hover_text(tip).clicked() {
                self.apply(change);
            }
        };
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 8.0;
            button(ui, "1:1", "Show one image pixel on each screen pixel.", Steer::Actual);
            button(ui, "Fit", "Show the whole picture.", Steer::Fit);
            button(ui, "+", "Zoom in.", Steer::ZoomIn);
            button(ui, "−", "Zoom out.", Steer::ZoomOut);
        });
        let percent = 100.0 * self.zoom();
        ui.weak(format!("{percent:.*}%", usize::from(percent < 10.0)));
    }

    fn zoom(&self) -> f32 {
        self.zoom.unwrap_or(self.fitting)
    }

    fn set_zoom(&mut self, zoom: f32) {
        self.zoom = Some(zoom.clamp((self.fitting / 2.0).min(1.0), MOST_ZOOM));
    }

    /// Keeps a picture of `size` in sight in a pane of `pane_size`.
    pub(super) fn frame(&mut self, pane_size: Vec2, size: Vec2, pixels_per_point: f32) {
        let room = (pane_size - Vec2::splat(2.0 * MARGIN)).max(Vec2::splat(1.0)) * pixels_per_point;
        self.fitting = (room / size).min_elem().min(MOST_ZOOM);
        let reach = (room / self.zoom() / 2.0).min(size / 2.0);
        self.centre = self.centre.max(reach.to_pos2()).min((size - reach).to_pos2());
    }

    /// Follows the wheel, a pinch, a double click, and a drag if it `pans`.
    pub(super) fn steer(&mut self, pane: &Response, pans: bool, double_click_zooms: bool) {
        let pixels_per_point = pane.ctx.pixels_per_point();
        if pans {
            self.centre -= pane.drag_delta() * pixels_per_point / self.zoom();
        }
        let Some(pointer) = pane.hover_pos() else { return };
        let (wheel, pinch) = pane.ctx.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        self.centre.x -= wheel.x * pixels_per_point / self.zoom();

        let from_centre = (pointer - pane.rect.center()) * pixels_per_point;
        let under_pointer = self.centre + from_centre / self.zoom();
        if double_click_zooms && pane.double_clicked() {
            self.zoom = self.zoom.is_none().then_some((self.fitting * 3.0).round().clamp(1.0, MOST_ZOOM));
        } else if wheel.y != 0.0 || pinch != 1.0 {
            self.set_zoom(self.zoom() * pinch * (wheel.y / 200.0).exp());
        } else {
            return;
        }
        self.centre = under_pointer - from_centre / self.zoom();
    }

    pub(super) fn placement(&self, pane: Rect, pixels_per_point: f32) -> Placement {
        let scale = self.zoom() / pixels_per_point;
        Placement { origin: (pane.center() - self.centre.to_vec2() * scale).round_to_pixels(pixels_per_point), scale }
    }
}
