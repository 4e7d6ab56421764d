//! The brush that adds pixels to G or protects them.

use egui::{Color32, Painter, Pos2, Rect, Vec2, pos2};

use crate::Mask;
use crate::app::picture::{Placement, Pointer};
use crate::app::recipe::Same;

/// The colour of G on screen.
pub const SUSPECT: Color32 = Color32::from_rgba_premultiplied(220, 0, 150, 220);
pub const PROTECTED: Color32 = Color32::from_rgba_premultiplied(0, 96, 60, 110);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Include,
    Protect,
}

/// What the pointer draws with.
#[derive(Clone, Copy)]
pub struct Brush {
    /// `None` puts the brush away, so that dragging pans.
    pub ink: Option<Ink>,
    /// In image pixels.
    pub diameter: f32,
}

impl Default for Brush {
    fn default() -> Self {
        Self { ink: None, diameter: 12.0 }
    }
}

/// One drag of the brush, in image coordinates.
pub struct Stroke {
    ink: Ink,
    radius: f32,
    points: Vec<Pos2>,
}

/// The strokes on one page, with their undo history.
#[derive(Default)]
pub struct Drawing {
    pub strokes: Vec<Same<Stroke>>,
    undone: Vec<Same<Stroke>>,
    /// The strokes as they were when the result was last saved.
    saved: Vec<Same<Stroke>>,
    /// The stroke that is being drawn.
    wet: Option<Stroke>,
}

impl Drawing {
    /// Extends the stroke while the pointer draws, and ends it when it stops.
    pub fn follow(&mut self, brush: Brush, pointer: Option<&Pointer>) {
        if let (Some(ink), Some(pointer)) = (brush.ink, pointer.filter(|pointer| pointer.drawing)) {
            // Points snap to pixel centres, so that the finest brush always marks exactly one.
            let point = pointer.in_image.floor() + Vec2::splat(0.5);
            let stroke = self.wet.get_or_insert(Stroke { ink, radius: brush.diameter / 2.0, points: Vec::new() });
            if stroke.points.last() != Some(&point) {
                stroke.points.push(point);
            }
        } else if let Some(stroke) = self.wet.take() {
            self.strokes.push(Same::new(stroke));
            self.undone.clear();
        }
    }

    pub fn is_unsaved(&self) -> bool {
        !self.strokes.is_empty() && self.strokes != self.saved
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

    pub fn undo(&mut self) {
        self.undone.extend(self.strokes.pop());
    }

    pub fn redo(&mut self) {
        self.strokes.extend(self.undone.pop());
    }

    /// Undoes every stroke, so that each can be redone.
    pub fn clear(&mut self) {
        self.undone.extend(self.strokes.drain(..).rev());
    }

    /// Draws the strokes after the first `absorbed`, which the overlay of G does not show yet.
    pub fn paint(&self, absorbed: usize, painter: &Painter, placement: Placement) {
        for stroke in self.strokes.iter().skip(absorbed).map(|stroke| &**stroke).chain(&self.wet) {
            let colour = if stroke.ink == Ink::Include { SUSPECT } else { PROTECTED }.to_opaque();
            let radius = stroke.radius * placement.scale;
            for [from, to] in stroke.segments().map(|ends| ends.map(|end| placement.to_screen(end))) {
                painter.line_segment([from, to], (2.0 * radius, colour));
                painter.circle_filled(to, radius, colour);
            }
        }
    }
}

impl Stroke {
    /// The first segment has no length, so that a single click leaves a dot.
    fn segments(&self) -> impl Iterator<Item = [Pos2; 2]> {
        self.points.iter().take(1).chain(&self.points).zip(&self.points).map(|(&from, &to)| [from, to])
    }
}

/// The pixels whose last stroke was in `ink`, if there is any stroke in it.
pub fn mask(strokes: &[Same<Stroke>], ink: Ink, width: usize, height: usize) -> Option<Mask> {
    let first = strokes.iter().position(|stroke| stroke.ink == ink)?;
    let mut mask = Mask::empty((1, height, width));
    for stroke in &strokes[first..] {
        for [from, to] in stroke.segments() {
            let bounds = Rect::from_two_pos(from, to).expand(stroke.radius);
            for y in bounds.top() as usize..height.min(bounds.bottom().ceil() as usize) {
                for x in bounds.left() as usize..width.min(bounds.right().ceil() as usize) {
                    if distance_to_segment(pos2(x as f32 + 0.5, y as f32 + 0.5), from, to) <= stroke.radius {
                        mask.marked[(0, y, x)] = stroke.ink == ink;
                    }
                }
            }
        }
    }
    Some(mask)
}

fn distance_to_segment(point: Pos2, from: Pos2, to: Pos2) -> f32 {
    let along = (point - from).dot(to - from) / (to - from).length_sq().max(f32::EPSILON);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}
