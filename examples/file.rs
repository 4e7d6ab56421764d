//! Restores an image file.
//!
//!     cargo run --release --example file -- noisy.png restored.png

use unsalt::{Image, Options, Overwrite, restore};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &paths[..] else { return Err("give the file to read, and then the file to write".into()) };

    let restored = restore(&Image::open(input)?, &Options::default())?;
    for faults in &restored.report.faults {
        println!("{} {faults}", if faults.removed { "removed" } else { "left" });
    }
    restored.image.save(output, Overwrite::Refuse)?;
    Ok(())
}
