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

    /// These, with `kind` no longer named.
    pub(super) const fn without(self, kind: FaultKind) -> Self {
        Self { named: self.named & !(1 << kind as u8), ..self }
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FaultCount {
    /// Their kind.
    pub kind: FaultKind,
    /// How many a person would count: a cluster or a line is one.
    pub count: usize,
    /// How many samples they cover.
    pub samples: usize,
    /// Whether they were put in G.
    pub removed: bool,
    /// In a [`Series`](crate::Series), whether they stay or pass. `None` if the other frames did not show that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub course: Option<Course>,
    /// Why they were left, or why most of them were. `None` if they were removed, or if their kind was not asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objection: Option<Objection>,
    /// How many of those that were removed went only in part, because the rest of each could be the picture's own.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub partly: usize,
}

/// How a fault behaves from one frame to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Course {
    /// It stays at one place on the sensor.
    Fixed,
    /// It is in one frame only.
    Passing,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// Why marks that look like faults were left. It displays as a clause for people.
///
/// Naming their kind in [`Faults`] overrules it. Those that lie in texture or run on also need a sensitivity of 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objection {
    /// They are too few or too faint to be proof.
    Unproven,
    /// They gather in one part of the picture.
    Uneven,
    /// As a whole they follow the picture's own detail.
    LikeDetail,
    /// They lie in texture that has far more such marks than the plain parts have.
    InTexture,
    /// They run on into lines of the picture.
    RunsOn,
    /// They are longer or wider than faults usually are.
    TooLarge,
    /// Without them, no picture would be left.
    NoPictureLeft,
    /// They are lines that repeat evenly.
    Grid,
    /// No neighbouring frame of the series surely shows the same scene, so they could be its stars.
    NoOtherFrame,
}

impl Objection {
    /// Whether it is to single marks, which are then spared even if their kind is named.
    pub(super) fn is_local(self) -> bool {
        matches!(self, Self::InTexture | Self::RunsOn)
    }
}

impl fmt::Display for Objection {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Unproven => "the evidence is too slight",
            Self::Uneven => "faults would not gather in one part of the picture",
            Self::LikeDetail => "faults would not follow the picture's own detail",
            Self::InTexture => "faults would not be so much commoner in texture",
            Self::RunsOn => "a fault would not run on into a line of the picture",
            Self::TooLarge => "faults are seldom so long or so wide",
            Self::NoPictureLeft => "no picture would be left",
            Self::Grid => "bad lines would not repeat evenly",
            Self::NoOtherFrame => "the frames around it may show another scene",
        })
    }
}

impl FaultCount {
    pub(crate) fn of_removed(kind: FaultKind, count: usize, samples: usize) -> Self {
        Self { kind, count, samples, removed: true, course: None, objection: None, partly: 0 }
    }

    /// One entry for each kind that was removed, and then one for each that was left.
    pub(crate) fn totals(counts: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut totals: Vec<Self> = counts.into_iter().collect();
        totals.sort_by_key(|total| (!total.removed, total.kind, total.course, std::cmp::Reverse(total.count)));
        totals.dedup_by(|next, total| {
            let alike = (next.kind, next.removed, next.course) == (total.kind, total.removed, total.course);
            if alike {
                (total.count, total.samples) = (total.count + next.count, total.samples + next.samples);
                total.partly += next.partly;
            }
            alike
        });
        totals
    }
}

impl fmt::Display for FaultCount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, count, removed, course, partly, .. } = *self;
        let [one, several] = match (kind, course) {
            (FaultKind::Spots, Some(Course::Passing)) => ["a passing hit", "passing hits"],
            (FaultKind::Dust, Some(Course::Passing)) => ["a passing blotch", "passing blotches"],
            (FaultKind::Impulses, _) => ["an impulse", "impulses"],
            (FaultKind::Spots, _) => ["a hot pixel or spot", "hot pixels or spots"],
            (FaultKind::Lines, _) => ["a bad line", "bad lines"],
            (FaultKind::Specks, _) => ["a speck", "specks"],
            (FaultKind::Dust, _) => ["a grain of dust or hair", "grains of dust or hairs"],
        };
        let place = if course == Some(Course::Fixed) { " on the sensor" } else { "" };
        let [one, several] = [one, several].map(|name| format!("{name}{place}"));
        match (removed, count) {
            (true, 1) if partly > 0 => write!(formatter, "{one} (only partly mended)"),
            (true, _) if partly > 0 => write!(formatter, "{count} {several} ({partly} only partly mended)"),
            (true, 1) => formatter.write_str(&one),
            (true, _) => write!(formatter, "{count} {several}"),
            (false, 1) => write!(formatter, "1 mark that looks like {one}"),
            (false, _) => write!(formatter, "{count} marks that look like {several}"),
        }
    }
}
