//! The pages of the window.

mod common;
pub mod compare;
pub mod folder;
pub mod method_editor;
pub mod profile;
pub mod restore;
pub mod sensing;
pub mod view;
