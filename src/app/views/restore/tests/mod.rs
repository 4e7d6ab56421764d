//! The Restore view, driven as a user would drive it and judged by the files that it saves.

mod first_screen;
mod restoring;
mod retouching;
mod stepping;

use std::path::PathBuf;

use crate::app::testing::{Desk, Window, samples, spoilt_image};
use crate::{Image, Options, restore};

/// The window on a spoilt file.
fn start() -> (Desk, Window) {
    let desk = Desk::new();
    let window = Window::open(Some(&desk.put("spoilt.png", spoilt_image())));
    (desk, window)
}

/// Saves through the File menu, under a name not used before.
fn save(window: &mut Window, desk: &Desk, item: &str, extension: &str) -> PathBuf {
    let path = (0..).map(|n| desk.path(&format!("saved-{n}.{extension}"))).find(|path| !path.exists()).unwrap();
    window.menu("File", item);
    window.choose(&path);
    path
}

fn saved(window: &mut Window, desk: &Desk, item: &str) -> Vec<u8> {
    samples(&Image::open(save(window, desk, item, "png")).unwrap())
}

fn by_library(options: &Options) -> Vec<u8> {
    samples(&restore(&spoilt_image(), options).unwrap().image)
}
