//! Panes, their camera and their textures.

use std::sync::Arc;

use egui::{Color32, Event, Pos2, Rect, pos2, vec2};
use egui_kittest::Harness;

use super::source::{Source, Toned};
use super::{Camera, Pane, Panes, Picture, Placement, Steer};
use crate::Image;
use crate::raster::Levels;

#[derive(Default)]
struct Scene {
    camera: Camera,
    panes: Vec<(Rect, Placement)>,
    pointer: Option<Pos2>,
}

fn two_panes(width: usize, height: usize) -> Harness<'static, Scene> {
    let image = Arc::new(Image::from_interleaved(width, height, 1, &vec![99u8; width * height]).unwrap());
    let picture = Picture::new(image.clone(), image.levels());
    let draw = move |ui: &mut egui::Ui, scene: &mut Scene| {
        let shown = Panes::new(&mut scene.camera).grid(ui, &[Pane::new("a", &picture), Pane::new("b", &picture)]);
        scene.panes = shown.panes.iter().map(|(painter, placement)| (painter.clip_rect(), *placement)).collect();
        scene.pointer = shown.pointer.map(|pointer| pointer.in_image);
    };
    let builder = Harness::builder().with_size([800.0, 500.0]).with_context_setup(crate::app::widgets::theme::install);
    builder.build_ui_state(draw, Scene::default())
}

#[test]
fn zooming_keeps_the_pixel_under_the_pointer_and_the_panes_in_step() {
    let mut harness = two_panes(600, 800);
    harness.hover_at(pos2(120.0, 180.0));
    harness.run();
    let (before, scale) = (harness.state().pointer.unwrap(), harness.state().panes[0].1.scale);
    harness.event(Event::Zoom(4.0));
    harness.run();

    let scene = harness.state();
    assert!(scene.pointer.unwrap().distance(before) < 1.0);
    assert_eq!(scene.panes[1].1.scale, 4.0 * scale);
    let [first, second] = [0, 1].map(|index| scene.panes[index].1.to_image(scene.panes[index].0.center()));
    assert!(first.distance(second) < 1.0);
}

#[test]
fn a_long_strip_fits_and_needs_only_small_textures() {
    let mut harness = two_panes(30_000, 40);
    let (pane, placement) = harness.state().panes[0];
    assert!(pane.contains_rect(Rect::from_min_size(placement.origin, vec2(30_000.0, 40.0) * placement.scale)));

    harness.state_mut().camera.apply(Steer::Actual);
    harness.run();
    assert_eq!(harness.state().panes[0].1.scale, 1.0);
    let textures = harness.ctx.tex_manager();
    let tiles: Vec<_> =
        textures.read().allocated().filter(|(_, meta)| meta.name == "tile").map(|(_, meta)| meta.size).collect();
    assert!((2..8).contains(&tiles.len()) && tiles.iter().all(|size| size[0] <= 512), "{tiles:?}");
}

#[test]
fn the_display_range_maps_floats_to_the_screen() {
    let image = Image::from_interleaved(5, 1, 1, &[-9.0, -1.0, 0.0, 9.0, f32::NAN]).unwrap();
    let mut colours = [Color32::RED; 5];
    Toned::new(image.into(), Levels { black: -1.0, white: 3.0 }).fill(0, 0, &mut colours);
    assert_eq!(colours, [0, 0, 64, 255, 0].map(Color32::from_gray));
}

#[test]
fn an_embedded_profile_is_applied() {
    use image::ImageEncoder;
    let (mut file, mut linear) = (Vec::new(), moxcms::ColorProfile::new_srgb());
    let straight = Some(moxcms::curve_from_gamma(1.0));
    (linear.red_trc, linear.green_trc, linear.blue_trc, linear.cicp) =
        (straight.clone(), straight.clone(), straight, None);
    let mut encoder = image::codecs::png::PngEncoder::new(&mut file);
    encoder.set_icc_profile(linear.encode().unwrap()).unwrap();
    encoder.write_image(&[55, 0, 255], 1, 1, image::ExtendedColorType::Rgb8).unwrap();
    let (image, mut colours) = (Image::decode(&file).unwrap(), [Color32::RED]);
    let levels = image.levels();
    Toned::new(image.into(), levels).fill(0, 0, &mut colours);
    // sRGB shows a linear 55 in 255 as 128.
    assert!(colours[0].r().abs_diff(128) <= 1 && colours[0].g() <= 1 && colours[0].b() == 255, "{colours:?}");
}
