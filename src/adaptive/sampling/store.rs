//! Holding the real components of a value.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use crate::real::Real;

/// How one `X` is held for each real component of a value. With a real integrand there is one
/// component, and every loop over them compiles away.
pub trait Store: 'static {
    type Of<X: Copy>: Clone + DerefMut<Target = [X]>;
    fn filled<X: Copy>(entry: X, width: usize) -> Self::Of<X>;
}

pub struct One;
pub struct Many;

#[derive(Clone, Copy)]
pub struct Single<X>(X);

impl<X> Deref for Single<X> {
    type Target = [X];
    #[inline(always)]
    fn deref(&self) -> &[X] {
        std::slice::from_ref(&self.0)
    }
}

impl<X> DerefMut for Single<X> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [X] {
        std::slice::from_mut(&mut self.0)
    }
}

impl Store for One {
    type Of<X: Copy> = Single<X>;
    #[inline(always)]
    fn filled<X: Copy>(entry: X, _: usize) -> Single<X> {
        Single(entry)
    }
}

impl Store for Many {
    type Of<X: Copy> = SmallVec<[X; 2]>;
    fn filled<X: Copy>(entry: X, width: usize) -> Self::Of<X> {
        SmallVec::from_elem(entry, width)
    }
}

/// The real components of one value.
pub(crate) type Vector<T, S> = <S as Store>::Of<T>;

#[inline(always)]
pub(crate) fn size<T: Real>(parts: &[T]) -> T {
    parts.iter().map(|part| part.abs()).reduce(|a, b| a + b).unwrap_or(T::zero())
}

#[inline(always)]
pub(crate) fn distance<T: Real>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).fold(T::zero(), |sum, (&a, &b)| sum + (a - b).abs())
}

#[inline(always)]
pub(crate) fn is_finite<T: Real>(parts: &[T]) -> bool {
    parts.iter().all(|part| part.is_finite())
}
