//! The window. The `shell` frames the `views`, which are made of `widgets` and share `services`. Each of these uses
//! only those named after it, and services use widgets for their dialogs.

mod services;
mod shell;
#[cfg(test)]
mod testing;
mod views;
mod widgets;

use std::path::PathBuf;

use services::settings_file;
use shell::{LEAST_SIZE, Shell};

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
        .with_inner_size(settings_file::window_size())
        .with_min_inner_size(LEAST_SIZE);
    // Dithering would add noise of its own to the pictures.
    let options = eframe::NativeOptions {
        viewport,
        dithering: false,
        event_loop_builder: Some(Box::new(tune_event_loop)),
        ..Default::default()
    };
    let shell = |context: &eframe::CreationContext<'_>| {
        Shell::new(&context.egui_ctx, settings_file::default_path(), file).owning_dialogs(context)
    };
    eframe::run_native("Unsalt", options, Box::new(|context| Ok(Box::new(shell(context))))).map_err(|error| {
        // The windowing libraries put their own source locations before the cause.
        let error = error.to_string();
        format!("the display cannot show a window ({}). {ADVICE}", error.rsplit(": ").next().unwrap_or(&error))
    })
}

/// macOS's default menu takes ⌘Q and ends the program at once. Without it the key reaches our own Quit, which first
/// asks about unsaved work.
fn tune_event_loop(_builder: &mut eframe::EventLoopBuilder<eframe::UserEvent>) {
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(_builder, false);
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(any(windows, target_os = "macos")) || ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
}
