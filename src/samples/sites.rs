//! Checking a table's sites, and putting them in rising order.

use crate::error::{Error, Result, require_at_least};
use crate::input::require_finite;
use crate::real::{Order, Real, Scalar};

/// A range's width stays this factor below the largest number, so that weights can be added.
const HEADROOM: f64 = 1024.0;
/// Fewer sites than this are not worth waking a thread for.
pub(super) const THREADED_SITES: usize = 1 << 13;

/// The order in which a table was given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Direction {
    Rising,
    Falling,
}

impl Direction {
    /// The sites must be at least two, finite, sorted, and not all equal.
    pub fn of<T: Real>(sites: &[T]) -> Result<Self> {
        require_at_least("sites", 2, sites.len())?;
        let falls = sites.iter().find(|&&x| x != sites[0]).is_some_and(|&x| x < sites[0]);
        let is_in_order = |x: &[T]| if falls { x[1] <= x[0] } else { x[1] >= x[0] };
        let disorder = sites.windows(2).position(|x| !is_in_order(x));
        // Sorted sites are finite if the outer two are.
        if disorder.is_some() || !(sites[0] - sites[sites.len() - 1]).is_finite() {
            require_finite("sites", sites)?;
        }
        if let Some(i) = disorder {
            return Err(Error::OutOfOrder {
                what: "sites",
                index: i + 1,
                expected: "all rising or all falling",
            });
        }
        ordered_range(sites[0], sites[sites.len() - 1])?;
        Ok(if falls { Self::Falling } else { Self::Rising })
    }

    /// Turns a list from the given order into the rising one, or back.
    pub fn turned<X>(self, mut list: Vec<X>) -> Vec<X> {
        if self == Self::Falling {
            list.reverse();
        }
        list
    }

    /// From an integral over rising x to the one from the first site to the last.
    pub fn signed<T: Real, V: Scalar<T>>(self, value: V) -> V {
        if self == Self::Falling { -value } else { value }
    }
}

pub(super) fn ordered_range<T: Real>(first: T, last: T) -> Result<(T, T)> {
    let width = (last - first).abs();
    if (width * T::of(HEADROOM)).is_finite() && width >= T::min_positive_value() / T::epsilon() {
        return Ok((first.smaller(last), first.larger(last)));
    }
    Err(Error::InvalidRange {
        a: first.as_f64(),
        b: last.as_f64(),
        expected: "not empty, and of a width well inside the type's limits",
    })
}
