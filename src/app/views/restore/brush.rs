//! The brush that adds pixels to G or protects them, and the history of its strokes.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use egui::{Color32, Painter, Vec2};

use crate::app::services::same::Same;
use crate::app::services::strokes::{Ink, Shape, Stroke, Strokes, segments};
use crate::app::views::view::Way;
use crate::app::widgets::picture::{Placement, Pointer};

/// The colour of G on screen.
pub const SUSPECT: Color32 = Color32::from_rgba_premultiplied(220, 0, 150, 220);
pub const PROTECTED: Color32 = Color32::from_rgba_premultiplied(0, 96, 60, 110);

/// What the pointer draws with.
#[derive(Clone, Copy)]
pub struct Brush {
    /// `None` puts the brush away, so that dragging pans.
    pub ink: Option<Ink>,
    /// In image pixels.
    pub diameter: f32,
    pub on_every_page: bool,
}

impl Default for Brush {
    fn default() -> Self {
        Self { ink: None, diameter: 12.0, on_every_page: false }
    }
}

impl Brush {
    pub const DIAMETERS: RangeInclusive<f32> = 1.0..=400.0;

    pub fn resize(&mut self, way: Way) {
        let resized = self.diameter + f32::from(way as i8) * (self.diameter / 5.0).ceil();
        self.diameter = resized.clamp(*Self::DIAMETERS.start(), *Self::DIAMETERS.end());
    }

    /// A stroke that is made while `page` is on screen.
    pub fn stroke(self, ink: Ink, shape: Shape, page: usize) -> Stroke {
        Stroke { ink, shape, page: (!self.on_every_page).then_some(page) }
    }
}

/// The strokes on all pages, with their undo history.
#[derive(Default)]
pub struct Drawing {
    pub strokes: Vec<Same<Stroke>>,
    undone: Vec<Same<Stroke>>,
    /// The strokes as they were when the result was last saved.
    saved: Vec<Same<Stroke>>,
    /// For each ink, a file that holds its mask, and the strokes that this was made from.
    files: [Option<(PathBuf, Vec<Same<Stroke>>)>; 2],
    /// The stroke that is being drawn.
    wet: Option<Stroke>,
}

impl Drawing {
    pub fn on_page(&self, page: usize) -> Strokes {
        Strokes::on_page(&self.strokes, page)
    }

    /// Extends the stroke while the pointer draws, and ends it when it stops.
    pub fn follow(&mut self, brush: Brush, page: usize, pointer: Option<&Pointer>) {
        if let (Some(ink), Some(pointer)) = (brush.ink, pointer.filter(|pointer| pointer.drawing)) {
            // Points snap to pixel centres, so that the finest brush always marks exactly one.
            let point = pointer.in_image.floor() + Vec2::splat(0.5);
            let begin = || brush.stroke(ink, Shape::Path { radius: brush.diameter / 2.0, points: Vec::new() }, page);
            if let Shape::Path { points, .. } = &mut self.wet.get_or_insert_with(begin).shape
                && points.last() != Some(&point)
            {
                points.push(point);
            }
        } else if let Some(stroke) = self.wet.take() {
            self.add(stroke);
        }
    }

    pub fn add(&mut self, stroke: Stroke) {
        self.strokes.push(Same::new(stroke));
        self.undone.clear();
    }

    pub fn has(&self, ink: Ink) -> bool {
        self.strokes.iter().any(|stroke| stroke.ink == ink)
    }

    /// The file that holds the present mask of `ink`, if there is one.
    pub fn file(&self, ink: Ink) -> Option<&Path> {
        let (path, strokes) = self.files[ink as usize].as_ref()?;
        (*strokes == Strokes::behind(&self.strokes, ink)).then_some(path)
    }

    /// The file that the mask of `ink` was last loaded from or saved to, whatever has been painted since.
    pub fn last_file(&self, ink: Ink) -> Option<&PathBuf> {
        self.files[ink as usize].as_ref().map(|file| &file.0)
    }

    /// Notes that the mask of `ink` that `strokes` make is in a file.
    pub fn note_file(&mut self, ink: Ink, path: PathBuf, strokes: &[Same<Stroke>]) {
        self.files[ink as usize] = Some((path, Strokes::behind(strokes, ink)));
    }

    pub fn is_all_in_files(&self) -> bool {
        Ink::BOTH.into_iter().all(|ink| !self.has(ink) || self.file(ink).is_some())
    }

    pub fn is_unsaved(&self) -> bool {
        self.strokes != self.saved && !self.is_all_in_files()
    }

    pub fn note_saved(&mut self) {
        self.saved = self.strokes.clone();
    }

    pub fn can_undo(&self) -> bool {
        !self.strokes.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Gives the page of the stroke, if it lay on only one.
    pub fn undo(&mut self) -> Option<usize> {
        self.undone.extend(self.strokes.pop());
        self.undone.last()?.page
    }

    /// As [`Self::undo`].
    pub fn redo(&mut self) -> Option<usize> {
        self.strokes.extend(self.undone.pop());
        self.strokes.last()?.page
    }

    /// Undoes every stroke, so that each can be redone.
    pub fn clear(&mut self) {
        self.undone.extend(self.strokes.drain(..).rev());
    }

    /// Draws the strokes of the brush that the result does not show yet, since it has only those `absorbed`.
    pub fn paint(&self, absorbed: &Strokes, painter: &Painter, placement: Placement) {
        let own = self.on_page(absorbed.page).all;
        for stroke in own.iter().skip(absorbed.all.len()).map(|stroke| &**stroke).chain(&self.wet) {
            let Shape::Path { radius, points } = &stroke.shape else { continue };
            let colour = if stroke.ink == Ink::Include { SUSPECT } else { PROTECTED }.to_opaque();
            for [from, to] in segments(points).map(|ends| ends.map(|end| placement.to_screen(end))) {
                painter.line_segment([from, to], (2.0 * radius * placement.scale, colour));
                painter.circle_filled(to, radius * placement.scale, colour);
            }
        }
    }
}
