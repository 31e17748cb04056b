//! The number traits.

use std::fmt::{Debug, Display};
use std::ops::{Div, Mul, Neg};

use num_complex::Complex;
use num_traits::{Float, FloatConst, NumAssign};

/// A binary floating-point type: `f32`, `f64`, or a wider one from another crate.
///
/// It is implemented for every type with the listed bounds. Constants and default tolerances
/// come from [`Float::epsilon`], so that must be right.
pub trait Real: Float + FloatConst + NumAssign + Debug + Display + Send + Sync + 'static {
    /// The value nearest to `x`.
    #[inline(always)]
    fn of(x: f64) -> Self {
        Self::from(x).unwrap_or_else(Self::nan)
    }

    /// The value nearest to `n`.
    #[inline(always)]
    fn from_count(n: usize) -> Self {
        Self::of(n as f64)
    }

    /// The nearest `f64`.
    #[inline(always)]
    fn as_f64(self) -> f64 {
        self.to_f64().unwrap_or(f64::NAN)
    }
}

impl<T> Real for T where T: Float + FloatConst + NumAssign + Debug + Display + Send + Sync + 'static {}

/// Stands in for `Float::max` and `Float::min`, which the `f128` crate gets wrong for two negative
/// numbers. Both return `self` when either side is NaN.
pub(crate) trait Order: Real {
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        if other > self { other } else { self }
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        if other < self { other } else { self }
    }
}

impl<T: Real> Order for T {}

/// Whether `T` has fewer digits than `f64`.
pub(crate) fn is_narrow<T: Real>() -> bool {
    T::epsilon() > T::of(f64::EPSILON)
}

/// 2 − φ. A point at this share of a range is as far as can be from the round numbers at which
/// formulas are special.
pub(crate) const GOLDEN_SHARE: f64 = 0.381_966_011_250_105;

/// `count` roundings of a number of size 1.
#[inline(always)]
pub(crate) fn epsilons<T: Real>(count: f64) -> T {
    T::of(count) * T::epsilon()
}

/// About the spacing of the type's numbers near `x`.
#[inline(always)]
pub(crate) fn ulp<T: Real>(x: T) -> T {
    x.abs().larger(T::min_positive_value()) * T::epsilon()
}

/// The same, but no less than the smallest normal number. Arithmetic on smaller ones is very slow.
#[inline(always)]
pub(crate) fn normal_ulp<T: Real>(x: T) -> T {
    x.abs().larger(T::min_positive_value() / T::epsilon()) * T::epsilon()
}

/// The order of two numbers that are not NaN.
pub(crate) fn compare<T: Real>(a: T, b: T) -> std::cmp::Ordering {
    a.partial_cmp(&b).unwrap_or(std::cmp::Ordering::Equal)
}

/// The point halfway between `a` and `b`, without overflow.
#[inline(always)]
pub(crate) fn midpoint<T: Real>(a: T, b: T) -> T {
    a * T::of(0.5) + b * T::of(0.5)
}

/// The largest modulus, or zero if there is none.
pub(crate) fn max_modulus<T: Real, V: Scalar<T>>(values: &[V]) -> T {
    values.iter().fold(T::zero(), |max, v| max.larger(v.modulus()))
}

/// A value of a function or a kernel: the real type `T` itself, or `Complex<T>`.
///
/// This trait is sealed.
pub trait Scalar<T: Real>:
    sealed::Field<T>
    + Copy
    + NumAssign
    + Neg<Output = Self>
    + Mul<T, Output = Self>
    + Div<T, Output = Self>
    + Debug
    + Send
    + Sync
    + 'static
{
}

impl<T: Real> Scalar<T> for T {}
impl<T: Real> Scalar<T> for Complex<T> {}

pub(crate) mod sealed {
    use super::{Complex, Real};

    pub trait Field<T> {
        const COMPLEX: bool;
        fn from_real(x: T) -> Self;
        /// A real type drops the imaginary part.
        fn from_complex(z: Complex<T>) -> Self;
        fn to_complex(self) -> Complex<T>;
        fn conjugate(self) -> Self;
        fn modulus(self) -> T;
        /// |re| + |im|: within √2 of the modulus, and much cheaper.
        fn size(self) -> T;
        fn finite(self) -> bool;
    }

    impl<T: Real> Field<T> for T {
        const COMPLEX: bool = false;
        #[inline(always)]
        fn from_real(x: T) -> Self {
            x
        }
        #[inline(always)]
        fn from_complex(z: Complex<T>) -> Self {
            z.re
        }
        #[inline(always)]
        fn to_complex(self) -> Complex<T> {
            Complex::new(self, T::zero())
        }
        #[inline(always)]
        fn conjugate(self) -> Self {
            self
        }
        #[inline(always)]
        fn modulus(self) -> T {
            self.abs()
        }
        #[inline(always)]
        fn size(self) -> T {
            self.abs()
        }
        #[inline(always)]
        fn finite(self) -> bool {
            self.is_finite()
        }
    }

    impl<T: Real> Field<T> for Complex<T> {
        const COMPLEX: bool = true;
        #[inline(always)]
        fn from_real(x: T) -> Self {
            Self::new(x, T::zero())
        }
        #[inline(always)]
        fn from_complex(z: Complex<T>) -> Self {
            z
        }
        #[inline(always)]
        fn to_complex(self) -> Complex<T> {
            self
        }
        #[inline(always)]
        fn conjugate(self) -> Self {
            self.conj()
        }
        #[inline(always)]
        fn modulus(self) -> T {
            self.norm()
        }
        #[inline(always)]
        fn size(self) -> T {
            self.re.abs() + self.im.abs()
        }
        #[inline(always)]
        fn finite(self) -> bool {
            self.re.is_finite() && self.im.is_finite()
        }
    }
}
