//! `unsalt metrics`.

use std::path::PathBuf;

use super::console;
use crate::{Image, Result, score};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The clean image
    clean: PathBuf,
    /// The image to score
    image: PathBuf,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let scores = score(&Image::open(&args.clean)?, &Image::open(&args.image)?).map_err(|e| e.in_file(&args.image))?;
    if args.json {
        console::say_json(&scores);
    } else {
        console::say(console::describe_scores(&scores));
    }
    Ok(())
}
