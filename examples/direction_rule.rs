//! Restores a photograph with a conjugate-gradient rule of one's own, and compares it with the default method.
//!
//!     cargo run --release --example direction_rule

use unsalt::optimize::{Method, Step};
use unsalt::{Image, Noise, Options, Preset, restore, score};

fn main() -> unsalt::Result<()> {
    // Dai and Liao's β with t = 0.1, cut off at zero. The rule gives the next direction, −g + βd.
    let own = Method::custom("own", |&Step { g, y, d, s, .. }| {
        let beta = (g.dot(y) - 0.1 * g.dot(s)) / d.dot(y);
        -g + beta.max(0.0) * d
    });

    let clean = Image::open(concat!(env!("CARGO_MANIFEST_DIR"), "/sample_images/camera.png"))?;
    let noisy = Noise::new(0.4, 1).apply(&clean)?;
    for method in [own, Method::default()] {
        let mut options = Options::default();
        (options.preset, options.method) = (Preset::Paper, method);
        let restored = restore(&noisy, &options)?;
        let (report, psnr) = (restored.report, score(&clean, &restored.image)?.psnr);
        println!("{}: {psnr:.2} dB after {} iterations", report.method, report.iterations);
    }
    Ok(())
}
