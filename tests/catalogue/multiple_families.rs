//! Seeded random double and triple integrals with closed forms: the six families of A. Genz, *Testing
//! multidimensional integration routines* (1984), and integrands that are singular on a curve.

use std::f64::consts::PI;

use libm::{erf, tgamma};

use super::families::Random;

/// The members of each family that the scorecard and the benchmark run in two variables. One more is in three.
pub const MEMBERS: usize = 20;
const INF: f64 = f64::INFINITY;

pub struct Case {
    pub f: Box<dyn Fn(&[f64]) -> f64 + Sync>,
    /// The same for every variable.
    pub range: (f64, f64),
    /// NaN if it diverges.
    pub value: f64,
}

pub type Family = (&'static str, fn(&mut Random, usize) -> Case);

fn case(f: impl Fn(&[f64]) -> f64 + Sync + 'static, range: (f64, f64), value: f64) -> Case {
    Case { f: Box::new(f), range, value }
}

fn draw(r: &mut Random, count: usize, low: f64, high: f64) -> Vec<f64> {
    (0..count).map(|_| r.between(low, high)).collect()
}

fn dot(a: &[f64], x: &[f64]) -> f64 {
    a.iter().zip(x).map(|(a, x)| a * x).sum()
}

/// A product of one `factor` of (a, u, x) for each variable, whose `integral` is known.
fn product(
    r: &mut Random,
    count: usize,
    (low, high): (f64, f64),
    factor: impl Fn(f64, f64, f64) -> f64 + Sync + 'static,
    integral: fn(f64, f64) -> f64,
) -> Case {
    let (a, u) = (draw(r, count, low, high), draw(r, count, 0.1, 0.9));
    let value = a.iter().zip(&u).map(|(&a, &u)| integral(a, u)).product();
    case(move |x| (0..x.len()).map(|k| factor(a[k], u[k], x[k])).product(), (0.0, 1.0), value)
}

/// h(a·x − c) on the unit cube. `primitive` is h integrated once for each variable.
fn ridge(
    a: Vec<f64>,
    c: f64,
    h: impl Fn(f64) -> f64 + Sync + 'static,
    primitive: impl Fn(f64) -> f64,
) -> Case {
    let corner = |bits: u32| {
        let t: f64 = (0..a.len()).filter(|k| bits >> k & 1 == 1).map(|k| a[k]).sum();
        primitive(t - c) * (-1f64).powi((a.len() as u32 - bits.count_ones()) as i32)
    };
    let value = (0..1 << a.len()).map(corner).sum::<f64>() / a.iter().product::<f64>();
    case(move |x| h(dot(&a, x) - c), (0.0, 1.0), value)
}

/// The same across a random plane through the cube.
fn across_a_plane(
    r: &mut Random,
    count: usize,
    h: impl Fn(f64) -> f64 + Sync + 'static,
    primitive: impl Fn(f64) -> f64,
) -> Case {
    let mut a = draw(r, count, 0.3, 1.5);
    a[0] *= r.between(-1.0, 1.0).signum();
    let c = dot(&a, &draw(r, count, 0.2, 0.8));
    ridge(a, c, h, primitive)
}

/// |t|ᵖ integrated `count` times.
fn primitive_of_power(t: f64, p: f64, count: usize) -> f64 {
    (1..=count).fold(t.abs().powf(p), |sum, k| sum * t / (p + k as f64))
}

/// h(q), where q = 1 on a random tilted ellipsoid of this `size` around `center`. `mean` is the integral
/// of h(|x|²) over the volume of the unit ball.
fn elliptic(
    r: &mut Random,
    center: Vec<f64>,
    size: f64,
    h: impl Fn(f64) -> f64 + Sync + 'static,
    range: (f64, f64),
    mean: f64,
) -> Case {
    let count = center.len();
    let (axes, shear) = (draw(r, count, 0.4 * size, size), draw(r, count, -0.5, 0.5));
    let value = mean * axes.iter().product::<f64>() * if count == 2 { PI } else { 4.0 * PI / 3.0 };
    let square = move |x: &[f64]| {
        let offset = |k: usize| {
            x[k] - center[k] + if k > 0 { shear[k] * (x[k - 1] - center[k - 1]) } else { 0.0 }
        };
        (0..count).map(|k| (offset(k) / axes[k]).powi(2)).sum()
    };
    case(move |x| h(square(x)), range, value)
}

fn in_the_cube(
    r: &mut Random,
    count: usize,
    size: f64,
    h: impl Fn(f64) -> f64 + Sync + 'static,
    mean: f64,
) -> Case {
    let center = draw(r, count, 0.46, 0.54);
    elliptic(r, center, size, h, (0.0, 1.0), mean)
}

pub const GENZ: &[Family] = &[
    ("oscillatory", |r, count| {
        let (a, phase) = (draw(r, count, 2.0, 25.0), r.between(0.0, 2.0 * PI));
        ridge(a, phase, f64::cos, |t| (t - count as f64 * PI / 2.0).cos())
    }),
    ("product peak", |r, count| {
        let factor = |a: f64, u: f64, x: f64| 1.0 / (a.powi(-2) + (x - u).powi(2));
        product(r, count, (5.0, 100.0), factor, |a, u| {
            a * ((a * (1.0 - u)).atan() + (a * u).atan())
        })
    }),
    ("corner peak", |r, count| {
        let (a, power) = (draw(r, count, 1.0, 50.0), -1 - count as i32);
        let factor = if count == 2 { 0.5 } else { -1.0 / 6.0 };
        ridge(a, -1.0, move |t| t.powi(power), |t| factor / t)
    }),
    ("Gaussian", |r, count| {
        let factor = |a: f64, u: f64, x: f64| (-(a * (x - u)).powi(2)).exp();
        product(r, count, (3.0, 60.0), factor, |a, u| {
            PI.sqrt() / (2.0 * a) * (erf(a * (1.0 - u)) + erf(a * u))
        })
    }),
    ("continuous", |r, count| {
        let factor = |a: f64, u: f64, x: f64| (-a * (x - u).abs()).exp();
        product(r, count, (2.0, 40.0), factor, |a, u| {
            (2.0 - (-a * u).exp() - (a * (u - 1.0)).exp()) / a
        })
    }),
    ("discontinuous", |r, count| {
        let factor = |a: f64, u: f64, x: f64| if x < u { (a * x).exp() } else { 0.0 };
        product(r, count, (0.5, 8.0), factor, |a, u| (a * u).exp_m1() / a)
    }),
];

pub const CURVES: &[Family] = &[
    ("jump across a line", |r, count| {
        across_a_plane(
            r,
            count,
            |t| 1.0 + f64::from(t > 0.0),
            |t| primitive_of_power(t, 0.0, count) * (1.0 + f64::from(t > 0.0)),
        )
    }),
    ("kink along a line", |r, count| {
        across_a_plane(r, count, f64::abs, |t| primitive_of_power(t, 1.0, count))
    }),
    ("power along a line", |r, count| {
        let p = r.between(-0.6, 0.7);
        across_a_plane(r, count, move |t| t.abs().powf(p), |t| primitive_of_power(t, p, count))
    }),
    ("logarithm along a line", |r, count| {
        let harmonic = if count == 2 { 1.5 } else { 11.0 / 6.0 };
        across_a_plane(
            r,
            count,
            |t| t.abs().ln(),
            |t| primitive_of_power(t, 0.0, count) * (t.abs().ln() - harmonic),
        )
    }),
    ("thin band on a background", |r, count| {
        let w = r.scale(-2.5, -1.5);
        let step = move |t: f64| primitive_of_power(t.max(0.0), 0.0, count);
        let primitive = |t: f64| primitive_of_power(t, 0.0, count) + step(t + w) - step(t - w);
        across_a_plane(r, count, move |t| 1.0 + f64::from(t.abs() < w), primitive)
    }),
    ("ellipse", |r, count| {
        let size = r.scale(-1.5, -0.55);
        in_the_cube(r, count, size, |q| f64::from(q < 1.0), 1.0)
    }),
    ("thin ring", |r, count| {
        let inner = 1.0 - r.scale(-2.0, -0.7);
        in_the_cube(
            r,
            count,
            0.28,
            move |q| f64::from(inner < q && q < 1.0),
            1.0 - inner.powf(count as f64 / 2.0),
        )
    }),
    ("power at a rim", |r, count| {
        let (p, half) = (r.between(-0.5, 1.0), count as f64 / 2.0);
        let mean = tgamma(half + 1.0) * tgamma(p + 1.0) / tgamma(half + p + 1.0);
        in_the_cube(r, count, 0.28, move |q| if q < 1.0 { (1.0 - q).powf(p) } else { 0.0 }, mean)
    }),
    ("singular point", |r, count| {
        let (p, half, center) =
            (r.between(-0.7, 0.4), count as f64 / 2.0, draw(r, count, -2.0, 2.0));
        elliptic(
            r,
            center,
            1.0,
            move |q| q.powf(p) * (-q).exp(),
            (-INF, INF),
            half * tgamma(half + p),
        )
    }),
    ("normal at any place and scale", |r, count| {
        let size = r.scale(-3.0, 3.0);
        let center = draw(r, count, -60.0 * size, 60.0 * size);
        elliptic(r, center, size, |q| (-q).exp(), (-INF, INF), tgamma(count as f64 / 2.0 + 1.0))
    }),
    ("narrow ridge to infinity", |r, count| {
        let (w, slope) = (r.scale(-3.0, -0.5), r.between(-2.0, 2.0));
        let ridge =
            move |x: &[f64]| x.windows(2).map(|x| ((x[1] - slope * x[0]) / w).powi(2)).sum::<f64>();
        case(
            move |x| (-ridge(x) - x[0].abs()).exp(),
            (-INF, INF),
            2.0 * (w * PI.sqrt()).powi(count as i32 - 1),
        )
    }),
    ("divergent along a line", |r, count| {
        let p = r.between(-1.5, -1.0);
        across_a_plane(r, count, move |t| t.abs().powf(p), |_| f64::NAN)
    }),
    ("divergent at a point", |r, count| {
        let p = r.between(-0.3, 0.0) - count as f64 / 2.0;
        in_the_cube(r, count, 1.0, move |q| q.powf(p), f64::NAN)
    }),
];
