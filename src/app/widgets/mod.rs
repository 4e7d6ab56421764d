//! What all views are made of. Nothing here starts a job or knows the settings.

mod buttons;
pub mod chart;
mod dialogs;
mod histogram;
mod inputs;
mod layout;
pub mod ledger;
pub mod method_menu;
pub mod picture;
mod text;
pub mod theme;

pub use buttons::{main_action, primary, progress, quiet, step_button};
pub use dialogs::{Unsaved, confirm, confirm_losing, dialog, dialog_buttons};
pub use histogram::histogram;
pub use inputs::{
    Choice, FileRequest, dropdown, field, file_field, number, path_button, percent_slider, segmented, slider,
};
pub use layout::{
    at_right, bar, canvas, folded, folding_section, hint, placeholder, section, sidebar, sidebar_body, sidebar_footer,
};
pub use text::{file_name, thousands};
