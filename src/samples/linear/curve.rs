//! The function that a table stands for.

use std::sync::OnceLock;

use crate::error::{Result, require_within};
use crate::real::{Order, Real, Scalar, ulp};
use crate::spline::{Basis, Partition, Spline};
use crate::sum::Accumulator;

/// Splines end to end: one for each stretch of a table between two jumps. Made by
/// [`Samples::spline`](crate::Samples::spline).
#[derive(Clone, Debug)]
pub struct PiecewiseSpline<T = f64, V = T> {
    /// One for each run. They meet at corners or at jumps.
    runs: Vec<Spline<T, V>>,
    /// For each stretch between two jumps, its number of runs.
    stretches: Vec<usize>,
    range: (T, T),
    /// Each stretch as one spline, once that has been asked for.
    joined: OnceLock<Vec<Spline<T, V>>>,
}

impl<T: PartialEq, V: PartialEq> PartialEq for PiecewiseSpline<T, V> {
    fn eq(&self, other: &Self) -> bool {
        self.runs == other.runs && self.stretches == other.stretches
    }
}

impl<T: Real, V: Scalar<T>> PiecewiseSpline<T, V> {
    /// There is at least one run, and together they cover `range`.
    pub(super) fn new(stretches: Vec<Vec<Spline<T, V>>>, range: (T, T)) -> Self {
        let lengths = stretches.iter().map(Vec::len).collect();
        Self {
            runs: stretches.into_iter().flatten().collect(),
            stretches: lengths,
            range,
            joined: OnceLock::new(),
        }
    }

    /// The splines, by increasing x. A table without repeated sites has one.
    ///
    /// Where a straight line bridges a gap, the curve has a corner, which stands here as knots a few
    /// roundings apart. If the sites themselves leave no room for those, a new spline starts there.
    pub fn pieces(&self) -> &[Spline<T, V>] {
        if self.runs.len() == self.stretches.len() {
            return &self.runs;
        }
        self.joined.get_or_init(|| {
            let mut rest = &self.runs[..];
            let stretches = self.stretches.iter().filter_map(|&length| rest.split_off(..length));
            stretches
                .flat_map(|runs| joined(runs).map_or_else(|| runs.to_vec(), |spline| vec![spline]))
                .collect()
        })
    }

    /// The value at `x`, or NaN outside the range. At a jump it is the value on the right.
    pub fn eval(&self, x: T) -> V {
        self.try_eval(x).unwrap_or(V::one() * T::nan())
    }

    /// The value at `x`.
    ///
    /// # Errors
    /// `x` must lie in the range.
    pub fn try_eval(&self, x: T) -> Result<V> {
        require_within(x, self.range)?;
        self.runs[self.locate(x)].try_eval(x)
    }

    fn locate(&self, x: T) -> usize {
        self.runs[1..].partition_point(|piece| piece.basis().partition().range().0 <= x)
    }

    /// The derivative of each piece.
    #[must_use]
    pub fn derivative(&self) -> Self {
        Self {
            runs: self.runs.iter().map(Spline::derivative).collect(),
            stretches: self.stretches.clone(),
            range: self.range,
            joined: OnceLock::new(),
        }
    }

    /// The integral from `a` to `b`, which changes sign if `b < a`.
    ///
    /// # Errors
    /// Both limits must lie in the range.
    pub fn integral_between(&self, a: T, b: T) -> Result<V> {
        require_within(a, self.range)?;
        require_within(b, self.range)?;
        let mut total = Accumulator::new();
        for piece in &self.runs[self.locate(a.smaller(b))..=self.locate(a.larger(b))] {
            let (start, end) = piece.basis().partition().range();
            total.add(
                piece
                    .integral_between(a.larger(start).smaller(end), b.larger(start).smaller(end))?,
            );
        }
        Ok(total.total())
    }
}

/// One spline for `runs` that meet end to end. A knot that stands once more than the degree lets a
/// spline start afresh, and knots a rounding apart do nearly the same.
fn joined<T: Real, V: Scalar<T>>(runs: &[Spline<T, V>]) -> Option<Spline<T, V>> {
    let degree = runs.iter().map(|run| run.basis().degree()).max()?;
    let (mut knots, mut coefficients) = (vec![runs[0].basis().partition().range().0], Vec::new());
    let mut append = |own_knots: &[T], own: Vec<V>| {
        if !coefficients.is_empty() {
            let step = ulp(own_knots[0].abs().larger(own_knots[1] - own_knots[0]));
            knots.extend((1..=degree).map(|k| own_knots[0] + step * T::from_count(k)));
        }
        knots.extend(&own_knots[1..]);
        coefficients.extend(own);
    };
    for run in runs {
        let (own_knots, own_degree, own) =
            (run.basis().partition().points(), run.basis().degree(), run.coefficients().to_vec());
        if own_degree == degree {
            append(own_knots, own);
            continue;
        }
        // A run of lower degree is straight lines or one polynomial, so these are Bézier's coefficients.
        for (cell, bezier) in own_knots.windows(2).zip(own.windows(own_degree + 1)) {
            append(cell, (own_degree..degree).fold(bezier.to_vec(), |bezier, _| raised(&bezier)));
        }
    }
    Spline::new(&Basis::of_degree(&Partition::new(knots).ok()?, degree), coefficients).ok()
}

/// The Bézier coefficients of the same polynomial, as one of the next degree.
fn raised<T: Real, V: Scalar<T>>(bezier: &[V]) -> Vec<V> {
    let count = bezier.len();
    let entry = |k: usize| {
        let (below, own) = (bezier[k.saturating_sub(1)], bezier[k.min(count - 1)]);
        own + (below - own) * (T::from_count(k) / T::from_count(count))
    };
    (0..=count).map(entry).collect()
}
