//! Finding G and inpainting it as two steps.

use unsalt::{Error, Grain, Image, Mask, Noise, Options, Preset, detect, inpaint, restore};

use crate::frames::{Frame, preset};
use crate::scenes::{grainy, print, salted};

fn photograph() -> Image {
    Noise::new(0.2, 1).apply(&Frame::photograph("chelsea", 64).bytes()).unwrap()
}

#[test]
fn detect_and_then_inpaint_is_restore() {
    let mut with_grain = Options::default();
    with_grain.grain = Grain::Auto;
    let cases = [
        (photograph(), preset(Preset::Paper)),
        (photograph(), Options::default()),
        (salted(&print(3, 120), 0.05, 1).bytes(), Options::default()),
        (grainy(&Frame::photograph("camera", 64), 10.0, 1).bytes(), with_grain),
    ];
    for (noisy, options) in cases {
        let (detection, restored) = (detect(&noisy, &options).unwrap(), restore(&noisy, &options).unwrap());
        assert!(detection.mask == restored.mask && detection.mask.count() > 0);
        assert_eq!((&detection.report.faults, detection.report.iterations), (&restored.report.faults, 0));
        assert!(inpaint(&noisy, detection, &options).unwrap().image == restored.image);
    }
}

#[test]
fn inpaint_changes_the_samples_of_a_mask_and_no_others() {
    let clean = Frame::drawn(40, 30, |y, x| (2 * x + 3 * y) as f32);
    let is_hole = |y: usize, x: usize| (10..14).contains(&y) && (20..25).contains(&x);
    let spoilt =
        Frame::drawn(40, 30, |y, x| if is_hole(y, x) || (y, x) == (3, 3) { 255.0 } else { clean.samples[y * 40 + x] });
    let mask = Mask::from_image(&Frame::drawn(40, 30, |y, x| f32::from(is_hole(y, x))).bytes());
    let restored = Frame::of::<u8>(&inpaint(&spoilt.bytes(), &mask, &Options::default()).unwrap().image);
    assert_eq!((restored.differences(&spoilt, 0.0), restored.differences(&clean, 2.0)), (20, 1));
}

#[test]
fn inpaint_refuses_the_suspects_of_another_size() {
    let (options, other) = (Options::default(), Frame::photograph("camera", 32).bytes());
    let detection = detect(&photograph(), &options).unwrap();
    assert!(matches!(inpaint(&other, &detection.mask, &options), Err(Error::Mismatch(_))));
    assert!(matches!(inpaint(&other, detection, &options), Err(Error::Mismatch(_))));
}
