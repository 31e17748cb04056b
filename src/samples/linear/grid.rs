//! The sites of a table, with weights built once.

use std::borrow::Cow;

use ndarray::{Array, Array1, ArrayBase, Axis, Data, RemoveAxis, Zip};

use super::PiecewiseSpline;
use super::fit::Shortfall;
use super::layout::{Argument, Layout, Piece};
use crate::error::{Error, Result, require, require_at_least, require_length};
use crate::input::{Sequence, finite_sum, require_finite};
use crate::memory::require_memory;
use crate::real::{Order, Real, Scalar};
use crate::rule::Rule;
use crate::samples::sites::{Direction, ordered_range};
use crate::spline::{Basis, Partition, even_step};
use crate::sum::Accumulator;

/// Numbers for each site that an uneven grid's functionals, knots and weights take.
const WORDS_PER_SITE: usize = 22;
/// The full exactness of the rule on any sites, and of the paper's on cell centres.
const FULL_EXACTNESS: usize = 5;
const CENTERED_EXACTNESS: usize = 2;
/// Further than this many widths from the origin, sites that are even to their own rounding are not
/// even to the result's.
const FARTHEST_EVEN: f64 = 4.0;

/// The sites of measured data, with a quadrature rule for them that is a Riemann sum.
///
/// The rule is always exact for straight lines, and has order 6 or more where the grid allows.
/// Monotone data gives a value between its lower and its upper sum. Build it once, and apply it to
/// any number of real or complex columns. On a sparse table, [`Interpolant`](crate::Interpolant) does
/// far better.
///
/// ```
/// use quasiquad::Samples;
///
/// let x = [0.0, 0.1, 0.25, 0.3, 0.45, 0.6, 0.7, 0.75, 0.9, 1.0];
/// let area = Samples::new(x)?.integrate_with_error(x.map(f64::exp))?;
/// assert!((area.value - 1f64.exp_m1()).abs() <= area.error && area.error < 1e-6);
/// # Ok::<(), quasiquad::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Samples<T = f64> {
    layout: Layout<T>,
    direction: Direction,
    lowered: Vec<LoweredOrder<T>>,
}

/// A stretch on which the sites are too uneven, or too few, for the full order.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoweredOrder<T = f64> {
    /// The lower end of the stretch.
    pub from: T,
    /// The upper end of the stretch.
    pub to: T,
    /// The lowest order on it: one more than the degree to which the rule is exact.
    pub order: usize,
}

/// The integral of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TableIntegral<T = f64, V = T> {
    /// The integral.
    pub value: V,
    /// An estimate of its error. It cannot see what happens between the samples unless that shows
    /// in them.
    pub error: T,
    /// Where the order was lowered; see [`Samples::lowered`].
    pub lowered: Vec<LoweredOrder<T>>,
}

impl<T: Real> Samples<T> {
    /// The grid with these sites, rising or falling. Falling sites give the signed integral from
    /// the first to the last. A repeated site is a jump: each side is integrated by itself.
    ///
    /// # Errors
    /// The sites must be at least two, finite, sorted, and not all equal.
    pub fn new(sites: impl Sequence<T>) -> Result<Self> {
        let sites = sites.to_values();
        let direction = Direction::of(&sites)?;
        let sites = direction.turned(sites.into_owned());
        let (a, b) = (sites[0], sites[sites.len() - 1]);
        let layout = match even_step(&sites) {
            Some(step) if a.abs().larger(b.abs()) <= T::of(FARTHEST_EVEN) * (b - a) => {
                Layout::even((a, b), step, sites.len())?
            }
            _ => {
                require_memory::<T>("the weights", sites.len(), WORDS_PER_SITE)?;
                Layout::given(sites)?
            }
        };
        Ok(Self::from_layout(layout, direction, FULL_EXACTNESS))
    }

    /// The grid of `count` sites `start + i·spacing`. It takes no time or memory to build.
    ///
    /// # Errors
    /// There must be at least two sites, and they must span a finite range that is not empty.
    pub fn even(start: T, spacing: T, count: usize) -> Result<Self> {
        require_at_least("sites", 2, count)?;
        require(
            spacing.is_finite() && !spacing.is_zero(),
            "the spacing",
            spacing,
            "finite and not zero",
        )?;
        require_memory::<T>("a column of the table", count, 1)?;
        let direction = if spacing < T::zero() { Direction::Falling } else { Direction::Rising };
        let range = ordered_range(start, start + spacing * T::from_count(count - 1))?;
        Ok(Self::from_layout(Layout::even(range, spacing.abs(), count)?, direction, FULL_EXACTNESS))
    }

