//! Copies the commands that give the result on screen.

use clap::ValueEnum;

use super::opened::Opened;
use crate::Noise;
use crate::app::services::shared::Shared;
use crate::app::services::strokes::Ink;
use crate::app::views::common::command_line::{self, Commands, text};

pub fn copy(shared: &mut Shared, opened: &Opened) {
    let omission = "The command was copied without your strokes. Save them from the File menu, and copy it again.";
    let commands = commands(shared, opened);
    command_line::copy(shared, commands, (!opened.drawing.is_all_in_files()).then_some(omission));
}

fn commands(shared: &Shared, opened: &Opened) -> Result<Commands, String> {
    let beside = |suffix, extension, placeholder: &str| match &opened.path {
        Some(path) => text(&path.with_file_name(opened.name_with(suffix, extension))),
        None => Ok(placeholder.into()),
    };
    let (mut commands, mut input) = (Vec::new(), opened.path.as_deref().map_or(Ok("INPUT".into()), text)?);
    if opened.adds_noise {
        let noisy = beside("noisy", opened.lossless_extension(), "NOISY.png")?;
        commands.push(adding(opened.noise, std::mem::replace(&mut input, noisy.clone()), noisy));
    }
    let output = beside("restored", opened.lossless_extension(), "OUTPUT")?;
    let mut flags = Vec::new();
    for (flag, ink) in [("--include", Ink::Include), ("--protect", Ink::Protect)] {
        if let Some(path) = opened.drawing.file(ink).filter(|_| opened.drawing.has(ink)) {
            flags.extend([flag.into(), text(path)?]);
        }
    }
    commands.extend(command_line::restoring(
        shared,
        opened.fill,
        [input, output, beside("map", "tif", "MAP.tif")?],
        flags,
    )?);
    Ok(commands)
}

fn adding(Noise { density, grain, seed, kind, whole_pixel }: Noise, input: String, output: String) -> Vec<String> {
    let mut words = vec!["unsalt".into(), "noise".into(), input, "-o".into(), output];
    let flags = [
        ("--density", Some(density.to_string())),
        ("--seed", Some(seed.to_string())),
        ("--grain", (grain > 0.0).then(|| grain.to_string())),
        ("--kind", kind.to_possible_value().filter(|_| kind != Default::default()).map(|id| id.get_name().into())),
    ];
    words.extend(flags.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten());
    words.extend(whole_pixel.then(|| "--whole-pixel".into()));
    words
}
