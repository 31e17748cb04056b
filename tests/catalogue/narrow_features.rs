//! Seeded random equations on [0, 1] whose kernel or right-hand side has a feature that samples may miss.
//!
//! Nothing else shows the feature, and the background is not zero. So some wrong answers are unavoidable, and the
//! scorecard is there to count them.

use std::f64::consts::PI;

use super::equation_families::Family;
use super::families::Random;
use super::posed::{Kind, Posed, exact, posed, square};

pub const MEMBERS: usize = 200;
pub const TOLERANCES: [f64; 2] = [1e-6, 1e-10];

/// A function on [0, 1] with its integral.
struct Profile<F>(F, f64);

/// The kernel c + a(x)b(t) with f = 1. `overlap` is the integral of ab.
fn rank_two(
    r: &mut Random,
    Profile(a, of_a): Profile<impl Fn(f64) -> f64 + Copy + Send + Sync + 'static>,
    Profile(b, of_b): Profile<impl Fn(f64) -> f64 + Send + Sync + 'static>,
    overlap: f64,
) -> Posed {
    let (c, gain) = (r.between(-1.0, 0.4), of_b / (1.0 - overlap));
    let level = 1.0 / (1.0 - c - c * of_a * gain);
    let answer = exact(move |x| level * (1.0 + gain * a(x)));
    posed("", Kind::Fredholm, move |x, t| c + a(x) * b(t), (0.0, 1.0), answer).rhs(|_| 1.0)
}

/// The kernel c + g(x − t − `delay`) with period 1, for a g with this `integral`. Then u is constant.
fn periodic(
    r: &mut Random,
    delay: f64,
    Profile(g, integral): Profile<impl Fn(f64) -> f64 + Send + Sync + 'static>,
) -> Posed {
    let c = r.between(-1.0, 0.4);
    let kernel = move |x: f64, t: f64| c + g((x - t - delay) - (x - t - delay).round());
    let answer = exact(move |_| 1.0 / (1.0 - c - integral));
    // A solver that sees the ridge in some rows only would refine for minutes.
    Posed { max_unknowns: Some(400), ..posed("", Kind::Fredholm, kernel, (0.0, 1.0), answer) }
        .rhs(|_| 1.0)
}

/// A Gaussian with this `integral`, which lies well inside the range.
fn gaussian(at: f64, width: f64, integral: f64) -> Profile<impl Fn(f64) -> f64 + Copy> {
    let height = integral / (width * PI.sqrt());
    Profile(move |x: f64| height * (-square((x - at) / width)).exp(), integral)
}

fn one() -> Profile<impl Fn(f64) -> f64 + Copy> {
    Profile(|_| 1.0, 1.0)
}

/// A layer at the limit `end`.
fn layer(end: f64, width: f64, integral: f64) -> Profile<impl Fn(f64) -> f64 + Copy> {
    Profile(move |x: f64| integral / width * (-(x - end).abs() / width).exp(), integral)
}

fn kink(at: f64, slope: f64) -> Profile<impl Fn(f64) -> f64 + Copy> {
    Profile(move |x: f64| slope * (x - at).abs(), slope * (square(at) + square(1.0 - at)) / 2.0)
}

fn place_and_width(r: &mut Random) -> (f64, f64) {
    (r.between(0.1, 0.9), r.scale(-4.0, -2.0))
}

pub const FAMILIES: &[Family] = &[
    ("narrow bump", |r| {
        let (p, q, w) = (r.between(0.1, 0.9), r.between(0.1, 0.9), r.scale(-3.3, -2.0));
        let overlap = 0.2 / 2f64.sqrt() * (-square((p - q) / w) / 2.0).exp();
        rank_two(r, gaussian(p, w, w * PI.sqrt()), gaussian(q, w, 0.2), overlap).at(&[p, p + w])
    }),
    ("strip in t", |r| {
        let (q, w) = place_and_width(r);
        rank_two(r, one(), gaussian(q, w, 0.2), 0.2)
    }),
    ("strip in x", |r| {
        let (p, w) = place_and_width(r);
        rank_two(r, gaussian(p, w, w), one(), w).at(&[p, p + w])
    }),
    ("delay ridge", |r| {
        let (delay, w) = place_and_width(r);
        periodic(r, delay, gaussian(0.0, w, 0.2))
    }),
    ("ridge that vanishes on the diagonal", |r| {
        let w = r.scale(-7.0, -2.0);
        let ridge = move |s: f64| 0.4 * square(s / w) * (-square(s / w)).exp() / (w * PI.sqrt());
        periodic(r, 0.0, Profile(ridge, 0.2))
    }),
    ("layer in t", |r| {
        let (end, w) = (r.pick(&[0.0, 1.0]), r.scale(-7.0, -2.0));
        rank_two(r, one(), layer(end, w, 0.2), 0.2)
    }),
    ("layer in a corner", |r| {
        let (end, w) = (r.pick(&[0.0, 1.0]), r.scale(-7.0, -2.0));
        let other = r.pick(&[0.0, 1.0]);
        let overlap = if end == other { 0.1 } else { 0.0 };
        rank_two(r, layer(end, w, w), layer(other, w, 0.2), overlap).at(&[(end - w).abs()])
    }),
    ("pulse in f", |r| {
        let ((p, w), c) = (place_and_width(r), r.between(-1.0, 0.4));
        let Profile(pulse, _) = gaussian(p, w, w);
        let answer = exact(move |x| pulse(x) + (1.0 + c * w) / (1.0 - c));
        posed("", Kind::Fredholm, move |_, _| c, (0.0, 1.0), answer)
            .rhs(move |x| 1.0 + pulse(x))
            .at(&[p, p + w])
    }),
    ("faint kink in t", |r| {
        let own = kink(r.between(0.0, 1.0), r.scale(-10.0, -3.0));
        let overlap = own.1;
        rank_two(r, one(), own, overlap)
    }),
    ("faint kink in x", |r| {
        let p = r.between(0.0, 1.0);
        let own = kink(p, r.scale(-10.0, -3.0));
        let overlap = own.1;
        rank_two(r, own, one(), overlap).at(&[p])
    }),
    ("faint kink along a delay", |r| {
        let (delay, slope) = (r.between(0.0, 1.0), r.scale(-10.0, -3.0));
        periodic(r, delay, Profile(move |s: f64| slope * s.abs(), slope / 4.0))
    }),
];
