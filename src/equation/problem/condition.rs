//! The conditions of an integro-differential equation.

use crate::real::{Real, Scalar};

/// A condition on the solution of an [`IntegroDifferential`](crate::IntegroDifferential) equation, or of a
/// [`System`](crate::System) with derivatives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition<T = f64, V = T> {
    pub(crate) component: usize,
    pub(crate) place: Place<T>,
    pub(crate) derivative: usize,
    pub(crate) value: V,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place<T> {
    At(T),
    /// At the upper limit, less at the lower.
    BothEnds,
}

impl<T: Real, V: Scalar<T>> Condition<T, V> {
    /// u(`x`) = `value`.
    pub fn value(x: T, value: V) -> Self {
        Self { component: 0, place: Place::At(x), derivative: 0, value }
    }

    /// u′(`x`) = `value`.
    pub fn derivative(x: T, value: V) -> Self {
        Self { derivative: 1, ..Self::value(x, value) }
    }

    /// u is the same at both limits, and so is u′ in an equation of order 2. It counts as one condition for each order.
    pub fn periodic() -> Self {
        Self { place: Place::BothEnds, ..Self::value(T::zero(), V::zero()) }
    }

    /// The same condition on this `component` of a system, counted from 0.
    #[must_use]
    pub fn on(self, component: usize) -> Self {
        Self { component, ..self }
    }
}
