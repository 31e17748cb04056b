//! Seeded random equations with a scale far below their range: a narrow kernel, a long run, or an end at which
//! nothing is smooth.

use std::f64::consts::PI;
use std::sync::Arc;

use libm::{erfc, tgamma};

use super::equation_families::Family;
use super::posed::{Answer, Kind, Posed, exact, posed};
use super::reference::{determinant, root};

pub const MEMBERS: usize = 4;

pub const FAMILIES: &[Family] = &[
    // The eigenvalues are 2c/(c² + w²), where wb + 2·atan(w/c) is a multiple of π.
    ("spectrum of a narrow kink", |r| {
        let (b, count) = (r.scale(-1.0, 1.0), r.between(1.0, 9.0) as usize);
        let c = r.scale(2.5, 4.3) / b;
        let eigenvalue = |n: usize| {
            let phase = n as f64 * PI;
            let w = root(|w| w * b + 2.0 * (w / c).atan() - phase, 0.0, phase / b);
            2.0 * c / (c * c + w * w)
        };
        let answer = Answer::Leading((1..=count).map(eigenvalue).collect());
        posed("", Kind::Spectrum(count), move |x, t| (-c * (x - t).abs()).exp(), (0.0, b), answer)
    }),
    // The kernel of Painlevé III. In ln x it decays doubly exponentially, so the trapezoid rule gives the reference.
    ("determinant with an essential end", |r| {
        let (s, lambda) = (r.scale(-1.5, 0.5), r.between(0.3, 1.0) * r.pick(&[1.0, -1.0]) / PI);
        let kernel = move |x: f64, t: f64| (-s * (x + 1.0 / x + t + 1.0 / t) / 4.0).exp() / (x + t);
        let nodes = Vec::from_iter((-45..=45).map(|k| (0.2 * f64::from(k)).exp()));
        let entry =
            |x: f64, t: f64| f64::from(x == t) - lambda * 0.2 * (x * t).sqrt() * kernel(x, t);
        let rows = nodes.iter().map(|&x| nodes.iter().map(|&t| entry(x, t)).collect()).collect();
        posed("", Kind::Determinant, kernel, (0.0, f64::INFINITY), Answer::Value(determinant(rows)))
            .lambda(lambda)
    }),
    ("narrow delay", |r| {
        let (delay, lambda) = (r.between(0.5, 2.0), r.between(-0.9, 0.9));
        let (w, b) = (delay * r.scale(-3.2, -1.5), delay * r.between(3.0, 12.0));
        let kernel = move |x: f64, t: f64| (-((x - t - delay) / w).powi(2)).exp() / (w * PI.sqrt());
        posed("", Kind::Volterra, kernel, (0.0, b), exact(|_| 1.0))
            .rhs(move |x| 1.0 - lambda / 2.0 * erfc((delay - x) / w))
            .lambda(lambda)
    }),
    ("long renewal", |r| {
        let rate = r.scale(-1.0, 1.0);
        let (kernel, b) =
            (move |x: f64, t: f64| rate * (rate * (t - x)).exp(), r.scale(3.0, 5.0) / rate);
        posed("", Kind::Volterra, kernel, (0.0, b), exact(move |x| rate * x))
            .rhs(move |x| -(-rate * x).exp_m1())
    }),
    // u = 1 − E(−Γ(β)x^β), with Mittag-Leffler's function of order β.
    ("fractional relaxation from 0", |r| {
        let (beta, reach) = (r.between(0.25, 0.9), r.between(0.3, 1.3));
        let b = (reach / tgamma(beta)).powf(beta.recip());
        let answer = exact(move |x| {
            let z = -tgamma(beta) * x.powf(beta);
            -(1..150).map(|n| z.powi(n) / tgamma(beta * f64::from(n) + 1.0)).sum::<f64>()
        });
        let linear = posed("", Kind::NonlinearVolterra, |_, _| 0.0, (0.0, b), answer);
        Posed { kernel: Arc::new(|_, _, u| 1.0 - u), ..linear }.power(1.0 - beta)
    }),
    ("nonlinear power from 0", |r| {
        let (beta, c, b) = (r.between(0.25, 0.9), r.between(0.1, 1.0), r.between(0.5, 3.0));
        let power = r.pick(&[0.0, 1.0]) * r.between(0.0, 1.5);
        let height = tgamma(beta) * tgamma(power + 1.0) / tgamma(power + beta + 1.0);
        let u = move |x: f64| height * x.powf(power + beta);
        let kernel = move |_, t: f64, v: f64| t.powf(power) + c * (u(t).powi(2) - v * v);
        let linear = posed("", Kind::NonlinearVolterra, |_, _| 0.0, (0.0, b), exact(u));
        Posed { kernel: Arc::new(kernel), ..linear }.power(1.0 - beta)
    }),
];
