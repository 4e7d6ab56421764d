//! Examines one peak and its surroundings.
//!
//! What tells a spot from a star, a glint or a full stop is that it has no halo and quiet surroundings: optics blur
//! whatever is in the scene, and nothing blurs a faulty pixel.

use ndarray::{Array2, ArrayView2};

/// How far the surroundings of a peak reach.
pub(super) const REACH: usize = 6;
/// The ring just outside the largest cluster.
pub(super) const RIM: usize = 3;
/// A spot stands out by this much on the 0–255 scale, and by this many times the roughness of its surroundings more.
pub(super) const LEAST_CONTRAST: f32 = 20.0;
const ROUGHNESSES: f32 = 8.0;
/// The most that the pixels touching a spot may stand out, as a share of its faintest.
const HALO: f32 = 0.12;
/// By how many roughnesses its faintest pixel must exceed the brightest one outside.
const GAP: f32 = 2.0;

/// A row and a column of the surroundings.
pub(super) type Pixel = (usize, usize);
const MIDDLE: Pixel = (REACH, REACH);

pub(super) struct Peak {
    /// How far each sample lies above the background, with the peak in the middle.
    excess: Array2<f32>,
    /// How far the surroundings stray from the background, other spots apart.
    roughness: f32,
}

impl Peak {
    /// `sign` is −1 for a dark peak.
    pub fn new(around: ArrayView2<'_, f32>, sign: f32) -> Self {
        let mut near: Vec<f32> = rings(2, RIM).map(|pixel| around[pixel]).collect();
        let middle = near.len() / 2;
        let background = *near.select_nth_unstable_by(middle, f32::total_cmp).1;
        let excess = around.mapv(|value| sign * (value - background));
        let mut squares: Vec<f32> = rings(2, REACH).map(|pixel| excess[pixel].powi(2)).collect();
        let kept = squares.len() - 10;
        let roughness =
            (squares.select_nth_unstable_by(kept, f32::total_cmp).0.iter().sum::<f32>() / kept as f32).sqrt();
        Self { excess, roughness }
    }

    pub fn height(&self) -> f32 {
        self.excess[MIDDLE]
    }

    /// How many times the least height of a spot the peak has.
    pub fn plainness(&self) -> f32 {
        self.height() / (ROUGHNESSES * self.roughness + LEAST_CONTRAST)
    }

    /// Whether most of the surroundings have one value, as in print and drawings, and never behind a lens.
    pub fn has_no_grain(&self) -> bool {
        2 * rings(2, RIM).filter(|&pixel| self.excess[pixel] == 0.0).count() > rings(2, RIM).count()
    }

    /// Whether the peak has all but died away two pixels from its middle.
    pub fn is_compact(&self) -> bool {
        rings(2, 2).all(|pixel| self.excess[pixel] < 0.3 * self.height())
    }

    /// The pixels within two of the middle that differ clearly from the background, either way.
    pub fn footprint(&self) -> impl Iterator<Item = Pixel> {
        rings(0, 2).filter(|&pixel| self.excess[pixel].abs() > 2.5 * self.roughness + 5.0)
    }

    /// Grows a cluster from the peak, brightest neighbour first, while it fits in 3×3, and gives the largest that ends
    /// sharply. The more `strictness`, the sharper it must end.
    pub fn cluster(&self, largest: usize, strictness: f32) -> Option<Vec<Pixel>> {
        let excess = |pixel: &Pixel| self.excess[*pixel];
        let (mut cluster, mut spot) = (vec![MIDDLE], None);
        loop {
            let border = |steps: usize| {
                let touches =
                    move |a: Pixel, b: Pixel| apart(a, b) == 1 && a.0.abs_diff(b.0) + a.1.abs_diff(b.1) <= steps;
                let cluster = &cluster;
                rings(1, RIM)
                    .filter(move |&pixel| !cluster.contains(&pixel) && cluster.iter().any(|&own| touches(own, pixel)))
            };
            let next = border(2).max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
            let halo = border(1).map(|pixel| excess(&pixel)).sum::<f32>() / border(1).count() as f32;
            let faintest = cluster.iter().map(excess).fold(f32::MAX, f32::min);
            let gap = faintest - excess(&next);
            // On an edge the background is in doubt, and with it the halo; but no star ends in such a cliff.
            let sharp = strictness * halo < HALO * faintest || gap > 2.0 * strictness * excess(&next);
            if sharp && gap > strictness * (GAP * self.roughness + 2.0) {
                spot = Some(cluster.clone());
            }
            if cluster.len() == largest || cluster.iter().any(|&pixel| apart(pixel, next) > 2) {
                return spot;
            }
            cluster.push(next);
        }
    }

    /// Whether several pixels all have the peak's value, as stuck ones do.
    pub fn is_level(&self, cluster: &[Pixel]) -> bool {
        cluster.len() >= 4 && cluster.iter().all(|&pixel| self.excess[pixel] == self.height())
    }
}

fn apart(a: Pixel, b: Pixel) -> usize {
    a.0.abs_diff(b.0).max(a.1.abs_diff(b.1))
}

/// The pixels from `nearest` to `furthest` steps from the middle.
fn rings(nearest: usize, furthest: usize) -> impl Iterator<Item = Pixel> {
    let across = move || REACH - furthest..=REACH + furthest;
    across().flat_map(move |y| across().map(move |x| (y, x))).filter(move |&pixel| apart(pixel, MIDDLE) >= nearest)
}
