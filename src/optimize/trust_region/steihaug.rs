//! The Steihaug–Toint method: conjugate gradients on the model, cut short at the edge of the region.

use super::model::Quadratic;

/// A step within the region.
pub struct Proposal<'a> {
    pub step: &'a [f64],
    pub length: f64,
    /// The decrease that the model predicts.
    pub decrease: f64,
}

/// The solver's work vectors.
pub struct Steihaug {
    step: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    curved: Vec<f64>,
}

impl Steihaug {
    pub fn new(size: usize) -> Self {
        let zeros = || vec![0.0; size];
        Self { step: zeros(), residual: zeros(), direction: zeros(), curved: zeros() }
    }

    /// Roughly minimises g·s + ½ s·Bs over ‖s‖ ≤ `radius`.
    pub fn solve(&mut self, model: &dyn Quadratic, radius: f64) -> Proposal<'_> {
        let Self { step, residual, direction, curved } = self;
        step.fill(0.0);
        direction.fill(0.0);
        residual.copy_from_slice(model.gradient());
        let mut rr = model.dot(residual, residual);
        // ‖r‖ ≤ min(0.1, √‖g‖)·‖g‖ keeps the outer convergence superlinear.
        let enough = rr * rr.sqrt().min(0.01);
        let (mut beta, mut decrease) = (0.0, 0.0);

        for _ in 0..2 * step.len() {
            direction.iter_mut().zip(&*residual).for_each(|(p, r)| *p = beta * *p - r);
            model.times(direction, curved);
            let curvature = model.dot(direction, curved);
            let (sp, pp) = (model.dot(step, direction), model.dot(direction, direction));
            let room = (radius * radius - model.dot(step, step)).max(0.0);
            let to_edge = room / (sp + (sp * sp + pp * room).sqrt());

            let inside = curvature > 0.0 && rr / curvature < to_edge;
            let length = if inside { rr / curvature } else { to_edge };
            add(step, length, direction);
            add(residual, length, curved);
            decrease += length * (rr - length * curvature / 2.0);

            let next_rr = model.dot(residual, residual);
            if !inside || next_rr <= enough {
                break;
            }
            (beta, rr) = (next_rr / rr, next_rr);
        }
        Proposal { length: model.dot(step, step).sqrt().min(radius), step, decrease }
    }
}

fn add(sum: &mut [f64], weight: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += weight * entry);
}
