//! The colour and dashes that a method, preset or baseline has wherever it is shown.

use crate::Preset;
use crate::optimize::Method;

/// Each has a contrast of at least 3:1 on white and on near-black, so one colour serves both themes and paper.
const HUES: [u32; 12] = [
    0x2b7fe0, 0xe0620d, 0x14a06e, 0xc94fb0, 0xb08c00, 0x8465e8, 0x0f9db5, 0xe03a4e, 0x6f9a1c, 0xa56f4a, 0x6482a8,
    0x548f82,
];

/// The methods of the published experiment. Seen together most often, they get the first pens.
pub(crate) const PUBLISHED_METHODS: [&str; 4] = ["gshs", "ndtthscg1", "cg-descent", "mstcg"];

/// How something is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pen {
    /// Red, green and blue in sRGB.
    pub colour: [u8; 3],
    pub dash: Dash,
}

/// The pattern of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Dash {
    Solid,
    Dashed,
    Dotted,
}

impl Dash {
    /// How far the line is drawn, and then how far it is not.
    pub fn lengths(self) -> Option<[f32; 2]> {
        match self {
            Self::Solid => None,
            Self::Dashed => Some([7.0, 3.5]),
            Self::Dotted => Some([2.0, 2.5]),
        }
    }
}

impl Pen {
    /// For the plain median, and whatever else is only there for reference.
    pub const GREY: Self = Self { colour: [0x90; 3], dash: Dash::Dotted };
    /// For the adaptive median.
    pub const DARK_GREY: Self = Self { colour: [0x70; 3], dash: Dash::Dashed };

    /// One of 36 pens. The eye cannot tell so many hues apart, so the later rounds differ in shade and dashes.
    pub fn nth(index: usize) -> Self {
        let [_, hue @ ..] = HUES[index % HUES.len()].to_be_bytes();
        match index / HUES.len() % 3 {
            0 => Self { colour: hue, dash: Dash::Solid },
            1 => Self { colour: hue.map(|level| level - level / 8), dash: Dash::Dashed },
            _ => Self { colour: hue.map(|level| level + (255 - level) / 8), dash: Dash::Dotted },
        }
    }

    /// The pen of the method with this id. A user's own rule gets one by its id, too.
    pub fn of_method(id: &str) -> Self {
        let published = PUBLISHED_METHODS.iter().position(|&published| published == id);
        let mut others = Method::all().filter(|method| !PUBLISHED_METHODS.contains(&method.id()));
        let other = others.position(|method| method.id() == id).map(|other| PUBLISHED_METHODS.len() + other);
        // Users set their rules beside the published four above all, so they get none of those hues.
        let by_spelling = || {
            let free: Vec<_> = (0..3 * HUES.len()).filter(|pen| pen % HUES.len() >= PUBLISHED_METHODS.len()).collect();
            free[id.bytes().map(usize::from).sum::<usize>() % free.len()]
        };
        Self::nth(published.or(other).unwrap_or_else(by_spelling))
    }

    /// The pen of a preset, where presets are what is compared.
    pub fn of_preset(preset: Preset) -> Self {
        Self::nth(match preset {
            Preset::Paper => 4,
            Preset::Fast => 6,
            Preset::Balanced => 5,
            Preset::Best => 7,
        })
    }
}
