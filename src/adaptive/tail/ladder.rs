//! What a ladder says of the integral: whether it converges, how much is left of it, and whether
//! the law that an extrapolation assumes holds all the way. (x + 10⁻¹²)^−½ is not taken for x^−½.

use std::cell::OnceCell;

use super::epsilon::{self, Column};
use super::law::{self, CREEP_RUNGS};
use super::rung::{Rung, curvature, highest};
use crate::adaptive::sampling::{Sampler, Store, not_finite};
use crate::error::Error;
use crate::real::{Order, Real, epsilons};

/// A singular point may be off the origin by this many roundings, as that of √tan x is off the
/// nearest number to π/2.
const BLUR_ROUNDINGS: f64 = 2.0;
/// The safety factor on what is estimated beyond the last rung.
const BEYOND_SAFETY: f64 = 2.0;
/// Creep of 1 means divergence. Capping it here keeps the bound finite.
const MOST_CREEP: f64 = 0.999;
/// What a hole hides matters if it is above this power of ε, relative to the largest density. Tuned.
const MATTERING_POWER: f64 = 0.375;
/// Noise below this share of the tolerance does not break a law.
const HARMLESS_NOISE: f64 = 1e-3;
/// The law is judged on this many rungs at a time.
const LAW_RUNGS: usize = 5;
/// It must hold on at least this many last rungs, however far the slices have come.
const LAST_RUNGS: usize = 8;
/// The ε algorithm of order m amplifies errors by this over (1 − decay)²ᵐ.
const AMPLIFICATION: f64 = 4.0;
/// Its own arithmetic adds this many roundings.
const EXTRAPOLATION_ROUNDINGS: f64 = 8.0;

/// For a tail that has no room for a single rung.
pub(crate) const TOO_CLOSE_TO_LIMITS: Error =
    Error::Unrepresentable { what: "a range this close to the type's limits" };

/// Why a ladder goes no further.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End<T> {
    /// The integrand has faded, or the type has no more numbers.
    Open,
    /// The integrand is smooth from this rung up to the origin.
    Smooth { from: usize },
    /// The integrand is not finite here.
    Hole { x: T },
}

pub(super) struct Ladder<T: Real, S: Store> {
    pub origin: T,
    pub rungs: Vec<Rung<T, S>>,
    pub end: End<T>,
    /// The logarithm of the ratio of two neighbouring distances.
    pub step: T,
    /// The ratio of one density to the one before, at the far end, or 1 if that is more.
    pub decay: T,
    /// See [`law::creep`].
    creep: T,
    /// The relative error of a rung that is too small to matter.
    noise: T,
    lawful_from: OnceCell<usize>,
}

impl<T: Real, S: Store> Ladder<T, S> {
    pub fn new(origin: T, step: T, rungs: Vec<Rung<T, S>>, end: End<T>, aim: T) -> Self {
        let mut ladder = Self {
            origin,
            rungs,
            end,
            step,
            decay: T::one(),
            creep: T::zero(),
            noise: aim * T::of(HARMLESS_NOISE),
            lawful_from: OnceCell::new(),
        };
        if !law::never_settles(&ladder.rungs) {
            // Near a point other than 0 the rungs may run out just as they reach the top of a peak.
            let skipped = if !origin.is_zero() && law::ends_level(&ladder.rungs) {
                ladder.rungs.len() - 2
            } else {
                0
            };
            let ratio = law::final_ratio(&ladder.rungs[skipped..]);
            let doubt = ladder
                .rungs
                .iter()
                .rev()
                .take(LAW_RUNGS)
                .fold(T::zero(), |max, rung| max.larger(rung.doubt));
            ladder.decay = if law::is_level_within(ratio, doubt) { T::one() } else { ratio };
        }
        if let Some(last) = ladder.rungs.last_chunk::<CREEP_RUNGS>() {
            ladder.creep = law::creep(last, ladder.decay, ladder.blur(&last[2]));
        }
        ladder
    }

    /// The rungs before the first that is zero.
    pub fn alive(&self) -> &[Rung<T, S>] {
        &self.rungs[..self.rungs.iter().take_while(|rung| rung.height() > T::zero()).count()]
    }

    /// The relative error of a rung, from the rounding of the origin, its own, and its doubt.
    fn blur(&self, rung: &Rung<T, S>) -> T {
        epsilons::<T>(BLUR_ROUNDINGS)
            * (self.origin.abs() / (rung.x - self.origin).abs() + T::one())
            + rung.doubt
    }

    /// The geometric estimate of the integral beyond the last rung.
    fn beyond(&self) -> T {
        self.rungs
            .last()
            .map_or(T::infinity(), |last| self.step * last.density / (T::one() - self.decay))
    }

    /// What a geometric estimate misses if the convergence is only logarithmic.
    pub fn slow_part(&self) -> T {
        T::of(BEYOND_SAFETY) * self.beyond() * self.creep
            / (T::one() - self.creep.smaller(T::of(MOST_CREEP)))
    }

    /// A bound on the integral beyond rung `from`.
    pub fn bound(&self, from: usize) -> T {
        let between = self.rungs[from..]
            .windows(2)
            .fold(T::zero(), |sum, pair| sum + pair[0].density.larger(pair[1].density));
        self.step * between + T::of(BEYOND_SAFETY) * self.beyond() + self.slow_part()
    }

    /// Whether the densities fall so slowly that the integral may well diverge.
    pub fn may_diverge(&self) -> bool {
        // Toward 0 and infinity the rungs are many and sharp, so there no creep means a power.
        let is_power = self.origin.is_zero()
            && self.creep.is_zero()
            && self.rungs.len() >= CREEP_RUNGS
            && self.decay < T::one() - T::epsilon().sqrt();
        law::barely_decays(self.decay) && !is_power && !law::creeps_to_a_limit(self.creep)
    }

