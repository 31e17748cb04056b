//! The discretised operator: λ∫k(x, t)u(t)dt at any x, for u given on a mesh.
//!
//! The panels follow the solution, so the kernel need not be smooth on them. A [`kernel_row`] is first taken at the mesh's nodes,
//! and [`sampling`] finds the panels on which those suffice. The integrator surveys only the others, with an eye on each [`offender`], and [`plan`] records
//! both. [`pieces`] lays Gauss rules on the plan, and [`rows`] or [`nonlinear`] takes the kernel there and lets a [`sink`] gather the weights
//! on the nodes. That one [`Operator`] serves every kind of equation.
//!
//! [`noise`] keeps a survey from chasing a formula's rounding, and [`diagonal`] mends a formula that cancels at t = x.
//! [`lines`] takes the kernel in other directions, for the scan that finds its [`features`]. [`pulses`] scans a line evenly.
//! [`meter`] counts all calls.
//!
//! On a large mesh, only a few rows of each [`far`] block are integrated. [`tiling`] makes a matrix of such blocks, and a
//! [`cover`] takes them at any point, through their [`skeleton`]s. Eigenvalues and determinants need a [`balanced`] matrix.
//!
//! - The *target* of a row is its x, and its *mass* is ∫|k|.
//! - A *stretch* is an interval on which a survey found the row smooth, and a *piece* is a part of a row that lies on
//!   one panel and gets one Gauss rule.
//! - A stretch is *delicate* if Gauss rules miss some of its integral. A *point mass* makes that up.

mod balanced;
mod cover;
pub(super) mod diagonal;
mod far;
mod features;
mod kernel_row;
mod lines;
mod meter;
mod noise;
mod nonlinear;
mod offender;
mod pieces;
mod plan;
pub(super) mod pulses;
mod rows;
mod sampling;
mod sink;
mod skeleton;
mod threads;
mod tiling;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::problem::Problem;
use crate::adaptive::Effort;
use crate::approx::{Element, Mesh};
use crate::real::{Order, Real, Scalar, epsilons};
pub(super) use balanced::{Balanced, Form};
pub(super) use cover::{Applied, Cover, Functions, Summary, Window, join};
pub(super) use far::{Audit, Request};
pub(super) use features::{KernelFeatures, Ridge, Spot};
pub(super) use kernel_row::restate;
pub(super) use lines::Line;
use meter::Meter;
pub(super) use noise::{noise_of, survey_through_noise};
pub(super) use offender::Offender;
use pieces::Layer;
pub(super) use plan::Plan;
pub(super) use rows::Taken;
pub(super) use threads::{for_each_row, for_each_row_of};
pub(super) use tiling::{Image, Layout, Rows, Tiled, WORDS_PER_UNKNOWN};

/// The evaluations that one row's survey may take: enough for some 2,000 periods.
const ROW_BUDGET: usize = 100_000;
/// The evaluations spent on a row that looks empty. Many rows of many kernels are.
const ROW_SEARCH: usize = 1024;
/// A survey gets this share of the error that its row may have, since that error must count in full.
const SURVEY_SHARE: f64 = 0.02;
/// A looser survey than this costs hardly less, and misses features.
const LOOSEST_SURVEY: f64 = 1e-6;
/// A survey to fewer roundings than this would only chase the kernel's own.
const SURVEY_ROUNDINGS: f64 = 24.0;
/// A row this much smaller than a typical one need not meet the tolerance relative to itself.
const NEGLIGIBLE_ROW: f64 = 1e-6;

/// A smooth kernel may be solved only once, on at least this many panels. With fewer rows than these 48, more narrow bumps
/// are missed than by two solves on 16 and 32.
pub(super) const FEWEST_PANELS: usize = 3;

/// What a function is beyond the mesh.
#[derive(Clone, Copy, PartialEq)]
enum Continuation {
    LastValue,
    Zero,
}

/// What the operators of one solve have in common.
struct Shared<T: 'static> {
    layer: Layer<T>,
    meter: Meter<T>,
    /// Whether a survey has met a singularity on the diagonal.
    is_singular: AtomicBool,
    /// Whether a row has had no integral beyond the mesh, so that its part there was left out.
    is_truncated: AtomicBool,
    /// Whether a survey has extrapolated a part of its integral.
    is_extrapolated: AtomicBool,
    /// Whether far blocks have stood in for rows.
    is_compressed: AtomicBool,
}

pub(super) struct Operator<'p, 'a, T: 'static, V> {
    pub problem: &'p Problem<'a, T, V>,
    shared: Arc<Shared<T>>,
    /// The tolerance of a row, relative to its mass.
    pub tolerance: T,
    /// The size of λKu for a typical u, or zero if unknown. Rows far smaller are integrated less closely.
    pub unit: T,
    continuation: Continuation,
    pub features: KernelFeatures<T>,
    pub audit: Audit,
    pub may_compress: bool,
}

