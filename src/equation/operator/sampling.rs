//! Finding where a line of the kernel is smooth, from samples on the panels of a mesh.
//!
//! In go the values at the nodes. Each panel is put to the element's smoothness test. One that
//! fails is cut at the diagonal, or halved if its coefficients decay. Out come the intervals that Gauss's rule can
//! integrate, and the *rough* runs of panels, which the integrator must survey.

use smallvec::SmallVec;

use super::SURVEY_ROUNDINGS;
use super::offender::Offender;
use super::pieces::Ends;
use crate::approx::{
    Comparison, Element, Lanes, Mesh, Point, Room, just_inside_ends, order, unknowns_on, zeros,
};
use crate::equation::problem::Singularity;
use crate::real::{Order, Real, Scalar, epsilons};
use crate::sum::vectorized;

/// An interval is halved only if `second < DECAY * first`, for the bounds of the two tests. A kink gives about 0.5, and
/// no halving helps it. A pole at 0.15 of the width from the interval gives 0.01, and takes two halvings. Tuned.
const DECAY: f64 = 0.03;
/// An interval that needs more halvings than this costs less to survey. Tuned.
const MOST_HALVINGS: usize = 3;
/// However light a row is, `error <= LOOSEST * mass`. Otherwise one sample of 10⁻²³, on the flank of exp(−10⁶(t − 1)²),
/// would pass for all that there is. Any share well below 1 does that.
const LOOSEST: f64 = 0.01;
/// A panel's mass counts toward the allowance of the others if `error < TRUSTED_ERROR * mass`. A node that meets a narrow
/// peak overstates the mass, and has an error of more than half of it.
const TRUSTED_ERROR: f64 = 0.05;
/// A rough run grows until `width >= LEAST_RUN * mesh.extent`. On the innermost panel of a graded mesh alone, the
/// integrator would have too few numbers to find the law of (1 − t)^−0.9. Tuned.
const LEAST_RUN: f64 = 1.0 / 64.0;
/// A fast wave has noise of about ε·|t| times its slope, from its phase. This many times that counts as no roughness.
const PHASE_ROUNDINGS: f64 = 4.0;

/// The error that the smooth parts of a line may have.
#[derive(Clone, Copy)]
pub(crate) struct Allowance<T> {
    /// Relative to ∫|k|.
    pub tolerance: T,
    /// An absolute error that is accepted in a line that weighs much more.
    pub negligible: T,
    /// The integral of the formula's own noise, which is always accepted.
    pub noise: T,
    /// Whether the kernel is a fast wave, so that the rounding of its phase is accepted too.
    pub is_wave: bool,
}

/// A function of t on a mesh.
pub(crate) struct Sampler<'s, T, V> {
    pub element: &'s Element<T>,
    pub mesh: &'s Mesh<T>,
    /// Writes its values at some points.
    pub write: &'s dyn Fn(&[T], &mut [V]),
    /// Where it ends, which may be inside a panel.
    pub end: Point<T>,
    /// The x of a row, where it may have a kink or a jump, and where the `factor` is singular.
    pub diagonal: Option<Point<T>>,
    pub factor: Option<Singularity<T>>,
    /// Points at which it is known not to be smooth. A panel that has one inside is rough.
    pub cuts: &'s [T],
    pub allowance: Allowance<T>,
    /// Whether to take the second test's samples even where the first test passes.
    pub is_dense: bool,
    /// Whether a line on which all samples are zero counts as rough, so that it is searched.
    pub doubts_zeros: bool,
}

pub(crate) struct Sampled<T, V> {
    /// Whether the nodes of the mesh integrate all of it. The lists are then empty.
    pub is_on_nodes: bool,
    pub smooth: Vec<Smooth<T, V>>,
    pub rough: Vec<Rough<T>>,
    /// The error of Gauss's rule on the smooth intervals, and ∫|k| over them.
    pub error: T,
    pub mass: T,
    /// The size of what no polynomial on the panels holds, as an integral. It is infinite if that is not known.
    pub unresolved: T,
}

/// A run of whole panels, or a part of one with the values at its own Gauss nodes.
pub(crate) struct Smooth<T, V> {
    pub ends: Ends<T>,
    pub values: Option<Box<Lanes<V>>>,
}

/// A run of panels to be surveyed.
pub(crate) struct Rough<T> {
    pub ends: Ends<T>,
    pub offenders: Vec<Offender<T>>,
}

/// The error of Gauss's rule on some intervals, and ∫|k| over them.
#[derive(Clone, Copy)]
struct Measure<T> {
    error: T,
    mass: T,
}

