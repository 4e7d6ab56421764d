//! Measures grain that is coarse: correlated between neighbouring pixels by demosaicing, compression or a scanner's lens.
//!
//! Second differences of white noise have the same variance at every lag, and those of a scene about twice as much at
//! twice the lag. Those of coarse grain grow faster than that, and how fast tells its width.

use ndarray::{Array3, ArrayView3, Axis};

use crate::restore::stats::quantile::median;
use crate::restore::tiling::{Channels, Rect};

/// In pixels. Wider ones would measure more of the picture than of the grain.
const LAGS: [usize; 3] = [1, 2, 4];
/// Grain is coarse if its variance grows by at least this factor from the first lag to the second.
const LEAST_GROWTH: f32 = 2.25;
/// The fewest differences at each lag that a group of blocks is measured by.
const LEAST_CASES: f32 = 100.0;
/// Grain lies everywhere, and varies with the brightness by no more than this factor on its least variance.
/// What is flat at one brightness and far rougher at the others is texture.
const MOST_OVER_LEAST: f32 = 8.0;
/// The variance of rounding to 8 bits. A place with less was drawn or clipped, and says nothing of the grain.
const ROUNDING: f32 = 1.0 / 12.0;
/// Widths are found in these steps, up to so many. Finer ones would change with every stroke of the brush.
const WIDTH_STEP: f32 = 0.1;
const WIDTH_STEPS: u8 = 40;
/// The share of the variance that is taken to be white, so that the covariance is never near singular.
const WHITE_SHARE: f32 = 0.03;
/// Chroma is shrunk as if it had this many times its variance. Blotches reach further than a patch or the widest lag,
/// and a picture has little fine detail in colour to lose.
const CHROMA_ALLOWANCE: f32 = 3.0;

/// One channel of a flat block.
pub type Place = (Rect, usize);

/// Grain with a Gaussian correlation, one in luminance and another in chroma.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CoarseGrain {
    /// The standard deviations of the two Gaussians, in pixels.
    widths: [f32; 2],
    /// The share of a sample's variance that lies in chroma.
    chroma_share: f32,
}

/// Means over the second differences at one lag, scaled to be the variance of white noise.
#[derive(Clone, Copy, Default)]
struct Moments {
    square: f32,
    /// The product with the next channel's.
    product: f32,
    cases: f32,
}

impl CoarseGrain {
    /// The grain and its variance, if it is coarse. Each of `groups` has the flattest blocks of one brightness.
    pub fn measure(
        picture: &Channels<'_>,
        unknown: ArrayView3<'_, bool>,
        groups: &[Vec<Place>],
    ) -> Option<(Self, f32)> {
        let mut groups: Vec<_> = groups.iter().map(|places| of_group(picture, unknown, places)).collect();
        groups.retain(|lags| lags.iter().all(|lag| lag.cases >= LEAST_CASES) && lags[1].square > ROUNDING);
        let least = groups.iter().map(|lags| lags[1].square).reduce(f32::min)?;
        let mean = |of: &dyn Fn(&[Moments; 3]) -> f32| groups.iter().map(of).sum::<f32>() / groups.len() as f32;
        let scale = mean(&|lags| lags[1].square.ln()).exp().min(MOST_OVER_LEAST * least);
        // Each group has the same say in the shape, however strong its grain is.
        let squares = [0, 1, 2].map(|lag| mean(&|lags| lags[lag].square / lags[1].square));
        let products = [0, 1, 2].map(|lag| mean(&|lags| lags[lag].product / lags[1].square));
        if squares[1] < LEAST_GROWTH * squares[0] {
            return None;
        }
        // These are the two axes' shares of a sample's variance. Luminance is measured at the shorter lags, where the
        // picture adds least, and chroma at the longer ones, since it is the coarser.
        let luminance = [0, 1].map(|lag| (squares[lag] + 2.0 * products[lag]) / 3.0);
        let chroma = [1, 2].map(|lag| (squares[lag] - products[lag]) * 2.0 / 3.0);
        let [(fine, luminance), (wide, chroma)] = [gaussian(luminance, LAGS[0]), gaussian(chroma, LAGS[1])];
        let chroma_share = (50.0 * chroma / (luminance + chroma)).round() / 50.0;
        Some((Self { widths: [fine, wide], chroma_share }, scale * (luminance + chroma)))
    }

