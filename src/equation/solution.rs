//! The solution of an equation, to a tolerance.

use std::sync::Arc;

use ndarray::Array1;
use num_complex::Complex;

use super::operator::Operator;
use crate::adaptive::{Effort, survey_function};
use crate::approx::{Point, Polynomials};
use crate::error::{Error, Result, require_within};
use crate::input::Sequence;
use crate::real::{Order, Real, Scalar, epsilons};
use crate::side::Side;

/// A weighted integral is not cut at edges within this share of the range from a limit. Narrow
/// panels there would keep a singular weight from being extrapolated, and are not needed.
const CLEARANCE: f64 = 1e-3;
/// Its own error aims at this share of what the solution's contributes, and may reach all of that.
const OWN_SHARE: f64 = 0.1;
/// It aims at no fewer roundings than this, which evaluating u leaves anyway.
const FEWEST_ROUNDINGS: f64 = 32.0;
/// It aims at no larger a tolerance than this, above which features of the weight are missed.
const LOOSEST: f64 = 1e-6;
/// An error of this power of ε passes, since extrapolation at a singular point loses the rest.
const PASSING_POWER: f64 = 0.75;
/// Its budget is the integrator's default, and a few panels for each cut.
const EVALUATIONS: usize = 1_000_000;
const EVALUATIONS_PER_CUT: usize = 100;
/// The evaluations spent on a weight that looks empty: enough to find a window of 10⁻⁴.
const SEARCH: usize = 1 << 16;

/// Points and values, in order, on a panel too narrow to be refined. Chords join them.
pub(super) type Patch<T, V> = Vec<(T, V)>;

/// A function on the equation's range, with an estimate of its largest error.
///
/// It is a piecewise polynomial, and keeps neither the kernel nor the right-hand side. Within a few
/// roundings of a jump, it gives the value of either side.
#[derive(Clone)]
pub struct Solution<T = f64, V = T> {
    // Behind an `Arc`, the code that drops these is compiled here and not in the caller's crate.
    u: Arc<Polynomials<T, V>>,
    patches: Arc<Vec<Patch<T, V>>>,
    error: T,
    condition: T,
    evaluations: usize,
    is_compressed: bool,
    derivative: Option<Arc<Self>>,
}

impl<T: Real, V: Scalar<T>> Solution<T, V> {
    /// The result of an `operator`'s work.
    pub(super) fn new<W: Scalar<T>>(
        u: Polynomials<T, V>,
        error: T,
        condition: T,
        operator: &Operator<'_, '_, T, W>,
    ) -> Self {
        let (evaluations, is_compressed) = (operator.evaluations(), operator.has_compressed());
        Self {
            u: Arc::new(u),
            patches: Arc::default(),
            error,
            condition,
            evaluations,
            is_compressed,
            derivative: None,
        }
    }

    pub(super) fn with_derivative(self, derivative: Option<Self>) -> Self {
        Self { derivative: derivative.map(Arc::new), ..self }
    }

    /// The function of −x, for one without patches or a derivative.
    pub(super) fn mirrored(self) -> Self {
        Self { u: Arc::new(self.u.mirrored()), ..self }
    }

    /// u′, if the equation has a derivative of u. The tolerance is for u, and u′ has its own [error](Self::error).
    pub fn derivative(&self) -> Option<&Self> {
        self.derivative.as_deref()
    }

    pub(super) fn with_patches(self, patches: Vec<Patch<T, V>>) -> Self {
        Self { patches: Arc::new(patches), ..self }
    }

    /// u(`x`), or NaN outside the range.
    pub fn eval(&self, x: T) -> V {
        self.try_eval(x).unwrap_or(V::one() * T::nan())
    }

    /// u(`x`). At an infinite limit it is the value that u tends to.
    ///
    /// # Errors
    /// `x` must lie in the [range](Self::range).
    #[inline(never)]
    pub fn try_eval(&self, x: T) -> Result<V> {
        require_within(x, self.range())?;
        let patch = self
            .patches
            .iter()
            .find(|patch| patch.len() > 1 && patch[0].0 <= x && x <= patch[patch.len() - 1].0);
        Ok(match patch {
            Some(patch) => {
                let next = patch.partition_point(|entry| entry.0 < x).max(1);
                chord(patch[next - 1], patch[next], x)
            }
            None => self.u.at(Point::new(x)),
        })
    }

    /// The values at many points.
    ///
    /// # Errors
    /// Every point must lie in the range.
    pub fn eval_many(&self, points: impl Sequence<T>) -> Result<Array1<V>> {
        points.to_values().iter().map(|&x| self.try_eval(x)).collect()
    }

    /// The equation's range, or as much of it as a failed Volterra solve had covered.
    pub fn range(&self) -> (T, T) {
        let mesh = &self.u.mesh;
        (mesh.range.0, if mesh.is_open(Side::High) { mesh.range.1 } else { mesh.end(Side::High).x })
    }

    /// An estimate of the largest absolute error, meant to err on the large side.
    pub fn error(&self) -> T {
        self.error
    }

    /// An estimate of the factor by which relative errors in the kernel or the right-hand side can
    /// grow in the solution.
    pub fn condition(&self) -> T {
        self.condition
    }

    /// The number of unknowns in the last solve.
    pub fn unknowns(&self) -> usize {
        self.u.values.len()
    }