    /// The grid for data at the centres of the `cells` and at the two ends of their range: n + 2
    /// values. It uses the [quadratic spline rule](Rule::quasi_interpolant), of order 4.
    ///
    /// # Errors
    /// The type must be able to tell the centres from the ends.
    pub fn cell_centered(cells: &Partition<T>) -> Result<Self> {
        ordered_range(cells.range().0, cells.range().1)?;
        let basis = Basis::of_degree(cells, 2);
        let sites = basis.greville_sites().to_vec();
        if sites.windows(2).any(|x| x[1] <= x[0]) {
            return Err(Error::Unrepresentable { what: "the centres of cells this narrow" });
        }
        Ok(Self::from_layout(
            Layout::cell_centered(basis, sites),
            Direction::Rising,
            CENTERED_EXACTNESS,
        ))
    }

    fn from_layout(layout: Layout<T>, direction: Direction, full_exactness: usize) -> Self {
        let mut lowered: Vec<LoweredOrder<T>> = Vec::new();
        for Shortfall { from, to, exact_to } in layout.shortfalls(full_exactness) {
            match lowered.last_mut() {
                Some(last) if from <= last.to => {
                    (last.to, last.order) = (to, last.order.min(exact_to + 1))
                }
                _ => lowered.push(LoweredOrder { from, to, order: exact_to + 1 }),
            }
        }
        Self { layout, direction, lowered }
    }

    /// The sites, in the order given.
    pub fn sites(&self) -> Array1<T> {
        self.in_given_order(self.layout.sites().into_owned())
    }

    /// The weights, in the order of the sites. None is negative; for falling sites, the integral is
    /// minus their sum with the values.
    pub fn weights(&self) -> Array1<T> {
        self.in_given_order(self.rising_weights())
    }

    /// The stretches on which the order is below 6 (below 3 for cell-centred data), by increasing x.
    pub fn lowered(&self) -> &[LoweredOrder<T>] {
        &self.lowered
    }

    /// The same rule on the sites in rising order, for functions and for integral equations.
    pub fn rule(&self) -> Rule<T> {
        Rule::from_parts(
            self.layout.sites().into_owned(),
            self.rising_weights(),
            Some(self.layout.range()),
            self.layout.lattice(),
        )
    }

    /// The integral of the `values`, from the first site to the last.
    ///
    /// # Errors
    /// There must be one finite value for each site.
    pub fn integrate<V: Scalar<T>>(&self, values: impl Sequence<V>) -> Result<V> {
        let values = values.to_values();
        require_length("values", self.layout.count(), values.len())?;
        finite_sum(
            self.direction.signed(self.layout.sum(&values, self.direction)),
            "values",
            &values,
        )
    }

    /// The integral with an estimate of its error, which costs much more than the integral.
    ///
    /// # Errors
    /// As for [`integrate`](Self::integrate).
    pub fn integrate_with_error<V: Scalar<T>>(
        &self,
        values: impl Sequence<V>,
    ) -> Result<TableIntegral<T, V>> {
        let values = values.to_values();
        let value = self.integrate(&*values)?;
        let error =
            self.layout.error(&self.in_rising_order(&values)?, self.direction.signed(value));
        Ok(TableIntegral {
            value,
            error: finite_sum(error, "values", &[])?,
            lowered: self.lowered.clone(),
        })
    }

    /// The integrals along one `axis` of an array.
    ///
    /// # Errors
    /// The axis must exist and have one entry for each site. For a value that is not finite, the
    /// error's index counts along that axis.
    pub fn integrate_axis<V: Scalar<T>, D: RemoveAxis>(
        &self,
        values: &ArrayBase<impl Data<Elem = V>, D>,
        axis: Axis,
    ) -> Result<Array<V, D::Smaller>> {
        require(
            axis.0 < values.ndim(),
            "the axis",
            axis.0 as f64,
            "less than the number of dimensions",
        )?;
        require_length("values along the axis", self.layout.count(), values.len_of(axis))?;
        let totals = if values.stride_of(axis) == 1 {
            Zip::from(values.lanes(axis))
                .map_collect(|lane| self.layout.sum(&lane.to_values(), self.direction))
        } else {
            let mut totals =
                Array::from_elem(values.raw_dim().remove_axis(axis), Accumulator::new());
            for (slice, weight) in values.axis_iter(axis).zip(self.weights()) {
                totals.zip_mut_with(&slice, |total, &value| total.add(value * weight));
            }
            totals.map(Accumulator::total)
        };
        for (&total, lane) in
            totals.iter().zip(values.lanes(axis)).filter(|(total, _)| !total.finite())
        {
            finite_sum(total, "values along the axis", &lane.to_values())?;
        }
        Ok(totals.mapv_into(|total| self.direction.signed(total)))
    }

    /// The standard deviation of the integral, if the values have independent errors with these
    /// standard `deviations`.
    ///
    /// # Errors
    /// There must be one finite, non-negative deviation for each site.
    pub fn uncertainty(&self, deviations: impl Sequence<T>) -> Result<T> {
        let deviations = deviations.to_values();
        require_length("deviations", self.layout.count(), deviations.len())?;
        require_finite("deviations", &deviations)?;
        deviations.iter().try_for_each(|&d| {
            require(d >= T::zero(), "a standard deviation", d, "zero or more")
        })?;
        let parts: Vec<T> =
            deviations.iter().zip(self.weights()).map(|(&d, weight)| d * weight).collect();
        finite_sum(crate::sum::length(&parts), "deviations", &[])
    }

