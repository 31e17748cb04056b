//! Seeded random formulas whose values are sound, but look like a breakdown or a divergence: a part
//! overflows harmlessly, digits cancel where they do not matter, or the integral barely converges.

use std::f64::consts::PI;

use libm::{erf, erfc};
use quasiquad::Complex;

use super::families::{Family, case};
use super::reference::tanh_sinh;

pub const MEMBERS: usize = 50;
const INF: f64 = f64::INFINITY;

pub const FAMILIES: &[Family] = &[
    // Sommerfeld's expansion ends after its first term, since the numerator is a quadratic.
    ("cold Fermi step", |r| {
        let (k, s) = (r.scale(3.0, 20.0), r.between(-1.0, 2.0).max(0.0));
        let at = r.pick(&[0.0, 1.0]) * r.between(-1.0, 1.0);
        let (a, b, sign) =
            (at - r.between(0.1, 3.0), at + r.between(0.1, 3.0), r.pick(&[1.0, -1.0]));
        let value = (at - a) * (1.0 + s * (at * at + at * a + a * a) / 3.0)
            + PI * PI / (3.0 * k * k) * s * at;
        let f = move |x: f64| (1.0 + s * x * x) / (1.0 + (k * (sign * x - at)).exp());
        case(f, (sign * a).min(sign * b), (sign * a).max(sign * b), value)
    }),
    ("essential step", |r| {
        let (at, w) = (r.between(0.1, 0.9), r.scale(-2.0, 1.0));
        let rise = |length: f64| tanh_sinh(|d| 1.0 / (1.0 + (w / d).exp()), 0.0, length);
        let value = at - rise(at) + rise(1.0 - at);
        case(move |x| 1.0 / (1.0 + (w / (x - at)).exp()), 0.0, 1.0, value)
    }),
    // Optimised code may compute the exponential beyond the guard too, where it overflows.
    ("guarded step", |r| {
        let (at, k, b) = (r.between(0.2, 1.5), r.scale(-1.0, 3.0), r.between(1.6, 3.0));
        let value = at - tanh_sinh(|d| (-k / d).exp(), 0.0, at);
        let f = move |x: f64| {
            let inside = std::hint::black_box(1.0 - (-k / (at - x)).exp());
            if x < at { inside } else { 0.0 }
        };
        case(f, 0.0, b, value)
    }),
    // With t = 1/x, the path of integration turns to t = 1 + is.
    ("quickening wave", |r| {
        let (p, k, phase) =
            (r.pick(&[1.0, 1.0, 1.5, 2.0]), r.between(0.5, 4.0), r.between(0.0, PI));
        let turned = |s: f64| {
            (Complex::new(1.0, s).powf(-p - 2.0) * Complex::cis(k + phase) * Complex::I).re
                * (-k * s).exp()
        };
        let (at, value) = (r.pick(&[0.0, 0.0, 0.25]), tanh_sinh(turned, 0.0, 40.0 / k));
        case(move |x| (x - at).powf(p) * (k / (x - at) + phase).cos(), at, at + 1.0, value)
    }),
    ("barely convergent tail", |r| {
        let (c, p) = (r.scale(-1.0, 1.0), -1.0 - r.scale(-2.0, -0.5));
        let (q, a) = (-1.0 - p, r.pick(&[-INF, 0.0]));
        let halves = if a < 0.0 { 2.0 } else { 1.0 };
        case(move |x| x.abs() * (c + x * x).powf(p), a, INF, halves * c.powf(-q) / (2.0 * q))
    }),
    ("cancellation in a light part", |r| {
        let (a, b) = (r.between(-5.0, -3.0), r.between(1.5, 3.5));
        let value = tanh_sinh(|x| (x * x).exp() * erfc(-x), a, b);
        case(|x| (x * x).exp() * (1.0 + erf(x)), a, b, value)
    }),
];
