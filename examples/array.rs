//! Finds the hot pixels of an ndarray array, adds a known bad pixel to them, and inpaints them all.
//!
//!     cargo run --release --example array

use ndarray::Array2;
use unsalt::{Image, Mask, Options, detect, inpaint};

fn main() -> unsalt::Result<()> {
    // A 16-bit frame by row and column: a slope with a little noise, and a few hot pixels.
    let mut frame = Array2::from_shape_fn((200, 300), |(y, x)| (1000 + y + x + (y * 300 + x).pow(2) % 23) as u16);
    for place in [[20, 30], [75, 250], [120, 140], [180, 60]] {
        frame[place] = 40_000;
    }
    let (image, options) = (Image::try_from(frame.view())?, Options::default());

    let detection = detect(&image, &options)?;
    println!("found {} suspect samples", detection.report.candidates);

    let mut suspects = Array2::from(&detection.mask);
    suspects[[5, 5]] = true;
    let restored = inpaint(&image, &Mask::try_from(suspects)?, &options)?;

    let result = Array2::<u16>::try_from(&restored.image)?;
    println!("the sample in row 20, column 30 went from {} to {}", frame[[20, 30]], result[[20, 30]]);
    Ok(())
}
