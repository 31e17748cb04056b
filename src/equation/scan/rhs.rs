//! The mesh to start from, with edges at the features of the right-hand side.

use crate::equation::operator::pulses::unseen_edges;

use super::kernel::cuts_of;
use crate::adaptive::{Effort, Survey, survey_function};
use crate::approx::{Mesh, OpenEnds, Point, Polynomials, SPACINGS_PAST_A_JUMP};
use crate::equation::compress::noisiest;
use crate::equation::operator::{Operator, WORDS_PER_UNKNOWN, noise_of};
use crate::error::{Error, Result};
use crate::real::{GOLDEN_SHARE, Order, Real, Scalar, compare, epsilons, ulp};
use crate::side::Side;
use crate::tolerance::Tolerance;

/// The evaluations for the survey: enough to locate [`MOST_FEATURES`] to rounding.
const SURVEY_BUDGET: usize = 50_000;
/// The evaluations spent on a right-hand side that looks empty.
const SURVEY_SEARCH: usize = 4096;
/// More features than this are noise, or are better left to refinement.
const MOST_FEATURES: usize = 100;
/// Each checkpoint costs a row in every round, so there are at most this many.
pub(crate) const MOST_CHECKPOINTS: usize = 100;
/// Flatness is judged over this many spacings of numbers from an anchor: the width of a patch.
const FLAT_SPACINGS: f64 = 4096.0;
/// A change below this share of the tolerance is flat.
const FLAT_SHARE: f64 = 0.1;
/// So is one of this many roundings, which any moderate slope makes over that width.
const FLAT_ROUNDINGS: f64 = 1e5;
/// Noise is measured in this many windows, each this share of the range. A wave passes for noise from 10⁷ periods on.
const NOISE_WINDOWS: usize = 16;
const NOISE_WINDOW: f64 = 0.01;
/// A right-hand side that this many panels do not follow is left to the refinement.
const MOST_PANELS_AT_ONCE: usize = 1 << 16;

pub(crate) struct Start<T> {
    pub mesh: Mesh<T>,
    /// In increasing order.
    pub checkpoints: Vec<T>,
    /// Increasing edges that have served a similar equation.
    pub suggested: Vec<Point<T>>,
}

/// For a solve to this relative `tolerance`, with the `rhs` surveyed to this `closeness`. With it comes the noise in that.
pub(crate) fn first_mesh<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    rhs: &dyn Fn(T) -> V,
    closeness: T,
    tolerance: T,
) -> Result<(Start<T>, T)> {
    let (problem, found) =
        (operator.problem, survey_rhs(rhs, &operator.coarsest_mesh(&[]), closeness)?);
    let peaks = found.stretches.iter().map(|stretch| stretch.peak);
    let largest = peaks.clone().fold(T::zero(), |max, x| max.larger(rhs(x).modulus()));

    let mut mesh = operator.coarsest_mesh(trusted_features(&found));
    let flat = (tolerance * T::of(FLAT_SHARE)).larger(epsilons(FLAT_ROUNDINGS)) * largest;
    mesh.goes_below_rounding = problem.factor.is_some() && is_flat_at_anchors(rhs, &mesh, flat);
    let spread = peaks.step_by(found.stretches.len().div_ceil(MOST_CHECKPOINTS).max(1));
    let checkpoints = spread.filter(|&x| rhs(x).modulus() > tolerance * largest).collect();
    let is_endless = found.error > found.mass * tolerance;
    let noise = if is_endless { noise_in(rhs, &mesh) } else { T::zero() };
    Ok((Start { mesh, checkpoints, suggested: Vec::new() }, noise))
}

/// A bound on the noise that `f` has in two or more parts of the `mesh`. Without it, refinement would chase that until memory ends.
fn noise_in<T: Real, V: Scalar<T>>(f: &dyn Fn(T) -> V, mesh: &Mesh<T>) -> T {
    let mut write = |points: &[T], values: &mut [V]| {
        values.iter_mut().zip(points).for_each(|(value, &x)| *value = f(x))
    };
    let mut levels: [T; NOISE_WINDOWS] = std::array::from_fn(|k| {
        let start = mesh.end(Side::Low).x
            + mesh.extent * T::of((k as f64 + GOLDEN_SHARE) / NOISE_WINDOWS as f64);
        noise_of(&mut write, start, start + mesh.extent * T::of(NOISE_WINDOW))
    });
    levels.sort_by(|&a, &b| compare(b, a));
    // The measurement has a margin of 8, and the largest of many samples is about 4 deviations.
    levels[1] * T::of(0.5)
}

/// The jumps and kinks of some other function, as far as a survey finds them.
pub(crate) fn features_of<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    f: &dyn Fn(T) -> V,
) -> Vec<T> {
    survey_rhs(f, &operator.coarsest_mesh(&[]), operator.tolerance)
        .map_or(Vec::new(), |found| trusted_features(&found).to_vec())
}

/// The `mesh`, halved until most panels hold f to the tolerance that is `wanted`. `None` if they do already, or if they still do not on a
/// mesh that is too large.
pub(crate) fn following_rhs<T: Real, V: Scalar<T>>(
    operator: &Operator<'_, '_, T, V>,
    mesh: &Mesh<T>,
    rhs: &dyn Fn(T) -> V,
    wanted: Tolerance<T>,
) -> Option<Mesh<T>> {
    let (element, mut finer) = (operator.element(), None);
    loop {
        let mesh: &Mesh<T> = finer.as_ref().unwrap_or(mesh);
        operator
            .problem
            .options
            .admit::<V>(mesh.unknowns(), WORDS_PER_UNKNOWN)
            .ok()
            .filter(|()| mesh.panels() <= MOST_PANELS_AT_ONCE)?;
        let f = Polynomials::new(
            element,
            mesh.clone(),
            mesh.nodes(element).map(|node| rhs(node.x)).collect(),
        );
        let error = wanted.bound(f.largest()).larger(f.largest() * noisiest());
        let is_off = |panel: usize| f.truncation(panel) > error && mesh.can_split(panel);
        if 4 * (0..mesh.panels()).filter(|&panel| is_off(panel)).count() <= mesh.panels() {
            return finer;
        }
        finer = Some(mesh.halved(|_| true, OpenEnds::Stay));
    }
}

