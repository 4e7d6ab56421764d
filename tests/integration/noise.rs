//! Adding noise.

use unsalt::{Image, Noise, NoiseKind, Sample};

fn flat<T: Sample>(value: T, channels: usize) -> Image {
    Image::from_interleaved(200, 100, channels, &vec![value; 20_000 * channels]).unwrap()
}

fn spoil<T: Sample>(image: &Image, density: f64, kind: NoiseKind, whole_pixel: bool) -> Vec<T> {
    let mut noise = Noise::new(density, 1);
    (noise.kind, noise.whole_pixel) = (kind, whole_pixel);
    noise.apply(image).unwrap().to_interleaved().unwrap()
}

fn share<T: Sample>(samples: &[T], value: T) -> f64 {
    samples.iter().filter(|&&sample| sample == value).count() as f64 / samples.len() as f64
}

#[test]
fn each_kind_has_its_shares() {
    let kinds = [(NoiseKind::SaltPepper, 0.2, 0.2), (NoiseKind::Salt, 0.0, 0.4), (NoiseKind::Pepper, 0.4, 0.0)];
    for (kind, black, white) in kinds {
        let noisy = spoil::<u8>(&flat(90u8, 3), 0.4, kind, false);
        assert!((share(&noisy, 0) - black).abs() < 0.01 && (share(&noisy, 255) - white).abs() < 0.01, "{kind:?}");
    }
    let random = spoil::<u8>(&flat(90u8, 3), 1.0, NoiseKind::Random, false);
    assert!((0..=255).all(|value| (share(&random, value) * 256.0 - 1.0).abs() < 0.3));
    assert_eq!(share(&spoil::<u8>(&flat(90u8, 1), 0.0, NoiseKind::SaltPepper, false), 90), 1.0);
    assert_eq!(share(&spoil::<u8>(&flat(90u8, 1), 1.0, NoiseKind::SaltPepper, false), 90), 0.0);
}

#[test]
fn whole_pixels_are_hit_together_and_alpha_never() {
    for whole_pixel in [false, true] {
        let noisy = spoil::<u8>(&flat(90u8, 4), 0.5, NoiseKind::SaltPepper, whole_pixel);
        assert_eq!(noisy.chunks(4).all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]), whole_pixel);
        assert!(noisy.chunks(4).all(|pixel| pixel[3] == 90));
    }
}

#[test]
fn salt_is_the_top_of_the_depth_in_use() {
    for (value, white) in [(3000u16, 4095), (30_000, 65535)] {
        assert_eq!(share(&spoil::<u16>(&flat(value, 1), 1.0, NoiseKind::Salt, false), white), 1.0);
    }
}

#[test]
fn pages_differ_and_bad_densities_are_refused() {
    let (clean, noise) = (flat(90u8, 1), Noise::new(0.3, 1));
    assert_eq!(noise.apply(&clean).unwrap(), noise.apply_to_page(&clean, 0).unwrap());
    assert_ne!(noise.apply(&clean).unwrap(), noise.apply_to_page(&clean, 1).unwrap());
    assert!([-0.1, 1.5, f64::NAN].iter().all(|&density| Noise::new(density, 1).apply(&clean).is_err()));
}

/// Saved experiments name only a seed, so its noise may never change.
#[test]
fn a_seed_gives_the_same_noise_for_ever() {
    let noisy = spoil::<u8>(&flat(90u8, 1), 0.5, NoiseKind::SaltPepper, false);
    assert_eq!([&noisy[..8], &noisy[19_992..]], [[255, 0, 90, 90, 90, 0, 90, 90], [0, 255, 0, 90, 90, 0, 90, 255]]);
}
