//! Sine and cosine weights. On a panel that holds many periods, the polynomial through the samples
//! is integrated against the wave exactly (Filon's idea), so the cost does not grow with ω.

use num_complex::Complex;

use super::kronrod::{Kronrod, NODES, Row};
use super::span::Span;
use crate::real::Real;

/// The moments' recurrence is stable once ω times the half-width exceeds the degree.
const SMALLEST_PHASE: f64 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Sine,
    Cosine,
}

/// cos ωx or sin ωx.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wave<T> {
    pub frequency: T,
    pub shape: Shape,
}

/// The rule for ∫ g(t)·wave dt on one span.
pub(crate) struct FilonRule<T> {
    pub weights: Row<T>,
    /// The factor by which the wave shrinks the integral of a polynomial of degree 20.
    pub damping: T,
}

impl<T: Real> Wave<T> {
    /// e^{iωx}, with the rounding of the product ωx made good.
    fn phase(&self, x: T) -> Complex<T> {
        let product = self.frequency * x;
        Complex::cis(product) * Complex::cis(self.frequency.mul_add(x, -product))
    }

    fn part(&self, z: Complex<T>) -> T {
        match self.shape {
            Shape::Sine => z.im,
            Shape::Cosine => z.re,
        }
    }

    pub fn at(&self, x: T) -> T {
        self.part(self.phase(x))
    }

    /// Whether the span takes Filon's weights. If not, the wave is sampled with the integrand.
    pub fn is_fast_on(&self, span: &Span<T>) -> bool {
        (self.frequency * span.width()).abs() > T::of(2.0 * SMALLEST_PHASE)
    }

    /// The rule on a linear span.
    ///
    /// By parts, ∫Pₖe^{iθt} = Hₖe^{iθ} + (−1)ᵏH̄ₖe^{−iθ}. The phases are those of the span's own
    /// ends, so that they cancel between neighbours however large ωx is.
    pub fn rule_on(&self, rule: &Kronrod<T>, span: &Span<T>) -> FilonRule<T> {
        let theta = self.frequency * span.width() * T::of(0.5);
        let (low, high) = (self.phase(span.low), self.phase(span.high));
        let first = Complex::new(T::zero(), -theta.recip());
        let (mut below, mut current) = (first, first);
        let mut moments = [T::zero(); NODES];
        for (k, moment) in moments.iter_mut().enumerate() {
            let mirrored = low * current.conj();
            *moment = self.part(high * current + if k % 2 == 0 { mirrored } else { -mirrored });
            (below, current) = (current, below - first * current * T::from_count(2 * k + 1));
        }
        FilonRule {
            weights: rule.legendre.map(|coefficients| super::kronrod::dot(&coefficients, &moments)),
            damping: T::of(SMALLEST_PHASE) / theta.abs(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_right_from_the_first_frequency_that_takes_it() {
        let (rule, span) = (Kronrod::<f64>::get(), Span::linear(-1.0, 1.0));
        let wave = |frequency| Wave { frequency, shape: Shape::Cosine };
        assert!(!wave(24.0).is_fast_on(&span) && wave(24.5).is_fast_on(&span));
        let weights = wave(24.5).rule_on(rule, &span).weights;
        let z = Complex::<f64>::new(1.0, 24.5);
        let found = super::super::kronrod::dot(&weights, &rule.nodes.map(f64::exp));
        assert!((found - (2.0 * z.sinh() / z).re).abs() < 1e-15);
    }
}
