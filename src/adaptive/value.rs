//! The types that an integrand may return.

use ndarray::{Array, Dimension};
use num_complex::Complex;

use super::sampling::{Many, One, Store};
use crate::real::Real;

/// A value of an integrand: `T` or `Complex<T>`, or an array, `Vec` or `ndarray::Array` of either.
///
/// All components share their evaluations. Errors and tolerances refer to the Euclidean length, so
/// a component far smaller than the others has fewer right digits.
/// [`integrate_each`](crate::Integrator::integrate_each) holds each to the tolerance. This trait is sealed.
pub trait Value<T: Real>: Components<T> {}
impl<T: Real, V: Components<T>> Value<T> for V {}

/// A value as a list of real numbers.
pub trait Components<T: Real>: Sized {
    type Store: Store;
    /// A value of the right shape, if the type fixes that.
    fn blank() -> Option<Self>;
    fn width(&self) -> usize;
    fn parts(&self) -> impl Iterator<Item = T>;
    fn parts_mut(&mut self) -> impl Iterator<Item = &mut T>;
}

impl<T: Real> Components<T> for T {
    type Store = One;

    fn blank() -> Option<Self> {
        Some(T::zero())
    }

    fn width(&self) -> usize {
        1
    }

    fn parts(&self) -> impl Iterator<Item = T> {
        std::iter::once(*self)
    }

    fn parts_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(self)
    }
}

impl<T: Real> Components<T> for Complex<T> {
    type Store = Many;

    fn blank() -> Option<Self> {
        Some(Self::new(T::zero(), T::zero()))
    }

    fn width(&self) -> usize {
        2
    }

    fn parts(&self) -> impl Iterator<Item = T> {
        [self.re, self.im].into_iter()
    }

    fn parts_mut(&mut self) -> impl Iterator<Item = &mut T> {
        [&mut self.re, &mut self.im].into_iter()
    }
}

/// Coherence forbids one implementation over every element type.
macro_rules! collections_of {
    ($entry:ty) => {
        collections_of!($entry, [const N: usize], [$entry; N], <$entry as Components<T>>::blank().map(|zero| [zero; N]));
        collections_of!($entry, [], Vec<$entry>, None);
        collections_of!($entry, [D: Dimension], Array<$entry, D>, None);
    };
    ($entry:ty, [$($parameter:tt)*], $collection:ty, $blank:expr) => {
        impl<T: Real, $($parameter)*> Components<T> for $collection {
            type Store = Many;

            fn blank() -> Option<Self> {
                $blank
            }

            fn width(&self) -> usize {
                self.iter().next().map_or(0, Components::<T>::width) * self.len()
            }

            fn parts(&self) -> impl Iterator<Item = T> {
                self.iter().flat_map(Components::<T>::parts)
            }

            fn parts_mut(&mut self) -> impl Iterator<Item = &mut T> {
                self.iter_mut().flat_map(Components::<T>::parts_mut)
            }
        }
    };
}

collections_of!(T);
collections_of!(Complex<T>);