    /// The calls to the kernel, over all solves.
    pub fn evaluations(&self) -> usize {
        self.evaluations
    }

    /// Whether far parts of the kernel were compressed, and so checked at samples and not in every row.
    /// What that loses is part of the [`error`](Self::error).
    pub fn is_compressed(&self) -> bool {
        self.is_compressed
    }

    /// Whether u is zero throughout. A nonlinear equation with no right-hand side often has this trivial
    /// solution, which the default guess finds at once. Others take a [`guess`](crate::Nonlinear::guess).
    pub fn is_trivial(&self) -> bool {
        self.largest().is_zero()
    }

    pub(super) fn polynomials(&self) -> &Arc<Polynomials<T, V>> {
        &self.u
    }

    pub(super) fn largest(&self) -> T {
        self.u.largest()
    }

    /// ∫u over the range.
    ///
    /// # Errors
    /// [`Error::Divergent`] if the range is infinite and u does not decay fast enough.
    #[inline(never)]
    pub fn integral(&self) -> Result<V> {
        let mesh = &self.u.mesh;
        if let Some(side) = mesh.open_sides().find(|&side| !self.vanishes_toward(side)) {
            return Err(Error::Divergent { x: mesh.limit(side).as_f64() });
        }
        let parts = (0..mesh.panels()).map(|panel| self.u.integral_on(panel));
        crate::input::finite_sum(crate::sum::sum(parts), "", &[])
    }

    /// Whether nothing that matters to an integral lies beyond the mesh on this side.
    fn vanishes_toward(&self, side: Side) -> bool {
        let mesh = &self.u.mesh;
        let rest = self.u.at_end(side).modulus() * mesh.width(mesh.outer_panel(side));
        self.u.is_integrable_toward(side) || rest <= self.error * mesh.extent
    }

    /// ∫u·w over the range, for a `weight` w that may be singular or have jumps. Its own error is
    /// well below what the solution's error contributes.
    ///
    /// # Errors
    /// As for [`integrate`](crate::integrate).
    pub fn weighted_integral(&self, mut weight: impl FnMut(T) -> V) -> Result<V> {
        self.integrate_against(&mut weight)
    }

    #[inline(never)]
    fn integrate_against(&self, weight: &mut dyn FnMut(T) -> V) -> Result<V> {
        let cuts = self.cuts();
        let tolerance = (self.error / self.largest() * T::of(OWN_SHARE))
            .larger(epsilons(FEWEST_ROUNDINGS))
            .smaller(T::of(LOOSEST));
        let tolerance = if tolerance.is_nan() { T::epsilon().sqrt() } else { tolerance };
        let effort = Effort {
            negligible: T::zero(),
            tolerance,
            budget: EVALUATIONS + EVALUATIONS_PER_CUT * cuts.len(),
            search: SEARCH,
            pinpoints: false,
        };
        let found = survey_function(&mut |x| self.eval(x) * weight(x), &cuts, effort)?;
        found.fault.map_or(Ok(()), Err)?;
        let allowed = tolerance.larger(T::epsilon().powf(T::of(PASSING_POWER)))
            * T::of(1.0 / OWN_SHARE)
            * found.mass;
        if found.error > allowed {
            let (error, tolerance) = (found.error.as_f64(), allowed.as_f64());
            return Err(Error::ToleranceUnreachable { error, tolerance, x: None });
        }
        Ok(found.total)
    }

    /// The edges of the mesh, and each infinite limit toward which u does not vanish.
    fn cuts(&self) -> Vec<T> {
        let (mesh, (a, b)) = (&self.u.mesh, self.range());
        let outer = |side: Side| {
            (mesh.is_open(side) && !self.vanishes_toward(side)).then(|| mesh.limit(side))
        };
        let is_clear = |x: T, limit: T| (x - limit).abs() > mesh.extent * T::of(CLEARANCE);
        let edges = mesh
            .edges
            .iter()
            .map(|edge| edge.x)
            .filter(|&x| x == a || x == b || (is_clear(x, a) && is_clear(x, b)));
        let mut cuts: Vec<T> =
            outer(Side::Low).into_iter().chain(edges).chain(outer(Side::High)).collect();
        cuts.dedup();
        cuts
    }
}

impl<T: Real> Solution<T, Complex<T>> {
    /// The real part. The eigenfunctions of a real symmetric kernel have no other.
    pub fn re(&self) -> Solution<T, T> {
        let patches = self
            .patches
            .iter()
            .map(|patch| patch.iter().map(|&(x, z)| (x, z.re)).collect())
            .collect();
        let Self { error, condition, evaluations, is_compressed, .. } = *self;
        Solution {
            u: Arc::new(self.u.map(|z| z.re)),
            patches: Arc::new(patches),
            error,
            condition,
            evaluations,
            is_compressed,
            derivative: self.derivative().map(|derivative| Arc::new(derivative.re())),
        }
    }
}

impl<T: std::fmt::Debug, V> std::fmt::Debug for Solution<T, V> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Solution");
        fields
            .field("unknowns", &self.u.values.len())
            .field("error", &self.error)
            .field("condition", &self.condition)
            .finish_non_exhaustive()
    }
}

pub(super) fn chord<T: Real, V: Scalar<T>>(left: (T, V), right: (T, V), x: T) -> V {
    let share = (x - left.0) / (right.0 - left.0);
    left.1 * (T::one() - share) + right.1 * share
}
