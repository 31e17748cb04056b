//! Seeded random integrands with a feature so narrow that any sampling misses some. They show how
//! often, and which rules find the others.

use std::f64::consts::{E, PI};

use super::families::{Family, case};

/// The members of each family that the scorecard and the benchmark run.
pub const MEMBERS: usize = 100;

fn bump(x: f64, at: f64, width: f64) -> f64 {
    (-((x - at) / width).powi(2)).exp()
}

pub const FAMILIES: &[Family] = &[
    ("second bump", |r| {
        let at = r.scale(1.0, 3.0);
        let w = at * r.scale(-2.7, -1.0);
        case(
            move |x| bump(x, 0.0, 1.0) + bump(x, at, w),
            f64::NEG_INFINITY,
            f64::INFINITY,
            PI.sqrt() * (1.0 + w),
        )
    }),
    ("bump on a wave", |r| {
        let (at, w, k) = (r.between(0.1, 0.9), r.scale(-3.0, -1.8), r.between(5.0, 60.0));
        case(
            move |x| 2.0 + (k * x).cos() + bump(x, at, w),
            0.0,
            1.0,
            2.0 + k.sin() / k + PI.sqrt() * w,
        )
    }),
    ("two spikes", |r| {
        let [first, second] = [(); 2].map(|()| r.between(0.15, 0.85));
        let f =
            move |x: f64| 1.0 / (400.0 * (x - first)).cosh() + 1.0 / (3000.0 * (x - second)).cosh();
        case(f, 0.0, 1.0, PI / 400.0 + PI / 3000.0)
    }),
    ("needle on a slope", |r| {
        let (at, w, size) = (r.between(0.05, 0.95), r.scale(-7.0, -4.0), r.scale(-2.5, 0.0));
        let area = f64::atan((1.0 - at) / w) + f64::atan(at / w);
        case(
            move |x| x.exp() + size * w / ((x - at).powi(2) + w * w),
            0.0,
            1.0,
            E - 1.0 + size * area,
        )
    }),
    ("sparse train", |r| {
        let (count, duty, phase) =
            (r.between(5.0, 60.0).round(), r.between(0.02, 0.04), r.between(0.0, 1.0));
        case(move |x| 1.0 + f64::from((x + phase).fract() < duty), 0.0, count, count * (1.0 + duty))
    }),
    ("step on a slope", |r| {
        let (at, w) = (r.between(0.05, 0.9), r.scale(-2.5, -1.2));
        case(move |x| x.exp() + f64::from(at < x && x < at + w), 0.0, 1.0, E - 1.0 + w)
    }),
];
