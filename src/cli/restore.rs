//! `unsalt restore`.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};

use indicatif::ProgressBar;
use serde::Serialize;

use super::console;
use super::limit::LimitArgs;
use super::options::OptionsArgs;
use crate::optimize::Stop;
use crate::raster::{EXTENSIONS, JpegQuality};
use crate::{Batch, BatchObserver, Existing, Faults, FileReport, Job, Outcome, Result};

const FOLDERS: &str = "Folders";
const STEPS_PER_FILE: u64 = 100;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Image files, or folders of them
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file to write, whose extension names the format; a folder for several inputs, or if it ends in /
    #[arg(short, long, required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    /// Say what is found, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Replace outputs that exist
    #[arg(short, long)]
    force: bool,
    /// Score the result against this clean image, or against its namesake in this folder
    #[arg(long, value_name = "CLEAN")]
    reference: Option<PathBuf>,
    /// Code a JPEG output whole, at this quality from 1 to 100 [default: a JPEG input's own tables where few blocks
    /// change, and otherwise 98]
    #[arg(long, value_name = "Q")]
    jpeg_quality: Option<u8>,
    /// Print one line of JSON for each input that is restored or examined
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limit: LimitArgs,
    #[command(flatten)]
    options: OptionsArgs,

    /// Take the pages of a stack, or the files, as consecutive frames of one sensor, and use each as evidence for the others
    #[arg(long, help_heading = "Detection")]
    series: bool,
    /// A scanner's infrared picture of the input, which shows where the dust is; use it with --faults dust
    #[arg(long, value_name = "FILE", help_heading = "Detection")]
    infrared: Option<PathBuf>,
    /// Detect nothing, and restore the samples that are not zero in this image, or the pixels in this list
    #[arg(long, value_name = "FILE", help_heading = "Detection")]
    mask: Option<PathBuf>,
    /// Also restore the samples that are not zero in this image, or are in this list, whatever is detected
    #[arg(long, value_name = "FILE", help_heading = "Detection")]
    include: Option<PathBuf>,
    /// Leave the samples that are not zero in this image, or are in this list, whatever is detected
    #[arg(long, value_name = "FILE", help_heading = "Detection")]
    protect: Option<PathBuf>,
    /// Save the samples that were restored, white on black; a folder for several inputs
    #[arg(long, value_name = "FILE", help_heading = "Detection")]
    save_mask: Option<PathBuf>,

    /// Pass over inputs whose output exists, to resume a run or to share it between processes
    #[arg(long, conflicts_with = "force", help_heading = FOLDERS)]
    skip_existing: bool,
    /// Look in subfolders too, and repeat them below the output
    #[arg(short, long, help_heading = FOLDERS)]
    recursive: bool,
    /// Give every output this extension and format, in place of its input's
    #[arg(long, value_name = "EXTENSION", value_parser = EXTENSIONS.to_vec(), help_heading = FOLDERS)]
    format: Option<String>,
    /// Do only the Kth of N equal shares of the inputs, counting from 1
    #[arg(long, value_name = "K/N", value_parser = parse_shard, help_heading = FOLDERS)]
    shard: Option<(usize, usize)>,
}

