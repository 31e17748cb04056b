//! The length on which things happen on an infinite range, so that no result depends on the unit of x.

use crate::equation::operator::{Line, Operator};
use crate::error::Result;
use crate::real::{Order, Real, Scalar, ulp};

/// Lengths are tried within this many binary orders of 1: from below Planck's to beyond the universe's, in metres.
const BITS: i32 = 128;
/// From an origin that is not 0, they begin at this many spacings of numbers.
const LEAST_SPACINGS: f64 = 1024.0;
/// Mass has a place if, further out, a doubling of the distance adds less than this share of the most.
const FALL: f64 = 0.1;

/// The distance from the `origin` at which the kernel or the right-hand side has most of its mass, whichever is further.
pub(super) fn unit_of<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    origin: T,
) -> Result<Option<T>> {
    let problem = operator.problem;
    let directions = [problem.range.0, problem.range.1]
        .into_iter()
        .filter(|end| end.is_infinite())
        .map(T::signum);
    let least = T::of(LEAST_SPACINGS) * ulp(origin);
    let calls = std::cell::Cell::new(0);
    let on = |line: Line<T>, s: T| {
        calls.set(calls.get() + 1);
        operator.along(line, s)
    };
    let mut unit: Option<T> = None;
    for direction in directions {
        let bulk = |f: &dyn Fn(T) -> V| {
            bulk(&|distance| f(origin + direction * distance).modulus(), least)
        };
        let of_kernel = bulk(&|s| on(Line::Row(origin), s))
            .or_else(|| bulk(&|s| on(Line::Column(origin), s)))
            .or_else(|| bulk(&|s| on(Line::Row(s), s + (origin - s) * T::of(0.5))));
        unit = [unit, of_kernel, bulk(&*problem.rhs)].into_iter().flatten().reduce(T::larger);
    }
    operator.count(calls.get())?;
    Ok(unit)
}

/// The power of two from `least` on at which distance times `size` is largest, if that falls off beyond.
fn bulk<T: Real>(size: &dyn Fn(T) -> T, least: T) -> Option<T> {
    let distances = (-BITS..BITS)
        .map(|bits| T::of(2f64.powi(bits)))
        .filter(|&distance| distance >= least && distance.is_finite());
    let (mut top, mut most, mut has_fallen) = (None, T::zero(), false);
    for distance in distances {
        let mass = distance * size(distance);
        if mass.is_infinite() && most > T::zero() {
            break;
        } else if mass > most && mass.is_finite() {
            (top, most, has_fallen) = (Some(distance), mass, false);
        }
        has_fallen |= mass < most * T::of(FALL);
        // What follows a fall to nothing is another thing, or the formula's breakdown.
        if mass < most * T::epsilon() {
            return top;
        }
    }
    let last = T::of(2f64.powi(BITS / 2));
    top.filter(|&top| has_fallen && top < last)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bulk_follows_the_unit_and_a_constant_or_a_wave_has_none() {
        for unit in [2f64.powi(-70), 1.0, 1024.0] {
            assert_eq!(bulk(&|d: f64| (-d / unit).exp(), 0.0), Some(unit));
            assert_eq!(bulk(&|d| 1.0 / (unit * unit + d * d), 0.0), Some(unit));
        }
        assert_eq!(
            [bulk(&|_| 1.0, 0.0), bulk(&|d: f64| d.cos().abs(), 0.0), bulk(&f64::exp, 0.0)],
            [None; 3]
        );
    }
}
