//! Chooses the instruction set that the vector kernels run on.

use std::sync::LazyLock;

use fearless_simd::{Level, prelude::*};

/// The widest instruction set of this processor, or the one that `UNSALT_SIMD` names.
pub(crate) fn level() -> Level {
    static CHOSEN: LazyLock<Level> = LazyLock::new(|| {
        let wanted = std::env::var("UNSALT_SIMD").unwrap_or_default();
        let named = available().find(|(name, _)| name.eq_ignore_ascii_case(&wanted));
        named.map_or_else(Level::new, |(_, level)| level)
    });
    *CHOSEN
}

/// Every path that runs on this processor, by name, the portable one first.
pub(crate) fn available() -> impl Iterator<Item = (&'static str, Level)> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let wider = [
        ("sse4", Level::new().as_sse4_2().map(Level::Sse4_2)),
        ("avx2", Level::new().as_avx2().map(Level::Avx2)),
        ("avx512", Level::new().as_avx512().map(Level::Avx512)),
    ];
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
