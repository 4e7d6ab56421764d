//! Toint's problems in 50 variables, which share a table of weights.

use super::sparse::chained_valley;
use super::sum::{Dual, DualNum, Sum, square};
use crate::study::problems::Definition;
use crate::study::problems::Size::{Between, Exactly};
use crate::study::problems::Start::Repeat;

pub(super) const ALL: &[Definition] = &[
    scalable!("CHNROSNB", 50, Between(2, 50), Repeat(&[-1.0]), |f, n| chained_valley(f, n, |i| ALPHA[i - 1])),
    scalable!("TOINTGOR", 50, Exactly(50), Repeat(&[0.0]), tointgor),
    scalable!("TOINTQOR", 50, Exactly(50), Repeat(&[0.0]), |f, _| network(f, square, square)),
];

const ALPHA: [f64; 50] = [
    1.25, 1.4, 2.4, 1.4, 1.75, 1.2, 2.25, 1.2, 1.0, 1.1, 1.5, 1.6, 1.25, 1.25, 1.2, 1.2, 1.4, 0.5, 0.5, 1.25, 1.8,
    0.75, 1.25, 1.4, 1.6, 2.0, 1.0, 1.6, 1.25, 2.75, 1.25, 1.25, 1.25, 3.0, 1.5, 2.0, 1.25, 1.4, 1.8, 1.5, 2.2, 1.4,
    1.5, 1.25, 2.0, 1.5, 1.25, 1.4, 0.6, 1.5,
];

/// For each node of the network: its weight β, its demand, the flows that add to that and those that take from it.
const NODES: [(f64, f64, &[usize], &[usize]); 33] = [
    (1.0, 5.0, &[1], &[31]),
    (1.5, 5.0, &[2, 3], &[1]),
    (1.0, 5.0, &[4, 5], &[2]),
    (0.1, 2.5, &[6, 7], &[4]),
    (1.5, 6.0, &[8, 9], &[6]),
    (2.0, 6.0, &[10, 11], &[8]),
    (1.0, 5.0, &[12, 13], &[10]),
    (1.5, 6.0, &[14, 15], &[12]),
    (3.0, 10.0, &[16, 17], &[11, 13, 14]),
    (2.0, 6.0, &[18, 19], &[16]),
    (1.0, 5.0, &[20], &[9, 18]),
    (3.0, 9.0, &[], &[5, 20, 21]),
    (0.1, 2.0, &[22, 23, 24], &[19]),
    (1.5, 7.0, &[25, 26], &[23]),
    (0.15, 2.5, &[27, 28], &[7, 25]),
    (2.0, 6.0, &[29, 30], &[28]),
    (1.0, 5.0, &[31, 32], &[29]),
    (0.1, 2.0, &[33, 34], &[32]),
    (3.0, 9.0, &[35], &[3, 33]),
    (0.1, 2.0, &[21, 36], &[35]),
    (1.2, 5.0, &[37, 38], &[36]),
    (1.0, 5.0, &[39], &[30, 37]),
    (0.1, 2.5, &[40], &[38, 39]),
    (2.0, 5.0, &[41, 42], &[40]),
    (1.2, 6.0, &[43, 44, 50], &[41]),
    (3.0, 10.0, &[45, 46, 47], &[44]),
    (1.5, 7.0, &[48], &[46]),
    (3.0, 10.0, &[49], &[42, 45, 48, 50]),
    (2.0, 6.0, &[], &[26, 34, 43]),
    (1.0, 5.0, &[], &[15, 17, 24, 47]),
    (1.2, 4.0, &[], &[49]),
    (2.0, 4.0, &[], &[22]),
    (1.0, 4.0, &[], &[27]),
];

/// Σ αᵢ·on_arc(xᵢ) + Σ βₖ·at_node(rₖ), where rₖ is the balance at node k.
fn network(f: &mut Sum, on_arc: fn(Dual) -> Dual, at_node: fn(Dual) -> Dual) {
    for (i, alpha) in (1..).zip(ALPHA) {
        f.add([i], |[x]| on_arc(x) * alpha);
    }
    for (beta, demand, adding, taking) in NODES {
        f.add_group(
            |flow| at_node(flow + demand) * beta,
            |flow| {
                adding.iter().for_each(|&j| flow.add([j], |[x]| x));
                taking.iter().for_each(|&j| flow.add([j], |[x]| -x));
            },
        );
    }
}

fn tointgor(f: &mut Sum, _: usize) {
    let on_arc = |x: Dual| {
        let size = if x.re < 0.0 { -x } else { x };
        size * size.ln_1p()
    };
    network(f, on_arc, |r| if r.re >= 0.0 { square(r) * r.ln_1p() } else { square(r) });
}
