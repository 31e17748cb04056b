//! Where the nodes of a rule lie, measured from the nearer end.

use std::array::from_fn;

use crate::real::Real;

/// Logarithmic spans mostly have a ratio of 2 to this power, or a square root of such a ratio.
pub(crate) const WIDEST_BITS: i32 = 8;

/// The common ratios: the widest, and its square roots down to a doubling.
const COMMON_RATIOS: u32 = WIDEST_BITS.ilog2() + 1;
/// A rate within this share of √ε of a common one is corrected for to first order, since the square
/// of the difference is below rounding.
const CLOSE_RATE: f64 = 0.25;

/// For `N` symmetric nodes in (−1, 1).
pub(crate) struct Insets<T, const N: usize> {
    /// Each node's signed distance from the nearer end.
    pub distances: [T; N],
    /// Common rates of logarithmic spans, each with its [`growth`](Self::growth).
    growths: Vec<(T, [T; N])>,
}

impl<T: Real, const N: usize> Insets<T, N> {
    /// The nodes that are measured from −1.
    const LOW: usize = N.div_ceil(2);

    pub fn new(nodes: [T; N]) -> Self {
        let distances: [T; N] =
            from_fn(|i| if i < Self::LOW { nodes[i] + T::one() } else { nodes[i] - T::one() });
        let rates = (1..=COMMON_RATIOS)
            .map(|k| T::LN_2() * T::of(f64::from(WIDEST_BITS) / f64::from(1 << k)))
            .flat_map(|rate| [rate, -rate]);
        let growths =
            rates.map(|rate| (rate, distances.map(|inset| (rate * inset).exp()))).collect();
        Self { distances, growths }
    }

    /// exp(`rate`·distance) at each node.
    #[inline(always)]
    pub fn growth(&self, rate: T) -> [T; N] {
        let close = T::epsilon().sqrt() * T::of(CLOSE_RATE);
        let mut growth = [T::zero(); N];
        if let Some((known, common)) =
            self.growths.iter().find(|(known, _)| (rate - *known).abs() < close)
        {
            for i in 0..N {
                growth[i] = common[i] + common[i] * ((rate - *known) * self.distances[i]);
            }
        } else {
            for i in 0..Self::LOW {
                let factor = (rate * self.distances[i]).exp();
                growth[N - 1 - i] = factor.recip();
                growth[i] = factor;
            }
        }
        growth
    }
}

#[cfg(test)]
mod tests {
    use super::super::Kronrod;

    #[test]
    fn growth_is_right_to_rounding_at_and_beside_a_common_rate() {
        let insets = &Kronrod::<f64>::get().insets;
        for offset in [0.0, 3e-9, 1e-7, 0.1] {
            let rate = 4.0 * 2f64.ln() + offset;
            for (growth, inset) in insets.growth(rate).into_iter().zip(insets.distances) {
                assert!((growth / (rate * inset).exp() - 1.0).abs() < 4.0 * f64::EPSILON);
            }
        }
    }
}
