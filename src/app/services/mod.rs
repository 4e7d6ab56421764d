//! What outlasts a frame and belongs to no view: jobs, notices, settings, dialogs and the brush's strokes.

pub mod chooser;
pub mod exporter;
pub mod job;
pub mod notices;
pub mod quoting;
pub mod same;
pub mod settings;
pub mod settings_file;
pub mod shared;
pub mod strokes;
