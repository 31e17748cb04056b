//! Looking in all variables at once for what no sample has shown: when all were zero, or all equal.

use std::f64::consts::PI;

use smallvec::{SmallVec, smallvec};

use super::level::Nest;
use super::section::Section;
use crate::adaptive::control::{Guesses, Lead, has_mass};
use crate::adaptive::locate::{Guess, Kind, is_firm};
use crate::adaptive::sampling::{NODES, distance};
use crate::error::Error;
use crate::real::{Order, Real};
use crate::side::Sides;

/// The most points in a search for mass. In the plane they find a Gaussian of unit width up to about 2,000 from the origin.
const MASS_POINTS: usize = 1 << 20;
/// A constant integrand is scanned at this many times the points of the first rule.
const SCAN_TIMES: usize = 4;
/// Half of the points at any scale lie within this many binary orders of the range's own.
const SPREAD_BITS: f64 = 14.0;
/// Points at ordinary scales reach this many binary orders along an infinite range.
const ORDINARY_BITS: f64 = 12.0;
/// A search that has found this many points has found all that it needs.
const MOST_FINDS: usize = 8;
/// After its first find, a search goes on to this many times as many points, for others of a like size.
const PERSISTENCE: usize = 4;
/// An integrand that differs from its first value at most of this many points is not constant after all.
const FIRST_POINTS: usize = 8;
/// The fractions of the multiples of their roots are evenly spread, and independent of each other.
const PRIMES: [f64; 12] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0, 23.0, 29.0, 31.0, 37.0];

type Point<T> = SmallVec<[T; 4]>;

/// The scales at which a point is drawn.
#[derive(Clone, Copy)]
enum Spread {
    /// Evenly over a finite range, and at one ordinary scale over the infinite ones.
    Even,
    /// At one scale of any size, from a corner or from the origin.
    Common,
    /// At a scale of its own in each variable.
    Free,
}

const SPREADS: [Spread; 4] = [Spread::Even, Spread::Common, Spread::Even, Spread::Free];

impl<T: Real> Nest<'_, T> {
    /// What to start over from, if the `whole` has shown nothing and a search finds something, and the
    /// evaluations of that. Half of the `budget` is left for the integral.
    pub fn seek(&self, whole: &Section<T>, budget: usize) -> (Option<Lead<T>>, usize) {
        let has_ended = matches!(
            whole.cause(),
            None | Some(Error::ToleranceUnreachable { .. } | Error::Overflow { .. })
        );
        let is_empty = !has_mass(whole.mass);
        if !(has_ended
            && whole.evaluations > 0
            && whole.is_finite()
            && (is_empty || whole.outline.is_flat))
        {
            return (None, 0);
        }
        let mut most = (budget / 2).min(if is_empty {
            MASS_POINTS
        } else {
            SCAN_TIMES * NODES.saturating_pow(self.variables.count() as u32).min(MASS_POINTS)
        });
        let mut value: Point<T> = smallvec![T::zero(); self.width];
        let mut level = is_empty.then(|| value.clone());
        let (mut finds, mut faint, mut evaluations) = (Vec::new(), Vec::new(), 0);
        for index in 0.. {
            if index >= most || finds.len() == MOST_FINDS {
                break;
            }
            let spread = if is_empty { SPREADS[index % SPREADS.len()] } else { Spread::Even };
            let Some(point) = self.draw(index, spread) else { continue };
            let (outer, last) = point.split_at(point.len() - 1);
            evaluations += 1;
            if (self.integrand)(outer, last, &mut value).is_err() {
                break;
            }
            let difference = distance(&value, level.get_or_insert_with(|| value.clone()));
            if difference.is_finite() && is_firm(difference) {
                most = most.min(PERSISTENCE * (index + FIRST_POINTS));
                finds.push(point);
            } else if difference.is_finite() && difference > T::zero() && faint.len() < MOST_FINDS {
                faint.push(point);
            }
            if !is_empty && evaluations == FIRST_POINTS && 2 * finds.len() > FIRST_POINTS {
                return (None, evaluations);
            }
        }
        let finds = if finds.is_empty() { faint } else { finds };
        let guesses: Guesses<T> = finds.iter().flat_map(|point| seeds(point)).collect();
        ((!guesses.is_empty()).then_some(Lead { guesses, ..Lead::none() }), evaluations)
    }

    /// The point of this `index`, unless some range is empty there.
    fn draw(&self, index: usize, spread: Spread) -> Option<Point<T>> {
        let mut streams = (0..).map(|k| {
            let root = PRIMES[k % PRIMES.len()].powf(1.0 / (2 + k / PRIMES.len()) as f64);
            ((index + 1) as f64 * root).fract()
        });
        let mut share = || streams.next().unwrap_or_default();
        let any_scale = |share: f64| SPREAD_BITS * (PI * (share - 0.5)).tan();
        let (common, mut point) = (share(), Point::new());
        while point.len() < self.variables.count() {
            let (a, b) = self.variables.limits(&point);
            let range = Sides::new(a.smaller(b), a.larger(b));
            let bits = match spread {
                Spread::Even if (b - a).is_finite() => 0.0,
                Spread::Even => ORDINARY_BITS * common.sqrt(),
                Spread::Common => any_scale(common),
                Spread::Free => any_scale(share()),
            };
            let x = place(range, bits, [share(), share()]);
            if !(range.low < x && x < range.high) {
                return None;
            }
            point.push(x);
        }
        Some(point)
    }
}

/// A point within so many `bits` of the range's own scale from one of its limits or from 0. The `shares` choose which, and where.
fn place<T: Real>(Sides { low, high }: Sides<T>, bits: f64, shares: [f64; 2]) -> T {
    let zero = (low < T::zero() && T::zero() < high).then_some(T::zero());
    let anchors: SmallVec<[T; 3]> =
        [low, high].into_iter().filter(|end| end.is_finite()).chain(zero).collect();
    let Some(&anchor) = anchors.get((shares[0] * anchors.len() as f64) as usize) else {
        return T::nan();
    };
    let radius = if (high - low).is_finite() {
        (high - low) * T::of(-bits.abs()).exp2()
    } else {
        anchor.abs().larger(T::one()) * T::of(bits).exp2()
    };
    let (from, to) = (low.larger(anchor - radius), high.smaller(anchor + radius));
    from * T::of(1.0 - shares[1]) + to * T::of(shares[1])
}

/// The guesses that make each level cut at a `point`, and take a section there.
fn seeds<T: Real>(point: &[T]) -> impl Iterator<Item = Guess<T>> {
    point.iter().enumerate().flat_map(|(depth, &x)| {
        let kinds =
            if depth + 1 < point.len() { &[Kind::Peak, Kind::Guide][..] } else { &[Kind::Peak] };
        kinds.iter().map(move |&kind| Guess::seed(x, kind, depth))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_lies_at_its_scale_from_a_limit_or_from_zero() {
        let (finite, half) = (Sides::new(-1.0, 3.0), Sides::new(8.0, f64::INFINITY));
        assert_eq!(
            [0.1, 0.5, 0.9].map(|pick| place(finite, -4.0, [pick, 0.75])),
            [-0.8125, 2.9375, 0.125]
        );
        assert_eq!(place(half, 3.0, [0.5, 0.5]), 40.0);
    }
}
