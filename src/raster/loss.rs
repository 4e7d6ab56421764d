//! What a saved file lacks of the original.

use std::fmt;

/// Something that an image had and its saved file has not, or a part of that file that was left unrestored.
/// It displays as a sentence for people.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Loss {
    sentence: String,
    #[serde(skip)]
    is_caveat: bool,
}

impl Loss {
    pub(super) fn new(sentence: impl Into<String>) -> Self {
        Self { sentence: sentence.into(), is_caveat: false }
    }

    /// Something that is kept, but that may surprise.
    pub(super) fn caveat(sentence: impl Into<String>) -> Self {
        Self { is_caveat: true, ..Self::new(sentence) }
    }

    pub(crate) fn is_caveat(&self) -> bool {
        self.is_caveat
    }

    pub(crate) fn stale_previews() -> Self {
        Self::caveat("its thumbnails and overviews are copied as they were, with any noise in them")
    }

    pub(super) fn lossy_jpeg() -> Self {
        Self::new("JPEG is lossy, so samples that were not noise change too; PNG and TIFF keep them")
    }

    pub(super) fn recoded_blocks() -> Self {
        Self::new("JPEG is lossy, so the other samples in a block with a repair change a little; PNG keeps them")
    }

    pub(super) fn rounded_to_levels(white: u16) -> Self {
        Self::caveat(format!("the file has only the levels 0 to {white}, so new samples are rounded to them"))
    }

    pub(super) fn laid_out_anew() -> Self {
        Self::new(
            "the TIFF's own encoding cannot take the repairs, so it is laid out anew, without any bytes that no tag describes",
        )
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
        formatter.write_str(&self.sentence)
    }
}
