//! The range and the ticks of an axis.

/// An axis, in multiples of a unit that keeps the tick arithmetic in range.
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub unit: f64,
}

impl Axis {
    pub fn new(values: impl Iterator<Item = f64> + Clone, margin: f64) -> Self {
        let largest = values.clone().fold(0.0, |max: f64, value| max.max(value.abs()));
        let unit = if largest == 0.0 || (1e-3..1e6).contains(&largest) {
            1.0
        } else {
            10f64.powf(largest.log10().floor().max(-300.0))
        };
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(value / unit), high.max(value / unit))
        });
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let pad = if high - low > 1e-11 * largest / unit && high > low {
            (high - low) * margin
        } else {
            (0.1 * high.abs()).max(0.1)
        };
        Self { low: low - pad, high: high + pad, unit }
    }

    pub fn label(&self, name: &str) -> String {
        if self.unit == 1.0 {
            name.into()
        } else {
            format!("{name}, in units of {:.0e}", self.unit)
        }
    }

    pub fn tick(&self, value: f64) -> String {
        let decimals = (1.3 - (self.high - self.low).log10()).ceil().max(0.0) as usize;
        let text = format!("{value:.decimals$}");
        if text.trim_start_matches(['-', '0', '.']).is_empty() { "0".into() } else { text }
    }
}
