//! The one table of methods, from which menus, help, listings and tests are made.

use super::Family::{self, Classical, LimitedMemory, ModifiedSecant, Scaled, Spectral, ThreeTerm, TrustRegion};
use super::limited_memory::MOST_PAIRS;
use super::rules::{Rule, classical, modified_secant, scaled, spectral, three_term};
use super::trust_region::{RadiusRule, fixed_factors, stepped_factors};
use super::{Parameter, Wolfe};

/// How a method makes its steps.
#[derive(Clone, Copy)]
pub(super) enum Algorithm {
    Conjugate(Rule),
    TrustRegion(RadiusRule),
    Lbfgs,
    Impbot,
    Htsa,
}

/// A row of the table.
pub(super) struct Entry {
    pub id: &'static str,
    pub name: &'static str,
    pub family: Family,
    pub algorithm: Algorithm,
    pub formula: &'static str,
    /// The part that the source leaves out or garbles, and that is our reading.
    pub ours: Option<&'static str>,
    pub parameters: &'static [Parameter],
    pub wolfe: Option<Wolfe>,
}

const fn method(family: Family, id: &'static str, name: &'static str, algorithm: Algorithm) -> Entry {
    Entry { id, name, family, algorithm, formula: "", ours: None, parameters: &[], wolfe: None }
}

const fn cg(family: Family, id: &'static str, name: &'static str, rule: Rule) -> Entry {
    Entry { wolfe: Some(Wolfe::USUAL), ..method(family, id, name, Algorithm::Conjugate(rule)) }
}

const fn trust(id: &'static str, name: &'static str, rule: RadiusRule) -> Entry {
    method(TrustRegion, id, name, Algorithm::TrustRegion(rule))
}

impl Entry {
    const fn formula(self, formula: &'static str) -> Self {
        Self { formula, ..self }
    }

    const fn ours(self, ours: &'static str) -> Self {
        Self { ours: Some(ours), ..self }
    }

    const fn with(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }

    const fn wolfe(self, delta: f64, sigma: f64) -> Self {
        Self { wolfe: Some(Wolfe { delta, sigma }), ..self }
    }
}

const POWELL: Parameter = Parameter::new("powell", 0.2, 0.0..=1e6, "Restart when g·g₀ exceeds this share of g·g.");
const SHIFT: Parameter = Parameter::new("shift", 1e-3, 0.0..=1e3, "How far z is shifted from y along s.");
const FLOOR: Parameter = Parameter::new("eta", 0.01, 1e-12..=1e6, "The constant in η, the lower bound on β.");
const RESTART: Parameter = Parameter::new(
    "restart",
    6.0,
    0.0..=1e6,
    "On Hager and Zhang's search, restart every this many times n iterations.",
);
const THETA_MIN: Parameter = Parameter::new("theta-min", 1e-3, 1e-12..=1.0, "A θ below this is replaced by 1.");
const THETA_MAX: Parameter = Parameter::new("theta-max", 10.0, 1.0..=1e12, "A θ above this is replaced by 1.");
const MU: Parameter = Parameter::new("mu", 0.2, 0.0..=1e3, "The weight of the norms of d and y in w.");
const DAI_LIAO: Parameter = Parameter::new("t", 0.1, 0.0..=1e6, "The weight of g·s in the conjugacy condition.");
const ANGLE: Parameter = Parameter::new("angle", 1e-3, 0.0..=1.0, "Restart when the cosine to −g falls below this.");
const DESCENT: Parameter = Parameter::new("t", 1.3, 0.0..=1e6, "The weight of the term that ensures descent.");
const RHO: Parameter = Parameter::new("rho", 0.7, 0.0..=1e3, "The weight of the values of f in z.");
const GAMMA1: Parameter = Parameter::new("gamma1", 0.01, 0.0..=1.0, "γ₁, which bounds the penalty weight t.");
const GAMMA2: Parameter = Parameter::new("gamma2", 0.98, 1e-6..=1.0, "γ₂, which divides the term for descent.");
const T_MAX: Parameter = Parameter::new("t-max", 1e4, 0.0..=1e12, "The cap on the penalty weight t.");
const MEMORY: Parameter =
    Parameter::new("memory", 5.0, 1.0..=MOST_PAIRS as f64, "How many pairs (s, y) are remembered.").whole();
const DENSE: Parameter =
    Parameter::new("dense", 300.0, 0.0..=5000.0, "Up to this many variables, B is a full matrix.").whole();