    /// Between two samples whose distance has this square, where the variance is 1.
    pub fn covariance(&self, square_distance: f32, same_channel: bool) -> f32 {
        let white = WHITE_SHARE * f32::from(square_distance == 0.0);
        let [luminance, chroma] = self.widths.map(|width| correlation(width, square_distance) + white);
        let chroma = CHROMA_ALLOWANCE * chroma * if same_channel { 1.0 } else { -0.5 };
        (1.0 - self.chroma_share) * luminance + self.chroma_share * chroma
    }
}

/// The moments at each lag, without the blocks that have far more detail than the others.
fn of_group(picture: &Channels<'_>, unknown: ArrayView3<'_, bool>, places: &[Place]) -> [Moments; 3] {
    let of_block = |(block, channel): &Place| {
        let values = picture.read(block, 0);
        LAGS.map(|lag| Moments::of(&values, block.of(unknown), *channel, lag))
    };
    let mut blocks: Vec<_> = places.iter().map(of_block).filter(|lags| lags[1].cases > 0.0).collect();
    let limit = 2.0 * median(blocks.iter().map(|lags| lags[1].square));
    blocks.retain(|lags| lags[1].square <= limit);
    [0, 1, 2].map(|lag| Moments::pooled(blocks.iter().map(|lags| lags[lag])))
}

impl Moments {
    fn of(values: &Array3<f32>, unknown: ArrayView3<'_, bool>, channel: usize, lag: usize) -> Self {
        let next = (channel + 1) % values.len_of(Axis(0));
        let at = |(y, x): (usize, usize), [down, across]: [usize; 2]| {
            let difference = |channel: usize| {
                let known = |steps: usize| {
                    let at = (channel, y + steps * down, x + steps * across);
                    (!*unknown.get(at)?).then(|| values[at])
                };
                Some((known(0)? - 2.0 * known(1)? + known(2)?) / 6_f32.sqrt())
            };
            let (own, other) = (difference(channel)?, difference(next)?);
            Some(Self { square: own * own, product: own * other, cases: 1.0 })
        };
        let pixels = ndarray::indices((values.dim().1, values.dim().2)).into_iter();
        Self::pooled(pixels.flat_map(|pixel| [at(pixel, [lag, 0]), at(pixel, [0, lag])]).flatten())
    }

    fn pooled(parts: impl Iterator<Item = Self>) -> Self {
        let sums = parts.fold([0.0; 3], |[squares, products, cases], part| {
            [squares + part.square * part.cases, products + part.product * part.cases, cases + part.cases]
        });
        Self { square: sums[0] / sums[2].max(1.0), product: sums[1] / sums[2].max(1.0), cases: sums[2] }
    }
}

/// The width and the variance of the grain whose second differences have these `variances` at `lag` and at twice that.
fn gaussian(variances: [f32; 2], lag: usize) -> (f32, f32) {
    let response = |width: f32, lag: usize| {
        let at = |distance: usize| correlation(width, distance.pow(2) as f32);
        (6.0 - 8.0 * at(lag) + 2.0 * at(2 * lag)) / 6.0
    };
    let grows_enough = |&width: &f32| response(width, 2 * lag) * variances[0] >= response(width, lag) * variances[1];
    let mut widths = (1..=WIDTH_STEPS).map(|steps| WIDTH_STEP * f32::from(steps));
    let width = widths.find(grows_enough).unwrap_or(WIDTH_STEP * f32::from(WIDTH_STEPS)) - WIDTH_STEP / 2.0;
    (width, variances[1].max(0.0) / response(width, 2 * lag))
}

fn correlation(width: f32, square_distance: f32) -> f32 {
    (-square_distance / (2.0 * width * width)).exp()
}
