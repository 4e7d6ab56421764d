//! The command line that does what the controls say.

use std::fmt::Display;
use std::path::Path;

use crate::app::services::quoting;
use crate::app::services::shared::{MaskFile, Shared};
use crate::optimize::Method;
use crate::{Fill, Grain, Options};

const TASK: &str = "copy the command";

/// The words of each run of the program.
pub type Commands = Vec<Vec<String>>;

/// Puts the `commands` on the clipboard, and warns of an `omission`.
pub fn copy(shared: &mut Shared, commands: Result<Commands, String>, omission: Option<&str>) {
    let Some(line) = shared.notices.accept(TASK, Some(commands.and_then(|commands| quoting::command_line(&commands))))
    else {
        return;
    };
    shared.ctx.copy_text(line);
    if let Some(omission) = omission {
        shared.notices.warn(TASK, omission);
    } else if shared.settings.recipe.method.is_typed() {
        let file = method_word(&shared.settings.recipe.method);
        shared.notices.warn(TASK, format!("The command reads {file}. Export that file from the method's editor."));
    } else {
        shared.notices.success("Copied the command");
    }
}

/// A path as a word. It is made absolute, so that it cannot pass for a flag.
pub fn text(path: &Path) -> Result<String, String> {
    let whole = std::path::absolute(path).map_err(|cause| cause.to_string())?;
    whole.into_os_string().into_string().map_err(|_| format!("the name of {} is not Unicode text", path.display()))
}

/// Restores `input` with the present settings and `more` flags. A map that the window made is first written to `map`.
pub fn restoring(
    shared: &Shared,
    fill: Fill,
    [input, output, map]: [String; 3],
    more: Vec<String>,
) -> Result<Commands, String> {
    let (mut commands, mut restore) =
        (Vec::new(), words("restore", input, output, &shared.settings.recipe.options_with(fill)));
    match &shared.mask {
        Some(MaskFile { path: frames, made_with: Some(mapping), .. }) => {
            commands.push(words("map", text(frames)?, map.clone(), &mapping.options()));
            restore.extend(["--mask".into(), map]);
        }
        Some(map) => restore.extend(["--mask".into(), text(&map.path)?]),
        None => {}
    }
    restore.extend(more);
    commands.push(restore);
    Ok(commands)
}

/// One run of the program, with the flags in which `options` differ from the defaults.
fn words(command: &str, input: String, output: String, options: &Options) -> Vec<String> {
    let usual = flags(&Options { method: options.method.untuned(), ..Options::default() });
    let is_usual =
        |flag: &[String; 2]| usual.contains(flag) && (flag[0] != "--method" || flag[1] == Method::default().id());
    let changed = flags(options).into_iter().filter(|flag| !is_usual(flag)).flatten();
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
        flag("fill", Some(options.fill)),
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
