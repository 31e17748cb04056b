//! Seeded random integrands on a log scale. Each case holds ln f, and the logarithm of the integral.

use std::f64::consts::PI;

use libm::lgamma;

use super::families::{Family, case};

pub const MEMBERS: usize = 200;
const INF: f64 = f64::INFINITY;

/// ln(eᵃ + eᵇ).
pub fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

pub const FAMILIES: &[Family] = &[
    ("beta likelihood", |r| {
        let (p, q) = (r.scale(-1.0, 5.0), r.scale(-1.0, 5.0));
        let value = lgamma(p) + lgamma(q) - lgamma(p + q);
        case(move |x| (p - 1.0) * x.ln() + (q - 1.0) * (-x).ln_1p(), 0.0, 1.0, value)
    }),
    ("gamma likelihood", |r| {
        let (p, unit) = (r.scale(-1.0, 5.0), r.scale(-30.0, 30.0));
        case(move |x| (p - 1.0) * (x / unit).ln() - x / unit, 0.0, INF, lgamma(p) + unit.ln())
    }),
    ("normal likelihood", |r| {
        let (at, height) = (r.scale(-30.0, 30.0) * r.between(-1.0, 1.0), r.between(-1e6, 1e6));
        let width = at.abs() * r.scale(-6.0, 1.0);
        let value = height + (width * PI.sqrt()).ln();
        case(move |x| height - ((x - at) / width).powi(2), -INF, INF, value)
    }),
    ("two modes", |r| {
        let [first, second] = [(); 2].map(|()| r.between(-1e3, 1e3));
        let (width, weight) = (r.scale(-4.0, 0.0), r.between(-3.0, 3.0));
        let bump = move |x: f64, at: f64| -((x - at) / width).powi(2);
        let value = log_sum(0.0, weight) + (width * PI.sqrt()).ln() - 5e3;
        case(move |x| log_sum(bump(x, first), weight + bump(x, second)) - 5e3, -INF, INF, value)
    }),
];
