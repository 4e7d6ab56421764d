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

/// All that a history card says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct History {
    pub treatment: Treatment,
    pub grain_removed: bool,
}

impl History {
    pub fn and(self, other: Self) -> Self {
        Self {
            treatment: self.treatment.and(other.treatment),
            grain_removed: self.grain_removed || other.grain_removed,
        }
    }
}

impl fmt::Display for History {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = [
            self.treatment.noise_added.then(|| "added noise".to_owned()),
            self.treatment.restored.map(|samples| format!("restored {samples} samples")),
            self.grain_removed.then(|| "removed grain".to_owned()),
        ];
        let steps: Vec<String> = steps.into_iter().flatten().collect();
        formatter.write_str(&if steps.is_empty() { "changed nothing".into() } else { steps.join(", ") })
    }
}
