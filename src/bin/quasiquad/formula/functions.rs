//! The functions that a formula can call. A NaN argument gives NaN in every one, so that no mistake is hidden.

use quasiquad::Complex;

use super::special;

pub type Z = Complex<f64>;

/// A function of one argument, with its continuation off the real line if it has one.
#[derive(Clone, Copy)]
pub struct Unary {
    pub real: fn(f64) -> f64,
    pub complex: Option<fn(Z) -> Z>,
}

#[derive(Clone, Copy)]
pub struct Binary {
    pub real: fn(f64, f64) -> f64,
    pub complex: Option<fn(Z, Z) -> Z>,
}

#[derive(Clone, Copy)]
pub enum Function {
    One(Unary),
    Two(Binary),
    /// Of an order, which must be real, and an argument.
    Ordered(Binary),
}

const fn one(real: fn(f64) -> f64, complex: fn(Z) -> Z) -> Function {
    Function::One(Unary { real, complex: Some(complex) })
}

const fn real_only(real: fn(f64) -> f64) -> Function {
    Function::One(Unary { real, complex: None })
}

/// A special function that is written once for both kinds of argument.
macro_rules! ordered {
    ($function:path) => {
        Function::Ordered(Binary {
            real: |n, x| if n.is_nan() || x.is_nan() { f64::NAN } else { $function(n, x) },
            complex: Some(|n, z| {
                if n.im != 0.0 || n.is_nan() || z.is_nan() {
                    f64::NAN.into()
                } else {
                    $function(n.re, z)
                }
            }),
        })
    };
}

pub const NEGATION: Unary = Unary { real: |x| -x, complex: Some(|z| -z) };
pub const SQUARE: Unary = Unary { real: |x| x * x, complex: Some(|z| z * z) };
pub const POWER: Binary = Binary { real: f64::powf, complex: Some(power) };
/// These give a real number for any argument.
pub const PROJECTIONS: [&str; 4] = ["abs", "re", "im", "arg"];