    /// Whether a hole cut the ladder short while the integrand still mattered.
    pub fn is_cut_short(&self) -> bool {
        let count = self.rungs.len();
        let still_matters = || {
            count < 2
                || self.bound(count - 1)
                    > T::epsilon().powf(T::of(MATTERING_POWER)) * highest(&self.rungs)
        };
        matches!(self.end, End::Hole { .. }) && still_matters()
    }

    /// Whether it was cut short by an inner integral whose formula has broken down. Finding the frontier
    /// of that would take hundreds more of the dearest kind.
    pub fn has_outrun(&self, sampler: &Sampler<'_, T, S>) -> bool {
        let End::Hole { x } = self.end else { return false };
        sampler.source.is_some_and(|source| source.has_broken_down(x)) && self.is_cut_short()
    }

    /// Lets the law of the rungs stand for what lies beyond a hole, if they show one that converges.
    pub fn end_early(&mut self) {
        if self.rungs.len() >= LAST_RUNGS && !law::barely_decays(self.decay) {
            self.end = End::Open;
        }
    }

    /// Why the integral up to `limit` cannot be had, if the far end of the ladder says so.
    pub fn fault(&self, limit: T) -> Option<Error> {
        match self.end {
            End::Hole { x } if self.is_cut_short() => Some(not_finite(x)),
            _ if self.rungs.is_empty() => Some(TOO_CLOSE_TO_LIMITS),
            _ => law::diverges(self.decay).then(|| Error::Divergent { x: limit.as_f64() }),
        }
    }

    /// Whether the last rungs, and all beyond `from`, keep to the law of those before.
    pub fn holds_beyond(&self, from: usize) -> bool {
        // The first window ends one rung beyond `from`.
        let start =
            (from + 2).saturating_sub(LAW_RUNGS).min(self.rungs.len().saturating_sub(LAST_RUNGS));
        self.rungs.len() >= LAW_RUNGS
            && start >= *self.lawful_from.get_or_init(|| self.start_of_law())
    }

    /// The rung from which every window keeps its law.
    fn start_of_law(&self) -> usize {
        let allowed_growth = (self.step * T::of(0.5)).exp();
        let curvatures: Column<T> = self.rungs.windows(3).map(curvature).collect();
        let holds = |(curvatures, last): (&[T], &Rung<T, S>)| {
            law::keeps_its_law(curvatures, allowed_growth, self.blur(last) + self.noise)
        };
        let mut windows = curvatures.windows(3).zip(&self.rungs[LAW_RUNGS - 1..]);
        windows.rposition(|window| !holds(window)).map_or(0, |broken| broken + 1)
    }

    /// For one `order` of extrapolation, how far one component's limit as judged up to rung `upto`
    /// is from any that the rungs beyond give, less what their blur explains.
    ///
    /// The densities obey the same law as the slices' integrals, so this measures the same error.
    pub fn disagreement(&self, component: usize, upto: usize, order: usize) -> T {
        let Some(rungs) = (upto + 1).checked_sub(2 * order).map(|first| &self.rungs[first..])
        else {
            return T::infinity();
        };
        let mut sums = Column::from_elem(T::zero(), rungs.len() + 1);
        for (k, rung) in rungs.iter().enumerate().rev() {
            sums[k] = sums[k + 1] - rung.value[component] * rung.factor;
        }
        let amplification = T::of(AMPLIFICATION) / (T::one() - self.decay).powi(2 * order as i32);
        let mut largest = T::infinity();
        epsilon::columns(&mut sums, order, |_, column| {
            let excess = column[1..].iter().zip(&rungs[2 * order..]).map(|(&limit, rung)| {
                let explained = amplification * rung.density * self.blur(rung)
                    + epsilons::<T>(EXTRAPOLATION_ROUNDINGS) * limit.abs();
                (limit - column[0]).abs() - explained
            });
            if column.len() + 2 * order == rungs.len() + 1 {
                largest = excess.fold(T::zero(), T::larger);
            }
        });
        self.step * largest
    }
}

#[cfg(test)]
mod tests {
    use super::super::climb::ladder_of;
    use super::*;

    const INF: f64 = f64::INFINITY;

    #[test]
    fn the_bound_covers_a_power_and_a_logarithm() {
        assert!(ladder_of(|x| x.powf(-1.5), 8).bound(0) >= 2.0 / 16.0);
        let slow = ladder_of(|x| 1.0 / (x * x.ln().powf(1.2)), 8);
        let last = slow.rungs.len() - 1;
        let rest = 5.0 * slow.rungs[last].x.ln().powf(-0.2);
        assert!(slow.bound(last) >= rest && slow.bound(last) - slow.slow_part() < rest);
    }

    #[test]
    fn a_hole_is_a_fault_only_if_it_hides_something() {
        let fault = |power: f64| {
            ladder_of(|x| if x < 1e20 { x.powf(power) } else { f64::NAN }, 8).fault(INF)
        };
        assert!(matches!(fault(-1.1), Some(Error::NonFiniteValue { .. })));
        assert_eq!(fault(-1.5), None);
    }

    #[test]
    fn a_change_of_law_far_down_the_ladder_is_seen() {
        let (pure, shifted) =
            (ladder_of(|x| x.powf(-0.9), -8), ladder_of(|x| (x + 1e-60).powf(-0.9), -8));
        assert!(pure.holds_beyond(2) && pure.disagreement(0, 3, 1) < 1e-15);
        assert!(!shifted.holds_beyond(2) && shifted.disagreement(0, 3, 1) > 1e-6);
    }
}
