//! A picture of any size, drawn from small textures that are made when they come into view.

use std::collections::HashMap;
use std::sync::Arc;

use egui::mutex::Mutex;
use egui::{Color32, ColorImage, Painter, Rect, TextureFilter, TextureHandle, TextureOptions, Vec2, pos2, vec2};
use rayon::prelude::*;

use super::camera::Placement;
use super::source::{Difference, Marks, Source, Toned};
use crate::raster::Levels;
use crate::{Image, Mask};

/// The side of a texture, which every graphics driver can hold.
const TILE: usize = 512;
/// Beyond this many textures, a picture lets go of those out of view.
const KEPT_TILES: usize = 48;
/// From this zoom on, pixels are drawn as sharp squares.
const CRISP_FROM: f32 = 2.0;
/// A set of less than this share of the pixels is one of separate faults.
const SPARSE: f64 = 0.002;

/// Something to show in a pane. Cheap to clone; making one reads every pixel, so do that in a job.
#[derive(Clone)]
pub struct Picture(Arc<Pyramid>);

struct Pyramid {
    /// The source, and then copies of half the size of the one before.
    levels: Vec<Box<dyn Source>>,
    /// Each with the pass that last drew it.
    textures: Mutex<HashMap<Tile, (TextureHandle, u64)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tile {
    level: usize,
    column: usize,
    row: usize,
    crisp: bool,
}

impl Picture {
    /// `image`, with `levels` shown as black and white.
    pub fn new(image: Arc<Image>, levels: Levels) -> Self {
        Self::from_source(Toned::new(image, levels), merge)
    }

    /// An overlay with `colour` on the marked pixels.
    pub fn of_mask(mask: Arc<Mask>, colour: Color32) -> Self {
        Self::from_source(Marks { mask, colour }, merge)
    }

    /// White on the pixels of a one-channel mask, and black elsewhere.
    pub fn of_set(pixels: &Mask) -> Self {
        let image = Arc::new(pixels.to_image());
        let set = Toned::new(image, Levels { black: 0.0, white: 255.0 });
        // Averaged, a few lone pixels would vanish as the view is zoomed out.
        if pixels.share() < SPARSE { Self::from_source(set, brightest) } else { Self::from_source(set, merge) }
    }

    /// A heat map of the difference between two images of the same shape, brightest from `full_scale` on.
    /// If it `keeps_peaks`, a lone difference stays as bright however far out the view is zoomed.
    pub fn of_difference(images: [Arc<Image>; 2], full_scale: f32, keeps_peaks: bool) -> Self {
        let gain = images[0].gain_to_match(&images[1]) as f32;
        let difference = Difference { images, full_scale, gain };
        if keeps_peaks { Self::from_source(difference, brightest) } else { Self::from_source(difference, merge) }
    }

    fn from_source(source: impl Source + 'static, merge: impl Fn([Color32; 4]) -> Color32 + Sync) -> Self {
        let mut levels: Vec<Box<dyn Source>> = vec![Box::new(source)];
        while let Some(last) = levels.last().filter(|last| last.size().iter().any(|&side| side > 128)) {
            levels.push(Box::new(halve(last.as_ref(), &merge)));
        }
        Self(Arc::new(Pyramid { levels, textures: Mutex::default() }))
    }

    /// Width and height in pixels.
    pub fn size(&self) -> Vec2 {
        let [width, height] = self.0.levels[0].size();
        vec2(width as f32, height as f32)
    }

    /// Draws the middle of it at the size that just fills `place`.
    pub fn cover(&self, painter: &Painter, place: Rect) {
        let scale = (place.size() / self.size()).max_elem();
        self.paint(painter, Placement { origin: place.center() - self.size() * scale / 2.0, scale });
    }

