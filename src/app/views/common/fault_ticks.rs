//! A tick for each kind of fault, with how many were found.

use egui::{Label, RichText, Ui};

use crate::app::widgets::theme::palette;
use crate::app::widgets::{Choice, thousands};
use crate::{FaultCount, FaultKind, Faults};

const KINDS: [Choice<'_, FaultKind>; 5] = [
    (FaultKind::Impulses, "Impulses", "Salt and pepper or random values, also after JPEG or resizing."),
    (FaultKind::Spots, "Spots", "Hot and dead pixels, clusters, particle tracks and a camera's coloured dots."),
    (FaultKind::Lines, "Lines", "Rows and columns that are dead, stuck or off in gain."),
    (FaultKind::Specks, "Specks", "Loose marks on a scanned page."),
    (FaultKind::Dust, "Dust", "Grains and hairs on film and prints. Looked for only when ticked."),
];

/// A kind is ticked if it is removed: because it is named in `faults`, or because it was `found` beyond doubt.
pub fn show(ui: &mut Ui, faults: &mut Faults, found: &[FaultCount]) {
    let asked = *faults;
    let count = |kind, removed| {
        let own = found.iter().filter(|count| (count.kind, count.removed) == (kind, removed));
        own.map(|own| own.count).reduce(|all, more| all + more)
    };
    let is_ticked = |kind| asked.names(kind) || (asked.is_auto() && count(kind, true).is_some());
    let with_those = |start: Faults, keep: &dyn Fn(FaultKind) -> bool| {
        KINDS.iter().map(|choice| choice.0).filter(|&kind| keep(kind)).fold(start, Faults::with)
    };
    let row = |ui: &mut Ui, faults: &mut Faults, (kind, name, tip): Choice<'_, FaultKind>| {
        let mut ticked = is_ticked(kind);
        if ui.checkbox(&mut ticked, name).on_hover_text(tip).changed() {
            *faults = match (ticked, asked.is_auto() && asked.names(kind)) {
                (true, _) => asked.with(kind),
                (false, true) => with_those(Faults::AUTO, &|other| other != kind && asked.names(other)),
                // What is proven can only be kept by taking charge.
                (false, false) => with_those(Faults::NONE, &|other| other != kind && is_ticked(other)),
            };
        }
        let (text, colour) = match (count(kind, true), count(kind, false)) {
            (Some(removed), _) => (thousands(removed), palette(ui).faint_text),
            (None, Some(left)) => (format!("{} left", thousands(left)), palette(ui).warning),
            (None, None) => return,
        };
        ui.add(Label::new(RichText::new(text).small().color(colour)).truncate());
    };
    let (mut auto, tip) = (asked.is_auto(), "Remove every kind for which the evidence is beyond doubt.");
    if ui.checkbox(&mut auto, "Whatever is proven").on_hover_text(tip).changed() {
        *faults = if auto { Faults::AUTO } else { with_those(Faults::NONE, &is_ticked) };
    }
    ui.columns(2, |columns| {
        for (index, choice) in KINDS.into_iter().enumerate() {
            columns[index % 2].horizontal(|ui| row(ui, faults, choice));
        }
    });
}
