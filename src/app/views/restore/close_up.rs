//! One repair seen close up: its surroundings before and after, and the pixel that stood out the most.

use std::sync::Arc;

use egui::{Align2, Color32, FontId, Rect, Role, Sense, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::range::{some_samples, usable};
use super::{rings, status};
use crate::Image;
use crate::app::services::same::Same;
use crate::app::services::strokes::covered;
use crate::app::widgets::picture::{Picture, Placement};
use crate::app::widgets::theme::palette;
use crate::raster::Levels;
use crate::restore::{Region, Repair};

/// On screen.
pub const SIDE: f32 = 128.0;
/// The least and the most pixels across. Of a longer line it shows the middle.
const SPAN: [f32; 2] = [16.0, 128.0];
/// The display range is kept if the fault stands out by this share of it.
const PLAIN_TO_SEE: f32 = 0.2;

const NAMES: [&str; 4] = ["Before", "After", "Previous frame", "Next frame"];

/// What a repair is seen in.
#[derive(Clone, PartialEq)]
pub struct Scene {
    pub before_and_after: [Same<Image>; 2],
    /// In a series.
    pub frames_around: [Option<Same<Image>>; 2],
    /// The display range.
    pub shown: Levels,
}

pub struct CloseUp {
    made_from: (Scene, Region),
    /// The [row, column] of the pixel that stood out the most.
    pub peak: [usize; 2],
    /// What is black and white here, if that is not the display range.
    pub own_levels: Option<Levels>,
    /// The name of each image, its picture, and its samples at the peak.
    panels: Vec<(&'static str, Picture, String)>,
    /// From the corner of the place on screen.
    placement: Placement,
}

impl CloseUp {
    /// Makes the close-up anew, unless `kept` is of the same repair in the same `scene`.
    pub fn of<'a>(kept: &'a mut Option<Self>, repair: &Repair, scene: Scene) -> &'a Self {
        let made_from = (scene, repair.mark.bounds.clone());
        kept.take_if(|kept| kept.made_from != made_from);
        kept.get_or_insert_with(|| Self::new(repair, made_from))
    }

    fn new(repair: &Repair, made_from: (Scene, Region)) -> Self {
        let (Scene { before_and_after: images, frames_around, shown }, fault) = (&made_from.0, rings::in_image(repair));
        let widest = if fault.size().max_elem() > SPAN[1] { fault.size().min_elem() } else { fault.size().max_elem() };
        let scale = (SIDE / (2.0 * widest + 8.0).clamp(SPAN[0], SPAN[1])).floor();
        let seen = covered(Rect::from_center_size(fault.center(), Vec2::splat(SIDE / scale)));
        let seen = seen.grown(0, &Region::all_of(&images[0]));
        let mut around = some_samples(&seen.of_image(&images[1]), usize::MAX);
        around.retain(|sample| sample.is_finite());
        around.sort_unstable_by(f32::total_cmp);

        // A fault that is still there has not changed, and is held against its surroundings.
        let usual = around.get(around.len() / 2).copied().unwrap_or_default();
        let pairs = |[y, x]: [usize; 2]| {
            let [before, after] = images.each_ref().map(|image| status::values_at(image, x, y));
            let pair = move |(before, after)| [before, if repair.change > 0.0 { after } else { usual }];
            before.into_iter().zip(after).map(move |both| ([y, x], pair(both)))
        };
        let size = |[spike, ground]: &[f32; 2]| (spike - ground).abs();
        let most = repair.mark.pixels().flat_map(pairs).max_by(|a, b| size(&a.1).total_cmp(&size(&b.1)));
        let (peak, pair) = most.unwrap_or((repair.mark.bounds.corner(), [usual; 2]));
        let is_plain = size(&pair.map(|value| value.max(shown.black).min(shown.white))) >= PLAIN_TO_SEE * shown.span();
        let own_levels = (!is_plain).then(|| levels_for(pair[0], &around)).flatten();

        let corner = pos2(seen.columns.start as f32, seen.rows.start as f32);
        let panel = |(name, image): (&'static str, Option<&Same<Image>>)| {
            let image = image.filter(|image| image.shape() == images[0].shape())?;
            let picture = Picture::new(Arc::new(seen.of_image(image)), own_levels.unwrap_or(*shown));
            Some((name, picture, status::samples(image, peak[1], peak[0])))
        };
        let all = images.iter().map(Some).chain(frames_around.iter().map(Option::as_ref));
        Self {
            peak,
            own_levels,
            panels: NAMES.into_iter().zip(all).filter_map(panel).collect(),
            placement: Placement { origin: pos2(SIDE, SIDE) / 2.0 + (corner - fault.center()) * scale, scale },
            made_from,
        }
    }

    /// How many rows of two pictures it has.
    pub fn rows(&self) -> usize {
        self.panels.len().div_ceil(2)
    }

    pub fn show_row(&self, ui: &mut Ui, row: usize) {
        for (name, picture, values) in self.panels.iter().skip(2 * row).take(2) {
            let (place, response) = ui.allocate_exact_size(Vec2::splat(SIDE), Sense::hover());
            response
                .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{name}, close up: {}", values.trim())));
            let painter = ui.painter_at(place);
            painter.rect_filled(place, 0, palette(ui).well);
            let origin = (self.placement.origin + place.min.to_vec2()).round();
            picture.paint(&painter, Placement { origin, ..self.placement });
            for (text, corner) in [(*name, Align2::LEFT_TOP), (values.trim(), Align2::LEFT_BOTTOM)] {
                let caption = painter.layout(text.into(), FontId::proportional(11.0), Color32::WHITE, SIDE - 8.0);
                let label = corner.align_size_within_rect(caption.size() + vec2(8.0, 4.0), place);
                painter.rect_filled(label, 0, Color32::from_black_alpha(140));
                painter.galley(label.min + vec2(4.0, 2.0), caption, Color32::WHITE);
            }
        }
    }
}

/// The range of the `sorted` surroundings, and as much again towards the `spike`. All the way to a strong one would
/// leave them one flat shade, in which the repair could not be judged.
fn levels_for(spike: f32, sorted: &[f32]) -> Option<Levels> {
    let (&low, &high) = (sorted.first()?, sorted.last()?);
    let room = if high > low { high - low } else { f32::INFINITY };
    usable([spike.min(low).max(low - room), spike.max(high).min(high + room)])
}
