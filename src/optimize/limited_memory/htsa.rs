//! HTSA: a gradient-flow step on an SR1 model, then a step within the last few gradients, or else a line search.

use super::history::Pair;
use super::span::Gram;
use super::{History, LONGEST_TIME_STEP, Operator, Span};
use crate::optimize::parameters::Parameters;
use crate::optimize::walk::{MOST_REJECTIONS, Stepper, Walk, is_downhill};
use crate::optimize::{Real, Stop, Wolfe};

/// How many gradients V holds.
const GRADIENTS: usize = 3;
/// The share of the first-order decrease that the subspace step must achieve.
const SUFFICIENT: f64 = 0.01;
/// An SR1 update is unstable if the vectors in its denominator are nearer to a right angle than this cosine.
const LEAST_COSINE: f64 = 1e-8;

pub struct Htsa<T> {
    history: History<T>,
    model: ShiftedSr1,
    wolfe: Wolfe,
    /// The time step.
    h: f64,
    /// The least ratio of actual to predicted decrease for the trial step.
    eta: f64,
    /// After a line search, h becomes this over ‖g‖.
    c: f64,
}

impl<T: Real> Htsa<T> {
    pub fn new(walk: &Walk<'_, T>, parameters: &Parameters, wolfe: Wolfe, step_unit: f64) -> Self {
        Self {
            history: History::new(parameters["memory"] as usize, walk),
            model: ShiftedSr1 { direct: Operator::identity(), inverse: Operator::identity() },
            wolfe,
            h: parameters["h"],
            eta: parameters["eta"],
            c: parameters["c"] * step_unit,
        }
    }

    /// −(B + λI)⁻¹g.
    fn flow_direction(&mut self) -> Span {
        self.model.fit(&self.history, self.h.recip());
        self.model.inverse.times(&self.history.gram, &(-1.0 * Span::GRADIENT))
    }

    /// Takes the whole of `step` if f falls by more than `needed` says for its slope. Says whether x moved.
    fn try_step(&mut self, walk: &mut Walk<'_, T>, step: &Span, needed: impl Fn(f64) -> f64) -> bool {
        let slope = self.history.face(walk, step);
        if !is_downhill(slope) {
            return false;
        }
        let trial = walk.probe(1.0);
        walk.decrease(slope, trial) > needed(slope) && self.history.accept(walk, trial).is_ok()
    }

    fn try_flow_step(&mut self, walk: &mut Walk<'_, T>) -> bool {
        let d = self.flow_direction();
        // As (B + λI)d = −g, the model predicts a decrease of (λ‖d‖² − g·d)/2.
        let (damping, eta) = (self.history.gram.dot(&d, &d) / self.h, self.eta);
        self.try_step(walk, &d, |slope| eta * (damping - slope) / 2.0)
    }

    /// Vq, where (hVᵀBV + I)q = −hVᵀg and h has been halved until that matrix is positive definite.
    fn subspace_step(&mut self) -> Option<Span> {
        let (gram, lambda) = (&self.history.gram, self.h.recip());
        self.model.fit(&self.history, lambda);
        let mut v = [Span::ZERO; GRADIENTS];
        v[0] = Span::GRADIENT;
        for (age, pair) in (1..GRADIENTS).zip(self.history.pairs().rev()) {
            v[age] = v[age - 1] - pair.y;
        }
        let bv = v.map(|column| self.model.direct.times(gram, &column) - lambda * column);
        let vbv = v.map(|row| bv.map(|column| gram.dot(&row, &column)));
        let downhill = v.map(|row| -gram.dot(&Span::GRADIENT, &row));

        for _ in 0..MOST_REJECTIONS {
            if let Some(q) = solve_shifted(vbv, self.h.recip(), downhill) {
                return Some(q.into_iter().zip(v).fold(Span::ZERO, |sum, (weight, column)| sum + weight * column));
            }
            self.h /= 2.0;
        }
        None
    }
}

impl<T: Real> Stepper<T> for Htsa<T> {
    fn advance(&mut self, walk: &mut Walk<'_, T>) -> Result<(), Stop> {
        let moved = self.try_flow_step(walk);
        if moved && self.subspace_step().is_some_and(|step| self.try_step(walk, &step, |slope| -SUFFICIENT * slope)) {
            self.h = (2.0 * self.h).min(LONGEST_TIME_STEP);
            return Ok(());
        }
        if walk.gradient_norm == 0.0 {
            return Ok(());
        }

        self.h /= 2.0;
        let direction = self.flow_direction();
        let searched = self.history.search(walk, &direction, self.wolfe);
        self.h = (self.c / walk.gradient_norm).min(LONGEST_TIME_STEP);
        if moved { Ok(()) } else { searched }
    }
}

/// B + λI and its inverse, from SR1 updates on the pairs (s, y + λs). Both stay positive definite.
struct ShiftedSr1 {
    direct: Operator,
    inverse: Operator,
}

impl ShiftedSr1 {
    fn fit<T: Real>(&mut self, history: &History<T>, lambda: f64) {
        let gram = &history.gram;
        self.reset(1.0 / (1.0 + lambda));
        let mut started = false;
        for Pair { s, y } in history.pairs() {
            let pair = Pair { s, y: y + lambda * s };
            let Some(sy) = pair.curvature(gram) else { continue };
            if !(started && self.update(gram, &pair)) {
                let (long, square) = (gram.dot(&s, &s) / sy, gram.dot(&s, &s) / gram.dot(&pair.y, &pair.y));
                // γ = long − √(long² − square), in a form that does not cancel.
                self.reset(square / (long + (long * long - square).max(0.0).sqrt()));
                // This fails only if y is parallel to s, and then γI already fits the pair.
                self.update(gram, &pair);
                started = true;
            }
        }
    }

    /// Makes the inverse γI.
    fn reset(&mut self, gamma: f64) {
        self.inverse.reset(gamma);
        self.direct.reset(gamma.recip());
    }

    /// Makes the SR1 update, unless it would be unstable or indefinite. Says whether it did.
    fn update(&mut self, gram: &Gram, Pair { s, y }: &Pair) -> bool {
        let (u, v) = (*y - self.direct.times(gram, s), *s - self.inverse.times(gram, y));
        let (us, vy) = (gram.dot(s, &u), gram.dot(y, &v));
        let stable = us.abs() > LEAST_COSINE * gram.norm(&u) * gram.norm(s)
            && vy.abs() > LEAST_COSINE * gram.norm(&v) * gram.norm(y);
        // The update multiplies the determinant by −vy/us, and moves at most one eigenvalue across zero.
        let sound = stable && us * vy < 0.0;
        if sound {
            self.direct.add(us.recip(), u);
            self.inverse.add(vy.recip(), v);
        }
        sound
    }
}

/// Solves (A + λI)q = b for a symmetric A by elimination, or gives `None` if A + λI is not positive definite.
fn solve_shifted<const N: usize>(mut a: [[f64; N]; N], lambda: f64, mut b: [f64; N]) -> Option<[f64; N]> {
    for pivot in 0..N {
        a[pivot][pivot] += lambda;
        let pivot_row = Some(a[pivot]).filter(|row| row[pivot] > 0.0)?;
        for row in (0..N).filter(|&row| row != pivot) {
            let factor = a[row][pivot] / pivot_row[pivot];
            a[row].iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= factor * above);
            b[row] -= factor * b[pivot];
        }
    }
    Some(std::array::from_fn(|i| b[i] / a[i][i]))
}
