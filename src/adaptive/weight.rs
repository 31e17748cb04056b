//! Known factors of the integrand.

use super::sampling::{EndFactor, Shape, Substitution, Wave};
use crate::error::{Error, Result, require};
use crate::real::{Order, Real};
use crate::side::Sides;
use crate::spline::Toward;

/// A factor w(x) of the integrand that the integrator treats exactly: it computes ∫ f(x) w(x) dx.
///
/// ```
/// use quasiquad::{Integrator, Weight};
///
/// // ∫ cos(1000x) e⁻ˣ dx over the half line.
/// let r = Integrator::new().weight(Weight::Cosine(1e3)).integrate(|x: f64| (-x).exp(), 0.0, f64::INFINITY)?;
/// assert!((r.value * (1.0 + 1e6) - 1.0).abs() < 1e-8);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Weight<T = f64> {
    /// |x − a|^α |b − x|^β, given as (α, β), both above −1. The range must be finite.
    Algebraic(T, T),
    /// The same, times ln|x − a|, ln|b − x| or both.
    AlgebraicLog(T, T, Toward),
    /// 1/(x − c), as a Cauchy principal value. The pole c must not be a limit.
    Cauchy(T),
    /// sin ωx.
    Sine(T),
    /// cos ωx.
    Cosine(T),
}

/// How a weight is taken care of.
pub(super) struct Treatment<T> {
    pub substitution: Substitution<T>,
    pub wave: Option<Wave<T>>,
}

impl<T> Treatment<T> {
    pub const NONE: Self = Self { substitution: Substitution::None, wave: None };
}

impl<T: Real> Weight<T> {
    /// The treatment on the range from `a` to `b`, which differ.
    pub(super) fn prepare(self, a: T, b: T) -> Result<Treatment<T>> {
        let substitute = |substitution| Treatment { substitution, wave: None };
        let wave = |wave| Treatment { substitution: Substitution::None, wave };
        match self {
            Self::Algebraic(alpha, beta) => ends(alpha, beta, None, a, b).map(substitute),
            Self::AlgebraicLog(alpha, beta, at) => {
                ends(alpha, beta, Some(at), a, b).map(substitute)
            }
            Self::Cauchy(pole) => fold(pole, a, b).map(substitute),
            Self::Sine(frequency) => oscillation(frequency, Shape::Sine, a, b).map(wave),
            Self::Cosine(frequency) => oscillation(frequency, Shape::Cosine, a, b).map(wave),
        }
    }
}

fn ends<T: Real>(
    alpha: T,
    beta: T,
    logarithm: Option<Toward>,
    a: T,
    b: T,
) -> Result<Substitution<T>> {
    for power in [alpha, beta] {
        let is_valid = power.is_finite() && power > -T::one();
        require(is_valid, "an exponent of the weight", power, "finite and above −1")?;
    }
    if !(b - a).is_normal() {
        return Err(Error::InvalidRange {
            a: a.as_f64(),
            b: b.as_f64(),
            expected: "finite for an algebraic weight, and of a width that does not underflow",
        });
    }
    let factor = |power: T, end: Toward| EndFactor {
        power,
        has_logarithm: logarithm.is_some_and(|at| at == end || at == Toward::Both),
    };
    let (at_a, at_b) = (factor(alpha, Toward::Start), factor(beta, Toward::End));
    let factors = if a < b { Sides::new(at_a, at_b) } else { Sides::new(at_b, at_a) };
    Ok(Substitution::Ends { low: a.smaller(b), high: a.larger(b), factors })
}

fn fold<T: Real>(pole: T, a: T, b: T) -> Result<Substitution<T>> {
    let is_valid = pole.is_finite() && pole != a && pole != b;
    require(is_valid, "the pole", pole, "finite and not a limit")?;
    let (below, above) = (pole - a.smaller(b), a.larger(b) - pole);
    let direction = if above >= below { T::one() } else { -T::one() };
    Ok(Substitution::Pole { pole, direction, folded: below.smaller(above) })
}

/// `None` for the cosine of frequency zero, which is 1.
fn oscillation<T: Real>(frequency: T, shape: Shape, a: T, b: T) -> Result<Option<Wave<T>>> {
    let is_in_range = [a, b].iter().all(|&x| x.is_infinite() || (frequency * x).is_finite());
    require(
        frequency.is_finite() && is_in_range,
        "the frequency",
        frequency,
        "finite, also when multiplied by a limit",
    )?;
    Ok((shape == Shape::Sine || !frequency.is_zero()).then_some(Wave { frequency, shape }))
}
