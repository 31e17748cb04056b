//! Gathering pieces into the weights of a row.

use super::pieces::Piece;
use crate::approx::{Element, Lanes, order, unknowns_on, zeros};
use crate::real::{Real, Scalar};
use crate::sum::vectorized;

pub(crate) struct Sink<'r, T, V> {
    element: &'r Element<T>,
    pub row: &'r mut [V],
    /// The Legendre moments of pieces on one panel, not yet turned into weights.
    pending: Option<(usize, Lanes<V>)>,
}

impl<'r, T: Real, V: Scalar<T>> Sink<'r, T, V> {
    pub fn new(element: &'r Element<T>, row: &'r mut [V]) -> Self {
        Self { element, row, pending: None }
    }

    /// Adds a piece with these `values` of the kernel.
    pub fn add(&mut self, piece: &Piece<'_, T>, values: &mut Lanes<V>) {
        let count = order::<T>();
        if piece.places.is_some()
            && self.pending.as_ref().is_some_and(|(panel, _)| *panel != piece.panel)
        {
            self.flush();
        }
        vectorized(
            #[inline(always)]
            || {
                for (value, &weight) in values[..count].iter_mut().zip(piece.weights) {
                    *value = *value * weight;
                }
                match piece.places {
                    Some(places) => self.element.add_moments(
                        places,
                        values,
                        &mut self.pending.get_or_insert((piece.panel, zeros())).1,
                    ),
                    None => self.row[unknowns_on::<T>(piece.panel)]
                        .iter_mut()
                        .zip(&*values)
                        .for_each(|(weight, &mass)| *weight += mass),
                }
            },
        );
    }

    pub fn flush(&mut self) {
        if let Some((panel, moments)) = &self.pending {
            vectorized(
                #[inline(always)]
                || self.element.add_weights(moments, &mut self.row[unknowns_on::<T>(*panel)]),
            );
        }
        self.pending = None;
    }
}
