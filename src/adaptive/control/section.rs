//! One of many neighbouring integrals. It starts from what they have found, and never searches.

use smallvec::SmallVec;

use super::driver::Driver;
use super::estimate::Estimate;
use super::lay::Grading;
use super::outline::Outline;
use super::refine::NARROWEST_TAIL;
use super::strategy::Job;
use crate::adaptive::locate::{Feature, Guess, Kind, Trace, follow, is_narrow};
use crate::adaptive::panel::{Glance, Look};
use crate::adaptive::sampling::{Cut, Edges, Sampler, Span, Store, Witness};
use crate::error::Result;
use crate::real::{Order, Real, compare, normal_ulp};
use crate::side::{Side, Sides};
use crate::sum::vectorized;

/// The features that are followed share this part of the tolerance.
const FEATURES_SHARE: f64 = 0.02;
/// A feature within this many times a guess's reach, or its blur, is the one that was guessed.
const MATCH: f64 = 4.0;
/// One panel covers this many widths to each side of a peak's top. Tuned.
const CROWN_WIDTHS: f64 = 2.0;
/// Features within this many grains are one.
const SAME_GRAINS: f64 = 16.0;

pub(crate) type Guesses<T> = SmallVec<[Guess<T>; 3]>;

/// What the neighbours lead one to expect.
#[derive(Clone, Debug)]
pub(crate) struct Lead<T> {
    /// The best first.
    pub guesses: Guesses<T>,
    /// The least of their masses, or zero.
    pub mass: T,
    /// The coarsest of their grains.
    pub grain: T,
    /// Whether to look for a bump between rungs that show nothing. A few sections do that for all.
    pub is_scout: bool,
    /// The fewest panels that may cover the finite part of the range.
    pub teeth: usize,
}

impl<T: Real> Lead<T> {
    pub fn none() -> Self {
        Self {
            guesses: Guesses::new(),
            mass: T::zero(),
            grain: T::zero(),
            is_scout: true,
            teeth: 1,
        }
    }

    /// Whether one panel may do for a start.
    pub fn is_bare(&self) -> bool {
        self.guesses.is_empty() && self.teeth == 1
    }
}

impl<T: Real> Guess<T> {
    /// Whether the `trace` is where this is expected. With no reach, that cannot be told.
    pub fn is_met_by(&self, trace: &Trace<T>) -> bool {
        let slack = if self.reach.is_finite() { self.reach } else { T::zero() }
            + trace.blur
            + self.trace.blur;
        self.trace.is_like(trace)
            && (!trace.kind.is_inner() || (trace.x - self.trace.x).abs() <= T::of(MATCH) * slack)
    }
}

/// A point at which pieces meet.
struct Joint<T: Real, S: Store> {
    x: T,
    /// These and the next are for the piece below it, and the one above.
    witnesses: Edges<T, S>,
    grading: Sides<Grading<T>>,
}

type Joints<T, S> = SmallVec<[Joint<T, S>; 4]>;

impl<T: Real, S: Store> Joint<T, S> {
    fn plain(Cut { x, witness }: Cut<T, S>) -> Self {
        Self { x, witnesses: Sides::both(witness), grading: Sides::both(Grading::None) }
    }

    /// As the end on this `side` of a piece.
    fn end(&self, side: Side) -> Cut<T, S> {
        Cut { x: self.x, witness: self.witnesses[side.opposite()].clone() }
    }
}

impl<T: Real, S: Store> Job<'_, T, S> {
    /// Integrates between the increasing `cuts`, and fills in the `outline` even if that fails.
    pub fn solve_section(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        cuts: &[T],
        lead: &Lead<T>,
        outline: &mut Outline<T>,
    ) -> Result<Estimate<T, S>> {
        let (low, high) = (cuts[0], cuts[cuts.len() - 1]);
        let is_bare = cuts.len() == 2 && lead.is_bare() && sampler.source.is_none();
        let mut driver;
        (sampler.grain, sampler.is_scout) = (lead.grain, lead.is_scout);
        if is_bare && Glance::<T, S>::fits(low, high) {
            let (mut glance, span, aim) =
                (Glance::blank(sampler.width), Span::linear(low, high), sampler.aim);
            let plain = vectorized(
                #[inline(always)]
                || glance.take(&mut |points, samples| sampler.sample(points, samples), span, aim),
            )?;
            if let Some(plain) = plain.filter(|plain| plain.look != Look::Doubtful) {
                outline.is_flat = plain.look == Look::Flat;
                let estimate = Estimate::of_plain(plain, *self.goal);
                if estimate.is_met() {
                    return Ok(estimate);
                }
            }
            driver = Driver::bare(cuts.into(), high - low);
            driver.pieces.traces = Some(Vec::new());
            glance.complete(sampler, span, &mut driver.pieces.panels)?;
        } else {
            driver = Driver::bare(cuts.into(), T::zero());
            driver.pieces.traces = Some(Vec::new());
            driver.teeth = lead.teeth;
            let bound = sampler.aim * lead.mass;
            driver.start_from(sampler, &lead.guesses, bound * T::of(FEATURES_SHARE))?;
        }
        let cuts: SmallVec<[Cut<T, S>; 2]> = cuts.iter().map(|&x| Cut::bare(x)).collect();
        let outcome = self.drive(sampler, &cuts, &mut driver);
        *outline = driver.outline(sampler);
        outcome
    }
}

