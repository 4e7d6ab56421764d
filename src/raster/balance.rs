//! Makes a grey picture of a colour mosaic whose pattern is larger than 2×2, such as Fujifilm's X-Trans.
//!
//! The sites of one colour do not lie on a grid there, so they cannot be restored as a picture of their own, as a Bayer
//! mosaic's are. But hue changes more slowly than brightness, which demosaicing relies on too. So each sample is
//! multiplied by the ratio of the commonest colour to its own in its neighbourhood. The pattern then vanishes, and a
//! hot pixel still stands out. Saving divides a changed sample by the same ratio, and gives the others back as read.

use std::sync::Arc;

use ndarray::{Array2, Array3, s};

use super::{Image, Planes};

/// The least side, in pixels, of the cells in which the colours are compared. X-Trans has 8 reds in such a cell.
const CELL_SIDE: usize = 6;
/// This share of the range is added to both terms of a ratio, so that noise does not decide it in the shadows.
const SHADOW: f32 = 1.0 / 256.0;

/// A colour filter array and the levels of its sensor.
#[derive(Debug)]
pub(super) struct Sensor {
    /// The colour of each site of the repeating pattern, from the picture's top left corner on.
    pub pattern: Array2<u8>,
    pub black: f32,
    pub white: f32,
}

/// What undoes the balancing of a mosaic.
#[derive(Debug)]
pub(super) struct Balance {
    sensor: Sensor,
    raw: Array2<u16>,
    /// Rows and columns in a cell.
    cell: (usize, usize),
    /// By colour, and by the row and column of a cell.
    gains: Array3<f32>,
}

impl Balance {
    fn new(raw: Array2<u16>, sensor: Sensor) -> Self {
        let (period, (height, width)) = (sensor.pattern.dim(), raw.dim());
        let cell = (CELL_SIDE.next_multiple_of(period.0), CELL_SIDE.next_multiple_of(period.1));
        let colours = usize::from(sensor.pattern.fold(0, |most, &colour| most.max(colour))) + 1;
        let sites = |colour: &usize| sensor.pattern.iter().filter(|&&own| usize::from(own) == *colour).count();
        let commonest = (0..colours).max_by_key(sites).unwrap_or(0);
        let mut gains = Array3::ones((colours, (height / cell.0).max(1), (width / cell.1).max(1)));
        for ((colour, row, column), gain) in gains.indexed_iter_mut().filter(|((colour, ..), _)| *colour != commonest) {
            let columns = column * cell.1..width.min((column + 1) * cell.1);
            let sites =
                (row * cell.0..height.min((row + 1) * cell.0)).flat_map(|y| columns.clone().map(move |x| (y, x)));
            let own = sites.filter(|&site| sensor.colour(site) == colour);
            let mut ratios: Vec<f32> = own.filter_map(|site| sensor.ratio(&raw, site, commonest)).collect();
            // Faults and edges give the ratios in the outer quarters.
            ratios.sort_unstable_by(f32::total_cmp);
            if let middle @ [_, ..] = &ratios[ratios.len() / 4..ratios.len() - ratios.len() / 4] {
                *gain = middle.iter().sum::<f32>() / middle.len() as f32;
            }
        }
        Self { sensor, raw, cell, gains }
    }

    /// The gain of the site's colour, interpolated between the centres of the cells around it.
    fn gain(&self, (y, x): (usize, usize)) -> f32 {
        let taps = |at: usize, side: usize, cells: usize| {
            let place = ((at as f32 + 0.5) / side as f32 - 0.5).clamp(0.0, (cells - 1) as f32);
            [(place as usize, 1.0 - place.fract()), ((place as usize + 1).min(cells - 1), place.fract())]
        };
        let ((_, down, across), colour) = (self.gains.dim(), self.sensor.colour((y, x)));
        let along = |row| taps(x, self.cell.1, across).map(|(column, share)| share * self.gains[[colour, row, column]]);
        taps(y, self.cell.0, down).into_iter().map(|(row, share)| share * along(row).iter().sum::<f32>()).sum()
    }

    fn balanced(&self, site: (usize, usize)) -> u16 {
        let raw = self.raw[site];
        // A stuck pixel is known by its exact value.
        let is_stuck = raw == 0 || f32::from(raw) >= self.sensor.white;
        if is_stuck { raw } else { self.sensor.scaled(raw, self.gain(site)) }
    }

    /// The sensor's values for the plane of a balanced image, if it still has the sensor's size.
    pub fn undo(&self, planes: &Array3<u16>) -> Option<Array3<u16>> {
        let raw = |(_, y, x): (usize, usize, usize)| match planes[[0, y, x]] {
            sample if sample == self.balanced((y, x)) => self.raw[[y, x]],
            sample if sample == 0 || f32::from(sample) >= self.sensor.white => sample,
            sample => self.sensor.scaled(sample, self.gain((y, x)).recip()),
        };
        (planes.dim() == (1, self.raw.nrows(), self.raw.ncols())).then(|| Array3::from_shape_fn(planes.dim(), raw))
    }
}

impl Sensor {
    fn colour(&self, (y, x): (usize, usize)) -> usize {
        self.pattern[[y % self.pattern.nrows(), x % self.pattern.ncols()]].into()
    }

    /// The value that gains leave as it is: a little below black.
    fn pivot(&self) -> f32 {
        self.black - SHADOW * (self.white - self.black)
    }

    fn scaled(&self, sample: u16, gain: f32) -> u16 {
        (self.pivot() + (f32::from(sample) - self.pivot()) * gain).min(self.white).round() as u16
    }

    /// How many times brighter than a site its neighbours of the `reference` colour are, if it has any.
    fn ratio(&self, raw: &Array2<u16>, (y, x): (usize, usize), reference: usize) -> Option<f32> {
        let level = |sample: u16| f32::from(sample).max(self.black) - self.pivot();
        let around = (y.saturating_sub(1)..=y + 1).flat_map(|y| (x.saturating_sub(1)..=x + 1).map(move |x| (y, x)));
        let neighbours = around.filter(|&site| self.colour(site) == reference).filter_map(|site| raw.get(site));
        let (sum, count) = neighbours.fold((0.0, 0.0), |(sum, count), &sample| (sum + level(sample), count + 1.0));
        (count > 0.0).then(|| sum / count / level(raw[[y, x]]))
    }
}

impl Image {
    /// Holds a mosaic of 16-bit samples balanced. Any other image stays as it is.
    pub(super) fn balance(&mut self, sensor: Sensor) {
        let Planes::U16(planes) = self.planes_mut() else { return };
        if planes.dim().0 == 1 && sensor.white > sensor.black {
            let balance = Balance::new(planes.slice(s![0, .., ..]).to_owned(), sensor);
            planes.indexed_iter_mut().for_each(|((_, y, x), sample)| *sample = balance.balanced((y, x)));
            self.metadata_mut().balance = Some(Arc::new(balance));
        }
    }

    /// The image with the sensor's own values, if it is held balanced.
    pub(super) fn unbalanced(&self) -> Option<Self> {
        let Planes::U16(planes) = self.planes() else { return None };
        let mut image = self.with_planes(Planes::U16(self.metadata().balance.as_ref()?.undo(planes)?), 1);
        image.metadata_mut().balance = None;
        Some(image)
    }
}
