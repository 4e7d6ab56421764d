//! An axis: its scale, the interval it covers, and where its ticks go.

/// About how many intervals the ticks cut an axis into.
const DIVISIONS: f64 = 7.0;

/// One axis of a chart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub label: String,
    pub scale: Scale,
    /// The values at its two ends. `None` fits it to the data.
    pub range: Option<[f64; 2]>,
}

/// How values are spread along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Linear,
    Log10,
}

/// A labelled place on an axis.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tick {
    /// In the axis's scale.
    pub at: f64,
    pub label: String,
    /// The power that the label is raised to.
    pub exponent: Option<i32>,
}

impl Scale {
    /// Where `value` lies along the axis. Not finite if it has no place there.
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log10 => value.log10(),
        }
    }
}

impl Axis {
    /// An axis that fits itself to the data.
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale, range: None }
    }

    /// The same axis, from `low` to `high` whatever the data.
    pub fn between(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// The fixed range, or else a round interval about `scaled` values. Never empty.
    pub(super) fn extent(&self, scaled: impl Iterator<Item = f64>) -> [f64; 2] {
        let fixed = self.range.map(|range| range.map(|end| self.scale.apply(end)));
        if let Some(range) = fixed.filter(|[low, high]| low < high && (high - low).is_finite()) {
            return range;
        }
        let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let [mut low, mut high] = scaled.fold([f64::INFINITY, f64::NEG_INFINITY], widen);
        if low > high {
            return [0.0, 1.0];
        }
        [low, high] = [low, high].map(|end| end.clamp(-1e300, 1e300));
        if high - low <= 1e-12 * high.abs().max(1e-280) {
            let margin = if low == 0.0 { 1.0 } else { (0.05 * low.abs()).max(1e-280) };
            [low, high] = [if low == 0.0 { 0.0 } else { low - margin }, high + margin];
        }
        let unit = if self.scale == Scale::Linear { round_step(high - low) / 2.0 } else { 1.0 };
        [(low / unit).floor() * unit, (high / unit).ceil() * unit]
    }

    /// Round places within `extent`.
    pub fn ticks(&self, [low, high]: [f64; 2]) -> Vec<Tick> {
        let step = round_step(high - low);
        let step = if self.scale == Scale::Linear { step } else { step.max(1.0) };
        let (first, last) = ((low / step - 1e-9).ceil() as i64, (high / step + 1e-9).floor() as i64);
        let largest = low.abs().max(high.abs());
        let tick = |at: f64| {
            let (label, exponent) = match self.scale {
                Scale::Linear => linear_label(at, step, largest),
                Scale::Log10 => ("10".into(), Some(at as i32)),
            };
            Tick { at, label, exponent }
        };
        (first..=last).map(|multiple| tick(multiple as f64 * step)).collect()
    }
}

/// The smallest of 1, 2 and 5 times a power of ten that cuts `length` into few enough parts.
fn round_step(length: f64) -> f64 {
    let least = length / DIVISIONS;
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least).unwrap_or(10.0) * power
}

/// `value` with just the digits that tell ticks `step` apart, and a power of ten if it would be long without.
fn linear_label(value: f64, step: f64, largest: f64) -> (String, Option<i32>) {
    let magnitude = |value: f64| (value.log10() + 1e-9).floor() as i32;
    let exponent = Some(magnitude(largest)).filter(|exponent| !(-3..5).contains(exponent));
    let decimals = (exponent.unwrap_or(0) - magnitude(step)).max(0) as usize;
    match exponent {
        Some(_) if value == 0.0 => ("0".into(), None),
        Some(exponent) => (format!("{:.decimals$}×10", value / 10f64.powi(exponent)), Some(exponent)),
        None => (format!("{value:.decimals$}"), None),
    }
}