impl<'p, 'a, T: Real, V: Scalar<T>> Operator<'p, 'a, T, V> {
    pub fn new(problem: &'p Problem<'a, T, V>) -> Self {
        let shared = Shared {
            layer: Layer::new(problem.factor),
            meter: Meter::new(problem.options.on_progress.is_some()),
            is_singular: false.into(),
            is_truncated: false.into(),
            is_extrapolated: false.into(),
            is_compressed: false.into(),
        };
        Self {
            problem,
            shared: Arc::new(shared),
            tolerance: survey_tolerance(T::zero()),
            unit: if problem.kernel.is_linear() { T::one() } else { T::zero() },
            continuation: Continuation::LastValue,
            features: KernelFeatures::plain(),
            may_compress: true,
            audit: Audit::Thorough,
        }
    }

    /// The operator on functions that vanish beyond the mesh.
    pub fn on_square_integrable(problem: &'p Problem<'a, T, V>) -> Self {
        Self { continuation: Continuation::Zero, unit: T::zero(), ..Self::new(problem) }
    }

    /// The operator of another `problem` with the same options, which shares this one's budget and findings.
    pub fn sibling<'q, 'b>(
        &self,
        problem: &'q Problem<'b, T, V>,
        features: KernelFeatures<T>,
        unit: T,
    ) -> Operator<'q, 'b, T, V> {
        Operator {
            problem,
            features,
            unit,
            shared: Arc::clone(&self.shared),
            tolerance: self.tolerance,
            continuation: self.continuation,
            audit: self.audit,
            may_compress: self.may_compress,
        }
    }

    /// The coarsest mesh that follows the features, with edges at the break points and at `more`.
    pub fn coarsest_mesh(&self, more: &[T]) -> Mesh<T> {
        let mut mesh = self
            .features
            .mesh(self.problem.range, self.problem.break_points.iter().chain(more).copied());
        mesh.goes_below_rounding = self.problem.factor.is_some();
        mesh
    }

    /// The `mesh`, with as many nodes as a first solve needs to meet narrow features. A kernel that is not smooth gets
    /// several solves anyway.
    pub fn with_enough_nodes(&self, mesh: Mesh<T>) -> Mesh<T> {
        if self.features.is_smooth && self.problem.factor.is_none() {
            mesh.no_wider_than(T::of(1.0 / FEWEST_PANELS as f64))
        } else {
            mesh
        }
    }

    /// Sets the rows' tolerance, for a solution whose rows must be right to `share` of their size.
    pub fn aim_at(&mut self, share: T) {
        self.tolerance = survey_tolerance(share);
    }

    pub fn element(&self) -> &'static Element<T> {
        self.shared.layer.element
    }

    /// Whether the kernel has shown a singularity on the diagonal that was not declared.
    pub fn has_met_singularity(&self) -> bool {
        self.shared.is_singular.load(Ordering::Relaxed)
    }

    pub fn has_extrapolated(&self) -> bool {
        self.shared.is_extrapolated.load(Ordering::Relaxed)
    }

    pub fn has_compressed(&self) -> bool {
        self.shared.is_compressed.load(Ordering::Relaxed)
    }

    pub fn set_compressed(&self, is_compressed: bool) {
        self.shared.is_compressed.store(is_compressed, Ordering::Relaxed);
    }

    pub fn has_truncated_rows(&self) -> bool {
        self.shared.is_truncated.load(Ordering::Relaxed)
    }

    /// An error in ∫k that no solution would notice.
    fn negligible(&self) -> T {
        self.tolerance * T::of(NEGLIGIBLE_ROW) * self.unit
            / self.problem.lambda.modulus().larger(T::min_positive_value().sqrt())
    }

    pub fn effort(&self) -> Effort<T> {
        Effort {
            negligible: self.negligible(),
            tolerance: self.tolerance,
            budget: self.ration(ROW_BUDGET),
            search: ROW_SEARCH,
            pinpoints: false,
        }
    }
}

fn survey_tolerance<T: Real>(share: T) -> T {
    (share * T::of(SURVEY_SHARE)).smaller(T::of(LOOSEST_SURVEY)).larger(epsilons(SURVEY_ROUNDINGS))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_survey_is_fifty_times_tighter_than_its_row_within_limits() {
        assert_eq!(
            [1e-2, 1e-10, 0.0].map(survey_tolerance),
            [1e-6, 1e-10 * 0.02, 24.0 * f64::EPSILON]
        );
    }
}
