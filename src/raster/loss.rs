//! What a saved file lacks of the original.

use std::fmt;

/// Something that an image had and its saved file has not. It displays as a sentence for people.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Loss(String);

impl Loss {
    pub(super) fn new(sentence: impl Into<String>) -> Self {
        Self(sentence.into())
    }

    pub(super) fn moved_maker_note() -> Self {
        Self::new("the camera's maker note has moved, so programs may no longer be able to read it")
    }

    pub(super) fn animation() -> Self {
        Self::new("the frames of the animation become pages, without their timing")
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
