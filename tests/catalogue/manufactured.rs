//! Seeded random equations that are made to have a known solution.

use std::f64::consts::PI;

use libm::{erf, tgamma};
use quasiquad::Complex;

use super::equation_families::Family;
use super::families::Random;
use super::posed::{Kind, Posed, exact, posed};

pub const MEMBERS: usize = 10;
pub const TOLERANCES: [f64; 3] = [1e-4, 1e-7, 1e-10];

/// ∫e^(rate·t)dt.
fn exp_between(rate: f64, from: f64, to: f64) -> f64 {
    (rate * from).exp() * (rate * (to - from)).exp_m1() / rate
}

/// An equation on [0, 1] with the solution eᶜˣ. The `image` of c and x is the kernel's integral against that.
fn exponential(
    r: &mut Random,
    kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    image: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
) -> Posed {
    let (c, lambda) = (r.between(-4.0, 4.0), r.between(-0.9, 0.9));
    posed("", Kind::Fredholm, kernel, (0.0, 1.0), exact(move |x| (c * x).exp()))
        .rhs(move |x| (c * x).exp() - lambda * image(c, x))
        .lambda(lambda)
}

/// An equation on [0, 1] whose solution has this `shape`, with this `area`. It comes from the right-hand side
/// or from the kernel.
fn shaped(
    r: &mut Random,
    shape: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static,
    area: f64,
) -> Posed {
    if r.pick(&[false, true]) {
        posed("", Kind::Fredholm, |_, _| 0.5, (0.0, 1.0), exact(move |x| area + shape(x)))
            .rhs(shape)
    } else {
        let answer = exact(move |x| 1.0 + 0.3 / (1.0 - 0.3 * area) * shape(x));
        posed("", Kind::Fredholm, move |x, _| 0.3 * shape(x), (0.0, 1.0), answer).rhs(|_| 1.0)
    }
}

pub const FAMILIES: &[Family] = &[
    ("smooth kernel", |r| {
        let k = r.between(-2.0, 0.3);
        exponential(r, move |x, t| (k * x * t).exp(), move |c, x| exp_between(c + k * x, 0.0, 1.0))
    }),
    ("kink under a peak", |r| {
        let k = r.scale(0.7, 2.5);
        let image = move |c: f64, x: f64| {
            k / 2.0
                * (c * x).exp()
                * (exp_between(c + k, -x, 0.0) + exp_between(c - k, 0.0, 1.0 - x))
        };
        exponential(r, move |x, t| k / 2.0 * (-k * (x - t).abs()).exp(), image)
    }),
    ("jump along a line", |r| {
        let (p, q) = (r.between(0.1, 0.9), r.between(0.0, 1.0));
        let image = move |c, x: f64| exp_between(c, (p * x + q).min(1.0), 1.0);
        exponential(r, move |x, t| f64::from(t > p * x + q), image)
    }),
    ("ridge off the diagonal", |r| {
        let (p, w) = (r.between(0.1, 0.9), r.scale(-3.0, -1.0));
        let image = move |c: f64, x: f64| {
            let shift = c * w / 2.0;
            let inside = (erf((1.0 - p * x) / w - shift) + erf(p * x / w + shift)) / 2.0;
            (c * p * x + shift * shift).exp() * inside
        };
        exponential(r, move |x, t| (-((t - p * x) / w).powi(2)).exp() / (w * PI.sqrt()), image)
    }),
    ("oscillating kernel", |r| {
        let k = r.scale(0.7, 2.5);
        let image =
            move |c, x: f64| ((Complex::new(c, k * x).exp() - 1.0) / Complex::new(c, k * x)).re;
        exponential(r, move |x, t| (k * x * t).cos(), image)
    }),
    ("solution with a cusp", |r| {
        let (at, p) = (r.between(0.05, 0.95), r.between(0.3, 2.5));
        let area = (at.powf(p + 1.0) + (1.0 - at).powf(p + 1.0)) / (p + 1.0);
        shaped(r, move |x| (x - at).abs().powf(p), area)
    }),
    ("solution with a jump", |r| {
        let (at, p) = (r.between(0.05, 0.95), r.between(0.3, 2.5));
        shaped(r, move |x| (1.0 - x).powf(p) + f64::from(x > at), 1.0 / (p + 1.0) + 1.0 - at)
    }),
    ("solution with a peak", |r| {
        let (at, w) = (r.between(0.05, 0.95), r.scale(-3.0, -1.0));
        let area = w * (((1.0 - at) / w).atan() + (at / w).atan());
        shaped(r, move |x| 1.0 / (1.0 + ((x - at) / w).powi(2)), area)
    }),
    ("switched on", |r| {
        let (at, c, b) = (r.between(0.2, 0.8), r.between(-3.0, 3.0), r.between(1.0, 6.0));
        let answer = exact(move |x| f64::from(x > at) * (c * (x - at)).exp());
        posed("", Kind::Volterra, move |_, _| c, (0.0, b), answer).rhs(move |x| f64::from(x > at))
    }),
    ("oscillator", |r| {
        let (k, b) = (r.between(2.5, 5.0), r.between(1.0, 6.0));
        let answer = exact(move |x| (k * x).sin() / k);
        posed("", Kind::Volterra, move |x, t| k * k * (t - x), (0.0, b), answer).rhs(|x| x)
    }),
    // The kernel jumps along t = x − delay, and u is a polynomial between multiples of the delay.
    ("sharp delay", |r| {
        let (delay, c) = (r.between(0.2, 0.8), r.between(-3.0, 3.0));
        let term = move |x: f64, n: i32| {
            (c * (x - f64::from(n) * delay).max(0.0)).powi(n) / tgamma(f64::from(n + 1))
        };
        let answer = exact(move |x| (0..12).map(|n| term(x, n)).sum());
        posed("", Kind::Volterra, move |x, t| c * f64::from(t < x - delay), (0.0, 2.0), answer)
            .rhs(|_| 1.0)
    }),
    ("Abel with a root", |r| {
        let (alpha, b) = (r.between(0.2, 0.8), r.between(1.0, 6.0));
        let beta = tgamma(1.0 - alpha) * tgamma(1.5) / tgamma(2.5 - alpha);
        posed("", Kind::Volterra, |_, _| -1.0, (0.0, b), exact(f64::sqrt))
            .rhs(move |x| x.sqrt() + beta * x.powf(1.5 - alpha))
            .power(alpha)
    }),
];
