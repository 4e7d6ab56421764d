//! Least-squares fits of a few parameters to data.

use super::sum::{Dual, DualNum, Sum, square};
use crate::study::problems::{Definition, Size, Start};

pub(super) const ALL: &[Definition] = &[
    small!("BARD", [1.0, 1.0, 1.0], bard),
    small!("BIGGS6", [1.0, 2.0, 1.0, 1.0, 1.0, 1.0], biggs6),
    small!("BOX3", [0.0, 10.0, 1.0], box3),
    small!("DANIWOODLS", [1.0, 5.0], |[a, b]| lamp(|t| a * (b * t.ln()).exp())),
    small!("DANWOODLS", [1.0, 5.0], |[a, b]| lamp(|t| (a * t).powd(b))),
    small!("ECKERLE4LS", [1.0, 10.0, 500.0], eckerle4),
    small!("JENSMP", [0.3, 0.4], |[a, b]| squares(1..=10, |k| (a * k).exp() + (b * k).exp() - (2.0 + 2.0 * k))),
    small!("KOWOSB", [0.25, 0.39, 0.415, 0.39], |x| kowalik_osborne(x, 0.0624)),
    small!("LSC1LS", [105.0, 96.0, 230.0], circle),
    small!("MGH09LS", [25.0, 39.0, 41.5, 39.0], |x| kowalik_osborne(x, 0.0625)),
    small!("MGH10LS", [2.0, 400_000.0, 25_000.0], meyer),
    small!("YFITU", [0.6, -0.6, 20.0], yfitu),
];

/// Σ residual(k)².
fn squares(range: impl Iterator<Item = u32>, residual: impl Fn(f64) -> Dual) -> Dual {
    range.map(|k| square(residual(k.into()))).sum()
}

/// Σ (model(t) − y)².
fn misfit<T: Into<f64>>(t: impl IntoIterator<Item = T>, y: &[f64], model: impl Fn(f64) -> Dual) -> Dual {
    y.iter().zip(t).map(|(&y, t)| square(model(t.into()) - y)).sum()
}

fn bard([a, b, c]: [Dual; 3]) -> Dual {
    let y = [0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39];
    misfit(1..=15, &y, |k| a + (b * (16.0 - k) + c * k.min(16.0 - k)).recip() * k)
}

fn biggs6([x1, x2, x3, x4, x5, x6]: [Dual; 6]) -> Dual {
    squares(1..=13, |k| {
        let t = k / 10.0;
        let y = (-t).exp() - 5.0 * (-10.0 * t).exp() + 3.0 * (-4.0 * t).exp();
        x3 * (-x1 * t).exp() - x4 * (-x2 * t).exp() + x6 * (-x5 * t).exp() - y
    })
}

fn box3([a, b, c]: [Dual; 3]) -> Dual {
    squares(1..=10, |k| {
        let t = k / 10.0;
        (-a * t).exp() - (-b * t).exp() - c * ((-t).exp() - (-10.0 * t).exp())
    })
}

/// Daniel and Wood's energy of a lamp against its temperature.
fn lamp(model: impl Fn(f64) -> Dual) -> Dual {
    misfit([1.309, 1.471, 1.49, 1.565, 1.611, 1.68], &[2.138, 3.421, 3.597, 4.34, 4.882, 5.66], model)
}

fn eckerle4([a, b, c]: [Dual; 3]) -> Dual {
    let y = [
        1575, 1699, 2350, 3102, 4917, 8710, 17418, 46400, 65895, 97302, 149002, 237310, 401683, 712559, 1264458,
        2073413, 2902366, 3445623, 3698049, 3668534, 3106727, 2078154, 1164354, 616764, 337200, 194023, 117831, 74357,
        22732, 8800, 4579, 2345, 1586, 1143, 710,
    ];
    let stretch = |first: f64, step: f64, count: u32| (0..count).map(move |k| first + step * f64::from(k));
    let t = stretch(400.0, 5.0, 7).chain(stretch(435.0, 1.5, 20)).chain(stretch(465.0, 5.0, 8));
    misfit(t, &y.map(|y| f64::from(y) / 1e7), |t| a / b * (-square((c - t) / b) / 2.0).exp())
}

fn kowalik_osborne([a, b, c, d]: [Dual; 4], last_t: f64) -> Dual {
    let t = [4.0, 2.0, 1.0, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, last_t];
    let y = [0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246];
    misfit(t, &y, |t| a * (b * t + t * t) / (c * t + d + t * t))
}

fn circle([a, b, radius]: [Dual; 3]) -> Dual {
    let points = [(9.0, 34.0), (35.0, 10.0), (-13.0, 6.0), (10.0, -14.0), (23.0, 27.0), (0.0, -10.0)];
    points.into_iter().map(|(p, q)| square((square(a - p) + square(b - q)).sqrt() - radius)).sum()
}

fn meyer([a, b, c]: [Dual; 3]) -> Dual {
    let y = [34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872];
    misfit(1..=16, &y.map(f64::from), |k| a * (b / (c + 45.0 + 5.0 * k)).exp())
}

fn yfitu([a, b, c]: [Dual; 3]) -> Dual {
    let y = [
        21.158931, 17.591719, 14.046854, 10.519732, 7.0058392, 3.5007293, 0.0, -3.5007293, -7.0058392, -10.519732,
        -14.046854, -17.591719, -21.158931, -24.753206, -28.379405, -32.042552, -35.747869,
    ];
    misfit(0..=16, &y, |k| c * (a * (1.0 - k / 16.0) + b * (k / 16.0)).tan())
}
