//! Scoring.

use unsalt::{Image, Noise, Sample, score};

use crate::support::picture;

fn row<T: Sample>(samples: &[T]) -> Image {
    Image::from_interleaved(samples.len(), 1, 1, samples).unwrap()
}

/// SSIM of grey images, one whole window at a time.
fn plain_ssim(clean: &[u8], noisy: &[u8], width: usize) -> f64 {
    let bell = |offset: usize| (-(offset as f64 - 5.0).powi(2) / 4.5).exp();
    let total = (0..11).map(bell).sum::<f64>().powi(2);
    let corners: Vec<_> = (0..clean.len() - 10 * width).filter(|at| at % width + 10 < width).collect();
    let similarity = |&corner: &usize| {
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            let term = |(dy, dx)| {
                let at = corner + dy * width + dx;
                bell(dy) * bell(dx) / total * of(f64::from(clean[at]), f64::from(noisy[at]))
            };
            (0..121usize).map(|index| (index / 11, index % 11)).map(term).sum::<f64>()
        };
        let (mx, my) = (mean(&|x, _| x), mean(&|_, y| y));
        let variances = mean(&|x, y| (x - mx).powi(2) + (y - my).powi(2));
        let covariance = mean(&|x, y| (x - mx) * (y - my));
        (2.0 * mx * my + 6.5025) * (2.0 * covariance + 58.5225) / ((mx * mx + my * my + 6.5025) * (variances + 58.5225))
    };
    corners.iter().map(similarity).sum::<f64>() / corners.len() as f64
}

#[test]
fn the_scores_follow_their_definitions_on_any_number_of_threads() {
    // Tall enough to be scored in several bands.
    let clean = picture(17, 200, 1);
    let noisy = Noise::new(0.05, 1).apply(&clean).unwrap();
    let [x, y] = [&clean, &noisy].map(|image| image.to_interleaved::<u8>().unwrap());
    let error: f64 = x.iter().zip(&y).map(|(x, y)| f64::from(x.abs_diff(*y)).powi(2)).sum();
    let energy: f64 = x.iter().map(|&x| f64::from(x).powi(2)).sum();

    let on_threads =
        |count| rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(|| score(&clean, &noisy));
    let scores = on_threads(1).unwrap();
    assert!((scores.psnr - 10.0 * (255.0 * 255.0 * 3400.0 / error).log10()).abs() < 1e-9);
    assert!((scores.rel_err - (error / energy).sqrt()).abs() < 1e-12);
    assert!((scores.ssim - plain_ssim(&x, &y, 17)).abs() < 1e-9);
    assert_eq!(on_threads(3).unwrap(), scores);
}

#[test]
fn the_peak_is_the_depth_in_use() {
    let scores = score(&row::<u16>(&[3000]), &row::<u16>(&[3001])).unwrap();
    assert!((scores.psnr - 20.0 * 4095f64.log10()).abs() < 1e-9 && (0.99..1.0).contains(&scores.ssim));
    assert_eq!(score(&row::<u8>(&[0, 100, 255]), &row::<u16>(&[0, 25_700, 65535])).unwrap().ssim, 1.0);
}

#[test]
fn nan_is_left_out_of_the_clean_image_and_counts_against_the_other() {
    let (whole, holed) = (row(&[0.0, 0.25, 1.0]), row(&[0.0, f32::NAN, 1.0]));
    assert_eq!(score(&holed, &whole).unwrap().psnr, f64::INFINITY);
    let scores = score(&whole, &holed).unwrap();
    assert!((scores.psnr - 10.0 * (3.0 / 0.5625f64).log10()).abs() < 1e-9 && scores.ssim < 1.0);
}

#[test]
fn unlike_images_are_refused() {
    let message = score(&picture(4, 3, 1), &picture(3, 4, 3)).unwrap_err().to_string();
    assert!(message.contains("4×3, 8-bit grey") && message.contains("3×4, 8-bit RGB"), "{message}");
    assert!(score(&row::<u8>(&[1]), &row::<f32>(&[1.0])).is_err());
}
