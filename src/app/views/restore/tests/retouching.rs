//! Reviewing repairs, and the brush.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{save, saved, start};
use crate::app::testing::{Desk, Window, clean_image, samples};
use crate::study::compare::Experiment;
use crate::{Document, Fill, Image, Mask, Options, restore};

/// The places of [`spotted`]'s hot pixels, the one that stands out the most first.
const SPOTS: [usize; 12] = [330, 470, 600, 745, 1000, 1130, 1390, 1720, 1950, 2290, 2600, 2870];

fn spotted() -> Image {
    let mut pixels = samples(&clean_image());
    SPOTS.iter().for_each(|&at| pixels[at] = 255);
    Image::from_interleaved(64, 48, 1, &pixels).unwrap()
}

fn press(window: &mut Window, key: Key) {
    window.press(Modifiers::NONE, key);
}

fn dab(window: &mut Window) {
    window.0.get_by_label("Restored").click();
    window.settle();
}

/// The spots that the saved result still has.
fn still_there(window: &mut Window, desk: &Desk) -> Vec<usize> {
    let result = saved(window, desk, "Save the result");
    SPOTS.into_iter().filter(|&at| result[at] == 255).collect()
}

#[test]
fn repairs_are_reviewed_the_largest_first_and_one_can_be_kept_and_that_undone() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("spotted.png", spotted())));
    assert!(window.shows("12 mended") && still_there(&mut window, &desk).is_empty());
    window.click("Review");
    assert!(window.shows("1 of 12") && window.shows("Before, close up") && window.shows("After, close up"));
    assert!(window.shows("x 10  y 5") && window.shows("Before, close up: 255") && window.shows("After, close up: 75"));
    window.click("Keep the original");
    assert!(window.shows("1 of 12") && window.shows("Mend it"));
    assert_eq!(still_there(&mut window, &desk), SPOTS[..1]);

    window.press(Modifiers::SHIFT, Key::N);
    assert!(window.shows("12 of 12"));
    press(&mut window, Key::K);
    assert_eq!(still_there(&mut window, &desk), [SPOTS[0], SPOTS[11]]);
    window.press(Modifiers::COMMAND, Key::Z);
    window.click("End the review");
    assert!(window.shows("11 mended") && window.shows("1 kept"));
    assert_eq!(still_there(&mut window, &desk), SPOTS[..1]);
}

#[test]
fn a_fault_that_was_left_is_listed_and_can_be_mended() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("spotted.png", spotted())));
    window.click("Impulses");
    assert!(window.shows("12 left"));
    press(&mut window, Key::N);
    window.click("Mend it");
    assert!(window.shows("11 left") && !window.shows("12 left") && !window.shows("Left 12"));
    assert_eq!(still_there(&mut window, &desk), SPOTS[1..]);
}

#[test]
fn a_spike_that_the_display_range_hides_is_shown_on_a_scale_of_its_own() {
    let desk = Desk::new();
    let mut frame: Vec<u16> = samples(&clean_image()).into_iter().map(|shade| 1000 + u16::from(shade)).collect();
    SPOTS.iter().for_each(|&at| frame[at] = u16::MAX);
    let mut window = Window::open(Some(&desk.put("dark.png", Image::from_interleaved(64, 48, 1, &frame).unwrap())));
    window.click("Review");
    assert!(window.shows("Before, close up: 65535") && !window.shows("shown from"));
    window.set_number("Black", 0.0);
    window.set_number("White", 500.0);
    assert!(window.shows("shown from 106"));
}

#[test]
fn in_a_series_the_card_shows_the_frames_around_and_the_command_names_it() {
    let desk = Desk::new();
    let pages = [clean_image(), clean_image(), spotted(), clean_image(), clean_image()];
    let mut window = Window::open(Some(&desk.put("stack.tif", Document::new(pages.to_vec()).unwrap())));
    window.set_number("Page number", 3.0);
    window.click("Pages are a series");
    assert_eq!(window.copied_command().last().unwrap(), "--series");
    window.click("Review");
    assert!(window.shows("Previous frame, close up: 75") && window.shows("Next frame, close up: 75"));
}

#[test]
fn a_dab_gets_texture_on_a_photograph_and_stays_smooth_on_a_deep_image() {
    let desk = Desk::new();
    let grey: Vec<u8> = (0..96 * 96_usize).map(|at| (100 + at * at % 23) as u8).collect();
    let deep: Vec<u16> = grey.iter().map(|&shade| 200 * u16::from(shade)).collect();
    let images =
        [Image::from_interleaved(96, 96, 1, &grey).unwrap(), Image::from_interleaved(96, 96, 1, &deep).unwrap()];
    let fills = [(Fill::Texture, "Smooth", Fill::Smooth), (Fill::Smooth, "Texture", Fill::Texture)];
    for (image, (usual, label, chosen)) in images.into_iter().zip(fills) {
        let mut window = Window::open(Some(&desk.put(&format!("{usual}.png"), image.clone())));
        window.click("Add");
        dab(&mut window);
        let include = Some(Mask::from_image(&Image::open(save(&mut window, &desk, "Save the added", "png")).unwrap()));
        let by_library = |fill| restore(&image, &Options { fill, include: include.clone(), ..Options::default() });
        let [usual, chosen] = [usual, chosen].map(|fill| by_library(fill).unwrap().image);
        let result = |window: &mut Window| Image::open(save(window, &desk, "Save the result", "png")).unwrap();
        assert!(result(&mut window).planes() == usual.planes() && usual.planes() != chosen.planes());
        window.click(label);
        assert!(result(&mut window).planes() == chosen.planes());
    }
}

