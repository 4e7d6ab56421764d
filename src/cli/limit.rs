//! The flag that sets the size limit.

use crate::DEFAULT_MAX_PIXELS;

#[derive(clap::Args)]
pub(super) struct LimitArgs {
    /// Refuse an image of more than this many million pixels
    #[arg(long, value_name = "N", value_parser = parse_megapixels, default_value_t = DEFAULT_MAX_PIXELS as f64 / 1e6)]
    max_megapixels: f64,
}

impl LimitArgs {
    pub fn max_pixels(&self) -> u64 {
        (self.max_megapixels * 1e6).round() as u64
    }
}

fn parse_megapixels(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&limit| limit > 0.0).ok_or("the limit must be a positive number")
}