/// A right-hand side that is unbounded is refused, since the solution would have no largest value
/// for the tolerance to refer to.
fn survey_rhs<T: Real, V: Scalar<T>>(
    rhs: &dyn Fn(T) -> V,
    mesh: &Mesh<T>,
    tolerance: T,
) -> Result<Survey<T, V>> {
    let refusal = |x: f64| Error::NonFiniteValue { what: "the right-hand side", x };
    if let Some(x) = mesh.anchors().iter().find(|&&x| rhs(x).modulus().is_infinite()) {
        return Err(refusal(x.as_f64()));
    }
    let mut cuts = cuts_of(mesh);
    let effort = Effort {
        negligible: T::zero(),
        tolerance,
        budget: SURVEY_BUDGET,
        search: SURVEY_SEARCH,
        pinpoints: true,
    };
    let mut found = survey_function(&mut |x| rhs(x), &cuts, effort);
    if let (Ok(first), true) = (&found, mesh.is_finite()) {
        let edges = unseen_edges(rhs, mesh.range, &first.stretches, tolerance);
        if !edges.is_empty() {
            cuts.extend(edges);
            cuts.sort_by(|&a, &b| compare(a, b));
            cuts.dedup();
            found = survey_function(&mut |x| rhs(x), &cuts, effort);
        }
    }
    match found {
        Err(Error::NonFiniteValue { x, .. } | Error::Overflow { x, .. })
        | Ok(Survey {
            fault:
                Some(
                    Error::NonFiniteValue { x, .. }
                    | Error::Overflow { x, .. }
                    | Error::Divergent { x },
                ),
            ..
        }) => Err(refusal(x)),
        Ok(found) => match found.features.iter().find(|&&x| rhs(x).modulus().is_infinite()) {
            Some(x) => Err(refusal(x.as_f64())),
            None => Ok(found),
        },
        outcome => outcome,
    }
}

fn trusted_features<T, V>(found: &Survey<T, V>) -> &[T] {
    if found.fault.is_none() && found.features.len() <= MOST_FEATURES {
        &found.features
    } else {
        &[]
    }
}

/// Whether f changes by no more than `flat` beside each anchor. Below the spacing of numbers it is
/// a staircase, which is harmless only then. Around 0 there is no such spacing.
fn is_flat_at_anchors<T: Real, V: Scalar<T>>(
    rhs: &dyn Fn(T) -> V,
    mesh: &Mesh<T>,
    flat: T,
) -> bool {
    let is_flat = |x: T, side: Side| {
        let [near, far] = [SPACINGS_PAST_A_JUMP, FLAT_SPACINGS]
            .map(|count| x + side.outward::<T>() * T::of(count) * ulp(x));
        !(mesh.range.0..=mesh.range.1).contains(&far) || (rhs(near) - rhs(far)).modulus() <= flat
    };
    mesh.anchors().iter().all(|&x| x.is_zero() || (is_flat(x, Side::High) && is_flat(x, Side::Low)))
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::equation::problem::{Singularity, problem_of};

    fn start(rhs: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Start<f64> {
        let mut problem = problem_of(|_, _| 0.0);
        problem.factor = Some(Singularity::Log);
        first_mesh(&Operator::new(&problem), &rhs, 1e-14, 1e-12).unwrap().0
    }

    #[test]
    fn a_few_jumps_become_anchors_and_many_do_not() {
        assert_eq!(start(|x| (4.7 * x).floor()).mesh.panels(), 5);
        let many = start(|x| (147.3 * x).floor());
        assert!(many.mesh.panels() == 1 && many.checkpoints.len() <= MOST_CHECKPOINTS);
    }

    #[test]
    fn panels_may_go_below_rounding_unless_f_is_steep_away_from_zero() {
        assert!(
            start(f64::exp).mesh.goes_below_rounding && start(f64::sqrt).mesh.goes_below_rounding
        );
        assert!(!start(|x| (1.0 - x).sqrt()).mesh.goes_below_rounding);
    }

    #[test]
    fn a_mesh_follows_a_wave_but_neither_a_jump_nor_noise() {
        let panels = |rhs: fn(f64) -> f64| {
            let problem = problem_of(|_, _| 0.0);
            following_rhs(
                &Operator::new(&problem),
                &Mesh::new(problem.range, [0.2, 0.4, 0.6, 0.8]),
                &rhs,
                Tolerance { relative: 0.0, absolute: 0.01 },
            )
            .map(|mesh| mesh.panels())
        };
        assert_eq!(
            [
                panels(|x| (1e3 * x).sin()),
                panels(|x| f64::from(x > 0.5)),
                panels(|x| (1e9 * x).sin())
            ],
            [Some(80), None, None]
        );
    }

    #[test]
    fn checkpoints_lie_where_f_matters() {
        let points = start(|x| (-((x - 0.3) / 0.01).powi(2)).exp()).checkpoints;
        assert!(!points.is_empty() && points.iter().all(|x| (x - 0.3).abs() < 0.06));
    }
}
