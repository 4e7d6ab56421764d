//! Grain goes too, when asked.

use unsalt::{Grain, Mask, Noise, Options, Preset, restore};

use crate::frames::{Frame, preset, psnr};
use crate::scenes::{cells, coarsely_grainy, exposed, grainy};
use crate::support::Scratch;

fn with_grain(grain: Grain) -> Options {
    let mut options = preset(Preset::Balanced);
    options.grain = grain;
    options
}

#[test]
fn grain_is_measured_and_removed_along_with_impulses_in_grey_and_colour() {
    for (name, density) in [("camera", 0.0), ("camera", 0.4), ("chelsea", 0.2)] {
        let clean = Frame::photograph(name, 128).map(|value| (50.0 + 0.6 * value).round()).bytes();
        let mut noise = Noise::new(density, 1);
        noise.grain = 15.0;
        let noisy = noise.apply(&clean).unwrap();
        let (off, auto) =
            (restore(&noisy, &Options::default()).unwrap(), restore(&noisy, &with_grain(Grain::Auto)).unwrap());
        assert!(off.report.grain.is_none() && (13.5..16.5).contains(&auto.report.grain.unwrap()), "{:?}", auto.report);
        assert!(psnr(&clean, &auto.image) > psnr(&clean, &off.image) + 4.0, "{name} at {density}");
    }
}

#[test]
fn coarse_grain_is_measured_in_full_and_removed_better_than_white_grain_of_its_deviation() {
    for (name, density) in [("camera", 0.0), ("astronaut", 0.0), ("camera", 0.2)] {
        let clean = Frame::photograph(name, 180).map(|value| (50.0 + 0.6 * value).round());
        let noisy = Noise::new(density, 1).apply(&coarsely_grainy(&clean, 10.0, 3).bytes()).unwrap();
        let [auto, white] =
            [Grain::Auto, Grain::Deviation(10.0)].map(|grain| restore(&noisy, &with_grain(grain)).unwrap());
        assert!((8.0..12.5).contains(&auto.report.grain.unwrap()), "{name}: {:?}", auto.report.grain);
        let [auto, white] = [auto, white].map(|restored| psnr(&clean.bytes(), &restored.image));
        assert!(auto > white + 0.3, "{name} at {density}: {auto} against {white}");
    }
}

#[test]
fn shot_noise_goes_from_dim_and_bright_parts_alike() {
    let light = cells(50.0, 3000.0);
    let counts = exposed(&light, 1);
    let restored = Frame::of::<f32>(&restore(&counts.image(|count| count), &with_grain(Grain::Auto)).unwrap().image);
    for range in [0.0..55.0, 2950.0..4000.0] {
        let error = |frame: &Frame| -> f32 {
            let pairs = frame.samples.iter().zip(&light.samples).filter(|(_, light)| range.contains(*light));
            pairs.map(|(value, light)| (value - light).powi(2)).sum()
        };
        assert!(2.5 * error(&restored) < error(&counts), "{range:?}");
    }
}

#[test]
fn protected_samples_and_alpha_keep_their_grain() {
    let grey = grainy(&Frame::photograph("brick", 64), 12.0, 2);
    let with_alpha =
        Frame { channels: 2, samples: grey.samples.iter().flat_map(|&value| [value; 2]).collect(), ..grey };
    let mut options = with_grain(Grain::Deviation(12.0));
    options.protect = Some(Mask::from_image(&Frame::drawn(64, 64, |y, _| f32::from(y < 20)).bytes()));
    let restored = restore(&with_alpha.bytes(), &options).unwrap().image.to_interleaved::<u8>().unwrap();
    let changed: Vec<usize> =
        (0..restored.len()).filter(|&at| f32::from(restored[at]) != with_alpha.samples[at]).collect();
    assert!(changed.len() > 2000 && changed.iter().all(|at| at % 2 == 0 && at / 128 >= 20));
}

#[test]
fn the_command_line_adds_grain_removes_it_and_says_so() {
    let scratch = Scratch::with_pictures(1);
    scratch.run("noise clean.png -o grainy.png --grain 10").succeeds();
    let said = scratch.run("restore grainy.png -o out.png --grain 10").succeeds().stdout;
    assert!(said.contains("grain of deviation 10.0, so every sample may have changed"), "{said}");
    let score = |name| psnr(&scratch.open("clean.png"), &scratch.open(name));
    assert!((27.0..29.5).contains(&score("grainy.png")) && score("out.png") > score("grainy.png") + 3.0);
    scratch.run("restore grainy.png -o other.png --grain auto --preset fast").fails(2, &["fast", "balanced or best"]);
    scratch.run("restore grainy.png -o other.png --grain -3").fails(2, &["positive"]);
}
