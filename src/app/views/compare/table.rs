//! The figures of the runs. The table is the plots' legend too.

use egui::{Frame, Margin, Ui};

use crate::app::widgets::ledger::Ledger;
use crate::study::compare::Case;
use crate::study::compare::table::{Kind, MEASURES, Measure, stop};
use crate::study::export::Table;

const MARGIN: Margin = Margin { left: 10, right: 4, top: 6, bottom: 2 };

/// The height that shows this many runs of one case.
pub fn height(runs: usize) -> f32 {
    Ledger::height_of(runs) + MARGIN.sum().y
}

/// Where room is short, H gives way first.
pub fn show(ui: &mut Ui, cases: &[Case]) {
    Frame::new().inner_margin(MARGIN).show(ui, |ui| {
        Some(ledger(cases, true)).filter(|whole| whole.fits(ui)).unwrap_or_else(|| ledger(cases, false)).show(ui);
    });
}

fn ledger(cases: &[Case], with_objective: bool) -> Ledger {
    let has_scores = cases.iter().any(|case| case.reference.is_some());
    let applies = |measure: &&Measure| match measure.kind {
        Kind::Quality | Kind::Error => has_scores,
        Kind::Cost => true,
        Kind::Objective => with_objective,
    };
    let measures: Vec<_> = MEASURES.iter().filter(applies).collect();
    let headings = measures.iter().map(|measure| (measure.key, measure.heading));
    let mut table = Table::new([("method", "Method")].into_iter().chain(headings).chain([("stop", "Stop")]));
    let mut groups = Vec::new();
    for case in cases {
        groups.extend((cases.len() > 1).then(|| (table.rows.len(), case.title())));
        let columns: Vec<_> = measures.iter().map(|measure| measure.cells(&case.runs)).collect();
        for (index, run) in case.runs.iter().enumerate() {
            let figures = columns.iter().map(|cells| cells[index].clone());
            table.rows.push([run.label().into()].into_iter().chain(figures).chain([stop(run)]).collect());
        }
    }
    let mut ledger = Ledger::new(table, cases.iter().flat_map(|case| &case.runs).map(|run| run.entrant.pen).collect());
    ledger.groups = groups;
    ledger.qualities =
        measures.iter().filter(|measure| measure.kind == Kind::Quality).map(|measure| measure.key).collect();
    ledger
}