    /// Draws the part that lies in the painter's clip rectangle.
    pub fn paint(&self, painter: &Painter, placement: Placement) {
        let zoom = placement.scale * painter.pixels_per_point();
        let level = (zoom.recip().log2() as usize).min(self.0.levels.len() - 1);
        let tile_side = (TILE << level) as f32;
        let whole = Rect::from_min_size(pos2(0.0, 0.0), self.size());
        let clip = painter.clip_rect();
        let visible = Rect::from_min_max(placement.to_image(clip.min), placement.to_image(clip.max)).intersect(whole);
        let tiles = |range: egui::Rangef| (range.min / tile_side) as usize..(range.max / tile_side).ceil() as usize;

        let pass = painter.ctx().cumulative_pass_nr();
        let mut textures = self.0.textures.lock();
        for row in tiles(visible.y_range()).filter(|_| visible.is_positive()) {
            for column in tiles(visible.x_range()) {
                let tile = Tile { level, column, row, crisp: zoom >= CRISP_FROM };
                let (texture, used) = textures.entry(tile).or_insert_with(|| (self.upload(painter, tile), pass));
                *used = pass;
                let corner = pos2(column as f32, row as f32) * tile_side;
                let covered = Rect::from_min_size(corner, texture.size_vec2() * (1 << level) as f32);
                let shown = covered.intersect(whole);
                let mut on_screen = Rect::from_min_max(placement.to_screen(shown.min), placement.to_screen(shown.max));
                // However thin a strip is, it does not vanish.
                on_screen.max = on_screen.max.max(on_screen.min + Vec2::splat(painter.pixels_per_point().recip()));
                let uv = Rect::from_min_size(pos2(0.0, 0.0), shown.size() / covered.size());
                painter.image(texture.id(), on_screen, uv, Color32::WHITE);
            }
        }
        if textures.len() > KEPT_TILES {
            textures.retain(|_, (_, used)| *used + 1 >= pass);
        }
    }

    fn upload(&self, painter: &Painter, tile: Tile) -> TextureHandle {
        let source = &self.0.levels[tile.level];
        let ([width, height], left, top) = (source.size(), tile.column * TILE, tile.row * TILE);
        let size = [TILE.min(width - left), TILE.min(height - top)];
        let mut image = ColorImage::filled(size, Color32::TRANSPARENT);
        for (colours, y) in image.pixels.chunks_mut(size[0]).zip(top..) {
            source.fill(left, y, colours);
        }
        let magnification = if tile.crisp { TextureFilter::Nearest } else { TextureFilter::Linear };
        painter.ctx().load_texture("tile", image, TextureOptions { magnification, ..TextureOptions::LINEAR })
    }
}

impl Source for ColorImage {
    fn size(&self) -> [usize; 2] {
        self.size
    }

    fn fill(&self, x: usize, y: usize, colours: &mut [Color32]) {
        colours.copy_from_slice(&self.pixels[y * self.width() + x..][..colours.len()]);
    }
}

fn halve(source: &dyn Source, merge: &(impl Fn([Color32; 4]) -> Color32 + Sync)) -> ColorImage {
    let [width, height] = source.size();
    let mut half = ColorImage::filled([width.div_ceil(2), height.div_ceil(2)], Color32::TRANSPARENT);
    let two_rows = || [(); 2].map(|()| vec![Color32::TRANSPARENT; width]);
    half.pixels.par_chunks_mut(width.div_ceil(2)).enumerate().for_each_init(
        two_rows,
        |[upper, lower], (y, colours)| {
            source.fill(0, 2 * y, upper);
            source.fill(0, (2 * y + 1).min(height - 1), lower);
            for (x, colour) in colours.iter_mut().enumerate() {
                let (left, right) = (2 * x, (2 * x + 1).min(width - 1));
                *colour = merge([upper[left], upper[right], lower[left], lower[right]]);
            }
        },
    );
    half
}

/// The mean of four pixels, but a lone mark on a clear ground keeps most of its strength and so stays visible.
#[inline]
fn merge([a, b, c, d]: [Color32; 4]) -> Color32 {
    let mean = |i: usize| ((u16::from(a[i]) + u16::from(b[i]) + u16::from(c[i]) + u16::from(d[i]) + 2) / 4) as u8;
    let mean = Color32::from_rgba_premultiplied(mean(0), mean(1), mean(2), mean(3));
    if matches!(mean.a(), 0 | 255) {
        return mean;
    }
    let strongest = [a, b, c, d].into_iter().max_by_key(Color32::a).unwrap_or(mean).gamma_multiply_u8(224);
    if strongest.a() > mean.a() { strongest } else { mean }
}

fn brightest(colours: [Color32; 4]) -> Color32 {
    colours.into_iter().max_by_key(Color32::to_array).unwrap_or_default()
}
