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

/// Eₙ(x). The crate has whole orders, and through Γ(a, x) those below 1.
pub fn expint(order: f64, x: f64) -> f64 {
    match order {
        0.0..=1e9 if order.fract() == 0.0 => xsf::expn(order as u32, x),
        _ if x < 0.0 => f64::NAN,
        ..1.0 => x.powf(order - 1.0) * libm::tgamma(1.0 - order) * xsf::gammaincc(1.0 - order, x),
        _ if x == 0.0 => (order - 1.0).recip(),
        _ => from_lower_order(order, x.into(), order.fract(), expint(order.fract(), x).into()).re,
    }
}

/// Eₙ(z) for a whole order.
pub fn complex_expint(order: Z, z: Z) -> Z {
    match order {
        Z { re: 0.0, im: 0.0 } => divide((-z).exp(), z),
        Z { re: order @ 1.0.., im: 0.0 } if order.fract() == 0.0 => {
            from_lower_order(order, z, 1.0, xsf::exp1(z))
        }
        _ => f64::NAN.into(),
    }
}

/// Eₙ(z), from its `value` at a `lower` order by DLMF 8.19.12. Each step multiplies the error by |z|/n, so
/// far from 0 the continued fraction 8.19.17 takes over. Where neither holds, it is NaN.
fn from_lower_order(order: f64, z: Z, lower: f64, value: Z) -> Z {
    let steps = (order - lower).round();
    if steps > 0.0 && (z.norm() + z.re > FRACTION_REACH || order > MOST_STEPS) {
        let level = |rest: Z, k: f64| {
            z + (order + 2.0 * k - 2.0) - divide((k * (order + k - 1.0)).into(), rest)
        };
        return divide(
            (-z).exp(),
            (1..=FRACTION_DEPTH).rev().map(f64::from).fold(Z::from(f64::MAX), level),
        );
    }
    let orders = || (0..steps as u32).map(|k| lower + f64::from(k));
    let growth: f64 = orders().map(|n| (z.norm() / n.max(1.0)).max(1.0)).product();
    if growth > MOST_GROWTH {
        f64::NAN.into()
    } else {
        orders().fold(value, |value, n| ((-z).exp() - z * value) / n)
    }
}
