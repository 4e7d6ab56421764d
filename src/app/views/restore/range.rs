//! Which sample values of a deep image are shown as black and white. It changes no file.

use egui::{Slider, SliderClamping, Ui};

use crate::Image;
use crate::app::widgets::{self, field};
use crate::raster::{Levels, Planes, Stored, with_planes};

pub struct DisplayRange {
    pub shown: Levels,
    full: Levels,
    /// `None` for 8-bit images, which are shown as they are.
    auto: Option<Levels>,
}

impl DisplayRange {
    pub fn of(image: &Image) -> Self {
        let full = image.levels();
        let is_deep = !matches!(image.planes(), Planes::U8(_));
        // A photograph fills its range and is left alone; a dark frame would be all black without a stretch.
        let stretched = || bulk(image, full).filter(|bulk| bulk.span() < full.span() / 2.0).unwrap_or(full);
        let auto = is_deep.then(stretched);
        Self { shown: auto.unwrap_or(full), full, auto }
    }

    pub fn controls(&mut self, ui: &mut Ui, is_unfolded: &mut bool) {
        let Some(auto) = self.auto else { return };
        if !widgets::folding_section(ui, "Display range", is_unfolded, self.shown != auto) {
            return;
        }
        let Levels { mut black, mut white } = self.shown;
        let decimals = (3.0 - auto.span().log10().floor()).clamp(0.0, 12.0) as usize;
        // The sliders reach a little beyond the automatic range, so that they are fine enough for a dark frame.
        let reach = (auto.black - 2.0 * auto.span()).max(self.full.black)
            ..=(auto.white + 4.0 * auto.span()).min(self.full.white);
        for (label, value) in [("Black", &mut black), ("White", &mut white)] {
            field(ui, label, "The sample value that is shown so; the saved image is not changed.", |ui| {
                let slider = Slider::new(value, reach.clone()).clamping(SliderClamping::Never);
                widgets::slider(ui, slider.max_decimals(decimals))
            });
        }
        if (white - black).is_normal() && white > black {
            self.shown = Levels { black, white };
        }
        field(ui, "", "", |ui| {
            if ui
                .button("Auto")
                .on_hover_text("Stretch the bulk of the samples if they fill little of the range.")
                .clicked()
            {
                self.shown = auto;
            }
            if ui.button("Full").on_hover_text("Show the whole range of the data.").clicked() {
                self.shown = self.full;
            }
        });
    }
}

/// The range of all but the darkest and brightest hundredth of the samples, not counting black and white impulses.
fn bulk(image: &Image, full: Levels) -> Option<Levels> {
    let count = image.colour_channels() * image.height() * image.width();
    let mut samples: Vec<f32> = with_planes!(image.planes(), planes => {
        planes.as_slice()?[..count].iter().step_by((count >> 16) | 1).map(|sample| sample.to_f32()).collect()
    });
    samples.retain(|&sample| full.black < sample && sample < full.white);
    samples.sort_unstable_by(f32::total_cmp);
    let tail = samples.len() / 100;
    let (&low, &high) = (samples.get(tail)?, samples.iter().nth_back(tail)?);
    // Room on both sides, so that spots stand out from the background's own noise.
    let room = (high - low) / 4.0;
    room.is_normal().then(|| Levels { black: (low - room).max(full.black), white: (high + room).min(full.white) })
}
