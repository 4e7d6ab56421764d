use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Arc, Mutex};

use super::plots::{Against, Plot, Quantity};
use super::*;
use crate::optimize::{Stop, Wolfe};
use crate::study::export::{Cell, Pen};
use crate::{
    Error, Image, Mask, Noise, NoiseKind, Observer, Options, Overwrite, Polarity, Preset, Progress, restore, score,
};

fn waves() -> Image {
    let wave = |index: usize| 128.0 + 60.0 * ((index % 40) as f32 / 5.0).sin() * ((index / 40) as f32 / 4.0).cos();
    Image::from_interleaved(40, 30, 1, &(0..40 * 30).map(|index| wave(index) as u8).collect::<Vec<_>>()).unwrap()
}

fn small() -> Experiment {
    let subjects = vec![Subject::clean("waves.png", waves())];
    let methods = vec!["gshs".parse().unwrap(), "dl".parse().unwrap()];
    Experiment { subjects, methods, densities: vec![0.4], seed: 7, ..Experiment::default() }
}

fn only_case(experiment: &Experiment) -> Case {
    experiment.run().unwrap().cases.remove(0)
}

fn pictures(comparison: &Comparison) -> Vec<Option<Vec<u8>>> {
    comparison.cases.iter().flat_map(|case| &case.runs).map(|run| run.image.to_interleaved()).collect()
}

fn chart(quantity: Quantity, case: &Case) -> crate::study::export::Chart {
    Plot { quantity, against: Against::Iteration, preset: None }.chart(case)
}

fn open_text(folder: &Path, text: impl AsRef<[u8]>) -> crate::Result<Experiment> {
    waves().save(folder.join("waves.png"), Overwrite::Replace).unwrap();
    std::fs::write(folder.join("experiment.json"), text).unwrap();
    Experiment::open(folder)
}

#[test]
fn each_run_is_what_restoring_alone_gives() {
    let experiment = Experiment { presets: vec![Preset::Paper, Preset::Fast], ..small() };
    let (case, noisy) = (only_case(&experiment), Noise::new(0.4, 7).apply(&waves()).unwrap());
    let labels: Vec<_> = case.runs.iter().map(Run::label).collect();
    assert_eq!(
        labels,
        ["Median 5×5", "Adaptive median", "GSHS · Paper", "Dai–Liao · Paper", "GSHS · Fast", "Dai–Liao · Fast"]
    );
    for run in &case.runs[2..] {
        let Contender::Restoration { preset, method } = run.contender().clone() else { panic!("{run:?}") };
        let alone = restore(&noisy, &Options { preset, method, ..Options::default() }).unwrap();
        assert_eq!((&*run.image, run.mask.as_deref()), (&alone.image, Some(&alone.mask)));
        assert_eq!(run.scores, Some(score(&waves(), &alone.image).unwrap()));
    }
}

#[test]
fn a_budget_overrides_the_tolerance() {
    let options = Options { tolerance: Some(0.5), ..Options::default() };
    let ends = |budget| {
        let case = only_case(&Experiment { budget, baselines: false, options: options.clone(), ..small() });
        case.runs.into_iter().filter_map(|run| run.report).map(|it| (it.iterations, it.stop)).collect::<Vec<_>>()
    };
    assert_eq!(ends(Budget::Iterations(25)), [(25, Stop::IterationLimit); 2]);
    assert_eq!(ends(Budget::Seconds(0.0)), [(0, Stop::TimeLimit); 2]);
    assert!(ends(Budget::Tolerance).iter().all(|&(iterations, stop)| iterations < 25 && stop == Stop::Converged));
}

#[test]
fn without_a_reference_nothing_is_scored_and_h_is_still_plotted() {
    let noisy = Noise::new(0.4, 7).apply(&waves()).unwrap();
    let experiment = Experiment { subjects: vec![Subject::spoilt("scan", noisy, None)], ..small() };
    let case = only_case(&experiment);
    assert!(case.noisy_scores.is_none() && case.runs.iter().all(|run| run.scores.is_none()));
    assert!(experiment.plots(false).iter().all(|plot| plot.quantity != Quantity::Psnr));
    let heights = &chart(Quantity::Objective, &case).series[0].points;
    assert_eq!(heights.last().unwrap()[1], case.runs[2].report.as_ref().unwrap().objective);
}

