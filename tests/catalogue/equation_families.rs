//! Seeded random equations with closed forms, of the kinds that have gone wrong in the field.

use std::f64::consts::PI;
use std::sync::Arc;

use libm::{erf, tgamma};

use super::families::Random;
use super::posed::{Answer, Kind, Posed, exact, posed, square};

/// The members of each family that the scorecard runs.
pub const MEMBERS: usize = 6;
const INF: f64 = f64::INFINITY;

pub type Family = (&'static str, fn(&mut Random) -> Posed);

/// Mehler's kernel at a place and of a width, on a range around it. Its eigenvalues are first·ratioⁿ.
fn mehler(r: &mut Random, id: &'static str, kind: Kind) -> (Posed, f64, f64) {
    let (width, b) = (r.scale(-6.0, 6.0), r.between(0.2, 0.7));
    let center = width * r.scale(1.5, 3.5);
    let kernel = move |x: f64, t: f64| {
        let (x, t) = ((x - center) / width, (t - center) / width);
        (2.0 * b * x * t - x * x - t * t).exp() / width
    };
    let range = [(-INF, INF), (0.0, INF), (0.0, center * r.between(1.5, 4.0))]
        [r.between(0.0, 3.0) as usize];
    let sum = 1.0 + (1.0 - b * b).sqrt();
    (posed(id, kind, kernel, range, Answer::Refusal), (PI / sum).sqrt(), b / sum)
}

/// The two-stream kernel on a half line, in any unit and from any origin.
fn transfer(r: &mut Random, id: &'static str, absorbed: f64) -> Posed {
    let unit = r.scale(-12.0, 12.0);
    let (origin, root) = (unit * r.between(-1.0, 1.0) * r.scale(0.0, 3.0), absorbed.sqrt());
    let answer = exact(move |x| 1.0 - (1.0 - root) * (-root * (x - origin).abs() / unit).exp());
    let range = if r.between(0.0, 1.0) < 0.5 { (origin, INF) } else { (-INF, origin) };
    posed(
        id,
        Kind::Fredholm,
        move |x, t| (-(x - t).abs() / unit).exp() / (2.0 * unit),
        range,
        answer,
    )
    .rhs(move |_| absorbed)
    .lambda(1.0 - absorbed)
}

pub const FAMILIES: &[Family] = &[
    ("bump in the square", |r| {
        let (end, level) = (r.scale(-3.0, 3.0), [0.0, 0.5][r.between(0.0, 2.0) as usize]);
        let (p, w) = (end * r.between(0.1, 0.9), end * r.scale(-2.7, -2.0));
        let q =
            if r.between(0.0, 1.0) < 0.5 || level > 0.0 { p } else { end * r.between(0.1, 0.9) };
        let bump = move |x: f64, at: f64| (-square((x - at) / w)).exp();
        let overlap = (PI / 2.0).sqrt() * (-square((p - q) / w) / 2.0).exp();
        let kernel = move |x, t| 0.3 * bump(x, p) * bump(t, q) / w + level / end;
        let height = 0.3 * PI.sqrt() / (1.0 - 0.3 * overlap);
        posed(
            "bump in the square",
            Kind::Fredholm,
            kernel,
            (0.0, end),
            exact(move |x| 1.0 + height * bump(x, p)),
        )
        .rhs(move |_| 1.0 - level * (1.0 + height * PI.sqrt() * w / end))
        .at(&[p, p + w])
    }),
    ("far spectrum", |r| {
        let (case, first, ratio) = mehler(r, "far spectrum", Kind::Spectrum(4));
        Posed { answer: Answer::Geometric(first, ratio), ..case }
    }),
    ("far determinant", |r| {
        let (case, first, ratio) = mehler(r, "far determinant", Kind::Determinant);
        let lambda = r.between(-2.0, 0.5);
        let value = (0..200).map(|n| 1.0 - lambda * first * ratio.powi(n)).product();
        Posed { answer: Answer::Value(value), ..case }.lambda(lambda)
    }),
    ("determinant with a singular end", |r| {
        let (p, q, lambda) = (r.between(0.05, 0.35), r.between(0.0, 0.35), r.between(-2.0, 0.15));
        // The kernel has rank two.
        let moment = |power: f64| lambda / (power + 1.0 - p - q);
        let value = (1.0 - moment(0.0)) * (1.0 - moment(2.0)) - square(moment(1.0));
        let kernel = move |x: f64, t: f64| (1.0 + x * t) * x.powf(-p) * t.powf(-q);
        posed(
            "determinant with a singular end",
            Kind::Determinant,
            kernel,
            (0.0, 1.0),
            Answer::Value(value),
        )
        .lambda(lambda)
    }),
    ("chain that is not compact", |r| {
        let keep = r.between(0.3, 0.95);
        let kernel = move |x: f64, t: f64| (-square(x - keep * t) / 2.0).exp() / (2.0 * PI).sqrt();
        posed(
            "chain that is not compact",
            Kind::Spectrum(4),
            kernel,
            (-INF, INF),
            Answer::Geometric(1.0, keep),
        )
    }),
    ("queue with many solutions", |r| {
        let (load, unit) = (1.0 - r.scale(-3.0, -0.2), r.scale(-4.0, 4.0));
        let share = load / (1.0 + load);
        let kernel = move |x: f64, t: f64| {
            share / unit * (if x > t { t - x } else { load * (x - t) } / unit).exp()
        };
        posed("queue with many solutions", Kind::Fredholm, kernel, (0.0, INF), Answer::Refusal)
            .rhs(move |x| share * (-x / unit).exp())
    }),
    ("cordial with many solutions", |r| {
        let lambda = r.between(1.0, 4.0);
        posed(
            "cordial with many solutions",
            Kind::Volterra,
            |x, _| 1.0 / x,
            (0.0, r.scale(-2.0, 2.0)),
            Answer::Refusal,
        )
        .rhs(|_| 1.0)
        .lambda(lambda)
    }),
    ("rough kernel under a factor", |r| {
        let (alpha, beta, end) = (r.between(0.2, 0.7), r.between(0.2, 0.9), r.scale(-0.5, 0.5));
        let moment = move |x: f64, power: f64| {
            x.powf(power + 2.0) * tgamma(power + 1.0) / tgamma(power + 3.0)
                + x.powf(power + 1.0) / (power + 1.0)
        };
        posed(
            "rough kernel under a factor",
            Kind::Volterra,
            move |x, t| -1.0 - (x - t).powf(beta),
            (0.0, end),
            exact(|x| 1.0 + x),
        )
        .rhs(move |x| 1.0 + x + moment(x, -alpha) + moment(x, beta - alpha))
        .power(alpha)
    }),
    ("kernel that cancels", |r| {
        let (size, end) = (r.scale(-5.0, -2.0), r.between(0.5, 3.0));
        // u′ = eᵘ − 1.
        let answer = exact(move |x| -((-size).exp_m1() * x.exp()).ln_1p());
        let case =
            posed("kernel that cancels", Kind::NonlinearVolterra, |_, _| 0.0, (0.0, end), answer);
        Posed { kernel: Arc::new(|_, _, u| u.exp() - 1.0), ..case }.rhs(move |_| size)
    }),
    ("any unit and origin", |r| {
        let absorbed = r.between(0.1, 0.9);
        transfer(r, "any unit and origin", absorbed)
    }),
    ("nearly conservative", |r| {
        let absorbed = r.scale(-6.0, -2.0);
        transfer(r, "nearly conservative", absorbed)
    }),
    ("front on the line", |r| {
        let (unit, lambda) = (r.scale(-9.0, 9.0), r.between(-2.0, 0.95));
        let center = unit * r.between(-1.0, 1.0) * r.scale(0.0, 3.0);
        let kernel = move |x: f64, t: f64| (-square((x - t) / unit)).exp() / (unit * PI.sqrt());
        posed(
            "front on the line",
            Kind::Fredholm,
            kernel,
            (-INF, INF),
            exact(move |x| erf((x - center) / unit)),
        )
        .rhs(move |x| erf((x - center) / unit) - lambda * erf((x - center) / unit / 2f64.sqrt()))
        .lambda(lambda)
        .at(&[center - unit, center + 0.3 * unit])
    }),
    ("late pulse", |r| {
        let (end, lambda) = (r.scale(1.5, 3.0), r.between(-0.05, 0.0));
        let at = end * r.between(0.3, 0.9);
        posed(
            "late pulse",
            Kind::Volterra,
            |_, _| 1.0,
            (0.0, end),
            exact(move |x| (-square(x - at)).exp()),
        )
        .rhs(move |x| (-square(x - at)).exp() - lambda * PI.sqrt() / 2.0 * libm::erfc(at - x))
        .lambda(lambda)
        .at(&[at - 1.0, at, at + 2.0])
    }),
];