const ACCEPT: Parameter = Parameter::new("mu0", 0.25, 1e-12..=0.5, "A step with a ratio r below this is rejected.");
const EXPAND: Parameter = Parameter::new("mu1", 0.75, 0.5..=1.0, "A ratio r of at least this widens the region.");
const SHRINK: Parameter = Parameter::new("gamma1", 0.5, 0.001..=0.9, "The factor by which the region shrinks.");
const GROW: Parameter = Parameter::new("gamma2", 2.0, 1.0..=1e3, "The factor by which the region grows.");
const RADIUS: Parameter = Parameter::new("radius", 1.0, 1e-6..=1e12, "The first radius Δ.");
const RADIUS_MAX: Parameter = Parameter::new("radius-max", 100.0, 1e-6..=1e12, "The radius that Δ grows to at most.");
const TIME_STEP: Parameter = Parameter::new("h", 1.0, 1e-12..=1e12, "The first time step.");
const RATIO: Parameter = Parameter::new("eta", 0.01, 0.0..=1.0, "The trial step needs a ratio r above this.");
const RESET: Parameter = Parameter::new("c", 100.0, 1e-6..=1e12, "After a line search, h is c over the norm of g.");

const FIXED_RADIUS: &str = "Steihaug–Toint steps on a BFGS model, with r = actual / predicted decrease\n\
    If r < μ₀, reject and set Δ = γ₁‖s‖; if r ≥ μ₁, set Δ = min(γ₂Δ, 100)";
const STEPPED_RADIUS: &str = "As BTR, with γ₁ and γ₂ step functions of Δ\n\
    As Δ falls from 100 to 0, γ₁ rises from 0.17 to 0.9 and γ₂ from 1.2 to 5";

