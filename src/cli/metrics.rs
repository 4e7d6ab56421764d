//! `unsalt metrics`.

use std::path::PathBuf;

use super::console;
use super::limit::LimitArgs;
use crate::Result;
use crate::metrics::score_files;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The clean image
    clean: PathBuf,
    /// The image to score
    image: PathBuf,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limit: LimitArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let scores = score_files(&args.clean, &args.image, args.limit.max_pixels())?;
    if args.json {
        console::say_json(&scores);
    } else {
        console::say(console::describe_scores(&scores));
    }
    Ok(())
}
