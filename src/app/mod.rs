//! The window.

mod bench;
mod chart;
mod chooser;
mod controls;
mod help;
mod job;
mod ledger;
mod menu;
mod method_menu;
mod notices;
mod picture;
mod recipe;
mod settings;
mod shell;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod widgets;

// The views.
mod compare;
mod exporter;
mod folder;
mod profile;
mod restore;
mod sensing;

use std::path::{Path, PathBuf};

use crate::Loss;
use shell::{Shell, Tab};

/// Every view, in the order of the tabs and of the Research menu.
fn tabs() -> Vec<Tab> {
    vec![
        // The first is shown at the start.
        Tab::main("Restore", "Mend one image.", restore::RestoreView::default()),
        Tab::main("Compare", "Set methods and presets side by side.", compare::CompareView::default()),
        Tab::main("Folder", "Mend every image in a folder.", folder::FolderView::default()),
        Tab::research("Profiles", profile::ProfileView::default()),
        Tab::research("Sensing", sensing::SensingView::default()),
    ]
}

/// Opens the window on `file`, or on a built-in sample, and returns when it is closed.
///
/// # Errors
/// If there is no display to open it on. The message points to the command line.
pub(crate) fn run(file: Option<PathBuf>) -> Result<(), String> {
    const ADVICE: &str = "The command line works without one: try `unsalt restore INPUT -o OUTPUT`, or `unsalt --help`";
    if !has_display() {
        return Err(format!("there is no display to open the window on. {ADVICE}"));
    }
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("unsalt")
        .with_icon(icon)
        .with_inner_size([1360.0, 860.0])
        .with_min_inner_size([900.0, 560.0]);
    // Dithering would add noise of its own to the pictures.
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let shell = |context: &eframe::CreationContext<'_>| Shell::new(&context.egui_ctx, settings::default_path(), file);
    eframe::run_native("Unsalt", options, Box::new(|context| Ok(Box::new(shell(context))))).map_err(|error| {
        // The windowing libraries put their own source locations before the cause.
        let error = error.to_string();
        format!("the display cannot show a window ({}). {ADVICE}", error.rsplit(": ").next().unwrap_or(&error))
    })
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}

/// What a saved file lacks, to follow "saved, but".
fn list_losses(losses: &[Loss]) -> String {
    losses.iter().map(Loss::to_string).collect::<Vec<_>>().join("; ")
}

/// The last part of `path`, for showing.
fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
