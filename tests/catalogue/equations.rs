//! Integral equations with known answers: closed forms, or numbers on which two meshes or methods
//! agree to 13 digits.

use std::f64::consts::{E, PI};

use Answer::*;
use Factor::*;
use Form::*;

#[derive(Clone, Copy)]
pub enum Form {
    Fredholm(fn(f64, f64) -> f64),
    Volterra(fn(f64, f64) -> f64),
    /// The eigenvalues or the determinant of a kernel.
    Operator(fn(f64, f64) -> f64),
    Nonlinear(fn(f64, f64, f64) -> f64),
}

/// What multiplies the kernel: 1, log|x − t| or |x − t|^−α.
#[derive(Clone, Copy, PartialEq)]
pub enum Factor {
    One,
    Log,
    Power(f64),
}

#[derive(Clone, Copy)]
pub enum Answer {
    Exact(fn(f64) -> f64),
    Points(&'static [(f64, f64)]),
    Eigenvalues(&'static [f64]),
    Determinant(f64),
    NoSolution,
}

#[derive(Clone, Copy)]
pub struct Case {
    pub id: &'static str,
    pub form: Form,
    pub factor: Factor,
    pub rhs: fn(f64) -> f64,
    pub lambda: f64,
    pub range: (f64, f64),
    pub answer: Answer,
}

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

pub fn named(id: &str) -> Case {
    all().into_iter().find(|case| case.id == id).unwrap()
}

#[rustfmt::skip]
pub fn all() -> Vec<Case> {
    let case = |id, form, factor, rhs, lambda, range, answer| Case { id, form, factor, rhs, lambda, range, answer };
    vec![
        case("exp-xt", Fredholm(|x, t| (x * t).exp()), One,
            |x| x.exp() - 0.5 * (x + 1.0).exp_m1() / (x + 1.0), 0.5, (0.0, 1.0),
            Exact(|x| x.exp())),
        // Love's disc capacitor equation (1949), opposite charges.
        case("love-1", Fredholm(|x, t| 1.0 / (1.0 + (x - t).powi(2))), One,
            |_| 1.0, 1.0 / PI, (-1.0, 1.0),
            Points(&[(0.0, 1.91903199312695), (0.25, 1.89961516757705), (0.5, 1.84238479502989), (0.9, 1.68616937054313), (0.99, 1.64439294193555), (1.0, 1.63969522179769)])),
        // Love's disc capacitor equation (1949), opposite charges.
        case("love-0.1", Fredholm(|x, t| 0.1 / (0.1_f64.powi(2) + (x - t).powi(2))), One,
            |_| 1.0, 1.0 / PI, (-1.0, 1.0),
            Points(&[(0.0, 11.1695439542988), (0.25, 10.8690198275475), (0.5, 9.9082444601843), (0.9, 6.08852767763517), (0.99, 4.36310238847417), (1.0, 4.15775772288157)])),
        // Love's disc capacitor equation (1949), opposite charges.
        case("love-0.01", Fredholm(|x, t| 0.01 / (0.01_f64.powi(2) + (x - t).powi(2))), One,
            |_| 1.0, 1.0 / PI, (-1.0, 1.0),
            Points(&[(0.0, 101.518237948683), (0.25, 98.3714223693123), (0.5, 88.2536691818807), (0.9, 46.0906866891134), (0.99, 18.9752641548632), (1.0, 12.6179883138946)])),
        // Love's disc capacitor equation (1949).
        case("love-0.0001", Fredholm(|x, t| 0.0001 / (0.0001_f64.powi(2) + (x - t).powi(2))), One,
            |_| 1.0, 1.0 / PI, (-1.0, 1.0),
            Points(&[(0.0, 10002.24852547), (0.5, 8662.749417451), (0.99, 1420.683604625), (1.0, 125.3445062018)])),
        // Lieb-Liniger as posed in chebfun issue 2301.
        case("lieb-liniger-0.0284", Fredholm(|x, t| 2.0 * 0.0284 / (0.0284_f64.powi(2) + (x - t).powi(2))), One,
            |_| 1.0 / (2.0 * PI), 1.0 / (2.0 * PI), (-1.0, 1.0),
            Points(&[(0.0, 5.81990209144515), (0.25, 5.64563816760844), (0.5, 5.08617609861134), (0.9, 2.78168035913607), (0.99, 1.42519239147685), (1.0, 1.20357082882381)])),
        // EWMA average run length; SAS/QC manual 1999, as quoted in R package spc, man/xewma.arl.Rd.
        case("ewma-sas", Fredholm(|x, t| (-((t - (1.0 - 0.25) * x) / 0.25 - 1.0).powi(2) / 2.0).exp() / (0.25 * (2.0 * PI).sqrt())), One,
            |_| 1.0, 1.0, (-3.0 * (0.25_f64 / (2.0 - 0.25)).sqrt(), 3.0 * (0.25_f64 / (2.0 - 0.25)).sqrt()),
            Points(&[(-1.0, 13.3282099118135), (-0.5, 12.4541471227729), (0.0, 11.1542670163821), (0.5, 9.1654446313349), (1.0, 5.61404630697916)])),
        // One-sided CUSUM run length, k=0.25 h=8 mu=2.5; SAS/QC manual 1999, as quoted in spc man/xcusum.arl.Rd.
        case("cusum-sas", Fredholm(|x, t| (-(t - x.max(0.0) + 0.25 - 2.5).powi(2) / 2.0).exp() / (2.0 * PI).sqrt()), One,
            |_| 1.0, 1.0, (-f64::INFINITY, 8.0),
            Points(&[(-1.0, 4.15008372611619), (0.0, 4.15008372611619), (0.1, 4.10615883503937), (4.0, 2.38293401617803), (8.0, 1.01268708417316)])),
        // Upper EWMA run length, exponential data.
        case("ewma-exponential", Fredholm(|x, t| if t >= 0.9 * x { (-(t - 0.9 * x) / 0.1).exp() / 0.1 } else { 0.0 }), One,
            |_| 1.0, 1.0, (0.0, 1.6),
            Points(&[(0.0, 262.744397711761), (0.5, 256.816219829881), (1.0, 243.829705508826), (1.6, 147.514615960113)])),
        case("cos-100xt", Fredholm(|x, t| (100.0 * x * t).cos()), One,
            |x| x.exp(), 1.0, (-1.0, 1.0),
            Points(&[(-1.0, 0.400403670762703), (-0.3, 0.702675149249074), (0.0, 3.57379909738251), (0.01, 3.13948349651485), (0.5, 1.70652494741215), (1.0, 2.75080605805031)])),
        // Atkinson & Shampine, Fie test program TestDiscontinuous 5 (NAG D05AAF example).
        case("green-nag", Fredholm(|x, t| x.min(t) * (1.0 - x.max(t))), One,
            |x| (1.0 - 1.0 / PI.powi(2)) * (PI * x).sin(), 1.0, (0.0, 1.0),
            Exact(|x| (PI * x).sin())),
        // Two-stream radiative transfer, albedo 0.9.
        case("two-stream-slab", Fredholm(|x, t| (-(x - t).abs()).exp()), One,
            |_| 1.0, 0.45, (0.0, 10.0),
            Exact(|x| 10.0 - 9.0 * (0.1_f64.sqrt() * (x - 5.0)).cosh() / ((5.0 * 0.1_f64.sqrt()).cosh() + 0.1_f64.sqrt() * (5.0 * 0.1_f64.sqrt()).sinh()))),
        case("kinked-rhs", Fredholm(|x, t| (x - t).exp()), One,
            |x| (x - 1.0 / 3.0).abs() - 0.5 * x.exp() * (2.0 * (-1.0_f64 / 3.0).exp() - 2.0 / 3.0 - 5.0 / (3.0 * E)), 0.5, (0.0, 1.0),
            Exact(|x| (x - 1.0 / 3.0).abs())),
        // Kirkwood-Riseman form.
        case("kirkwood-riseman", Fredholm(|_, _| 1.0), Power(0.5),
            |x| x.powi(2), -0.5, (-1.0, 1.0),
            Points(&[(0.0, -0.0812151963191156), (0.25, -0.0464769552039399), (0.5, 0.0608895859224244), (0.9, 0.435542987363639), (0.99, 0.618911845033456), (1.0, 0.688922057936072)])),
        // Atkinson & Shampine, Fie test program TestLogSing 2.
        case("fie-log", Fredholm(|_, _| 1.0), Log,
            |x| x.powi(2) - ((if x > 0.0 { x.powi(3) * x.ln() } else { 0.0 }) / 3.0 + (if x < 1.0 { (1.0 - x.powi(3)) * (1.0 - x).ln() } else { 0.0 }) / 3.0 - x.powi(2) / 3.0 - x / 6.0 - 1.0 / 9.0), 1.0, (0.0, 1.0),
            Exact(|x| x.powi(2))),
        // Atkinson & Shampine, Fie test program TestInf 1 (Sloan).
        case("sloan-half-line", Fredholm(|x, t| 1.0 / (1.0 + x.powi(2) + t.powi(2))), One,
            |x| 1.0 / (1.0 + x.powi(2)) - PI / (2.0 * (1.0 + x.powi(2)).sqrt() * (1.0 + (1.0 + x.powi(2)).sqrt())), 1.0, (0.0, f64::INFINITY),
            Exact(|x| 1.0 / (1.0 + x.powi(2)))),
        // Wiener-Hopf equation.
        case("wiener-hopf", Fredholm(|x, t| (-(x - t).abs()).exp()), One,
            |x| (-x).exp(), 3.0 / 8.0, (0.0, f64::INFINITY),
            Exact(|x| 4.0 / 3.0 * (-x / 2.0).exp())),
        case("xt-near-singular", Fredholm(|x, t| x * t), One,
            |x| x, 2.999999, (0.0, 1.0),
            Exact(|x| 3000000.0 * x)),
        case("xt-no-solution", Fredholm(|x, t| x * t), One,
            |x| x, 3.0, (0.0, 1.0),
            NoSolution),
        case("green-no-solution", Fredholm(|x, t| x.min(t) * (1.0 - x.max(t))), One,
            |_| 1.0, PI.powi(2), (0.0, 1.0),
            NoSolution),
        // Chebfun tests/chebop/test_intops.m.
        case("chebfun-volterra", Volterra(|x, t| x * t), One,
            |x| x.powi(2) * x.cos() + (1.0 - x) * x.sin(), 1.0, (0.0, PI),
            Exact(|x| x.sin())),
        // Renewal function, Erlang-2 lifetimes.
        case("renewal-erlang2", Volterra(|x, t| (x - t) * (t - x).exp()), One,
            |x| 1.0 - (1.0 + x) * (-x).exp(), 1.0, (0.0, 20.0),
            Exact(|x| x / 2.0 - 1.0 / 4.0 + (-2.0 * x).exp() / 4.0)),
        // Abel equation of the second kind.
        case("abel-second-kind", Volterra(|_, _| 1.0), Power(0.5),
            |_| 1.0, -1.0, (0.0, 1.0),
            Exact(|x| (PI * x).exp() * libm::erfc((PI * x).sqrt()))),
        // Harmonic oscillator.
        case("volterra-cos20", Volterra(|x, t| x - t), One,
            |_| 1.0, -400.0, (0.0, 2.0),
            Exact(|x| (20.0 * x).cos())),
        // Chebfun example stats/MercerKarhunenLoeve.m.
        case("kl-exponential", Operator(|x, t| (-(x - t).abs()).exp()), One,
            |_| 0.0, 1.0, (-1.0, 1.0),
            Eigenvalues(&[1.14931043267287, 0.390941237429759, 0.157049210796904, 0.0795565770010152, 0.0471266772427609, 0.0309314512170046, 0.0217845431068111, 0.0161434622008617, 0.0124298267161292, 0.00985944093597437])),
        // Prolate concentration eigenvalues, c=10.
        case("prolate-c10", Operator(|x, t| 10.0 / PI * sinc(10.0 * (x - t))), One,
            |_| 0.0, 1.0, (-1.0, 1.0),
            Eigenvalues(&[0.999999955911919, 0.999996770716468, 0.999892732990213, 0.9979012409619, 0.97445778199934, 0.825146348694223, 0.44015010897083, 0.112324818149379, 0.0149201746996459, 0.00131458897034523])),
        // mathematica.stackexchange.com question 173839.
        case("abel-eigen-2/3", Operator(|_, _| 1.0), Power(0.6666666666666666),
            |_| 0.0, 1.0, (0.0, 1.0),
            Eigenvalues(&[4.53690441552142, 2.8081958129982, 2.36665809849818, 2.1016918418365, 1.93241726916719])),
        // GUE gap probability, Bornemann 2010.
        case("sine-det-0.1", Operator(|x, t| sinc(PI * (x - t))), One,
            |_| 0.0, 1.0, (0.0, 0.1),
            Determinant(0.900027271798259)),
        // Euler's product for sin(1).
        case("green-det", Operator(|x, t| x.min(t) * (1.0 - x.max(t))), One,
            |_| 0.0, 1.0, (0.0, 1.0),
            Determinant(0.841470984807897)),
        // Bratu problem in Hammerstein form.
        case("bratu-1", Nonlinear(|x, t, u| x.min(t) * (1.0 - x.max(t)) * u.exp()), One,
            |_| 0.0, 1.0, (0.0, 1.0),
            Points(&[(0.1, 0.0498467912454127), (0.25, 0.104787310536367), (0.5, 0.140539214400472)])),
        // Bratu problem past the fold.
        case("bratu-4", Nonlinear(|x, t, u| x.min(t) * (1.0 - x.max(t)) * u.exp()), One,
            |_| 0.0, 4.0, (0.0, 1.0),
            NoSolution),
        // u=1/H, Chandrasekhar's H-function, albedo 0.9.
        case("chandrasekhar-h-0.9", Nonlinear(|x, t, u| (if x > 0.0 { t / (x + t) } else { 1.0 }) / u), One,
            |_| 0.1_f64.sqrt(), 0.45, (0.0, 1.0),
            Points(&[(0.0, 1.0), (0.01, 0.974085654475699), (0.1, 0.853138187356893), (0.5, 0.642659560930458), (1.0, 0.540511757041973)])),
    ]
}
