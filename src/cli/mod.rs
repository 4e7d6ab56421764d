//! The command line.

mod compare;
mod console;
mod interrupt;
mod limit;
mod map;
mod meter;
mod methods;
mod metrics;
mod noise;
mod options;
mod profile;
mod restore;
mod sense;
mod solve;
#[cfg(any(windows, test))]
mod wildcards;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{Error, Result};

/// Removes salt-and-pepper noise, hot pixels, bad lines and specks from images. Without a command, it opens the window.
#[derive(Parser)]
#[command(name = "unsalt", version, args_conflicts_with_subcommands = true, max_term_width = 110)]
struct Program {
    /// An image or a folder to open in the window, instead of a built-in sample
    file: Option<PathBuf>,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Remove impulses, spots, lines, specks or dust from files or folders
    Restore(Box<restore::Args>),
    /// Make a bad-pixel map from a dark frame, a series of frames or a stack
    Map(map::Args),
    /// Add impulse noise or grain to an image
    Noise(noise::Args),
    /// Score an image against the clean one: PSNR, SSIM and relative error
    Metrics(metrics::Args),
    /// Compare methods and presets on the same noisy images, and export pictures, tables and plots
    Compare(Box<compare::Args>),
    /// List the optimisation methods, or describe some
    Methods(methods::Args),
    /// Minimise a standard test problem
    Solve(solve::Args),
    /// Run methods on a suite of problems, and write their performance profiles
    Profile(profile::Args),
    /// Recover a sparse signal from few measurements
    Sense(sense::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Write the manual pages, for `man`
    Manual {
        /// The folder that they go in, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Restore(args) => restore::run(*args),
            Self::Map(args) => map::run(&args).map(succeeded),
            Self::Noise(args) => noise::run(&args).map(succeeded),
            Self::Metrics(args) => metrics::run(&args).map(succeeded),
            Self::Compare(args) => compare::run(&args).map(succeeded),
            Self::Methods(args) => {
                methods::run(&args);
                Ok(ExitCode::SUCCESS)
            }
            Self::Solve(args) => solve::run(&args).map(succeeded),
            Self::Profile(args) => profile::run(&args).map(succeeded),
            Self::Sense(args) => sense::run(&args).map(succeeded),
            Self::Completions { shell } => print_completions(shell).map(succeeded),
            Self::Manual { folder } => write_manual(&folder).map(succeeded),
        }
    }
}

/// Runs the `unsalt` program on this process's arguments. Not part of the library's interface.
pub fn run() -> ExitCode {
    crate::memory::keep_freed_blocks();
    interrupt::watch();
    dispatch().and_then(|status| console::check_printed().map(|()| status)).unwrap_or_else(|error| {
        console::report(&error);
        // A setting is the caller's mistake, which clap also answers with 2.
        ExitCode::from(if matches!(error, Error::InvalidSetting(_)) { 2 } else { 1 })
    })
}

fn dispatch() -> Result<ExitCode> {
    let grammar = grammar();
    refuse_mistyped_command(&grammar)?;
    let arguments = std::env::args_os();
    #[cfg(windows)]
    let arguments = wildcards::expand(arguments)?;
    let mut matches = grammar.get_matches_from(arguments);
    let program = Program::from_arg_matches_mut(&mut matches).unwrap_or_else(|error| error.exit());
    program.command.map_or_else(|| open_window(program.file), Command::run)
}

fn succeeded((): ()) -> ExitCode {
    ExitCode::SUCCESS
}

/// Every command reads ids in any letter case, and takes `-1` for a value rather than for an unknown flag.
fn grammar() -> clap::Command {
    Program::command().mut_subcommands(|command| {
        command.mut_args(|arg| {
            if arg.get_action().takes_values() { arg.ignore_case(true).allow_negative_numbers(true) } else { arg }
        })
    })
}

fn print_completions(shell: clap_complete::Shell) -> Result<()> {
    // Through a buffer, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar(), "unsalt", &mut script);
    console::print_with(|out| out.write_all(&script));
    console::check_printed()
}

fn write_manual(folder: &Path) -> Result<()> {
    crate::output::create_folder(folder)?;
    clap_mangen::generate_to(grammar(), folder).map_err(Error::writing(folder))
}

/// `unsalt restor` is a slip of the finger, which clap would take for a file to open.
fn refuse_mistyped_command(grammar: &clap::Command) -> Result<()> {
    let first = std::env::args_os().nth(1);
    let Some(word) = first.as_ref().and_then(|first| first.to_str()) else { return Ok(()) };
    let is_bare_word = word.chars().all(char::is_alphabetic) && !Path::new(word).exists();
    if !is_bare_word || word == "help" || grammar.find_subcommand(word).is_some() {
        return Ok(());
    }
    let names = grammar.get_subcommands().map(clap::Command::get_name);
    let nearest = names.min_by_key(|name| strsim::damerau_levenshtein(&word.to_lowercase(), name)).unwrap_or("help");
    Err(Error::InvalidSetting(format!("'{word}' is neither a file nor a command; the nearest command is '{nearest}'")))
}

#[cfg(feature = "gui")]
fn open_window(file: Option<PathBuf>) -> Result<ExitCode> {
    crate::app::run(file).map(succeeded).map_err(Error::Unsupported)
}

#[cfg(not(feature = "gui"))]
fn open_window(_file: Option<PathBuf>) -> Result<ExitCode> {
    Err(Error::InvalidSetting(
        "this build has no window (the `gui` feature is off); `unsalt --help` lists the commands".into(),
    ))
}
