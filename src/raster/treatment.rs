//! What has been done to an image, for formats that keep a history.

use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Treatment {
    pub noise_added: bool,
    /// The samples in G, if the image has been restored.
    pub restored: Option<usize>,
}

impl Treatment {
    /// This and `other`, of two pages or one after the other.
    pub fn and(self, other: Self) -> Self {
        let restored = self.restored.into_iter().chain(other.restored).reduce(usize::saturating_add);
        Self { noise_added: self.noise_added || other.noise_added, restored }
    }
}

impl fmt::Display for Treatment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.noise_added, self.restored) {
            (false, None) => formatter.write_str("changed nothing"),
            (true, None) => formatter.write_str("added impulse noise"),
            (true, Some(samples)) => write!(formatter, "added impulse noise and restored {samples} samples"),
            (false, Some(samples)) => write!(formatter, "restored {samples} samples hit by impulse noise"),
        }
    }
}
