//! The contact sheet: every picture of some cases on one page, with captions.

use std::ops::Range;

use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};

use super::lettering::{Lettering, Style};
use super::{Case, Run};
use crate::raster::{Levels, Stored, with_planes};
use crate::study::export::Pen;
use crate::{Image, Result, Scores};

const MOST_COLUMNS: usize = 8;
/// About how many rows of pictures a page has. A case is never split.
const ROWS: usize = 6;
/// Larger pictures are reduced to this side, and the others keep every pixel.
const LONGEST_SIDE: u32 = 768;
/// Room for a caption. Much smaller pictures are magnified.
const NARROWEST_TILE: u32 = 320;
const MARGIN: u32 = 28;
const GAP: u32 = 16;
const HEADING_HEIGHT: u32 = 48;
const CAPTION_HEIGHT: u32 = 76;
const HEADING: Style = Style { size: 28.0, grey: 20 };
const NAME: Style = Style { size: 22.0, grey: 20 };
const FIGURES: Style = Style { size: 17.0, grey: 85 };

/// Which of `cases` cases go on each page, if each has `runs` runs.
pub(super) fn pages(cases: usize, runs: usize) -> impl Iterator<Item = Range<usize>> {
    let per_page = (ROWS / (runs + 2).div_ceil(MOST_COLUMNS)).max(1);
    (0..cases).step_by(per_page).map(move |first| first..cases.min(first + per_page))
}

pub(super) fn draw(cases: &[Case]) -> Result<Image> {
    // A page of few pictures is easier to view as a block than as a strip.
    let pictures: usize = cases.iter().map(|case| tiles(case).len()).sum();
    let most_columns = if pictures <= 16 { MOST_COLUMNS / 2 } else { MOST_COLUMNS };
    let blocks: Vec<_> = cases.iter().map(|case| Block::new(case, most_columns)).collect();
    let width = blocks.iter().map(Block::width).max().unwrap_or(0) + 2 * MARGIN;
    let height = blocks.iter().map(Block::height).sum::<u32>() + MARGIN;
    let mut page = RgbImage::from_pixel(width, height, Rgb([255; 3]));
    let (mut lettering, mut top) = (Lettering::new(), MARGIN);
    for block in &blocks {
        block.draw(&mut page, &mut lettering, top);
        top += block.height();
    }
    Image::from_interleaved(width as usize, height as usize, 3, page.as_raw())
}

/// A picture with its caption.
struct Tile<'a> {
    image: &'a Image,
    name: &'a str,
    figures: String,
    pen: Option<Pen>,
}

fn tiles(case: &Case) -> Vec<Tile<'_>> {
    let quality = |scores: Scores| format!("{:.2} dB · SSIM {:.4}", scores.psnr, scores.ssim);
    let plain = |image, name, figures| Tile { image, name, figures, pen: None };
    let size = format!("{}×{}", case.noisy.width(), case.noisy.height());
    let mut tiles = Vec::from_iter(case.reference.as_deref().map(|image| plain(image, "Original", size)));
    tiles.push(plain(&case.noisy, "Noisy", case.noisy_scores.map(quality).unwrap_or_default()));
    for run @ Run { image, entrant, .. } in &case.runs {
        let figures: Vec<_> =
            run.scores.map(quality).into_iter().chain([format!("{:.3} s", run.wall_seconds)]).collect();
        tiles.push(Tile { image, name: run.label(), figures: figures.join(" · "), pen: Some(entrant.pen) });
    }
    tiles
}

/// One case: a heading, and its tiles in a grid.
struct Block<'a> {
    case: &'a Case,
    tiles: Vec<Tile<'a>>,
    columns: usize,
    /// The size that each picture is drawn at.
    picture: [u32; 2],
}

impl<'a> Block<'a> {
    fn new(case: &'a Case, most_columns: usize) -> Self {
        let tiles = tiles(case);
        let columns = tiles.len().div_ceil(tiles.len().div_ceil(most_columns));
        let sides = [case.noisy.width(), case.noisy.height()].map(|side| side as f64);
        let longest = sides[0].max(sides[1]);
        let zoom = (f64::from(NARROWEST_TILE) / longest).round().max(1.0).min(f64::from(LONGEST_SIDE) / longest);
        Self { case, tiles, columns, picture: sides.map(|side| (side * zoom).round().max(1.0) as u32) }
    }

    /// From one tile to the next, across and down.
    fn pitch(&self) -> [u32; 2] {
        [self.picture[0].max(NARROWEST_TILE) + GAP, self.picture[1] + CAPTION_HEIGHT]
    }

    fn width(&self) -> u32 {
        self.columns as u32 * self.pitch()[0] - GAP
    }

    fn height(&self) -> u32 {
        HEADING_HEIGHT + self.tiles.len().div_ceil(self.columns) as u32 * self.pitch()[1] + GAP
    }

    fn draw(&self, page: &mut RgbImage, lettering: &mut Lettering, top: u32) {
        lettering.write(page, &self.case.title(), [MARGIN, top + 30], self.width(), HEADING);
        let [across, down] = self.pitch();
        for (index, tile) in self.tiles.iter().enumerate() {
            let x = MARGIN + (index % self.columns) as u32 * across;
            let y = top + HEADING_HEIGHT + (index / self.columns) as u32 * down;
            imageops::replace(page, &resized(tile.image, self.case.levels, self.picture), x.into(), y.into());
            let (below, room) = (y + self.picture[1], across - GAP);
            let indent = tile.pen.map_or(0, |pen| {
                imageops::replace(page, &RgbImage::from_pixel(16, 16, Rgb(pen.colour)), x.into(), (below + 13).into());
                24
            });
            lettering.write(page, tile.name, [x + indent, below + 29], room - indent, NAME);
            lettering.write(page, &tile.figures, [x, below + 54], room, FIGURES);
        }
    }
}

/// The colours of `image` at another size, with `levels` as black and white.
fn resized(image: &Image, levels: Levels, [width, height]: [u32; 2]) -> RgbImage {
    let channels = image.colour_channels();
    let byte = |sample: f32| u8::from_f32((sample - levels.black) / levels.unit());
    let whole = with_planes!(image.planes(), planes => {
        RgbImage::from_fn(image.width() as u32, image.height() as u32, |x, y| {
            Rgb([0, 1, 2].map(|channel| byte(planes[[channel % channels, y as usize, x as usize]].to_f32())))
        })
    });
    if width < whole.width() || height < whole.height() {
        imageops::thumbnail(&whole, width, height)
    } else {
        imageops::resize(&whole, width, height, FilterType::Nearest)
    }
}