pub(super) fn run(args: Args) -> Result<ExitCode> {
    let batch = Batch {
        options: args.options.options()?,
        existing: match (args.force, args.skip_existing) {
            (true, _) => Existing::Replace,
            (_, true) => Existing::Skip,
            _ => Existing::Fail,
        },
        recursive: args.recursive,
        extension: args.format,
        mask: args.mask,
        include: args.include,
        protect: args.protect,
        infrared: args.infrared,
        series: args.series,
        save_mask: args.save_mask,
        reference: args.reference,
        max_pixels: args.limit.max_pixels(),
        jpeg_quality: args.jpeg_quality.unwrap_or(JpegQuality::DEFAULT),
        is_jpeg_quality_named: args.jpeg_quality.is_some(),
        dry_run: args.dry_run,
        side_by_side: true,
    };
    if let Some(threads) = batch.options.threads {
        limit_shared_threads(threads);
    }
    let planned = batch.plan(&args.inputs, args.output.unwrap_or_default())?;
    let several = planned.len() > 1 || args.inputs[0].is_dir();
    let (shard, shards) = args.shard.unwrap_or((1, 1));
    let jobs: Vec<Job> = if batch.series {
        // Frames need their neighbours, so each share is an unbroken run of them.
        let end_of = |shard: usize| (planned.len() as u128 * shard as u128 / shards as u128) as usize;
        planned[end_of(shard - 1)..end_of(shard)].to_vec()
    } else {
        planned.into_iter().skip(shard - 1).step_by(shards).collect()
    };

    let bar = console::progress_bar(jobs.len() as u64 * STEPS_PER_FILE);
    let summary = batch
        .run(&jobs, &Narrator { bar, json: args.json, faults: batch.options.faults, finished: AtomicU64::new(0) })?;
    match (several, args.json) {
        (true, true) => console::remark(summary),
        (true, false) => console::say(summary),
        (false, _) => {}
    }
    Ok(if summary.failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Scoring and compressing run on rayon's shared pool, which must keep to `--threads` too.
fn limit_shared_threads(threads: NonZeroUsize) {
    if std::thread::available_parallelism().is_ok_and(|cores| threads < cores) {
        // If the pool cannot be made now, rayon tries again when it is first used.
        rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global().ok();
    }
}

fn parse_shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers = text.split_once('/').and_then(|(shard, shards)| shard.parse().ok().zip(shards.parse().ok()));
    numbers
        .filter(|(shard, shards)| (1..=*shards).contains(shard))
        .ok_or("a shard is K/N with K from 1 to N, such as 3/8")
}

/// Moves the bar, and prints a line for each file.
struct Narrator {
    bar: ProgressBar,
    json: bool,
    faults: Faults,
    finished: AtomicU64,
}

#[derive(Serialize)]
struct Line<'a> {
    input: Cow<'a, str>,
    /// `None` in a dry run.
    output: Option<Cow<'a, str>>,
    #[serde(flatten)]
    file: &'a FileReport,
}

impl BatchObserver for Narrator {
    fn progress(&self, job: &Job, fraction: f32) -> ControlFlow<()> {
        if !self.bar.is_hidden() {
            if fraction == 0.0 {
                self.bar.set_message(job.input.display().to_string());
            }
            let within = (fraction * STEPS_PER_FILE as f32) as u64;
            let position = self.finished.load(Ordering::Relaxed) * STEPS_PER_FILE + within;
            self.bar.set_position(position.max(self.bar.position()));
        }
        ControlFlow::Continue(())
    }

    fn finished(&self, job: &Job, outcome: Outcome) {
        self.finished.fetch_add(1, Ordering::Relaxed);
        let (input, output) = (job.input.to_string_lossy(), job.output.to_string_lossy());
        self.bar.suspend(|| match &outcome {
            Outcome::Restored(file) | Outcome::Examined(file) => {
                let output = matches!(outcome, Outcome::Restored(_)).then_some(output);
                let what = describe(file, self.faults, output.is_some());
                match output {
                    _ if self.json => console::say_json(&Line { input: input.clone(), output, file }),
                    Some(output) => console::say(format_args!("{input} → {output}: {what}")),
                    None => console::say(format_args!("{input}: {what}")),
                }
                file.warnings.iter().for_each(|warning| console::warn(format_args!("{input}: {warning}")));
                console::warn_of_losses(&job.output, &file.losses);
            }
            Outcome::Skipped if self.json => console::remark(format_args!("{input}: skipped, since {output} exists")),
            Outcome::Skipped => console::say(format_args!("{input}: skipped, since {output} exists")),
            Outcome::Failed(error) => console::report(error),
        });
    }
}

fn describe(
    FileReport { pages, report, scores, could_be_series, .. }: &FileReport,
    asked: Faults,
    is_written: bool,
) -> String {
    let mut parts = vec![format!("found {} (detector {})", report.found(), report.detector)];
    let pages = if *pages > 1 { format!(" on {pages} pages") } else { String::new() };
    parts.push(if report.candidates == 0 {
        format!("nothing {}{pages}", if is_written { "changed" } else { "would change" })
    } else if !is_written {
        format!("would restore {} samples{pages}", report.candidates)
    } else {
        let stop = if report.stop == Stop::Converged { String::new() } else { format!(", {}", report.stop) };
        format!(
            "restored {} samples{pages} in {:.2} s ({}, {}, {} iterations{stop}, {:.2} s CPU)",
            report.candidates, report.wall_seconds, report.preset, report.method, report.iterations, report.cpu_seconds
        )
    });
    parts.extend(report.grain_removed());
    parts.extend(report.infrared_use().map(String::from));
    parts.extend(scores.as_ref().map(console::describe_scores));
    parts.extend(report.left(asked));
    parts.extend(could_be_series.then(|| "if its pages are consecutive frames, --series compares them".into()));
    parts.join("; ")
}
