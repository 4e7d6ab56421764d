//! Builds f from elements of a few variables each, and gets its gradient from dual numbers.

use std::ops::RangeInclusive;

pub(super) use num_dual::{Dual64 as Dual, DualNum};

use crate::study::problems::blocks::Term;

/// A sum under way. Variables count from 1, as in the formulas, and one past either end is the constant 0.
pub(super) struct Sum<'a> {
    x: &'a [f64],
    gradient: &'a mut [f64],
    value: f64,
    in_group: bool,
    /// The slopes of the open group, which wait for that of its outer function.
    waiting: Vec<(usize, f64)>,
}

impl<'a> Sum<'a> {
    /// The value of what `formula` adds, given n. Its gradient is written to `gradient`.
    pub fn of(x: &'a [f64], gradient: &'a mut [f64], formula: impl FnOnce(&mut Self, usize)) -> f64 {
        gradient.fill(0.0);
        let mut sum = Self { x, gradient, value: 0.0, in_group: false, waiting: Vec::new() };
        formula(&mut sum, x.len());
        sum.value
    }

    /// Adds `element` of the variables `at`, which may repeat. It is evaluated once for each of them.
    #[inline]
    pub fn add<const N: usize>(&mut self, at: [usize; N], element: impl Fn([Dual; N]) -> Dual) {
        self.add_term(at, |x| {
            let mut duals = [Dual::from_re(0.0); N];
            let (mut value, mut slopes) = (0.0, [0.0; N]);
            for (dual, x) in duals.iter_mut().zip(x) {
                dual.re = x;
            }
            for varied in 0..N {
                duals[varied].eps = 1.0;
                Dual { re: value, eps: slopes[varied] } = element(duals);
                duals[varied].eps = 0.0;
            }
            (value, slopes)
        });
    }

    /// Adds a term that gives its own slopes.
    #[inline]
    pub fn add_term<const N: usize>(&mut self, at: [usize; N], term: impl Fn([f64; N]) -> Term<N>) {
        let (value, slopes) = term(std::array::from_fn(|k| self.x.get(at[k].wrapping_sub(1)).copied().unwrap_or(0.0)));
        self.value += value;
        for k in 0..N {
            let index = at[k].wrapping_sub(1);
            match self.gradient.get_mut(index) {
                Some(_) if self.in_group => self.waiting.push((index, slopes[k])),
                Some(entry) => *entry += slopes[k],
                None => {}
            }
        }
    }

    /// Adds `element`(i, xᵢ) for each i in `range`.
    #[inline]
    pub fn add_each(&mut self, range: RangeInclusive<usize>, element: impl Fn(f64, Dual) -> Dual) {
        for i in range {
            self.add([i], |[x]| element(i as f64, x));
        }
    }

    /// Adds `element`(xᵢ, Σxⱼ) for each i in `range`, in linear time.
    pub fn add_each_with_total(&mut self, range: RangeInclusive<usize>, element: impl Fn(Dual, Dual) -> Dual) {
        let total = Dual::from_re(self.x.iter().sum());
        let through_total = range.clone().map(|i| element(self.x[i - 1].into(), total.derivative()).eps).sum::<f64>();
        self.add_each(range, |_, x| element(x, total));
        (1..=self.x.len()).for_each(|i| self.add_term([i], |_| (0.0, [through_total])));
    }

    /// Adds `outer` of the sum that `inner` builds, which may join any number of variables. Groups do not nest.
    #[inline]
    pub fn add_group(&mut self, outer: impl FnOnce(Dual) -> Dual, inner: impl FnOnce(&mut Self)) {
        debug_assert!(!self.in_group);
        let outside = std::mem::take(&mut self.value);
        self.in_group = true;
        inner(self);
        self.in_group = false;
        let group = outer(Dual::new(self.value, 1.0));
        self.value = outside + group.re;
        for &(index, slope) in &self.waiting {
            self.gradient[index] += group.eps * slope;
        }
        self.waiting.clear();
    }
}

#[inline]
pub(super) fn square(t: Dual) -> Dual {
    t * t
}

#[inline]
pub(super) fn cube(t: Dual) -> Dual {
    t * t * t
}

#[inline]
pub(super) fn fourth(t: Dual) -> Dual {
    square(t * t)
}
