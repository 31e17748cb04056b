//! Seeded random integrals with a declared weight, and closed forms.

use libm::tgamma;
use quasiquad::Weight;

use super::families::{Case, Random, case};

pub const MEMBERS: usize = 100;

pub const FAMILIES: &[(&str, fn(&mut Random) -> (Weight, Case))] = &[
    ("algebraic weight", |r| {
        let (alpha, beta, b) = (r.between(-0.95, 2.0), r.between(-0.95, 2.0), r.scale(-3.0, 3.0));
        let power = r.between(0.0, 6.0);
        let (p, q) = (alpha + power + 1.0, beta + 1.0);
        let value = b.powf(alpha + beta + 1.0) * tgamma(p) * tgamma(q) / tgamma(p + q);
        (Weight::Algebraic(alpha, beta), case(move |x| (x / b).powf(power), 0.0, b, value))
    }),
    ("Fourier weight", |r| {
        let (omega, rate) = (r.scale(-1.0, 4.0), r.scale(-1.0, 1.0));
        let value = omega / (omega * omega + rate * rate);
        (Weight::Sine(omega), case(move |x| (-rate * x).exp(), 0.0, f64::INFINITY, value))
    }),
    ("Cauchy weight", |r| {
        let (pole, w) = (r.between(0.05, 0.95), r.scale(-3.0, 0.0));
        let value = (((1.0 - pole) / (1.0 + pole)).ln() - 2.0 * pole / w * w.recip().atan())
            / (pole * pole + w * w);
        (Weight::Cauchy(pole), case(move |x| 1.0 / (x * x + w * w), -1.0, 1.0, value))
    }),
];
