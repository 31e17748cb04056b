//! Seeded random integrals with closed forms, after Lyness and Kaganove (ACM TOMS 2, 1976).

use std::f64::consts::PI;

/// SplitMix64 (Steele, Lea and Flood, 2014), so that the cases never change with a dependency.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        low + (high - low) * ((z ^ (z >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    /// With a deviation of 1, by Box and Muller's method.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.between(1.0, 0.0).ln()).sqrt() * self.between(0.0, 2.0 * PI).cos()
    }

    /// A power of ten, with its exponent between these.
    pub fn scale(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.between(low, high))
    }

    /// One of the `choices`.
    pub fn pick<C: Copy>(&mut self, choices: &[C]) -> C {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }
}

/// The members of each family that the scorecard and the benchmark run.
pub const MEMBERS: usize = 500;

pub type Family = (&'static str, fn(&mut Random) -> Case);

pub struct Case {
    pub f: Box<dyn Fn(f64) -> f64>,
    pub range: (f64, f64),
    /// NaN if the integral diverges.
    pub value: f64,
}

pub fn case(f: impl Fn(f64) -> f64 + 'static, a: f64, b: f64, value: f64) -> Case {
    Case { f: Box::new(f), range: (a, b), value }
}

fn power_integral(at: f64, p: f64) -> f64 {
    (at.powf(p + 1.0) + (1.0 - at).powf(p + 1.0)) / (p + 1.0)
}

pub const FAMILIES: &[Family] = &[
    ("singularity", |r| {
        let (at, p) = (r.between(0.0, 1.0), r.between(-0.9, 0.0));
        case(move |x| (x - at).abs().powf(p), 0.0, 1.0, power_integral(at, p))
    }),
    ("one-sided singularity", |r| {
        let (at, p) = (r.between(0.0, 1.0), r.between(-0.8, 1.0));
        case(
            move |x| if x > at { 1.0 + (x - at).powf(p) } else { 1.0 },
            0.0,
            1.0,
            1.0 + (1.0 - at).powf(p + 1.0) / (p + 1.0),
        )
    }),
    ("logarithm", |r| {
        let at = r.between(0.0, 1.0);
        case(
            move |x| (x - at).abs().ln(),
            0.0,
            1.0,
            at * at.ln() + (1.0 - at) * (1.0 - at).ln() - 1.0,
        )
    }),
    ("jump", |r| {
        let (at, k) = (r.between(0.0, 1.0), r.between(0.1, 1.0));
        case(
            move |x| if x > at { (k * x).exp() } else { 0.0 },
            0.0,
            1.0,
            (k * at).exp() * (k * (1.0 - at)).exp_m1() / k,
        )
    }),
    ("kink", |r| {
        let (at, k) = (r.between(0.0, 1.0), r.between(0.1, 4.0));
        case(
            move |x| (-k * (x - at).abs()).exp(),
            0.0,
            1.0,
            -((-k * at).exp_m1() + (-k * (1.0 - at)).exp_m1()) / k,
        )
    }),
    ("faint kink", |r| {
        let (at, p, size, k) =
            (r.between(0.0, 1.0), r.between(0.1, 4.0), r.scale(-8.0, 0.0), r.between(1.0, 20.0));
        case(
            move |x| 2.0 + (k * x).cos() + size * (x - at).abs().powf(p),
            0.0,
            1.0,
            2.0 + k.sin() / k + size * power_integral(at, p),
        )
    }),
    ("peak", |r| {
        let (at, w) = (r.between(1.0, 2.0), r.scale(-6.0, -1.0));
        case(
            move |x| w / ((x - at).powi(2) + w * w),
            1.0,
            2.0,
            ((2.0 - at) / w).atan() + ((at - 1.0) / w).atan(),
        )
    }),
    ("four peaks", |r| {
        let (places, w) = ([(); 4].map(|()| r.between(1.0, 2.0)), r.scale(-5.0, -2.0));
        let value = places.iter().map(|at| ((2.0 - at) / w).atan() + ((at - 1.0) / w).atan()).sum();
        case(move |x| places.iter().map(|at| w / ((x - at).powi(2) + w * w)).sum(), 1.0, 2.0, value)
    }),
    ("chirp", |r| {
        let at = r.between(0.0, 1.0);
        let k = r.scale(1.8, 2.5) / (at * at).max((1.0 - at).powi(2));
        case(
            move |x| 2.0 * k * (x - at) * (k * (x - at).powi(2)).cos(),
            0.0,
            1.0,
            (k * (1.0 - at).powi(2)).sin() - (k * at * at).sin(),
        )
    }),
    ("divergent power", |r| {
        let (at, p, size) = (r.between(0.0, 1.0), r.between(-2.0, -1.0), r.scale(-6.0, 0.0));
        case(move |x| 1.0 + size * (x - at).abs().powf(p), 0.0, 1.0, f64::NAN)
    }),
    ("singular ends", |r| {
        let (a, width, p, q) =
            (r.between(-5.0, 5.0), r.scale(-1.0, 1.0), r.between(-0.9, 2.0), r.between(-0.9, 2.0));
        let b = a + width;
        let beta = libm::tgamma(p + 1.0) * libm::tgamma(q + 1.0) / libm::tgamma(p + q + 2.0);
        case(move |x| (x - a).powf(p) * (b - x).powf(q), a, b, (b - a).powf(p + q + 1.0) * beta)
    }),
    ("nearly singular end", |r| {
        let (gap, p, a) = (r.scale(-13.0, -2.0), r.between(-1.5, 0.5), r.between(0.0, 2.0).floor());
        case(
            move |x| (x - a + gap).powf(p),
            a,
            a + 1.0,
            ((1.0 + gap).powf(p + 1.0) - gap.powf(p + 1.0)) / (p + 1.0),
        )
    }),
    ("far bump", |r| {
        let at = r.scale(-6.0, 6.0) * r.between(-1.0, 1.0).signum();
        let w = at.abs() * r.scale(-4.0, 0.0);
        case(
            move |x| (-((x - at) / w).powi(2)).exp(),
            f64::NEG_INFINITY,
            f64::INFINITY,
            w * PI.sqrt(),
        )
    }),
    ("short pulse", |r| {
        let unit = r.scale(-30.0, 30.0);
        let (start, w) = (unit * r.between(0.0, 0.9), unit * r.scale(-4.0, -1.0));
        let end = start + w;
        case(move |x| f64::from(start < x && x < end), 0.0, unit, end - start)
    }),
    ("gamma in any unit", |r| {
        let (unit, p) = (r.scale(-20.0, 20.0), r.between(-0.9, 4.0));
        case(
            move |x| (x / unit).powf(p) * (-x / unit).exp(),
            0.0,
            f64::INFINITY,
            unit * libm::tgamma(p + 1.0),
        )
    }),
    ("power tail", |r| {
        let (a, p, b) = (r.scale(-8.0, 8.0), r.between(-4.0, -1.05), r.scale(0.5, 24.0));
        let b = if b > 1e16 { f64::INFINITY } else { a * b };
        case(move |x| x.powf(p), a, b, (b.powf(p + 1.0) - a.powf(p + 1.0)) / (p + 1.0))
    }),
    ("endless oscillation", |r| {
        let k = r.scale(-2.0, 0.7);
        case(move |x| (k * x).cos() / (1.0 + x * x), 0.0, f64::INFINITY, PI / 2.0 * (-k).exp())
    }),
];
