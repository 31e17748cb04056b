//! What in a ladder may be the formula's doing, and not the integrand's.

use super::ladder::{End, Ladder};
use super::law;
use super::rung::Rung;
use crate::adaptive::sampling::{Anomaly, Cut, Sampler, Store, Symptom};
use crate::real::{Order, Real};

/// A ratio of densities that grows by this factor has left a power law. Corrections to one give less.
const UPTURN: f64 = 1.25;
/// Each look for noise costs some hundred samples, and an oscillation breaks its law at every rung.
const MOST_BREAKS: usize = 2;

impl<T: Real, S: Store> Ladder<T, S> {
    /// Reports where the densities drop to nothing, and where they leave their law. The ladder
    /// comes from the cut `start`.
    #[inline]
    pub fn report(&self, sampler: &mut Sampler<'_, T, S>, start: &Cut<T, S>) {
        self.report_breaks(sampler, start.x);
        let alive = self.alive().len();
        let x = match (self.rungs.get(alive), self.end) {
            (Some(rung), _) => rung.x,
            (None, End::Hole { x }) => x,
            (None, _) => return,
        };
        let (before, weight) = match &self.rungs[..alive] {
            [] if start.witness.is_some() && start.height().is_zero() => {
                return self.report_hole(sampler);
            }
            [] => (start.x, T::infinity()),
            [.., last] if self.is_cut_short() => (last.x, T::infinity()),
            [only] => (only.x, only.density / T::epsilon().sqrt()),
            [.., before, last] => (last.x, self.continuation(before, last)),
        };
        let kind = Anomaly::Drop { origin: self.origin, before };
        sampler.symptoms.push(Symptom { x, weight, kind });
        self.report_hole(sampler);
    }

    fn report_hole(&self, sampler: &mut Sampler<'_, T, S>) {
        match (self.end, self.alive().last()) {
            (End::Hole { x }, _) if self.is_cut_short() => sampler.report(x, Anomaly::Missing),
            (End::Hole { x }, last) if x.abs() > T::one() && self.origin.is_zero() => {
                sampler
                    .report(x, Anomaly::Relapse { before: last.map_or(x.signum(), |last| last.x) });
            }
            _ => {}
        }
    }

    /// What the integral would gain after the `last` rung, if the densities went on as they have.
    fn continuation(&self, before: &Rung<T, S>, last: &Rung<T, S>) -> T {
        self.step * last.density / (T::one() - last.density / before.density).larger(T::zero())
    }

    fn report_breaks(&self, sampler: &mut Sampler<'_, T, S>, start: T) {
        let (mut count, mut was_broken) = (0, false);
        for index in 1..self.rungs.len() {
            let is_broken = breaks_its_law(&self.rungs[index.saturating_sub(2)..=index]);
            if is_broken && !was_broken && count < MOST_BREAKS {
                let before = index.checked_sub(2).map_or(start, |before| self.rungs[before].x);
                let kind = Anomaly::Break { origin: self.origin, before };
                let weight = T::infinity().smaller(self.bound(index));
                sampler.symptoms.push(Symptom { x: self.rungs[index].x, weight, kind });
                count += 1;
            }
            was_broken = is_broken;
        }
        let diverges = law::diverges(self.decay) && !matches!(self.end, End::Smooth { .. });
        // A formula may be unsound from the first rung on.
        if let (0, Some(first), true) = (count, self.rungs.first(), diverges) {
            sampler.report(first.x, Anomaly::Break { origin: self.origin, before: start });
        }
    }
}

/// Whether the last of two or three `rungs` has changed its sign, or turned upward. What is left of
/// a formula that has cancelled is larger than the integrand, unless it is zero.
#[inline]
fn breaks_its_law<T: Real, S: Store>(rungs: &[Rung<T, S>]) -> bool {
    let [.., middle, last] = rungs else { return false };
    let flips =
        |(&a, &b): (&T, &T)| (a < T::zero() && b > T::zero()) || (a > T::zero() && b < T::zero());
    let turns_up = |first: &Rung<T, S>| {
        last.density / middle.density > T::of(UPTURN) * (middle.density / first.density)
    };
    middle.value.iter().zip(last.value.iter()).any(flips)
        || (rungs.len() > 2 && turns_up(&rungs[0]))
}

#[cfg(test)]
mod tests {
    use super::super::climb::ladder_of;
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    fn symptoms(f: impl Fn(f64) -> f64) -> Vec<Symptom<f64>> {
        let ladder = ladder_of(&f, 8);
        with_sampler(f, |sampler| {
            ladder.report(sampler, &Cut::bare(1.0));
            sampler.symptoms.to_vec()
        })
    }

    #[test]
    fn a_drop_weighs_what_the_law_would_have_added() {
        let [drop] = symptoms(|x| f64::from(x < 1e6) * x.powf(-1.01))[..] else { panic!() };
        assert_eq!(drop.kind, Anomaly::Drop { origin: 0.0, before: 65536.0 });
        assert!((drop.weight / (100.0 * 65536f64.powf(-0.01)) - 1.0).abs() < 0.03);
    }

    #[test]
    fn a_power_with_corrections_has_no_symptom_and_a_turn_has() {
        assert_eq!(symptoms(|x| x.powi(-2) + 50.0 * x.powi(-3)), []);
        assert_eq!(symptoms(|x| x.powi(-2) + 99.0 * x.powi(-3)).len(), 1);
        assert!((1..=MOST_BREAKS).contains(&symptoms(|x| x.sin() / x).len()));
    }
}
