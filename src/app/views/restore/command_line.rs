//! The command line that does what the controls say.

use std::fmt::Display;
use std::path::Path;

use super::opened::Opened;
use crate::app::services::quoting;
use crate::app::services::settings::Recipe;
use crate::app::services::shared::{MaskFile, Shared};
use crate::app::services::strokes::Ink;
use crate::optimize::Method;
use crate::{Grain, Options};

const TASK: &str = "copy the command";

/// Puts it on the clipboard, and says what it leaves out.
pub fn copy(shared: &mut Shared, opened: &Opened) {
    let line = command(opened, &shared.settings.recipe, shared.mask.as_ref());
    let Some(line) = shared.notices.accept(TASK, Some(line)) else { return };
    shared.ctx.copy_text(line);
    if !opened.drawing.is_all_in_files() {
        shared.notices.warn(
            TASK,
            "The command was copied without your strokes. Save them from the File menu, and copy it again.",
        );
    } else if shared.settings.recipe.method.is_typed() {
        let file = method_word(&shared.settings.recipe.method);
        shared.notices.warn(TASK, format!("The command reads {file}. Export that file from the method's editor."));
    } else if opened.adds_noise {
        shared.notices.success("Copied the command. It adds no test noise.");
    } else {
        shared.notices.success("Copied the command");
    }
}

/// It names only what differs from the defaults.
fn command(opened: &Opened, recipe: &Recipe, mask: Option<&MaskFile>) -> Result<String, String> {
    // An absolute path cannot pass for a flag.
    let text = |path: &Path| {
        let whole = std::path::absolute(path).map_err(|cause| cause.to_string())?;
        whole.into_os_string().into_string().map_err(|_| format!("the name of {} is not Unicode text", path.display()))
    };
    let beside = |suffix, extension, placeholder: &str| match &opened.path {
        Some(path) => text(&path.with_file_name(opened.name_with(suffix, extension))),
        None => Ok(placeholder.into()),
    };
    let input = opened.path.as_deref().map_or(Ok("INPUT".into()), text)?;
    let output = beside("restored", opened.lossless_extension(), "OUTPUT")?;
    let (mut commands, mut restore) = (Vec::new(), words("restore", input, output, recipe));
    match mask {
        Some(MaskFile { path: frames, made_with: Some(mapping), .. }) => {
            let map = beside("map", "tif", "MAP.tif")?;
            commands.push(words("map", text(frames)?, map.clone(), mapping));
            restore.extend(["--mask".into(), map]);
        }
        Some(map) => restore.extend(["--mask".into(), text(&map.path)?]),
        None => {}
    }
    for (flag, ink) in [("--include", Ink::Include), ("--protect", Ink::Protect)] {
        if let Some(path) = opened.drawing.file(ink).filter(|_| opened.drawing.has(ink)) {
            restore.extend([flag.into(), text(path)?]);
        }
    }
    commands.push(restore);
    quoting::command_line(&commands)
}

/// One run of the program, with the flags in which `recipe` differs from the defaults.
fn words(command: &str, input: String, output: String, recipe: &Recipe) -> Vec<String> {
    let usual = flags(&Options { method: recipe.method.untuned(), ..Options::default() });
    let is_usual =
        |flag: &[String; 2]| usual.contains(flag) && (flag[0] != "--method" || flag[1] == Method::default().id());
    let changed = flags(&recipe.options()).into_iter().filter(|flag| !is_usual(flag)).flatten();
    ["unsalt".into(), command.into(), input, "-o".into(), output].into_iter().chain(changed).collect()
}

/// A built-in method's id, or the file of a typed one.
fn method_word(method: &Method) -> String {
    if method.is_typed() { format!("./{method}.m") } else { method.id().into() }
}

/// Every setting, as a flag and its value.
fn flags(options: &Options) -> Vec<[String; 2]> {
    fn flag(name: &str, value: Option<impl Display>) -> Option<[String; 2]> {
        Some([format!("--{name}"), value?.to_string()])
    }
    let (method, search) = (&options.method, options.method.line_search());
    let settings = [
        flag("preset", Some(options.preset)),
        flag("grain", Some(options.grain)),
        flag("grain-strength", Some(options.grain_strength).filter(|_| options.grain != Grain::Off)),
        flag("faults", Some(options.faults)),
        flag("size", options.size),
        flag("mosaic", Some(options.mosaic)),
        flag("nodata", options.nodata),
        flag("detector", Some(options.detector)),
        flag("polarity", Some(options.polarity)),
        flag("sensitivity", Some(options.sensitivity)),
        flag("largest-window", Some(options.largest_window)),
        flag("alpha", options.alpha),
        flag("tolerance", options.tolerance),
        flag("max-iterations", options.max_iterations),
        flag("method", Some(method_word(method))),
        flag("line-search", search.map(|search| search.id())),
    ];
    // Another line search brings constants of its own, so it is named with both.
    let usual = method.untuned();
    let wolfe = method.wolfe().filter(|_| (search, method.wolfe()) != (usual.line_search(), usual.wolfe()));
    let constants =
        [flag("wolfe-delta", wolfe.map(|wolfe| wolfe.delta())), flag("wolfe-sigma", wolfe.map(|wolfe| wolfe.sigma()))];
    let parameters = method
        .parameters()
        .iter()
        .map(|parameter| flag("param", Some(format!("{}={}", parameter.name, parameter.value))));
    settings.into_iter().chain(constants).chain(parameters).flatten().collect()
}