#[test]
fn the_psnr_plot_ends_at_the_score_of_each_preset() {
    let presets = vec![Preset::Paper, Preset::Balanced];
    let case = only_case(&Experiment { presets, methods: small().methods[..1].to_vec(), baselines: false, ..small() });
    let series = chart(Quantity::Psnr, &case).series;
    for (run, preset, line) in
        [(&case.runs[0], Preset::Paper, &series[0]), (&case.runs[1], Preset::Balanced, &series[1])]
    {
        assert!((line.points.last().unwrap()[1] - run.scores.unwrap().psnr).abs() < 0.1);
        assert_eq!(line.pen, Pen::of_preset(preset));
    }
}

#[test]
fn a_method_that_gave_up_does_not_win_on_cost() {
    let mut runs = only_case(&small()).runs;
    let mut best_iterations = |ends: [(usize, Stop); 2]| {
        for (report, end) in runs.iter_mut().filter_map(|run| run.report.as_mut()).zip(ends) {
            (report.iterations, report.stop) = end;
        }
        let iterations = table::MEASURES.iter().find(|measure| measure.key == "iterations").unwrap();
        iterations.cells(&runs).iter().map(Cell::is_best).collect::<Vec<_>>()
    };
    assert_eq!(best_iterations([(3, Stop::Converged), (9, Stop::Converged)]), [false, false, true, false]);
    assert_eq!(best_iterations([(3, Stop::Stalled), (9, Stop::Converged)]), [false, false, false, true]);
    assert_eq!(best_iterations([(9, Stop::IterationLimit), (9, Stop::IterationLimit)]), [false; 4]);
}