/// Every method, family by family. The first is the default.
pub(super) static TABLE: [Entry; 35] = [
    cg(Spectral, "gshs", "GSHS", spectral::gshs)
        .formula(
            "d⁺ = −ξg + βd,  β = g·z / d·z,  ξ = max(1, 1 + t s·g / g·z)\n\
             t = z·s / ‖s‖² + ‖z‖ / ‖s‖,  z = y + 0.001 ‖g₀‖^r s,  r = 1 if ‖g₀‖ ≥ 1, else 3\n\
             d⁺ = −g if |g·g₀| > 0.2 ‖g‖²",
        )
        .with(&[POWELL, SHIFT])
        .wolfe(1e-3, 0.4),
    cg(Spectral, "gshs-cut", "GSHS with β cut", spectral::gshs_cut)
        .formula("GSHS, with β = 0 whenever |g·z| > ‖g‖²")
        .with(&[POWELL, SHIFT])
        .wolfe(1e-3, 0.4),
    cg(Spectral, "shs", "SHS", spectral::shs).formula("GSHS with z = y").with(&[POWELL]).wolfe(1e-3, 0.4),
    cg(Spectral, "cg-descent", "CG-DESCENT", spectral::cg_descent)
        .formula("β = max(g·y / d·y − 2 ‖y‖² g·d / (d·y)², η)\nη = −1 / (‖d‖ min(0.01, ‖g₀‖))")
        .with(&[FLOOR, RESTART])
        .wolfe(1e-3, 0.5),
    cg(ThreeTerm, "tscg", "TSCG", three_term::shifted)
        .formula(
            "d⁺ = −θg + (g·z / d·z) d − (g·d / d·z) z,  with the z of GSHS\n\
             θ = (s·g + g·z − ‖z‖² g·d / d·z) / g·z if that is in [0.001, 10], else 1",
        )
        .with(&[SHIFT, THETA_MIN, THETA_MAX])
        .wolfe(0.01, 0.1),
    cg(ThreeTerm, "ndtthscg1", "NDTTHSCG1", three_term::ndtthscg1)
        .formula(
            "d⁺ = −θg + (g·y / d·y) d − (g·d / d·y) y\n\
             θ = (s·g + g·y − ‖y‖² g·d / d·y) / g·y if that is in [0.251, 10], else 1",
        )
        .ours("θ, which we derive from the Dai–Liao condition.")
        .with(&[THETA_MIN.at(0.251), THETA_MAX])
        .wolfe(1e-4, 0.8),
    cg(ThreeTerm, "ndtthscg2", "NDTTHSCG2", three_term::shifted)
        .formula("NDTTHSCG1, with the z of GSHS for y")
        .ours("θ, β and the use of z in the last term.")
        .with(&[SHIFT, THETA_MIN.at(0.251), THETA_MAX])
        .wolfe(1e-4, 0.8),
    cg(ThreeTerm, "mstcg", "MSTCG", three_term::mstcg)
        .formula(
            "d⁺ = −θg + (g·y / w) d − (g·d / w) y,  w = max(0.2 ‖d‖ ‖y‖, d·y, ‖g₀‖²)\n\
             θ = (s·g + ((g·y)(d·y) − (g·d) ‖y‖²) / w) / g·y if that is in [0.001, 10], else 1",
        )
        .ours("θ, which we derive from the Dai–Liao condition.")
        .with(&[MU, THETA_MIN, THETA_MAX])
        .wolfe(0.01, 0.1),
    cg(Classical, "hs", "Hestenes–Stiefel", classical::hs).formula("β = g·y / d·y"),
    cg(Classical, "fr", "Fletcher–Reeves", classical::fr).formula("β = ‖g‖² / ‖g₀‖²"),
    cg(Classical, "prp", "Polak–Ribière–Polyak", classical::prp).formula("β = g·y / ‖g₀‖²"),
    cg(Classical, "prp+", "PRP+", classical::prp_plus).formula("β = max(g·y / ‖g₀‖², 0)"),
    cg(Classical, "dy", "Dai–Yuan", classical::dy).formula("β = ‖g‖² / d·y"),
    cg(Classical, "cd", "Conjugate descent", classical::cd).formula("β = −‖g‖² / d·g₀"),
    cg(Classical, "ls", "Liu–Storey", classical::ls).formula("β = −g·y / d·g₀"),
    cg(Classical, "dl", "Dai–Liao", classical::dl).formula("β = (g·y − t g·s) / d·y").with(&[DAI_LIAO]),
    cg(Classical, "dl+", "DL+", classical::dl_plus).formula("β = max(g·y / d·y, 0) − t g·s / d·y").with(&[DAI_LIAO]),
    cg(Classical, "ls-dy", "LS–DY hybrid", classical::ls_dy)
        .formula("β = (g·y − t g·s) / d·y, clamped between the β of LS and that of DY\nd⁺ = −g if |g·g₀| > 0.2 ‖g‖²")
        .ours("The blend of LS and DY, which we read as the Dai–Liao β clamped between them.")
        .with(&[DAI_LIAO.at(1.0), POWELL]),
    cg(Classical, "frscg", "FRSCG", classical::frscg)
        .formula(
            "d⁺ = −θg + βd,  θ = s·s / s·y,  β = θ ‖g‖² / (θ₀ ‖g₀‖²)\n\
             d⁺ = −θg if g·d⁺ > −0.001 ‖d⁺‖ ‖g‖",
        )
        .ours("That the name means the scaled Fletcher–Reeves method of Birgin and Martínez.")
        .with(&[ANGLE]),
    cg(Scaled, "swh", "SWH", scaled::swh).formula("β = g·z / d·y,  z = g − (‖g‖ / ‖g₀‖) g₀").wolfe(1e-4, 0.99),
    cg(Scaled, "mswh", "MSWH", scaled::mswh)
        .formula(
            "d⁺ = −λg + βd,  λ = 1 + (g·d)(g·z) / ((d·y) ‖g‖²),  z = g − (‖g‖ / ‖g₀‖) g₀\n\
             β = −((g₀·d)(g·z) + t ‖z‖² g·d) / (d·y)²\n\
             d⁺ = −g if g·z < 0",
        )
        .with(&[DESCENT])
        .wolfe(1e-4, 0.99),
    cg(Scaled, "mhs", "MHS", scaled::mhs)
        .formula(
            "d⁺ = −g if g·y < 0; else Hestenes–Stiefel if g·d ≤ 0\n\
             Else MSWH with y for z, and β no less than the η of CG-DESCENT",
        )
        .ours("Two misprints, g₀ for g, are corrected.")
        .with(&[DESCENT, FLOOR])
        .wolfe(1e-4, 0.99),
    cg(ModifiedSecant, "mscg", "MSCG", modified_secant::mscg)
        .formula(
            "β = max(((y·g)(y·d) − t (s·g)(z·d) + t² (z·g)(z·d) − ‖w‖² g·d / (4γ₂S)) / D, η)\n\
             z = y + ρ (6(f₀ − f) + 3(g₀ + g)·s) s / ‖s‖², or y if z·s ≤ 0\n\
             S = t² (z·s)² + (y·s)²,  D = t² (z·d)² + (y·d)²\n\
             w = t² (z·s) z + (y·s) y − λ (z·s) s,  λ = min(1, S / ((z·s) ‖s‖²))\n\
             t = α if 1 − α ≤ q, else |1 − q|,  q = γ₁ (y·s)² / ((z·s) ‖s‖²)",
        )
        .ours("γ₁ = 0.01 for the printed 0.1, 4γ₂ for the printed 4γ₁, the cap on t and the floor η on β.")
        .with(&[RHO, GAMMA1, GAMMA2, T_MAX, FLOOR]),
    cg(ModifiedSecant, "mscg-y", "MSCG along y", modified_secant::mscg_y)
        .formula("MSCG with its second secant vector\nz = y + ρ (6(f₀ − f) + 3(g₀ + g)·s) y / s·y, or y if z·s ≤ 0")
        .ours("The same parts as in MSCG.")
        .with(&[RHO.at(0.8), GAMMA1, GAMMA2, T_MAX, FLOOR]),
    cg(ModifiedSecant, "fatemi", "Fatemi", modified_secant::fatemi)
        .formula("MSCG with z = y")
        .ours("The whole rule, which we take to be MSCG with ρ = 0.")
        .with(&[GAMMA1, GAMMA2, T_MAX, FLOOR]),
    cg(ModifiedSecant, "yabe-takano", "Yabe–Takano", modified_secant::yabe_takano)
        .formula("β = max(g·z / d·z, 0) − t g·s / d·z,  with the z of MSCG")
        .ours("The form of β, and z = y where z·s ≤ 0.")
        .with(&[RHO.at(0.5), DAI_LIAO.at(0.3)]),
    cg(ModifiedSecant, "bg1", "BG1", modified_secant::bg1)
        .formula(
            "β = max(g·z / d·z, 0) − t g·s / d·z\n\
             z = y + max(6(f₀ − f) + 3(g₀ + g)·s, 0) s / ‖s‖² if ‖s‖ ≤ 1, else y",
        )
        .ours("The form of β and of z.")
        .with(&[DAI_LIAO.at(0.5005)]),
    cg(ModifiedSecant, "bg2", "BG2", modified_secant::bg2)
        .formula("β = max(g·y / d·y, 0) − t g·s / (τ d·y)\nτ = 2(f₀ − f + g·s) / s·y, kept in [0.01, 100]")
        .ours("The whole rule but t. We take it to be Dai and Liao's on Yuan's secant equation.")
        .with(&[DAI_LIAO.at(0.501)]),
    trust("btr0", "BTR0", fixed_factors)
        .formula(FIXED_RADIUS)
        .with(&[ACCEPT, EXPAND, SHRINK, GROW, RADIUS, RADIUS_MAX, MEMORY, DENSE]),
    trust("btr1", "BTR1", fixed_factors).formula(FIXED_RADIUS).with(&[
        ACCEPT.at(0.01),
        EXPAND.at(0.99),
        SHRINK.at(0.25),
        GROW.at(3.5),
        RADIUS,
        RADIUS_MAX,
        MEMORY,
        DENSE,
    ]),
    trust("new0", "NEW0", stepped_factors)
        .formula(STEPPED_RADIUS)
        .with(&[ACCEPT, EXPAND, RADIUS, RADIUS_MAX, MEMORY, DENSE]),
    trust("new1", "NEW1", stepped_factors).formula(STEPPED_RADIUS).with(&[
        ACCEPT.at(0.01),
        EXPAND.at(0.99),
        RADIUS,
        RADIUS_MAX,
        MEMORY,
        DENSE,
    ]),
    method(LimitedMemory, "lbfgs", "L-BFGS", Algorithm::Lbfgs)
        .formula("Solve Bd = −g by the two-loop recursion on the last few pairs (s, y)")
        .with(&[MEMORY])
        .wolfe(1e-4, 0.9),
    method(LimitedMemory, "impbot", "IMPBOT", Algorithm::Impbot)
        .formula("Solve (hB + I) s = −hg, with B from L-BFGS\nIf f falls, step and double h; else halve h")
        .ours("The limited-memory model, and the start and bound of h.")
        .with(&[MEMORY, TIME_STEP]),
    method(LimitedMemory, "htsa", "HTSA", Algorithm::Htsa)
        .formula(
            "1. Try the s of (hB + I) s = −hg, with B from limited-memory SR1\n\
             2. Then try Vq, where (h V′BV + I) q = −h V′g and V holds three gradients; double h\n\
             3. If either fails, halve h, search along the s of step 1, and set h = c / ‖g‖",
        )
        .ours("The constants η and c, the three gradients in V, and the tests that restart SR1.")
        .with(&[MEMORY, TIME_STEP, RATIO, RESET])
        .wolfe(1e-4, 0.9),
];