pub const FUNCTIONS: &[(&str, Function)] = &[
    ("sin", one(f64::sin, Z::sin)),
    ("cos", one(f64::cos, Z::cos)),
    ("tan", one(f64::tan, |z| -Z::I * tanh(Z::I * z))),
    ("asin", one(f64::asin, asin)),
    ("acos", one(f64::acos, acos)),
    ("atan", one(f64::atan, |z| Z::I * 0.5 * (xsf::log1p(-Z::I * z) - xsf::log1p(Z::I * z)))),
    ("sinh", one(f64::sinh, Z::sinh)),
    ("cosh", one(f64::cosh, Z::cosh)),
    ("tanh", one(f64::tanh, tanh)),
    ("exp", one(f64::exp, Z::exp)),
    ("expm1", one(f64::exp_m1, xsf::expm1)),
    ("log", one(f64::ln, Z::ln)),
    ("ln", one(f64::ln, Z::ln)),
    ("log1p", one(f64::ln_1p, xsf::log1p)),
    ("sqrt", one(f64::sqrt, sqrt)),
    ("cbrt", real_only(f64::cbrt)),
    ("abs", one(f64::abs, |z| z.norm().into())),
    ("re", one(|x| x, |z| z.re.into())),
    (
        "im",
        one(
            |x| if x.is_nan() { x } else { 0.0 },
            |z| if z.im == 0.0 && z.re.is_nan() { z.re } else { z.im }.into(),
        ),
    ),
    ("arg", one(|x| 0f64.atan2(x + 0.0), |z| z.arg().into())),
    ("conj", one(|x| x, |z| z.conj())),
    ("sign", real_only(|x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("floor", real_only(f64::floor)),
    (
        "min",
        Function::Two(Binary {
            real: |a, b| if a < b || a.is_nan() { a } else { b },
            complex: None,
        }),
    ),
    (
        "max",
        Function::Two(Binary {
            real: |a, b| if a > b || a.is_nan() { a } else { b },
            complex: None,
        }),
    ),
    ("erf", one(libm::erf, xsf::erf)),
    ("erfc", one(libm::erfc, xsf::erfc)),
    ("gamma", one(libm::tgamma, xsf::gamma)),
    ("lgamma", one(libm::lgamma, xsf::loggamma)),
    ("sinc", one(|x| if x == 0.0 { 1.0 } else { x.sin() / x }, |z| divide(z.sin(), z))),
    ("besselj", ordered!(special::bessel_j)),
    ("bessely", ordered!(special::bessel_y)),
    ("besseli", ordered!(special::bessel_i)),
    ("besselk", ordered!(special::bessel_k)),
    ("besseljprime", ordered!(special::bessel_j_prime)),
    ("besselyprime", ordered!(special::bessel_y_prime)),
    ("besseliprime", ordered!(special::bessel_i_prime)),
    ("besselkprime", ordered!(special::bessel_k_prime)),
    ("airyai", one(special::airy::<0>, |z| xsf::airy(z)[0])),
    ("airyaiprime", one(special::airy::<1>, |z| xsf::airy(z)[1])),
    ("airybi", one(special::airy::<2>, |z| xsf::airy(z)[2])),
    ("airybiprime", one(special::airy::<3>, |z| xsf::airy(z)[3])),
    (
        "expint",
        Function::Ordered(Binary { real: special::expint, complex: Some(special::complex_expint) }),
    ),
];

/// By Smith's method, whose parts overflow only if the quotient does.
pub fn divide(a: Z, b: Z) -> Z {
    if b.im == 0.0 {
        a / b.re
    } else if b.re.abs() >= b.im.abs() {
        let ratio = b.im / b.re;
        Z::new(a.re + a.im * ratio, a.im - a.re * ratio) / (b.re + b.im * ratio)
    } else {
        let ratio = b.re / b.im;
        Z::new(a.im + a.re * ratio, a.im * ratio - a.re) / (b.im + b.re * ratio)
    }
}

/// Small whole powers are products, which keep i² real.
fn power(base: Z, exponent: Z) -> Z {
    match exponent {
        Z { re: 0.5, im: 0.0 } => sqrt(base),
        Z { re: whole @ -64.0..=64.0, im: 0.0 } if whole.fract() == 0.0 => {
            let base = if whole < 0.0 { divide(Z::ONE, base) } else { base };
            base.powu(whole.abs() as u32)
        }
        _ if base == Z::ZERO && exponent.re > 0.0 => Z::ZERO,
        _ => (exponent * base.ln()).exp(),
    }
}

/// From the parts, so that the smaller one keeps its digits.
fn sqrt(z: Z) -> Z {
    let larger = (0.5 * z.norm() + 0.5 * z.re.abs()).sqrt();
    let smaller = if larger > 0.0 { 0.5 * z.im.abs() / larger } else { larger };
    if z.re >= 0.0 {
        Z::new(larger, smaller.copysign(z.im))
    } else {
        Z::new(smaller, larger.copysign(z.im))
    }
}

/// By an exponential that cannot overflow.
fn tanh(z: Z) -> Z {
    let sign = z.re.signum();
    let less_one = xsf::expm1(z * (-2.0 * sign));
    divide(less_one, less_one + 2.0) * -sign
}

/// This and the next are by Kahan's formulas (*Branch cuts for complex elementary functions*, 1987).
fn asin(z: Z) -> Z {
    let (less, more) = (sqrt(Z::new(1.0 - z.re, -z.im)), sqrt(z + 1.0));
    Z::new(z.re.atan2((less * more).re), (less.conj() * more).im.asinh())
}

fn acos(z: Z) -> Z {
    let (less, more) = (sqrt(Z::new(1.0 - z.re, -z.im)), sqrt(z + 1.0));
    Z::new(2.0 * less.re.atan2(more.re), (more.conj() * less).im.asinh())
}
