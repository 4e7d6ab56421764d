//! What the user has painted, and the masks that this makes.

use egui::{Pos2, Rect, pos2};
use ndarray::{Zip, s};

use super::same::Same;
use crate::restore::{Region, Repair};
use crate::{Image, Mask};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ink {
    Include,
    Protect,
}

impl Ink {
    pub const BOTH: [Self; 2] = [Self::Include, Self::Protect];
}

pub enum Shape {
    /// One drag of the brush, in image coordinates.
    Path { radius: f32, points: Vec<Pos2> },
    /// The very pixels of a fault.
    Spot(Repair),
    /// A mask for each page. One of another size than its page marks nothing.
    Masks(Vec<Same<Mask>>),
}

pub struct Stroke {
    pub ink: Ink,
    pub shape: Shape,
    /// `None` is every page.
    pub page: Option<usize>,
}

/// The strokes that lie on one page, in the order that they were made.
#[derive(Clone, Default, PartialEq)]
pub struct Strokes {
    pub page: usize,
    pub all: Vec<Same<Stroke>>,
}

impl Strokes {
    pub fn on_page(all: &[Same<Stroke>], page: usize) -> Self {
        Self { page, all: all.iter().filter(|stroke| stroke.page.is_none_or(|own| own == page)).cloned().collect() }
    }

    /// The strokes that the mask of `ink` depends on. A protected pixel stays even if it is included too, so
    /// protection never has to be cut out of the other mask.
    pub fn behind(all: &[Same<Stroke>], ink: Ink) -> Vec<Same<Stroke>> {
        let from_first = all.iter().skip_while(|stroke| stroke.ink != ink);
        from_first.filter(|stroke| ink == Ink::Protect || stroke.ink == ink).cloned().collect()
    }

    /// What [`Options`](crate::Options) takes for `ink`, if there is any stroke in it.
    pub fn whole_mask(&self, ink: Ink, image: &Image) -> Option<Mask> {
        self.all.iter().any(|stroke| stroke.ink == ink).then(|| self.mask(ink, image, &Region::all_of(image)))
    }

    /// The samples of `region` that are in `ink`. Of two strokes, the later wins.
    pub fn mask(&self, ink: Ink, image: &Image, region: &Region) -> Mask {
        let strokes = Self::behind(&self.all, ink);
        let has_channels = |mask: &Mask| mask.marked.dim().0 == image.colour_channels();
        let by_channel = strokes.iter().any(|stroke| self.loaded(stroke, image).is_some_and(has_channels));
        let channels = if by_channel { image.colour_channels() } else { 1 };
        let mut mask = Mask::empty((channels, region.rows.len(), region.columns.len()));
        for stroke in &strokes {
            let mut paint = |[y, x]: [usize; 2]| {
                mask.marked.slice_mut(s![.., y - region.rows.start, x - region.columns.start]).fill(stroke.ink == ink);
            };
            match &stroke.shape {
                Shape::Path { radius, points } => {
                    for [from, to] in segments(points) {
                        let Some(near) = covered(Rect::from_two_pos(from, to).expand(*radius)).clipped(region) else {
                            continue;
                        };
                        let centre = |[y, x]: [usize; 2]| pos2(x as f32 + 0.5, y as f32 + 0.5);
                        let pixels = near.rows.flat_map(|y| near.columns.clone().map(move |x| [y, x]));
                        pixels
                            .filter(|&pixel| distance_to_segment(centre(pixel), from, to) <= *radius)
                            .for_each(&mut paint);
                    }
                }
                Shape::Spot(repair) => {
                    repair
                        .mark
                        .pixels()
                        .filter(|[y, x]| region.rows.contains(y) && region.columns.contains(x))
                        .for_each(paint);
                }
                Shape::Masks(_) => {
                    let Some(loaded) = self.loaded(stroke, image) else { continue };
                    let whole_pixels = (!has_channels(loaded)).then(|| loaded.whole_pixels());
                    Zip::from(&mut mask.marked)
                        .and_broadcast(region.of(whole_pixels.as_ref().unwrap_or(loaded).marked.view()))
                        .for_each(|mark, &painted| *mark = if painted { stroke.ink == ink } else { *mark });
                }
            }
        }
        mask
    }

    /// The places of the strokes that only one of `self` and `other` has.
    pub fn differences(&self, other: &Self, image: &Image) -> Vec<Region> {
        let common = self.all.iter().zip(&other.all).take_while(|(own, other)| own == other).count();
        let place = |stroke: &Same<Stroke>| match &stroke.shape {
            Shape::Path { radius, points } => covered(Rect::from_points(points).expand(*radius)),
            Shape::Spot(repair) => repair.mark.bounds.clone(),
            Shape::Masks(_) => Region::all_of(image),
        };
        let changed = self.all[common..].iter().chain(&other.all[common..]);
        changed.filter_map(|stroke| place(stroke).clipped(&Region::all_of(image))).collect()
    }

    fn loaded<'a>(&self, stroke: &'a Stroke, image: &Image) -> Option<&'a Mask> {
        let Shape::Masks(pages) = &stroke.shape else { return None };
        let fits = |mask: &&Mask| (mask.marked.dim().1, mask.marked.dim().2) == (image.height(), image.width());
        pages.get(self.page).map(|mask| &**mask).filter(fits)
    }
}

/// The first segment has no length, so that a single click leaves a dot.
pub fn segments(points: &[Pos2]) -> impl Iterator<Item = [Pos2; 2]> {
    points.iter().take(1).chain(points).zip(points).map(|(&from, &to)| [from, to])
}

/// The pixels that a rectangle in image coordinates touches.
pub fn covered(in_image: Rect) -> Region {
    let whole = |range: egui::Rangef| range.min as usize..range.max.ceil() as usize;
    Region { rows: whole(in_image.y_range()), columns: whole(in_image.x_range()) }
}

fn distance_to_segment(point: Pos2, from: Pos2, to: Pos2) -> f32 {
    let along = (point - from).dot(to - from) / (to - from).length_sq().max(f32::EPSILON);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}