    /// The integral from the first site to each site. The last is [`integrate`](Self::integrate)'s.
    ///
    /// # Errors
    /// As for `integrate`.
    pub fn cumulative<V: Scalar<T>>(&self, values: impl Sequence<V>) -> Result<Array1<V>> {
        let values = values.to_values();
        let total = self.integrate(&*values)?;
        let (mut sums, mut before) = (Vec::with_capacity(values.len()), Accumulator::new());
        for piece in self.layout.pieces(&self.in_rising_order(&values)?, Argument::Steps)? {
            sums.resize(piece.samples.start, before.total());
            let partial = piece.spline.antiderivative().eval_many(&*piece.sites)?;
            sums.extend(partial.iter().map(|&sum| before.total() + sum * piece.unit));
            before.add(partial[partial.len() - 1] * piece.unit);
        }
        sums.resize(values.len(), before.total());
        let mut sums = self.in_given_order(sums);
        let first = sums[0];
        sums.mapv_inplace(|sum| sum - first);
        sums[values.len() - 1] = total;
        require_finite("", &sums.to_values())
            .map_err(|_| Error::Unrepresentable { what: "the running integral" })?;
        Ok(sums)
    }

    /// The derivative at each site. At a jump, each of the two samples gets that of its own side.
    ///
    /// # Errors
    /// As for [`integrate`](Self::integrate), and every sample needs a neighbour at another site.
    pub fn derivative<V: Scalar<T>>(&self, values: impl Sequence<V>) -> Result<Array1<V>> {
        let values = values.to_values();
        let (mut slopes, mut reached) = (Vec::<V>::with_capacity(values.len()), 0);
        let mut before = T::zero();
        for piece in self.layout.pieces(&self.in_rising_order(&values)?, Argument::Steps)? {
            let (mut own, x) = (slopes_on(&piece)?, &piece.sites);
            if let Some(below) = slopes.pop_if(|_| piece.samples.start < reached) {
                own[0] = at_corner(&[before, x[0], x[1]], below, own[0]);
            }
            slopes.extend(own);
            (reached, before) = (piece.samples.end, x[x.len() - 2]);
        }
        require_at_least("samples with a neighbour at another site", values.len(), slopes.len())?;
        require_finite("", &slopes)
            .map_err(|_| Error::Unrepresentable { what: "the derivative" })?;
        Ok(self.in_given_order(slopes))
    }

    /// The spline whose integral the rule gives: for values, derivatives and integrals between any
    /// two points. It passes near the samples, not exactly through them.
    ///
    /// # Errors
    /// As for [`integrate`](Self::integrate).
    pub fn spline<V: Scalar<T>>(&self, values: impl Sequence<V>) -> Result<PiecewiseSpline<T, V>> {
        let pieces =
            self.layout.pieces(&self.in_rising_order(&values.to_values())?, Argument::X)?;
        let mut stretches: Vec<Vec<_>> = Vec::new();
        let mut reached = 0;
        for piece in pieces {
            match stretches.last_mut() {
                Some(stretch) if piece.samples.start < reached => stretch.push(piece.spline),
                _ => stretches.push(vec![piece.spline]),
            }
            reached = piece.samples.end;
        }
        Ok(PiecewiseSpline::new(stretches, self.layout.range()))
    }

    fn rising_weights(&self) -> Vec<T> {
        (0..self.layout.count()).map(|i| self.layout.weight(i)).collect()
    }

    fn in_rising_order<'v, V: Scalar<T>>(&self, values: &'v [V]) -> Result<Cow<'v, [V]>> {
        require_length("values", self.layout.count(), values.len())?;
        require_finite("values", values)?;
        Ok(if self.direction == Direction::Falling {
            values.iter().rev().copied().collect()
        } else {
            Cow::Borrowed(values)
        })
    }

    fn in_given_order<V>(&self, rising: Vec<V>) -> Array1<V> {
        self.direction.turned(rising).into()
    }
}

/// The slope of one piece at each of its sites. At a corner it is that of the parabola through the
/// three samples there.
fn slopes_on<T: Real, V: Scalar<T>>(piece: &Piece<'_, T, V>) -> Result<Vec<V>> {
    let derivative = piece.spline.derivative();
    let mut slopes: Vec<V> =
        derivative.eval_many(&*piece.sites)?.iter().map(|&slope| slope / piece.unit).collect();
    if derivative.basis().degree() == 0 {
        for (i, x) in piece.sites.windows(3).enumerate().rev() {
            slopes[i + 1] = at_corner(x, slopes[i], slopes[i + 1]);
        }
    }
    Ok(slopes)
}

/// The slope at the middle one of three `sites`, from those `below` and `above` it.
fn at_corner<T: Real, V: Scalar<T>>(sites: &[T], below: V, above: V) -> V {
    below + (above - below) * ((sites[1] - sites[0]) / (sites[2] - sites[0]))
}
