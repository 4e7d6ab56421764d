//! Copies the commands that give the result on screen.

use clap::ValueEnum;

use super::evidence::{Frame, Origin};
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
    let (mut output, mut flags) = (beside("restored", opened.lossless_extension(), "OUTPUT")?, Vec::new());
    if let Some(Frame { origin, index }) = opened.inputs(opened.current, shared).frame {
        flags.push("--series".into());
        if let (Origin::Files(files, _), Some(folder)) = (origin, opened.folder()) {
            // The other files are named as evidence, and the shard is this one alone.
            let shard = format!("{}/{}", index + 1, files.len());
            flags.extend(["--shard".into(), shard, "--format".into(), opened.lossless_extension().into()]);
            for other in files[..index].iter().chain(&files[index + 1..]) {
                flags.push(text(other)?);
            }
            output = text(&folder.join("restored"))?;
        }
    }
    if let Some((path, _)) = opened.evidence.infrared_file.as_ref().filter(|_| shared.options_in_outline().seeks_dust())
    {
        flags.extend(["--infrared".into(), text(path)?]);
    }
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
