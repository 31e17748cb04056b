//! Special functions from `xsf`, which is SciPy's library. An integral's tail samples them far beyond
//! where that gives up, so there the leading terms of their expansions take over (DLMF 9.7 and 10.17).

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::functions::{Z, divide};

/// From here on, three terms of Hankel's expansion are right to rounding for orders up to [`MODEST_ORDER`].
const HUGE_BESSEL: f64 = 1e8;
const MODEST_ORDER: f64 = 30.0;
/// Beyond this, two terms of the Airy functions' expansions are right to the rounding of their phase.
const HUGE_AIRY: f64 = 1e5;
/// The continued fraction for Eₙ converges to rounding at this depth, if |z| + Re z is above the reach, or
/// the order is above so many steps of the recurrence.
const FRACTION_DEPTH: u32 = 200;
const FRACTION_REACH: f64 = 2.0;
const MOST_STEPS: f64 = 100.0;
/// The recurrence may cost three digits.
const MOST_GROWTH: f64 = 1e3;
/// The terms of e⁻ᵗ after so many are below rounding, for t up to 1.
const SERIES_TERMS: u32 = 20;

/// A real or complex argument.
pub trait Argument:
    Copy
    + std::ops::Add<Output = Self>
    + std::ops::Sub<Output = Self>
    + std::ops::Mul<f64, Output = Self>
{
    fn j(self, order: f64) -> Self;
    fn y(self, order: f64) -> Self;
    fn i(self, order: f64) -> Self;
    fn k(self, order: f64) -> Self;
}

impl Argument for f64 {
    fn j(self, order: f64) -> Self {
        match self {
            ..0.0 if order.fract() == 0.0 => {
                (-self).j(order) * if order % 2.0 == 0.0 { 1.0 } else { -1.0 }
            }
            _ => hankel(order, self).map_or_else(|| xsf::bessel_j(order, self), |h| h.re),
        }
    }

    fn y(self, order: f64) -> Self {
        hankel(order, self).map_or_else(|| xsf::bessel_y(order, self), |h| h.im)
    }

    fn i(self, order: f64) -> Self {
        if self > HUGE_BESSEL && order.abs() < self {
            f64::INFINITY
        } else {
            xsf::bessel_i(order, self)
        }
    }

    fn k(self, order: f64) -> Self {
        if self > HUGE_BESSEL && order.abs() < self { 0.0 } else { xsf::bessel_k(order, self) }
    }
}

impl Argument for Z {
    fn j(self, order: f64) -> Self {
        xsf::bessel_j(order, self)
    }

    fn y(self, order: f64) -> Self {
        xsf::bessel_y(order, self)
    }

    fn i(self, order: f64) -> Self {
        xsf::bessel_i(order, self)
    }

    fn k(self, order: f64) -> Self {
        if self.re > HUGE_BESSEL && order.abs() < self.re {
            Z::ZERO
        } else {
            xsf::bessel_k(order, self)
        }
    }
}

/// J + iY for an `x` that is huge beside the `order`.
fn hankel(order: f64, x: f64) -> Option<Z> {
    let mu = 4.0 * order * order;
    (x > HUGE_BESSEL * (order / MODEST_ORDER).powi(2).max(1.0)).then(|| {
        let first = (mu - 1.0) / 8.0 / x;
        let series = Z::new(1.0 - first * (mu - 9.0) / 16.0 / x, first);
        Z::cis(x) * Z::cis(-(order % 4.0) * FRAC_PI_2 - FRAC_PI_4) * series
            / (FRAC_PI_2.sqrt() * x.sqrt())
    })
}

pub fn bessel_j<A: Argument>(order: f64, x: A) -> A {
    x.j(order)
}

pub fn bessel_y<A: Argument>(order: f64, x: A) -> A {
    x.y(order)
}

pub fn bessel_i<A: Argument>(order: f64, x: A) -> A {
    x.i(order)
}

pub fn bessel_k<A: Argument>(order: f64, x: A) -> A {
    x.k(order)
}

pub fn bessel_j_prime<A: Argument>(order: f64, x: A) -> A {
    (x.j(order - 1.0) - x.j(order + 1.0)) * 0.5
}

pub fn bessel_y_prime<A: Argument>(order: f64, x: A) -> A {
    (x.y(order - 1.0) - x.y(order + 1.0)) * 0.5
}

pub fn bessel_i_prime<A: Argument>(order: f64, x: A) -> A {
    (x.i(order - 1.0) + x.i(order + 1.0)) * 0.5
}

