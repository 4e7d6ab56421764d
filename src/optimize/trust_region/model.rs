//! The BFGS model of f: a full matrix for few variables, and the last few pairs for many.

use crate::optimize::limited_memory::{History, Operator, Span};
use crate::optimize::line_search::Probe;
use crate::optimize::walk::Walk;
use crate::optimize::{Real, Stop, kernels};

/// g·s + ½ s·Bs, in coordinates of the model's choosing.
pub trait Quadratic {
    fn gradient(&self) -> &[f64];
    fn dot(&self, u: &[f64], v: &[f64]) -> f64;
    /// out = Bv.
    fn times(&self, v: &[f64], out: &mut [f64]);
}

/// A quadratic that follows a walk.
pub trait Model<T: Real>: Quadratic {
    /// Makes `step` the walk's d, and gives the slope along it.
    fn face(&self, walk: &mut Walk<'_, T>, step: &[f64]) -> f64;
    /// Moves the walk to `trial`, and learns from the step. One too short to change x is a stall.
    fn accept(&mut self, walk: &mut Walk<'_, T>, trial: Probe) -> Result<(), Stop>;
    /// Returns to B = I, as a restart. Says whether that changed anything.
    fn forget(&mut self, walk: &mut Walk<'_, T>) -> bool;
}

pub struct DenseBfgs {
    /// B − I, row by row.
    learnt: Vec<f64>,
    g: Vec<f64>,
    s: Vec<f64>,
    y: Vec<f64>,
    bs: Vec<f64>,
}

impl DenseBfgs {
    pub fn new<T: Real>(walk: &Walk<'_, T>) -> Self {
        let n = walk.x.len();
        let g = walk.g.iter().map(|&entry| entry.into()).collect();
        Self { learnt: vec![0.0; n * n], g, s: vec![0.0; n], y: vec![0.0; n], bs: vec![0.0; n] }
    }
}

fn times_dense(learnt: &[f64], v: &[f64], out: &mut [f64]) {
    for ((out, row), own) in out.iter_mut().zip(learnt.chunks(v.len())).zip(v) {
        *out = own + kernels::dot(row, v);
    }
}

impl Quadratic for DenseBfgs {
    fn gradient(&self) -> &[f64] {
        &self.g
    }

    fn dot(&self, u: &[f64], v: &[f64]) -> f64 {
        kernels::dot(u, v)
    }

    fn times(&self, v: &[f64], out: &mut [f64]) {
        times_dense(&self.learnt, v, out);
    }
}

impl<T: Real> Model<T> for DenseBfgs {
    fn face(&self, walk: &mut Walk<'_, T>, step: &[f64]) -> f64 {
        walk.d.iter_mut().zip(step).for_each(|(d, &step)| *d = T::nearest(step));
        kernels::dot(&self.g, step)
    }

    fn accept(&mut self, walk: &mut Walk<'_, T>, trial: Probe) -> Result<(), Stop> {
        let Self { learnt, g, s, y, bs } = self;
        walk.accept(trial);
        for i in 0..g.len() {
            s[i] = walk.x[i].into() - walk.other_x[i].into();
            y[i] = walk.g[i].into() - g[i];
            g[i] = walk.g[i].into();
        }
        walk.gradient_norm = kernels::dot(g, g).sqrt();
        if walk.x == walk.other_x {
            return Err(Stop::Stalled);
        }

        times_dense(learnt, s, bs);
        let (sy, sbs) = (kernels::dot(s, y), kernels::dot(s, bs));
        if sy > 0.0 && sbs > 0.0 {
            for (i, row) in learnt.chunks_mut(g.len()).enumerate() {
                let (gain, loss) = (y[i] / sy, bs[i] / sbs);
                row.iter_mut().zip(y.iter().zip(&*bs)).for_each(|(entry, (y, bs))| *entry += gain * y - loss * bs);
            }
        }
        Ok(())
    }

    fn forget(&mut self, walk: &mut Walk<'_, T>) -> bool {
        let had_learnt = self.learnt.iter().any(|&entry| entry != 0.0);
        self.learnt.fill(0.0);
        walk.restarts += usize::from(had_learnt);
        had_learnt
    }
}

/// Its coordinates are the weights of a [`Span`].
pub struct LimitedBfgs<T> {
    history: History<T>,
    b: Operator,
}

impl<T: Real> LimitedBfgs<T> {
    pub fn new(walk: &Walk<'_, T>, pairs: usize) -> Self {
        Self { history: History::new(pairs, walk), b: Operator::identity() }
    }
}

impl<T: Real> Quadratic for LimitedBfgs<T> {
    fn gradient(&self) -> &[f64] {
        &Span::GRADIENT.0[..self.history.gram.slots()]
    }

    fn dot(&self, u: &[f64], v: &[f64]) -> f64 {
        self.history.gram.dot(&Span::from_slice(u), &Span::from_slice(v))
    }

    fn times(&self, v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.b.times(&self.history.gram, &Span::from_slice(v)).0[..v.len()]);
    }
}

impl<T: Real> Model<T> for LimitedBfgs<T> {
    fn face(&self, walk: &mut Walk<'_, T>, step: &[f64]) -> f64 {
        self.history.face(walk, &Span::from_slice(step))
    }

    fn accept(&mut self, walk: &mut Walk<'_, T>, trial: Probe) -> Result<(), Stop> {
        self.history.accept(walk, trial)?;
        self.b.set_to_bfgs(&self.history);
        Ok(())
    }

    fn forget(&mut self, walk: &mut Walk<'_, T>) -> bool {
        self.b.reset(1.0);
        self.history.forget(walk)
    }
}
