//! Seeded random formulas that overflow, cancel or pulse, with the values of exact arithmetic.

use std::f64::consts::PI;

use libm::{erf, j0, lgamma, tgamma, y0};

use super::families::{Family, Random, case};

/// The members of each family that the scorecard and the benchmark run.
pub const MEMBERS: usize = 50;
const INF: f64 = f64::INFINITY;

fn beta(a: f64, b: f64) -> f64 {
    if a + b < 170.0 {
        tgamma(a) / tgamma(a + b) * tgamma(b)
    } else {
        (lgamma(a) + lgamma(b) - lgamma(a + b)).exp()
    }
}

/// A number between these with a short binary fraction, so that sums of them are exact.
fn plain(r: &mut Random, low: f64, high: f64) -> f64 {
    (r.between(low, high) * 1024.0).round() / 1024.0
}

pub const FAMILIES: &[Family] = &[
    ("overflow in a power", |r| {
        let (p, q, k) = (plain(r, 2.0, 70.0), plain(r, 0.02, 3.0), r.scale(-3.0, 3.0));
        let f = move |x: f64| (k * x).powf(p) / (1.0 + k * x).powf(p + q + 1.0);
        case(f, 0.0, INF, beta(p + 1.0, q) / k)
    }),
    ("overflow in an exponential", |r| {
        let (p, k) = (r.scale(-3.5, -1.0), r.scale(-3.0, 3.0));
        case(move |x| (k * x).cosh().powf(-p), -INF, INF, beta(p / 2.0, 0.5) / k)
    }),
    ("overflow on a finite range", |r| {
        let (n, q) = (plain(r, 20.0, 80.0), r.scale(-3.5, -1.5));
        let b = 10f64.powf(308.0 / n) * r.scale(0.0, 3.0);
        let f = move |x: f64| x.powf(n - 1.0) / (1.0 + x.powf(n)).powf(1.0 + q);
        case(f, 0.0, b, -(-q * n * b.ln()).exp_m1() / (n * q))
    }),
    ("overflow after a peak", |r| {
        let (p, b) = (plain(r, 60.0, 165.0), r.scale(2.9, 4.0));
        case(move |x| x.powf(p) * (-x).exp(), 0.0, if b > 5e3 { INF } else { b }, tgamma(p + 1.0))
    }),
    ("overflow in a divergent tail", |r| {
        let (p, excess) = (plain(r, 2.0, 60.0), plain(r, -0.5, 0.5).max(0.0));
        case(move |x| x.powf(p + excess) / (1.0 + x).powf(p + 1.0), 0.0, INF, f64::NAN)
    }),
    ("underflow under a root", |r| {
        let (p, k) = (r.scale(-3.0, -1.3), r.scale(-2.0, 2.0));
        case(move |x| (-k * x).exp().powf(p), 0.0, INF, 1.0 / (k * p))
    }),
    ("cancellation in a power tail", |r| {
        let (k, gap, b) = (plain(r, 0.5, 7.0), plain(r, 0.1, 3.0), r.scale(4.0, 20.0));
        let b = if b > 1e12 { INF } else { b };
        let f = move |x: f64| k * x.powf(k - 1.0) * (1.0 - (-x.powf(-k - gap)).exp());
        let term = |n: i32| f64::from(n) * (k + gap) - k;
        let beyond = (1..9)
            .map(|n| -(-1f64).powi(n) * k * b.powf(-term(n)) / term(n) / tgamma(f64::from(n + 1)));
        case(f, 0.0, b, tgamma(gap / (k + gap)) - beyond.sum::<f64>())
    }),
    ("cancellation in a fast tail", |r| {
        let (n, b) = (plain(r, 2.0, 14.0), r.scale(1.9, 3.0));
        let b = if b > 300.0 { INF } else { b };
        if r.between(0.0, 1.0) < 0.5 {
            let value = tgamma(n / 2.0 + 1.0) / ((n + 1.0) * PI.sqrt());
            case(move |x| x.powf(n) * (1.0 - erf(x)), 0.0, b, value)
        } else {
            case(move |x| x.powf(n) * (1.0 - (1.0 - (-x).exp())), 0.0, b, tgamma(n + 1.0))
        }
    }),
    ("cancellation at both ends", |r| {
        let (p, k) = (plain(r, 1.0, 9.0), r.scale(-4.0, 4.0));
        let s = plain(r, 0.15, p - 0.15);
        let f = move |x: f64| (1.0 + (k * x).powf(p)).ln() / (k * x).powf(s + 1.0);
        case(f, 0.0, INF, PI / (s * (PI * s / p).sin()) / k)
    }),
    ("cancellation at zero", |r| {
        let (p, b) = (plain(r, 0.0, 0.9), r.scale(-1.5, 0.5));
        let (order, step) = [(2, 1), (2, 2), (3, 2), (3, 1)][r.between(0.0, 4.0) as usize];
        let top = move |x: f64| match (order, step) {
            (2, 1) => x.exp() - 1.0 - x,
            (2, _) => x.cosh() - 1.0,
            (_, 2) => x.sinh() - x,
            _ => x.exp() - 1.0 - x - x * x / 2.0,
        };
        let power = |n: i32| f64::from(n - order + 1) - p;
        let terms = (order..40)
            .step_by(step)
            .map(|n| b.powf(power(n)) / power(n) / tgamma(f64::from(n + 1)));
        case(move |x| top(x) / x.powf(f64::from(order) + p), 0.0, b, terms.rev().sum())
    }),
    ("cancellation in a divergent tail", |r| {
        let (p, excess) = (plain(r, 1.0, 6.0), plain(r, -0.5, 0.5).max(0.0));
        case(move |x| x.powf(p - 1.0 + excess) * (1.0 + x.powf(-p)).ln(), 1.0, INF, f64::NAN)
    }),
    ("written cut-off", |r| {
        let (p, end) = (r.between(-0.5, 1.5), r.scale(0.5, 60.0));
        let f = move |x: f64| if x < end { x.powf(-1.0 - p) } else { 0.0 };
        case(f, 1.0, INF, -(-p * end.ln()).exp_m1() / p)
    }),
    ("turning points", |r| {
        let (a, width) = (r.between(-3.0, 3.0), r.scale(-0.5, 0.5));
        let b = a + width;
        case(move |x| 1.0 / (x * (a + b) - x * x - a * b).sqrt(), a, b, PI)
    }),
    ("pulse train", |r| {
        let (count, duty, unit) =
            (r.scale(0.5, 2.5).round(), r.scale(-1.7, -0.3), r.scale(-3.0, 3.0));
        let (level, phase) = (r.between(0.0, 2.0).floor(), r.between(0.0, 1.0));
        let f = move |x: f64| level + f64::from((x / unit + phase).fract() < duty);
        case(f, 0.0, count * unit, count * unit * (level + duty))
    }),
    ("endless chirp", |r| {
        let (p, k) = (r.between(1.3, 3.5), r.scale(-2.0, 2.0));
        let (p, s) =
            if p < 2.0 { (p - 1.0, r.between(0.1, 0.8)) } else { (p - 0.7, 1.0 / (p - 0.7)) };
        let value = tgamma(s) * (PI * s / 2.0).sin() / (p * k.powf(s));
        case(move |x| (k * x.powf(p)).sin() * x.powf(s * p - 1.0), 0.0, INF, value)
    }),
    ("branch point in a wave", |r| {
        let (k, at) = (r.scale(-0.5, 1.0), r.scale(-0.7, 0.7));
        let f = move |x: f64| (k * x).cos() / (x * x - at * at).abs().sqrt();
        case(f, 0.0, INF, PI / 2.0 * (j0(k * at) - y0(k * at)))
    }),
];
