//! `unsalt noise`.

use std::path::PathBuf;

use super::console;
use super::limit::LimitArgs;
use crate::noise::parse_density;
use crate::raster::{JpegQuality, Reader, Writer};
use crate::{Error, Noise, NoiseKind, Overwrite, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The image to spoil
    input: PathBuf,
    /// The file to write; its extension names the format
    #[arg(short, long)]
    output: PathBuf,
    /// The chance that a sample is hit, such as 0.4 or 40%
    #[arg(short, long, value_parser = parse_density, required_unless_present = "grain")]
    density: Option<f64>,
    /// Add Gaussian grain of this standard deviation first, in sample values
    #[arg(long, value_name = "DEVIATION")]
    grain: Option<f64>,
    /// Picks the samples that are hit; the same seed gives the same noise
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Which values the impulses take
    #[arg(long, value_enum, default_value_t)]
    kind: NoiseKind,
    /// Hit all colour channels of a pixel together
    #[arg(long)]
    whole_pixel: bool,
    /// Replace the output if it exists
    #[arg(short, long)]
    force: bool,
    /// Code a JPEG output whole, at this quality from 1 to 100 [default: a JPEG input's own tables where few blocks
    /// change, and otherwise 98]
    #[arg(long, value_name = "Q")]
    jpeg_quality: Option<u8>,
    #[command(flatten)]
    limit: LimitArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let [density, grain] = [args.density, args.grain].map(Option::unwrap_or_default);
    let noise = Noise { density, grain, seed: args.seed, kind: args.kind, whole_pixel: args.whole_pixel };
    let quality = JpegQuality::chosen(args.jpeg_quality)?;
    let mut pages = Reader::open(&args.input, args.limit.max_pixels())?;
    let in_input = |error: Error| error.in_file(&args.input);
    let writer = Writer::for_pages_of(&mut pages, &args.output, Overwrite::when(args.force)).map_err(in_input)?;
    let mut writer = writer.with_jpeg_quality(quality);
    for (index, page) in pages.enumerate() {
        let mut noisy = noise.apply_to_page(&page?, index)?;
        // The noise is drawn in red, green and blue. Stored as inks, one impulse would spread over all four.
        noisy.leave_cmyk();
        writer.add(&noisy).map_err(in_input)?;
    }
    console::warn_of_losses(&args.output, &writer.finish()?);
    Ok(())
}
