use super::{CHUNK, SHARED_FROM, lanes};
use crate::optimize::Real;
use crate::simd::{self, dispatch};

fn wave<T: Real>(length: usize, pitch: f64) -> Vec<T> {
    (0..length).map(|i| T::nearest((pitch * (i + 1) as f64).sin())).collect()
}

fn widened<T: Real>(values: &[T]) -> Vec<f64> {
    values.iter().map(|&value| value.into()).collect()
}

fn plain_dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

/// Every path, the portable one included, against scalar arithmetic in `f64`.
fn check_paths<T: Real>(length: usize) {
    let [g, g0, d] = [0.7, 1.3, 2.9].map(|pitch| wave::<T>(length, pitch));
    let (wide_g, wide_g0, wide_d) = (widened(&g), widened(&g0), widened(&d));
    let mix = |a: f64, b: f64, c: f64| -> Vec<f64> {
        (0..length).map(|i| a * wide_g[i] + b * wide_g0[i] + c * wide_d[i]).collect()
    };
    let y = mix(1.0, -1.0, 0.0);
    let pairs = [(&wide_g, &wide_g), (&wide_g, &y), (&wide_g, &wide_d), (&y, &y), (&y, &wide_d), (&wide_d, &wide_d)];
    let products = pairs.map(|(u, v)| plain_dot(u, v));

    for (path, level) in simd::available() {
        let check = |actual: &[f64], expected: &[f64], terms: usize| {
            let errors = actual.iter().zip(expected).map(|(actual, expected)| (actual - expected).abs());
            assert!(errors.into_iter().all(|error| error <= 32.0 * T::EPSILON * terms as f64), "{path}, {length}");
        };
        check(&dispatch!(level, simd => lanes::products(simd, &g, &g0, &d)), &products, length);
        check(&dispatch!(level, simd => lanes::dots(simd, &g, [&g, &d])), &[products[0], products[2]], length);

        let mut out = d.clone();
        let slope = dispatch!(level, simd => lanes::turn(simd, &mut out, [-1.5, 0.25, 2.0].map(T::nearest), &g, &g0));
        check(&widened(&out), &mix(-1.25, -0.25, 2.0), 1);
        check(&[slope], &[plain_dot(&wide_g, &widened(&out))], length);

        dispatch!(level, simd => lanes::assign(simd, &mut out, (T::nearest(2.0), &g), (T::nearest(-0.5), &g0)));
        dispatch!(level, simd => lanes::add(simd, &mut out, T::nearest(3.0), &d));
        check(&widened(&out), &mix(2.0, -0.5, 3.0), 1);
    }
}

#[test]
fn every_path_agrees_with_scalar_arithmetic() {
    for length in [0, 1, 3, 15, 16, 17, 1023, 1024, 2500] {
        check_paths::<f32>(length);
        check_paths::<f64>(length);
    }
}

#[test]
fn long_vectors_give_the_same_bits_on_any_number_of_threads() {
    let length = 2 * SHARED_FROM + CHUNK + 5;
    let [g, g0, d] = [0.7, 1.3, 2.9].map(|pitch| wave::<f32>(length, pitch));
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut turned = d.clone();
            (super::turn(&mut turned, [-1.0, 0.0, 0.5], &g, &g0), super::products(&g, &g0, &d), turned)
        })
    };
    let (slope, products, turned) = on(1);
    assert!(on(3) == (slope, products, turned.clone()));
    assert!((0..length).all(|i| turned[i] == 0.5 * d[i] - g[i]));
    assert!((products[0] / plain_dot(&widened(&g), &widened(&g)) - 1.0).abs() < 1e-6);
}