impl<T: Real, S: Store> Driver<T, S> {
    /// Lays the first pieces, between the features that the `guesses` lead to. Their places may cost the `error`.
    fn start_from(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        guesses: &[Guess<T>],
        error: T,
    ) -> Result<()> {
        let mut joints: Joints<T, S> =
            self.cuts.iter().map(|&x| Joint::plain(Cut::bare(x))).collect();
        let (limits, negligible) = (self.limits(), error / T::from_count(guesses.len().max(1)));
        let own = || guesses.iter().filter(|guess| guess.trace.depth == 0);
        for guess in own().filter(|guess| guess.trace.kind.is_inner()) {
            if !self.pieces.traces.iter().flatten().any(|trace| guess.is_met_by(trace)) {
                self.add_joint(sampler, guess, negligible, &mut joints)?;
            }
        }
        joints.sort_by(|a, b| compare(a.x, b.x));
        let last = joints.len() - 1;
        for guess in own() {
            let (Kind::SteepEnd(side) | Kind::SingularEnd(side)) = guess.trace.kind else {
                continue;
            };
            let (next, joint) = (joints[side.pick(1, last - 1)].x, &mut joints[side.pick(0, last)]);
            if limits[side].is_infinite() {
                continue;
            } else if guess.trace.kind == Kind::SingularEnd(side) {
                joint.grading = Sides::both(Grading::Singular);
            } else {
                let width = if next.is_finite() {
                    next - joint.x
                } else {
                    -side.outward::<T>() * joint.x.abs().larger(T::one())
                };
                joint.witnesses = Sides::both(Witness::probe_deeply(sampler, joint.x, width)?);
            }
        }
        for pair in joints.windows(2) {
            let ends = Sides::new(pair[0].end(Side::Low), pair[1].end(Side::High));
            let width =
                self.join(sampler, ends, Sides::new(pair[0].grading.high, pair[1].grading.low))?;
            self.extent += width;
        }
        Ok(())
    }

    /// Adds the feature that a `guess` leads to. If there is none, and it may be too narrow for the
    /// first samples, a cut where its top or its pulse is expected stands in.
    fn add_joint(
        &mut self,
        sampler: &mut Sampler<'_, T, S>,
        guess: &Guess<T>,
        negligible: T,
        joints: &mut Joints<T, S>,
    ) -> Result<()> {
        let limits = self.limits();
        let is_free = |x: T, blur: T| {
            let clearance = (T::of(NARROWEST_TAIL) * normal_ulp(x)).larger(blur);
            limits.low < x
                && x < limits.high
                && joints.iter().all(|joint| (joint.x - x).abs() > clearance)
        };
        let is_seed = guess.trace.kind == Kind::Peak && guess.trace.blur.is_zero();
        let found = if is_seed { None } else { follow(sampler, guess, limits, negligible)? };
        let Some(feature) = found else {
            let (x, middle) = (guess.trace.x, guess.room.high);
            let is_pulse = is_narrow(x, middle - x, limits);
            let seed = if guess.trace.kind.is_like(Kind::Peak) {
                Some(x)
            } else {
                is_pulse.then_some(middle)
            };
            if let Some(x) = seed.filter(|&x| is_free(x, T::zero())) {
                joints.push(Joint::plain(Cut::sampled(sampler, x)?));
            }
            return Ok(());
        };
        let trace = feature.trace(guess.trace.component);
        let is_known = self.pieces.traces.iter().flatten().any(|known| {
            (known.x - trace.x).abs()
                <= known.blur + trace.blur + T::of(SAME_GRAINS) * sampler.grain
        });
        if is_known || !is_free(trace.x, T::zero()) {
            return Ok(());
        }
        self.pieces.note(trace);
        let (x, plain) = (trace.x, Sides::both(Grading::None));
        match feature {
            Feature::Smooth { top, width } => {
                let reach = width * T::of(CROWN_WIDTHS);
                if !is_free(x, reach + reach) || reach < T::of(NARROWEST_TAIL) * normal_ulp(x) {
                    joints.push(Joint::plain(Cut { x, witness: Some(top) }));
                    return Ok(());
                }
                for side in Side::BOTH {
                    let mut joint =
                        Joint::plain(Cut::sampled(sampler, x + reach * side.outward())?);
                    joint.grading[side] = Grading::Flank { top: x };
                    joints.push(joint);
                }
            }
            Feature::Singular { .. } => joints.push(Joint {
                x,
                witnesses: Sides::both(None),
                grading: Sides::both(Grading::Singular),
            }),
            Feature::Bounded { witnesses, error, .. } => {
                self.pieces.settle(x, error);
                joints.push(Joint { x, witnesses, grading: plain });
            }
        }
        Ok(())
    }
}
