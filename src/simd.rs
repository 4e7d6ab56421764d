//! Chooses the instruction set that the vector kernels run on.

use std::sync::LazyLock;

use fearless_simd::{Level, f32x16, prelude::*};

/// Runs `$kernel` with `$simd` bound to the instruction set of `$level`.
///
/// `fearless_simd`'s own macro also compiles every kernel for SSE4.2. Those copies are no faster than the portable
/// ones and slow the build down, so this one leaves them out.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $kernel:expr) => {
        match $level {
            fearless_simd::Level::Avx512(set) => $crate::simd::dispatch!(@with set, $simd => $kernel),
            fearless_simd::Level::Avx2(set) => $crate::simd::dispatch!(@with set, $simd => $kernel),
            narrower => {
                let set = narrower.as_sse2().expect("every x86-64 processor has SSE2");
                $crate::simd::dispatch!(@with set, $simd => $kernel)
            }
        }
    };
    (@with $set:ident, $simd:pat => $kernel:expr) => {{
        let $simd = $set;
        fearless_simd::Simd::vectorize(
            $set,
            #[inline(always)]
            || $kernel,
        )
    }};
}
#[cfg(target_arch = "x86_64")]
pub(crate) use dispatch;
#[cfg(not(target_arch = "x86_64"))]
pub(crate) use fearless_simd::dispatch;

/// The widest instruction set of this processor, or the one that `UNSALT_SIMD` names.
pub(crate) fn level() -> Level {
    static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
        let wanted = std::env::var("UNSALT_SIMD").unwrap_or_default();
        let wanted = if wanted.eq_ignore_ascii_case("sse4") { "portable" } else { &wanted };
        let named = available().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        named.map_or_else(Level::new, |(_, level)| level)
    });
    *CHOSEN
}

/// Every path that runs on this processor, by name, the portable one first.
pub(crate) fn available() -> impl Iterator<Item = (&'static str, Level)> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let wider =
        [("avx2", Level::new().as_avx2().map(Level::Avx2)), ("avx512", Level::new().as_avx512().map(Level::Avx512))];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let wider: [(&str, Option<Level>); 0] = [];

    let supported = wider.into_iter().filter_map(|(name, level)| Some((name, level?)));
    std::iter::once(("portable", Level::baseline())).chain(supported)
}

/// One vector of the processor's own width.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, samples: &[f32], at: usize) -> S::f32s {
    S::f32s::from_slice(simd, &samples[at..at + S::f32s::LEN])
}

/// The lanes whose bit is set in `mask`, from the lowest.
#[inline(always)]
pub(crate) fn set_lanes(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lane)
    })
}

/// 1/√x to at least 11 bits. Where the processor can estimate it, that and a Newton step beat dividing.
#[inline(always)]
pub(crate) fn rough_reciprocal_root<S: Simd>(x: f32x16<S>) -> f32x16<S> {
    let simd = x.token();
    #[cfg(target_arch = "x86_64")]
    if let Some(estimate) = x86::estimate_reciprocal_root(simd.level(), x.to_array()) {
        return f32x16::load_array(simd, estimate);
    }
    f32x16::splat(simd, 1.0) / x.sqrt()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{_mm256_rsqrt_ps, _mm512_rsqrt14_ps};

    use fearless_simd::{Level, f32x8, f32x16, kernel, prelude::*};

    #[inline(always)]
    pub fn estimate_reciprocal_root(level: Level, x: [f32; 16]) -> Option<[f32; 16]> {
        match level {
            Level::Avx512(simd) => Some(with_avx512(simd, x)),
            Level::Avx2(simd) => Some(with_avx2(simd, x)),
            _ => None,
        }
    }

    kernel!(
        #[inline(always)]
        fn with_avx512(simd: Avx512, x: [f32; 16]) -> [f32; 16] {
            f32x16::simd_from(simd, _mm512_rsqrt14_ps(f32x16::load_array(simd, x).into())).to_array()
        }
    );

    kernel!(
        #[inline(always)]
        fn with_avx2(simd: Avx2, x: [f32; 16]) -> [f32; 16] {
            let (low, high) = f32x16::load_array(simd, x).split();
            let [low, high] = [_mm256_rsqrt_ps(low.into()), _mm256_rsqrt_ps(high.into())];
            f32x8::simd_from(simd, low).combine(f32x8::simd_from(simd, high)).to_array()
        }
    );
}