#[test]
fn a_held_key_shows_the_original_and_a_layer_what_changed() {
    let (_desk, mut window) = start();
    window.0.key_down(Key::O);
    window.settle();
    assert!(window.shows("Noisy and Before restoring"));
    window.0.key_up(Key::O);
    window.click("Layer");
    window.click("What changed");
    assert!(window.shows("Noisy and What changed"));
}

#[test]
fn the_brush_adds_and_protects_and_can_be_undone() {
    let (desk, mut window) = start();
    let mut mask_after = |actions: &[&str]| {
        for &action in actions {
            if action != "dab" {
                window.click(action);
                continue;
            }
            window.0.get_by_label("Restored").click();
            window.settle();
        }
        saved(&mut window, &desk, "Save the mask")
    };
    let middle = |mask: &[u8]| (22..26).flat_map(|y| mask[y * 64 + 30..][..4].to_vec()).collect::<Vec<_>>();
    let detected = mask_after(&["Side by side"]);
    assert!(middle(&detected).contains(&0) && middle(&detected).contains(&255));

    let added = mask_after(&["Add", "dab"]);
    assert_eq!((middle(&added), &added[..640]), (vec![255; 16], &detected[..640]));
    assert_eq!(middle(&mask_after(&["Protect", "dab"])), [0; 16]);
    assert_eq!(mask_after(&["Undo"]), added);
    assert_eq!(mask_after(&["Undo"]), detected);
    assert_eq!(mask_after(&["Redo"]), added);
}

#[test]
fn unsaved_strokes_on_a_sample_are_given_up_only_after_a_confirmation() {
    let (desk, mut window) = start();
    let other = desk.put("other.png", clean_image());
    for label in ["Fast", "Samples…", "brick", "Add"] {
        window.click(label);
    }
    dab(&mut window);
    window.click("Open…");
    window.choose(&other);
    assert!(window.shows("strokes have not been saved"));
    window.click("Cancel");
    assert!(window.shows("brick"));

    window.click("Open…");
    window.choose(&other);
    window.click("Save first");
    window.choose(&desk.path("kept.png"));
    assert!(
        desk.path("kept.png").exists() && window.shows("other.png") && !window.shows("strokes have not been saved")
    );
}

#[test]
fn strokes_are_saved_as_masks_that_the_library_the_command_and_compare_agree_with() {
    let desk = Desk::new();
    let input = desk.put("it's $HOME.png", crate::app::testing::spoilt_image());
    let mut window = Window::open(Some(&input));
    window.click("Side by side");
    for key in [Key::B, Key::P] {
        press(&mut window, key);
        dab(&mut window);
        (0..3).for_each(|_| press(&mut window, Key::OpenBracket));
    }
    window.click("Fast");
    window.menu("Edit", "Copy as command");
    assert!(window.shows("without your strokes"));

    let files = ["Save the added", "Save the protected"].map(|item| save(&mut window, &desk, item, "png"));
    let [include, protect] = files.each_ref().map(|path| Some(Mask::from_image(&Image::open(path).unwrap())));
    let options = Options { preset: crate::Preset::Fast, fill: Fill::Texture, include, protect, ..Options::default() };
    let expected = samples(&restore(&Image::open(&input).unwrap(), &options).unwrap().image);
    assert_eq!(saved(&mut window, &desk, "Save the result"), expected);

    let paths = [&input, &desk.path("it's $HOME-restored.png"), &files[0], &files[1]]
        .map(|path| path.to_str().unwrap().to_owned());
    let words = [
        "unsalt",
        "restore",
        &paths[0],
        "-o",
        &paths[1],
        "--preset",
        "fast",
        "--fill",
        "texture",
        "--include",
        &paths[2],
        "--protect",
        &paths[3],
    ];
    assert_eq!(window.copied_command(), words);

    for label in ["Compare", "Compare now", "Export…"] {
        window.click(label);
    }
    window.choose(&desk.path("out"));
    let compared = Experiment::open(desk.path("out")).unwrap().options;
    assert!((&compared.include, &compared.protect) == (&options.include, &options.protect));

    let mut window = Window::open(Some(&input));
    window.click("Fast");
    for (item, path) in ["Load pixels to add", "Load pixels to protect"].into_iter().zip(&files) {
        window.menu("File", item);
        window.choose(path);
    }
    assert_eq!(saved(&mut window, &desk, "Save the result"), expected);
}

#[test]
fn a_stroke_lies_on_one_page_or_on_all() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("stack.tif", Document::new(vec![clean_image(); 3]).unwrap())));
    let mut painted_after = |labels: &[&str]| {
        labels.iter().for_each(|label| window.click(label));
        dab(&mut window);
        let masks = Document::open(save(&mut window, &desk, "Save the added", "tif")).unwrap();
        masks.pages().iter().map(|page| Mask::from_image(page).count() > 0).collect::<Vec<_>>()
    };
    assert_eq!(painted_after(&["Side by side", "Add", "Next page"]), [false, true, false]);
    // A mask of one page serves for all.
    assert_eq!(painted_after(&["On every page"]), [true]);
}
