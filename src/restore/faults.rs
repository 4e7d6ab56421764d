//! The kinds of fault, which of them to remove, and how many were found.

use std::fmt;
use std::str::FromStr;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::Error;

/// What is wrong with some samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FaultKind {
    /// Salt and pepper or random values: exact, or smeared by JPEG or resizing.
    Impulses,
    /// Hot and dead pixels, clusters, particle tracks and a camera's soft coloured dots.
    Spots,
    /// Rows and columns that are dead, stuck or off in gain.
    Lines,
    /// Loose marks on a scanned page.
    Specks,
    /// Grains and hairs on film and prints. Looked for only when named.
    Dust,
}

impl fmt::Display for FaultKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// Which kinds of fault to remove. It parses from and displays as a list such as `auto,dust`.
///
/// ```
/// use unsalt::{FaultKind, Faults};
///
/// assert_eq!("auto,dust".parse::<Faults>()?, Faults::AUTO.with(FaultKind::Dust));
/// # Ok::<(), unsalt::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub struct Faults {
    auto: bool,
    /// A bit for each kind.
    named: u8,
}

impl Faults {
    /// Every kind for which the evidence is beyond doubt. The default.
    pub const AUTO: Self = Self { auto: true, named: 0 };
    /// No kind: what is found is only reported.
    pub const NONE: Self = Self { auto: false, named: 0 };

    /// These, and `kind` however slight the evidence for it.
    #[must_use]
    pub const fn with(self, kind: FaultKind) -> Self {
        Self { named: self.named | 1 << kind as u8, ..self }
    }

    /// Whether kinds that are not named are removed on evidence.
    pub fn is_auto(self) -> bool {
        self.auto
    }

    /// Whether `kind` is named.
    pub fn names(self, kind: FaultKind) -> bool {
        self.with(kind) == self
    }
}

impl Default for Faults {
    fn default() -> Self {
        Self::AUTO
    }
}

impl FromStr for Faults {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self, Error> {
        list.split(',').try_fold(Self::NONE, |faults, id| match id.trim().to_lowercase().as_str() {
            "auto" => Ok(Self { auto: true, ..faults }),
            "none" => Ok(faults),
            id => FaultKind::from_str(id, false).map(|kind| faults.with(kind)).map_err(|_| {
                let kinds: Vec<_> = FaultKind::value_variants().iter().map(FaultKind::to_string).collect();
                Error::InvalidSetting(format!("'{id}' is no kind of fault; use auto, none, {}", kinds.join(", ")))
            }),
        })
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = FaultKind::value_variants().iter().filter(|&&kind| self.names(kind)).map(FaultKind::to_string);
        let ids: Vec<_> = self.auto.then(|| "auto".to_owned()).into_iter().chain(named).collect();
        formatter.write_str(&if ids.is_empty() { "none".to_owned() } else { ids.join(",") })
    }
}

impl TryFrom<String> for Faults {
    type Error = Error;

    fn try_from(list: String) -> Result<Self, Error> {
        list.parse()
    }
}

impl From<Faults> for String {
    fn from(faults: Faults) -> Self {
        faults.to_string()
    }
}

/// How many faults of one kind were found. It displays as a phrase for people, such as "25 hot or dead pixels".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FaultCount {
    /// Their kind.
    pub kind: FaultKind,
    /// How many a person would count: a cluster or a line is one.
    pub count: usize,
    /// How many samples they cover.
    pub samples: usize,
    /// Whether they were put in G. If not, naming their kind would.
    pub removed: bool,
}

impl FaultCount {
    /// One entry for each kind that was removed, and then one for each that was left.
    pub(crate) fn totals(counts: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut totals: Vec<Self> = counts.into_iter().collect();
        totals.sort_by_key(|total| (!total.removed, total.kind));
        totals.dedup_by(|next, total| {
            let alike = (next.kind, next.removed) == (total.kind, total.removed);
            if alike {
                (total.count, total.samples) = (total.count + next.count, total.samples + next.samples);
            }
            alike
        });
        totals
    }
}

impl fmt::Display for FaultCount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, count, removed, .. } = *self;
        let [one, several] = match kind {
            FaultKind::Impulses => ["an impulse", "impulses"],
            FaultKind::Spots => ["a hot pixel or spot", "hot pixels or spots"],
            FaultKind::Lines => ["a bad line", "bad lines"],
            FaultKind::Specks => ["a speck", "specks"],
            FaultKind::Dust => ["a grain of dust or hair", "grains of dust or hairs"],
        };
        match (removed, count) {
            (true, 1) => formatter.write_str(one),
            (true, _) => write!(formatter, "{count} {several}"),
            (false, 1) => write!(formatter, "1 mark that looks like {one}"),
            (false, _) => write!(formatter, "{count} marks that look like {several}"),
        }
    }
}