pub fn bessel_k_prime<A: Argument>(order: f64, x: A) -> A {
    (x.k(order - 1.0) + x.k(order + 1.0)) * -0.5
}

/// Ai, Ai′, Bi or Bi′, for `WHICH` from 0 to 3.
pub fn airy<const WHICH: usize>(x: f64) -> f64 {
    if x > HUGE_AIRY {
        return [0.0, 0.0, f64::INFINITY, f64::INFINITY][WHICH];
    } else if x >= -HUGE_AIRY || x.is_nan() {
        return xsf::airy(x)[WHICH];
    }
    // Where the phase overflows, none of its digits is left anyway.
    let (root, phase) = ((-x).sqrt().sqrt(), (2.0 / 3.0 * (-x).powf(1.5)).min(f64::MAX));
    let wave = Z::cis(phase) * Z::cis(-FRAC_PI_4) / PI.sqrt();
    let (value, slope) = (
        wave * Z::new(1.0, -5.0 / 72.0 / phase) / root,
        wave * Z::new(1.0, 7.0 / 72.0 / phase) * root,
    );
    [value.re, slope.im, -value.im, slope.re][WHICH]
}

/// Eₙ(x). The crate has whole orders, and through Γ(a, x) negative ones.
pub fn expint(order: f64, x: f64) -> f64 {
    if order.is_nan() || x.is_nan() {
        f64::NAN
    } else if (0.0..=1e9).contains(&order) && order.fract() == 0.0 {
        xsf::expn(order as u32, x)
    } else if x < 0.0 {
        f64::NAN
    } else if x == 0.0 {
        if order > 1.0 { (order - 1.0).recip() } else { f64::INFINITY }
    } else if order < 0.0 {
        let (power, gamma) = (x.powf(order - 1.0), libm::tgamma(1.0 - order));
        let factor = if power.is_normal() && gamma.is_finite() {
            power * gamma
        } else {
            ((order - 1.0) * x.ln() + libm::lgamma(1.0 - order)).exp()
        };
        factor * xsf::gammaincc(1.0 - order, x)
    } else if x >= 1.0 {
        continued_fraction(order, x.into()).re
    } else {
        below_one(order, x)
    }
}

/// Eₙ(x) = xⁿ⁻¹(Eₙ(1) + ∫e⁻ᵗt⁻ⁿdt), with the integral from x to 1 taken term by term. Unlike the series about 0,
/// this has no poles that cancel when the order is nearly whole.
fn below_one(order: f64, x: f64) -> f64 {
    let (mut sum, mut coefficient) = (x.powf(order - 1.0) * expint(order, 1.0), 1.0);
    for k in (0..SERIES_TERMS).map(f64::from) {
        let gap = (k + 1.0 - order).abs();
        sum -= coefficient * x.powf(k.min(order - 1.0)) * (gap * x.ln()).exp_m1() / gap;
        coefficient /= -(k + 1.0);
    }
    sum
}

/// Eₙ(z) for a whole order.
pub fn complex_expint(order: Z, z: Z) -> Z {
    match order {
        Z { re: 0.0, im: 0.0 } => divide((-z).exp(), z),
        Z { re: 1.0, im: 0.0 } => xsf::exp1(z),
        Z { re: order @ 2.0.., im: 0.0 } if order.fract() == 0.0 => {
            if z.norm() + z.re > FRACTION_REACH || order > MOST_STEPS {
                continued_fraction(order, z)
            } else {
                from_first_order(order as u32, z)
            }
        }
        _ => f64::NAN.into(),
    }
}

/// Eₙ(z) by DLMF 8.19.17.
fn continued_fraction(order: f64, z: Z) -> Z {
    let level =
        |rest: Z, k: f64| z + (order + 2.0 * k - 2.0) - divide((order + k - 1.0).into(), rest) * k;
    let fraction = if (z + order).is_infinite() {
        z + order
    } else {
        (1..=FRACTION_DEPTH).rev().map(f64::from).fold(Z::from(f64::MAX), level)
    };
    divide((-z).exp(), fraction)
}

/// Eₙ(z) from E₁(z) by DLMF 8.19.12. Each step multiplies the error by |z|/n. If that is too much, it is NaN.
fn from_first_order(order: u32, z: Z) -> Z {
    let orders = || (1..order).map(f64::from);
    let growth: f64 = orders().map(|n| (z.norm() / n).max(1.0)).product();
    if growth > MOST_GROWTH {
        f64::NAN.into()
    } else {
        orders().fold(xsf::exp1(z), |value, n| ((-z).exp() - z * value) / n)
    }
}