impl<T: Real> Measure<T> {
    /// The error, without what the rounding of the samples puts into the tests. A solver counts that by itself.
    #[inline(always)]
    fn beyond_rounding(self) -> T {
        (self.error - epsilons::<T>(SURVEY_ROUNDINGS) * self.mass).larger(T::zero())
    }
}

/// An interval that has failed both tests.
struct Failed<T, V> {
    ends: Ends<T>,
    /// The bound of the first.
    first: T,
    second: Comparison<T, V>,
}

/// What has become of a panel.
struct Verdict<T> {
    measure: Measure<T>,
    /// The size of the singular factor on it.
    weight: T,
    /// Its smooth parts, as a range in the list of all. It is empty if the panel is smooth as a whole.
    parts: std::ops::Range<usize>,
    is_rough: bool,
    offender: Option<Offender<T>>,
}

impl<T: Real, V> Sampled<T, V> {
    /// The mass and the unresolved part if all is smooth, and otherwise the offenders.
    pub fn verdict(&self) -> Result<[T; 2], Vec<Offender<T>>> {
        if self.rough.is_empty() {
            return Ok([self.mass, self.unresolved]);
        }
        Err(self.rough.iter().flat_map(|run| &run.offenders).copied().collect())
    }
}

impl<T: Real, V: Scalar<T>> Sampler<'_, T, V> {
    /// `at_nodes` has the values on all panels that lie wholly before the end.
    pub fn sample(&self, at_nodes: &[V]) -> Sampled<T, V> {
        let (mesh, whole) = (self.mesh, at_nodes.len() / order::<T>());
        let mut at_ends = SmallVec::<[V; 16]>::from_elem(V::zero(), 2 * whole);
        (self.write)(&mesh.rule(self.element).ends[..2 * whole], &mut at_ends);
        let last = (whole < mesh.panels() && mesh.edges[whole] < self.end)
            .then(|| self.take(self.ends_of(whole)));
        let nothing = Measure { error: T::zero(), mass: T::zero() };
        let mut measures =
            SmallVec::<[Measure<T>; 8]>::from_elem(nothing, whole + usize::from(last.is_some()));
        let (measures, at_ends, mut failures) =
            (&mut measures[..], at_ends.as_chunks::<2>().0, Vec::new());
        let samples_on = |panel: usize| match &last {
            Some((at_nodes, at_ends)) if panel == whole => (&at_nodes[..order::<T>()], *at_ends),
            _ => (&at_nodes[unknowns_on::<T>(panel)], at_ends[panel]),
        };
        let (mut total, mut unresolved) = (nothing, T::zero());
        let shared = vectorized(
            #[inline(always)]
            || {
                for (panel, measure) in measures.iter_mut().enumerate() {
                    *measure = self.first_test(self.ends_of(panel), samples_on(panel));
                    unresolved += measure.error;
                }
                let shared = self.shared_allowance(measures);
                for (panel, measure) in measures.iter_mut().enumerate() {
                    let weight = self.weight(panel);
                    let allowed = self.allowance.noise
                        + if self.factor.is_some() { shared / weight } else { shared };
                    if self.is_dense || !self.passes(*measure, allowed) {
                        match self.second_test(
                            self.ends_of(panel),
                            samples_on(panel),
                            *measure,
                            allowed,
                        ) {
                            Ok(second) => *measure = second,
                            Err(failed) => failures.push((panel, failed)),
                        }
                    }
                    total = Measure {
                        error: total.error + measure.beyond_rounding() * weight,
                        mass: total.mass + measure.mass,
                    };
                }
                shared
            },
        );
        if unresolved.is_nan() || last.is_some() || self.factor.is_some() {
            unresolved = T::infinity();
        }
        let is_cut = |panel: usize| {
            let [low, high] = self.ends_of(panel);
            self.cuts.iter().any(|&cut| low.x < cut && cut < high.x)
        };
        let is_doubted = self.doubts_zeros && total.mass.is_zero();
        if failures.is_empty()
            && !is_doubted
            && (self.cuts.is_empty() || !(0..measures.len()).any(is_cut))
        {
            let (is_on_nodes, mut smooth) =
                (whole == mesh.panels() && self.factor.is_none(), Vec::new());
            if !is_on_nodes {
                smooth.push(Smooth { ends: [mesh.edges[0], mesh.edges[whole]], values: None });
                smooth.extend(
                    last.map(|(values, _)| Smooth {
                        ends: self.ends_of(whole),
                        values: Some(values),
                    }),
                );
            }
            return Sampled {
                is_on_nodes,
                smooth,
                rough: Vec::new(),
                error: total.error,
                mass: total.mass,
                unresolved,
            };
        }

        let verdict = |(panel, &measure): (usize, &Measure<T>)| Verdict {
            measure,
            weight: self.weight(panel),
            parts: 0..0,
            is_rough: is_doubted || is_cut(panel),
            offender: None,
        };
        let (mut verdicts, mut parts) =
            (Vec::from_iter(measures.iter().enumerate().map(verdict)), Vec::new());
        if let Some((values, _)) = last {
            parts.push(Smooth { ends: self.ends_of(whole), values: Some(values) });
            verdicts[whole].parts = 0..1;
        }
        for (panel, failed) in failures {
            let (verdict, start) = (&mut verdicts[panel], parts.len());
            if !verdict.is_rough {
                match self.split(
                    &failed,
                    self.allowance.noise + shared / verdict.weight,
                    0,
                    &mut parts,
                ) {
                    Ok(measure) => (verdict.measure, verdict.parts) = (measure, start..parts.len()),
                    Err(offender) => (verdict.is_rough, verdict.offender) = (true, offender),
                }
            }
        }
        let total = |of: fn(&Measure<T>) -> T| {
            verdicts.iter().fold(T::zero(), |sum, own| sum + of(&own.measure))
        };
        let (error, mass) = (total(|own| own.error), total(|own| own.mass));
        let has_missed = (self.doubts_zeros && mass.is_zero())
            || error > mass * T::of(LOOSEST) + self.allowance.noise;
        if has_missed && verdicts.iter().all(|own| !own.is_rough) {
            // The parts of a panel have passed over what its own nodes met.
            verdicts.iter_mut().for_each(|own| own.is_rough = true);
        }
        self.widen_rough_runs(&mut verdicts);
        self.gather(&verdicts, parts, unresolved)
    }

    #[inline(always)]
    fn ends_of(&self, panel: usize) -> Ends<T> {
        let high = self.mesh.edges[panel + 1];
        [self.mesh.edges[panel], if self.end < high { self.end } else { high }]
    }

    #[inline(always)]
    fn first_test(&self, [low, high]: Ends<T>, (at_nodes, at_ends): (&[V], [V; 2])) -> Measure<T> {
        let (width, mut sizes) = (high.minus(low), [T::zero(); 4]);
        let weights = self.element.weights[..order::<T>()].as_chunks::<4>().0;
        for (values, weights) in at_nodes[..order::<T>()].as_chunks::<4>().0.iter().zip(weights) {
            sizes = std::array::from_fn(|k| sizes[k] + values[k].size() * weights[k]);
        }
        Measure {
            error: width * self.element.smoothness.first(at_nodes, at_ends),
            mass: width * T::of(0.5) * ((sizes[0] + sizes[2]) + (sizes[1] + sizes[3])),
        }
    }

    /// Takes the samples of the second test, on an interval that has had the `first`.
    #[inline(always)]
    fn second_test(
        &self,
        ends: Ends<T>,
        (at_nodes, at_ends): (&[V], [V; 2]),
        first: Measure<T>,
        allowed: T,
    ) -> Result<Measure<T>, Failed<T, V>> {
        let (test, count, width) =
            (&self.element.smoothness, order::<T>() - 1, ends[1].minus(ends[0]));
        let (points, mut between) = (test.points_between(ends[0], width), zeros::<V>());
        (self.write)(&points[..count], &mut between[..count]);
        let comparison = test.second(at_nodes, &between, at_ends);
        let second = Measure { error: width * comparison.error, mass: first.mass };
        let noise =
            if self.allowance.is_wave { self.phase_noise(ends, at_nodes) } else { T::zero() };
        if self.passes(second, allowed + noise) {
            Ok(second)
        } else {
            Err(Failed { ends, first: first.error, second: comparison })
        }
    }

    /// The samples of the first test, on an interval that is not a whole panel.
    fn take(&self, ends: Ends<T>) -> (Box<Lanes<V>>, [V; 2]) {
        let (count, radius) = (order::<T>(), ends[1].minus(ends[0]) * T::of(0.5));
        let (center, inside) = (ends[0].plus(radius), just_inside_ends(ends));
        let (mut points, mut at_nodes, mut at_ends) =
            (zeros::<T>(), Box::new(zeros::<V>()), [V::zero(); 2]);
        for (point, &s) in points.iter_mut().zip(&self.element.nodes[..count]) {
            *point = center.rounded_plus(radius * s).larger(inside[0]).smaller(inside[1]);
        }
        (self.write)(&points[..count], &mut at_nodes[..count]);
        (self.write)(&inside, &mut at_ends);
        (at_nodes, at_ends)
    }

    /// The size of the singular factor on a panel.
    #[inline(always)]
    fn weight(&self, panel: usize) -> T {
        match (self.factor, self.diagonal) {
            (Some(factor), Some(x)) => factor_on(factor, self.ends_of(panel), x),
            _ => T::one(),
        }
    }

    /// The error that any one panel may have, however little it weighs itself.
    #[inline(always)]
    fn shared_allowance(&self, measures: &[Measure<T>]) -> T {
        let Allowance { tolerance, negligible, .. } = self.allowance;
        let (mut sampled, mut trusted) = (T::zero(), T::zero());
        for (panel, &Measure { error, mass }) in measures.iter().enumerate() {
            let weighted = mass * self.weight(panel);
            sampled = sampled.larger(sampled + weighted);
            trusted += if error < mass * T::of(TRUSTED_ERROR) { weighted } else { T::zero() };
        }
        let whole = (tolerance * trusted).larger(negligible.smaller(sampled * T::of(LOOSEST)));
        whole / T::from_count(measures.len())
    }

    #[inline(always)]
    fn passes(&self, Measure { error, mass }: Measure<T>, allowed: T) -> bool {
        error.is_finite() && error <= allowed.larger(self.allowance.tolerance * mass)
    }

    /// Tests the two parts of an interval that has `failed` after so many `halvings`. Those that pass go to the `parts`.
    fn split(
        &self,
        failed: &Failed<T, V>,
        allowed: T,
        halvings: usize,
        parts: &mut Vec<Smooth<T, V>>,
    ) -> Result<Measure<T>, Option<Offender<T>>> {
        let [low, high] = failed.ends;
        let (width, error) = (high.minus(low), high.minus(low) * failed.second.error);
        let center = low.plus(width * T::of(0.5));
        let (cut, halvings) = match self.diagonal {
            Some(x) if low < x && x < high => (x, halvings),
            _ if halvings < MOST_HALVINGS && error < failed.first * T::of(DECAY) => {
                (center, halvings + 1)
            }
            _ if !error.is_finite() => return Err(None),
            _ => {
                let t = center.rounded_plus(
                    width * T::of(0.5) * self.element.smoothness.offender(&failed.second),
                );
                return Err(Some(Offender { t, ends: [low.x, high.x], error }));
            }
        };
        let (mut total, allowed) =
            (Measure { error: T::zero(), mass: T::zero() }, allowed * T::of(0.5));
        for ends in [[low, cut], [cut, high]] {
            let (values, at_ends) = self.take(ends);
            let outcome = vectorized(
                #[inline(always)]
                || {
                    let first = self.first_test(ends, (&values[..], at_ends));
                    if self.passes(first, allowed) {
                        Ok(first)
                    } else {
                        self.second_test(ends, (&values[..], at_ends), first, allowed)
                    }
                },
            );
            let own = match outcome {
                Ok(measure) => {
                    parts.push(Smooth { ends, values: Some(values) });
                    measure
                }
                Err(failed) => self.split(&failed, allowed, halvings, parts)?,
            };
            total = Measure { error: total.error + own.error, mass: total.mass + own.mass };
        }
        Ok(total)
    }

    /// What the rounding of a wave's phase adds to the error between these `ends`.
    fn phase_noise(&self, ends: Ends<T>, at_nodes: &[V]) -> T {
        let steps = at_nodes[..order::<T>()].windows(2).map(|pair| (pair[1] - pair[0]).size());
        let reach = ends[0].x.abs().larger(ends[1].x.abs())
            + self.diagonal.map_or(T::zero(), |x| x.x.abs());
        epsilons::<T>(PHASE_ROUNDINGS) * reach * steps.fold(T::zero(), |sum, step| sum + step)
    }

    /// Adds to each rough run the neighbours that its survey needs.
    fn widen_rough_runs(&self, verdicts: &mut [Verdict<T>]) {
        let (mesh, count, mut next) = (self.mesh, verdicts.len(), 0);
        while let Some(skipped) = verdicts[next..].iter().position(|own| own.is_rough) {
            let mut run = next + skipped..next + skipped + 1;
            loop {
                let width = self.ends_of(run.end - 1)[1].minus(mesh.edges[run.start]);
                // Zeros beside a rough panel may be a formula's overflow, which the survey must see in full.
                let joins = |panel: usize| {
                    width < mesh.extent * T::of(LEAST_RUN)
                        || verdicts[panel].measure.mass.is_zero()
                        || !mesh.has_room(panel, Room::Plenty)
                };
                let below = run.start > 0 && joins(run.start - 1);
                let above = run.end < count && (verdicts[run.end].is_rough || joins(run.end));
                if !(below || above) {
                    break;
                }
                run = run.start - usize::from(below)..run.end + usize::from(above);
            }
            next = run.end;
            verdicts[run].iter_mut().for_each(|own| own.is_rough = true);
        }
    }

    fn gather(
        &self,
        verdicts: &[Verdict<T>],
        mut parts: Vec<Smooth<T, V>>,
        unresolved: T,
    ) -> Sampled<T, V> {
        let (error, mass, smooth) = (T::zero(), T::zero(), Vec::with_capacity(parts.len() + 2));
        let mut sampled =
            Sampled { is_on_nodes: false, smooth, rough: Vec::new(), error, mass, unresolved };
        let is_alike = |a: &Verdict<T>, b: &Verdict<T>| {
            a.is_rough == b.is_rough && (a.is_rough || (a.parts.is_empty() && b.parts.is_empty()))
        };
        let mut start = 0;
        for run in verdicts.chunk_by(is_alike) {
            let ends = [self.mesh.edges[start], self.ends_of(start + run.len() - 1)[1]];
            start += run.len();
            if run[0].is_rough {
                let offenders = run.iter().filter_map(|own| own.offender).collect();
                sampled.rough.push(Rough { ends, offenders });
                sampled.unresolved = T::infinity();
                continue;
            } else if run[0].parts.is_empty() {
                sampled.smooth.push(Smooth { ends, values: None });
            } else {
                let own = parts[run[0].parts.clone()].iter_mut();
                sampled
                    .smooth
                    .extend(own.map(|part| Smooth { ends: part.ends, values: part.values.take() }));
            }
            for Verdict { measure, weight, .. } in run {
                sampled.error += measure.beyond_rounding() * *weight;
                sampled.mass += measure.mass;
            }
        }
        sampled
    }
}