#[test]
fn progress_never_falls_and_cancelling_stops() {
    struct Until(f32, Mutex<Vec<f32>>);
    impl Observer for Until {
        fn progress(&self, progress: Progress) -> ControlFlow<()> {
            self.1.lock().unwrap().push(progress.fraction);
            if progress.fraction > self.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
    let observer = Until(0.7, Mutex::default());
    let outcome = Experiment { densities: vec![0.2, 0.6], ..small() }.run_observed(&observer);
    assert!(matches!(outcome, Err(Error::Cancelled)));
    let fractions = observer.1.into_inner().unwrap();
    assert!(fractions.is_sorted() && fractions.last() < Some(&0.8), "{fractions:?}");
}

#[test]
fn mistakes_are_named_before_any_work() {
    let other_size = Image::from_interleaved(2, 2, 1, &[0_u8; 4]).unwrap();
    let masked = Options { mask: Some(Mask::from_image(&other_size)), ..Options::default() };
    for (experiment, words) in [
        (Experiment::default(), "at least one image"),
        (Experiment { methods: Vec::new(), ..small() }, "at least one method"),
        (Experiment { densities: vec![1.5], ..small() }, "1.5"),
        (Experiment { densities: vec![0.4, 0.4], ..small() }, "40% is listed twice"),
        (Experiment { budget: Budget::Seconds(f64::NAN), ..small() }, "NaN"),
        (Experiment { median_window: Some(4), ..small() }, "odd"),
        (Experiment { options: masked, ..small() }, "waves.png: the mask is 2×2"),
        (Experiment { subjects: vec![Subject::spoilt("a", waves(), Some(Arc::new(other_size)))], ..small() }, "differ"),
    ] {
        let message = experiment.validate().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_saved_experiment_repeats_after_its_folder_has_moved() {
    let mut experiment = Experiment { noise_kind: NoiseKind::Salt, budget: Budget::Iterations(4), ..small() };
    experiment.subjects.push(Subject::spoilt("waves.png", Noise::new(0.2, 3).apply(&waves()).unwrap(), None));
    experiment.methods.push(experiment.methods[1].clone());
    experiment.methods[2].set_parameter("t", 0.7).unwrap();
    experiment.methods[0].set_wolfe(Wolfe::new(0.01, 0.9).unwrap());
    let protect = Some(Mask::from_image(&Noise::new(0.3, 9).apply(&waves()).unwrap()));
    experiment.options = Options { alpha: Some(30.0), polarity: Polarity::Salt, protect, ..Options::default() };

    let (scratch, comparison) = (tempfile::tempdir().unwrap(), experiment.run().unwrap());
    comparison.save(scratch.path().join("first"), Overwrite::Refuse).unwrap();
    std::fs::rename(scratch.path().join("first"), scratch.path().join("moved")).unwrap();
    let opened = Experiment::open(scratch.path().join("moved/experiment.json")).unwrap();
    assert_eq!(opened.to_json(), experiment.to_json());
    assert_eq!(pictures(&opened.run().unwrap()), pictures(&comparison));
}

#[test]
fn a_version_1_file_opens_however_an_editor_saved_it() {
    let text = r#"{"version": 1, "images": [{"name": "é", "clean": "waves.png"}], "densities": [0.25], "seed": 5,
        "polarity": "Salt",
        "methods": ["HS", {"id": "dl", "parameters": {"t": 0.5}}], "budget": {"iterations": 3}}"#;
    let utf16: Vec<_> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let scratch = tempfile::tempdir().unwrap();
    for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16] {
        let opened = open_text(scratch.path(), bytes).unwrap();
        assert_eq!((opened.subjects[0].name(), &opened.densities[..], opened.seed), ("é", &[0.25][..], 5));
        assert_eq!(opened.options.polarity, Polarity::Salt);
        assert_eq!((opened.methods[0].id(), opened.methods[1].parameters()[0].value), ("hs", 0.5));
        assert_eq!((opened.budget, &opened.presets[..]), (Budget::Iterations(3), &[Preset::Paper][..]));
    }
}

#[test]
fn files_of_versions_2_and_3_open_and_a_rule_is_found_beside_them() {
    let scratch = tempfile::tempdir().unwrap();
    let second = r#"{"version": 2, "images": [{"clean": "waves.png"}], "faults": "auto,dust", "size": 9}"#;
    let options = open_text(scratch.path(), second).unwrap().options;
    assert_eq!((options.faults.to_string().as_str(), options.size, options.nodata), ("auto,dust", Some(9), None));

    std::fs::write(scratch.path().join("beside.m"), "t = 1; beta = t").unwrap();
    let third = r#"{"version": 3, "images": [{"clean": "waves.png"}], "nodata": -9999,
        "methods": [{"id": "beside.m", "parameters": {"t": 2}}, {"id": "inside", "text": "beta = 0"}]}"#;
    let mut opened = open_text(scratch.path(), third).unwrap();
    let methods: Vec<_> = opened.methods.iter().map(|method| (method.id(), method.formula())).collect();
    assert_eq!(methods, [("beside", "t = 1; beta = t"), ("inside", "beta = 0")]);
    assert_eq!((opened.methods[0].parameters()[0].value, opened.options.nodata), (2.0, Some(-9999.0)));
    assert!(opened.to_json().contains(r#""nodata": -9999.0"#));
    opened.options.nodata = Some(f64::NEG_INFINITY);
    assert!(opened.to_json().contains(r#""nodata": "-inf""#));
}

#[test]
fn a_file_that_cannot_be_followed_is_refused_with_the_cause() {
    let scratch = tempfile::tempdir().unwrap();
    for (text, words) in [
        (r#"{"version": 4, "novelty": 1}"#, "newer Unsalt"),
        (r#"{"images": [{"clean": "waves.png"}], "sead": 1}"#, "unknown field `sead`"),
        (r#"{"images": [{"clean": "waves.png"}], "methods": ["gsh"]}"#, "the nearest are gshs"),
        (r#"{"images": [{"clean": "gone.png"}]}"#, "gone.png"),
        (r#"{"images": [{"clean": "#, "line 1"),
    ] {
        let message = open_text(scratch.path(), text).unwrap_err().to_string();
        assert!(message.contains("experiment.json") && message.contains(words), "{message}");
    }
}

#[test]
fn any_name_and_shape_can_be_saved() {
    let strip = Image::from_interleaved(1500, 1, 1, &[0.5_f32; 1500]).unwrap();
    let dot = Image::from_interleaved(1, 1, 4, &[9_u16; 4]).unwrap();
    let subjects = vec![Subject::clean("../猫 قطة\n🐈".repeat(60), strip), Subject::clean("", dot)];
    let scratch = tempfile::tempdir().unwrap();
    Experiment { subjects, ..small() }.run().unwrap().save(scratch.path().join("out"), Overwrite::Refuse).unwrap();
    assert_eq!(std::fs::read_dir(scratch.path()).unwrap().count(), 1);
    assert!(Image::open(scratch.path().join("out/contact-sheet.png")).unwrap().width() < 4000);
    let opened = Experiment::open(scratch.path().join("out")).unwrap();
    assert_eq!(opened.subjects[0].input().to_interleaved::<f32>(), Some(vec![0.5; 1500]));
}

#[test]
fn a_file_of_12_bits_is_kept_as_it_is() {
    let deep = Image::decode(b"P2 3 2 4095 100 2000 4000 7 300 1234 ").unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let experiment = Experiment { subjects: vec![Subject::clean("deep", deep)], ..small() };
    experiment.run().unwrap().save(&scratch, Overwrite::Refuse).unwrap();
    let opened = Experiment::open(&scratch).unwrap();
    assert_eq!(opened.subjects[0].input().to_interleaved(), Some(vec![100_u16, 2000, 4000, 7, 300, 1234]));
}
