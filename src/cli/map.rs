//! `unsalt map`.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;

use indicatif::ProgressBar;

use super::console;
use super::limit::LimitArgs;
use super::options::DetectionArgs;
use crate::raster::PixelList;
use crate::{BadPixels, Observer, Options, Overwrite, Progress, Result, output};

const STEPS: u64 = 1000;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A dark frame, frames of one sensor, stacks of them, or folders of them
    #[arg(required = true, value_name = "FRAME")]
    frames: Vec<PathBuf>,
    /// The map to write, for --mask or --include: white on black, or a list if it is named .csv, .tsv, .txt or .badpixels
    #[arg(short, long, value_name = "MAP")]
    output: PathBuf,
    /// Replace the map if it exists
    #[arg(short, long)]
    force: bool,
    /// Print a line of JSON
    #[arg(long)]
    json: bool,
    /// How many threads to use; the result does not depend on it [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    limit: LimitArgs,
    #[command(flatten)]
    detection: DetectionArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let overwrite = Overwrite::when(args.force);
    output::check(&args.output, overwrite)?;
    let bar = Bar(console::progress_bar(STEPS));
    let options = Options { threads: args.threads, ..args.detection.options() };
    let found = BadPixels::in_files(&args.frames, &options, args.limit.max_pixels(), &bar);
    bar.0.finish_and_clear();
    let found = found?;
    if PixelList::is_named_by(&args.output) {
        output::write(&args.output, overwrite, PixelList::text_of(&found.mask, &args.output))?;
    } else {
        console::warn_of_losses(&args.output, &found.mask.to_image().save(&args.output, overwrite)?);
    }
    let output = args.output.to_string_lossy();
    if args.json {
        let BadPixels { mask, frames, faults } = &found;
        console::say_json(
            &serde_json::json!({ "output": output, "frames": frames, "candidates": mask.count(), "faults": faults }),
        );
    } else {
        console::say(format_args!("{output}: {}", found.summary()));
    }
    Ok(())
}

struct Bar(ProgressBar);

impl Observer for Bar {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.0.set_position((progress.fraction * STEPS as f32) as u64);
        ControlFlow::Continue(())
    }
}
