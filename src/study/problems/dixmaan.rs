//! The family of Dixon and Maany.

use super::{Definition, Size, Start, USUAL_DIM, chained};

macro_rules! dixmaan {
    ($id:literal, $b:literal, $c:literal, $k:literal) => {
        Definition {
            id: $id,
            start: Start::Repeat(&[2.0]),
            function: |x, gradient| dixmaan::<$k>(x, gradient, $b, $c),
            size: Size::AtLeast(3),
            usual_dim: USUAL_DIM,
        }
    };
}

pub(super) const ALL: &[Definition] = &[
    dixmaan!("dixmaana", 0.0, 0.125, 0),
    dixmaan!("dixmaanb", 0.0625, 0.0625, 0),
    dixmaan!("dixmaanc", 0.125, 0.125, 0),
    dixmaan!("dixmaane", 0.0, 0.125, 1),
    dixmaan!("dixmaanf", 0.0625, 0.0625, 1),
    dixmaan!("dixmaang", 0.125, 0.125, 1),
    dixmaan!("dixmaanh", 0.26, 0.26, 1),
    dixmaan!("dixmaani", 0.0, 0.125, 2),
];

pub(super) fn dixmaan<const K: i32>(x: &[f64], gradient: &mut [f64], b: f64, c: f64) -> f64 {
    let (n, m) = (x.len(), x.len() / 3);
    let mut total = chained::sum(x, gradient, |[x, next]| {
        let r = next + next * next;
        (b * (x * r).powi(2), [2.0 * b * x * r * r, 2.0 * b * x * x * r * (1.0 + 2.0 * next)])
    });
    for (i, &own) in x.iter().enumerate() {
        let weight = ((i + 1) as f64 / n as f64).powi(K);
        total += weight * own * own;
        gradient[i] += 2.0 * weight * own;
        if i < 2 * m {
            let far = x[i + m];
            total += c * own * own * far.powi(4);
            gradient[i] += 2.0 * c * own * far.powi(4);
            gradient[i + m] += 4.0 * c * own * own * far.powi(3);
        }
        if i < m {
            let farther = x[i + 2 * m];
            total += c * weight * own * farther;
            gradient[i] += c * weight * farther;
            gradient[i + 2 * m] += c * weight * own;
        }
    }
    1.0 + total
}