/// About the mean size of a `factor` that is singular at `x`, between these ends.
pub(super) fn factor_on<T: Real>(factor: Singularity<T>, [low, high]: Ends<T>, x: Point<T>) -> T {
    let gap = low.minus(x).larger(x.minus(high)).larger(T::zero());
    let size = factor.at(gap + high.minus(low) * T::of(0.125)).abs();
    if factor == Singularity::Log { size.larger(T::one()) } else { size }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The smooth intervals and the rough runs of `f` on four panels of [0, 1], in the row of x = 0.3.
    fn parts(f: fn(f64) -> f64) -> (Vec<[f64; 2]>, Vec<Rough<f64>>) {
        let (element, mesh) = (Element::get(), Mesh::new((0.0, 1.0), []).divided(4));
        let write = |points: &[f64], values: &mut [f64]| {
            values.iter_mut().zip(points).for_each(|(value, &t)| *value = f(t));
        };
        let sampler = Sampler {
            element,
            mesh: &mesh,
            write: &write,
            end: Point::new(1.0),
            diagonal: Some(Point::new(0.3)),
            factor: None,
            cuts: &[],
            allowance: Allowance { tolerance: 1e-13, negligible: 0.0, noise: 0.0, is_wave: false },
            is_dense: false,
            doubts_zeros: true,
        };
        let found = sampler.sample(&Vec::from_iter(mesh.nodes(element).map(|node| f(node.x))));
        (found.smooth.iter().map(|part| part.ends.map(|end| end.x)).collect(), found.rough)
    }

    #[test]
    fn a_kink_on_the_diagonal_costs_only_its_own_panel() {
        let (smooth, rough) = parts(|t| (-(t - 0.3).abs()).exp());
        assert_eq!(smooth, [[0.0, 0.25], [0.25, 0.3], [0.3, 0.5], [0.5, 1.0]]);
        assert!(rough.is_empty());
    }

    #[test]
    fn a_peak_is_halved_and_a_jump_is_left_to_the_survey() {
        let (smooth, rough) = parts(|t| 1.0 / (0.0049 + (t - 0.9).powi(2)));
        assert!(rough.is_empty() && smooth.len() > 2);
        let (smooth, rough) = parts(|t| 1.0 + f64::from(t > 0.6));
        assert_eq!((smooth, rough.len()), (vec![[0.0, 0.5], [0.75, 1.0]], 1));
        assert!((rough[0].offenders[0].t - 0.6).abs() < 0.02);
    }

    #[test]
    fn zeros_beside_a_rough_panel_and_an_empty_line_are_surveyed() {
        let ends = |f| parts(f).1[0].ends.map(|end| end.x);
        assert_eq!([ends(|t| f64::from(t < 0.6)), ends(|_| 0.0)], [[0.5, 1.0], [0.0, 1.0]]);
    }
}
