//! Raising a panel's degree, by nodes between those that it has.
//!
//! That gains more than a bisection at half the cost, if the integrand is smooth. If it is not, the
//! panel stays as it was, and keeps any new sample that surprises it as a witness.

use super::coefficients::{allowed, rounding};
use super::misses::WIDEST_GAP;
use super::reading::{Line, Reading};
use super::{BUMP_RISE, Extent, Panel, Trouble, turns};
use crate::adaptive::sampling::nested::{MOST_NODES, Nested};
use crate::adaptive::sampling::{NODES, Sampler, Store, Witness};
use crate::error::Result;
use crate::real::{Order, Real};
use crate::sum::vectorized;

/// Twice the nodes leave half the trace of a pole or a spike, and a quarter of a kink's. What falls
/// by this factor is being resolved.
const CALMING: f64 = 6.0;
/// About what one bisection gains on a smooth panel, and on one that is not yet resolved. Tuned.
const SMOOTH_GAIN: f64 = 1e4;
const ROUGH_GAIN: f64 = 30.0;
/// Samples of the second rule that turn this often are those of a wave, which the third may resolve.
const WAVE_TURNS: usize = 9;

/// The rule that a panel's value is from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Degree {
    First,
    /// The first, since more nodes were of no use.
    Stuck,
    /// The same, because of a feature that is far too narrow for them.
    Blocked,
    Second,
    Third,
}

/// What a panel is raised for.
#[derive(Clone, Copy)]
pub(crate) enum Wish<T> {
    /// An error below this.
    Error(T),
    /// To see whether its roughness goes away.
    Clarity,
    /// Only to see that nothing hides in it, at this [coarseness](Panel::coarseness).
    Coarseness(T),
}

impl<T: Real, S: Store> Panel<T, S> {
    /// Whether more nodes may be of use. They are not for a known feature, for noise, or under a
    /// wave, and they are not corrected for a drift that matters.
    #[inline(always)]
    pub fn may_be_raised(&self, sampler: &Sampler<'_, T, S>, wish: Wish<T>) -> bool {
        let is_unknown = self.lineage.narrowing == 0 && self.lineage.spreading == 0;
        let is_possible =
            self.degree == Degree::First && self.is_refinable && sampler.wave.is_none();
        is_possible
            && match (wish, self.trouble) {
                (Wish::Coarseness(_), trouble) => trouble == Trouble::None,
                (Wish::Error(target), _) if self.may_be_noise || self.drift > target => false,
                (Wish::Clarity, _) if self.error < self.mass * T::epsilon().sqrt() => false,
                (_, Trouble::None) => true,
                (_, Trouble::Rough | Trouble::Edge(_)) => is_unknown,
                _ => false,
            }
    }

    /// The width of a panel with the first rule whose samples lie as close as this one's.
    pub fn coarseness(&self) -> T {
        self.span.sparseness()
            * T::of(match self.degree {
                Degree::First | Degree::Stuck | Degree::Blocked => 1.0,
                Degree::Second => 0.5,
                Degree::Third => 0.25,
            })
    }

    /// The least coarseness that raising can give.
    pub fn finest(&self) -> T {
        self.span.sparseness() * T::of(0.25)
    }

    /// Adds nodes until the `wish` is met, or they are of no use. Tells whether the panel has changed.
    #[inline(never)]
    pub fn raise(&mut self, sampler: &mut Sampler<'_, T, S>, wish: Wish<T>) -> Result<bool> {
        let (mut lines, rule) =
            (S::filled([T::zero(); MOST_NODES + 1], sampler.width), sampler.rule);
        lines
            .iter_mut()
            .zip(self.samples.iter())
            .for_each(|(line, g)| line[..NODES].copy_from_slice(g));
        let was_far = matches!(wish, Wish::Error(target) if self.is_far_from(target));
        self.degree = Degree::Stuck;
        let Some(second) = self.read(sampler, rule.second(), &mut lines)? else { return Ok(false) };
        let is_wave = second.is_rough && is_wave(&lines[self.worst][..2 * NODES + 1]);
        // Between the samples of a wave, anything up to its height is to be expected.
        let least = if is_wave { second.mass * T::of(0.5) } else { T::zero() };
        if !second.is_rough && self.keep_hump(sampler, rule.second(), &lines, &second) {
            return Ok(!matches!(wish, Wish::Error(_)));
        } else if !second.is_rough {
            self.adopt(&second, Degree::Second, wish);
            if self.meets(wish) && !was_far {
                return Ok(true);
            }
        } else {
            let is_at_end = self.span.is_linear() && self.blame.blamed_end(Extent::Local).is_some();
            let has_feature = !is_wave && (is_at_end || !has_calmed(self.level, second.level));
            self.degree = if has_feature { Degree::Blocked } else { Degree::Stuck };
            let is_surprised =
                self.keep_surprise(sampler, rule.second(), &lines, self.level.larger(least), wish);
            if is_surprised || has_feature || !matches!(wish, Wish::Error(_)) {
                return Ok(self.trouble == Trouble::Inner);
            }
        }
        match self.read(sampler, rule.third(), &mut lines)? {
            Some(third)
                if !third.is_rough && self.keep_hump(sampler, rule.third(), &lines, &third) =>
            {
                return Ok(!matches!(wish, Wish::Error(_)));
            }
            Some(third) if !third.is_rough => self.adopt(&third, Degree::Third, wish),
            Some(_)
                if self.keep_surprise(
                    sampler,
                    rule.third(),
                    &lines,
                    second.level.larger(least),
                    wish,
                ) =>
            {
                return Ok(self.trouble == Trouble::Inner);
            }
            _ => {}
        }
        Ok(self.degree != Degree::Stuck)
    }

    /// Whether one bisection would not do. The second rule's nodes would then lie further apart than
    /// those that bisection ends with, and miss more of what is narrow.
    fn is_far_from(&self, target: T) -> bool {
        self.span.is_linear()
            && self.error
                > target * T::of(if self.is_troubled() { ROUGH_GAIN } else { SMOOTH_GAIN })
    }

    fn meets(&self, wish: Wish<T>) -> bool {
        match wish {
            Wish::Error(target) => self.error <= target,
            Wish::Clarity => true,
            Wish::Coarseness(widest) => self.coarseness() <= widest,
        }
    }

    fn adopt(&mut self, reading: &Reading<T, S>, degree: Degree, wish: Wish<T>) {
        (self.degree, self.doubt) = (degree, reading.doubt);
        if !matches!(wish, Wish::Coarseness(_)) {
            (self.value, self.error, self.noise) =
                (reading.value.clone(), reading.error, T::zero());
            (self.mass, self.drift, self.trouble) = (reading.mass, reading.drift, Trouble::None);
        }
    }

    /// Makes a witness of a hump that is too low for a smooth `reading` to show. It may be the flank
    /// of a second bump, which only halves of the panel can see. Tells whether there is one.
    fn keep_hump<const NEW: usize, const COUNT: usize, const HALF: usize, const PAIRS: usize>(
        &mut self,
        sampler: &Sampler<'_, T, S>,
        rule: &Nested<T, NEW, COUNT, HALF, PAIRS>,
        lines: &[Line<T>],
        reading: &Reading<T, S>,
    ) -> bool {
        let unseen = allowed(reading.level, rounding(reading.mass, reading.drift));
        let Some(node) = lines.iter().find_map(|line| hidden_hump(&line[..COUNT], unseen)) else {
            return false;
        };
        self.inner = self.witness_among(sampler, self.span.point(rule.nodes[node]), lines, node);
        self.must_be_halved = true;
        true
    }

    fn witness_among(
        &self,
        sampler: &Sampler<'_, T, S>,
        x: T,
        lines: &[Line<T>],
        node: usize,
    ) -> Option<Witness<T, S>> {
        let (factor, mut value) = (sampler.factor(&self.span, x), sampler.zeros());
        value.iter_mut().zip(lines).for_each(|(part, line)| *part = line[node] / factor);
        Witness::new(x, value)
    }

    /// Makes a witness of the new sample that the polynomial through the old ones misses most, if
    /// that is by more than the `level` which it leaves out allows. Tells whether there is one.
    fn keep_surprise<
        const NEW: usize,
        const COUNT: usize,
        const HALF: usize,
        const PAIRS: usize,
    >(
        &mut self,
        sampler: &Sampler<'_, T, S>,
        rule: &Nested<T, NEW, COUNT, HALF, PAIRS>,
        lines: &[Line<T>],
        level: T,
        wish: Wish<T>,
    ) -> bool {
        let (mut largest, mut chief) = (allowed(level, self.rounding()), None);
        for (component, line) in lines.iter().enumerate() {
            for (node, missed) in misses(rule, line).into_iter().enumerate() {
                if missed.abs() > largest {
                    (largest, chief) = (missed.abs(), Some((component, node)));
                }
            }
        }
        let Some((component, node)) = chief else { return false };
        self.inner =
            self.witness_among(sampler, self.span.points(&rule.insets)[node], lines, 2 * node);
        // A troubled panel that is about to be refined only hands the witness down.
        if self.inner.is_some() && !(self.is_troubled() && matches!(wish, Wish::Error(_))) {
            self.error = self.first_error + T::of(WIDEST_GAP) * largest;
            (self.trouble, self.worst) = (Trouble::Inner, component);
        }
        true
    }
}

fn has_calmed<T: Real>(before: T, after: T) -> bool {
    after * T::of(CALMING) < before
}

/// A sample below `unseen` that is above its neighbours, and far above some sample on each side.
#[inline]
fn hidden_hump<T: Real>(g: &[T], unseen: T) -> Option<usize> {
    let is_low_top =
        |g: &[T]| (g[1].abs() < unseen) & (g[1].abs() > g[0].abs()) & (g[1].abs() >= g[2].abs());
    if g[0].abs().smaller(g[g.len() - 1].abs()) >= unseen
        || !g.windows(3).fold(false, |found, g| found | is_low_top(g))
    {
        return None;
    }
    let towers = |top: T, others: &[T]| {
        others.iter().any(|other| other.abs() * T::of(BUMP_RISE) < top.abs())
    };
    (1..g.len() - 1)
        .find(|&i| is_low_top(&g[i - 1..]) && towers(g[i], &g[..i]) && towers(g[i], &g[i + 1..]))
}

fn is_wave<T: Real>(samples: &[T]) -> bool {
    turns(samples) >= WAVE_TURNS
}

/// How far each new sample is from the polynomial through the old ones.
fn misses<T: Real, const NEW: usize, const COUNT: usize, const HALF: usize, const PAIRS: usize>(
    rule: &Nested<T, NEW, COUNT, HALF, PAIRS>,
    g: &Line<T>,
) -> [T; NEW] {
    vectorized(
        #[inline(always)]
        || {
            let mut misses: [T; NEW] = std::array::from_fn(|i| g[2 * i]);
            for (row, pair) in rule.predictions.iter().zip(g.as_chunks::<2>().0) {
                for i in 0..NEW {
                    misses[i] -= row[i] * pair[1];
                }
            }
            misses
        },
    )
}

#[cfg(test)]
mod tests {
    use super::super::panel_of;
    use super::*;
    use crate::adaptive::sampling::{Kronrod, One, Span, with_sampler};

    fn raised(f: impl Fn(f64) -> f64, target: f64) -> Panel<f64, One> {
        let mut panel = panel_of(&f);
        with_sampler(f, |sampler| panel.raise(sampler, Wish::Error(target))).unwrap();
        panel
    }

    #[test]
    fn a_smooth_panel_gets_the_nodes_that_its_target_needs() {
        for (target, degree) in [(1e-5, Degree::Second), (1e-13, Degree::Third)] {
            let panel = raised(|x| 1.0 / (x + 0.04), target);
            assert!(panel.degree == degree && panel.error < target);
            assert!((panel.value[0] - 26f64.ln()).abs() < panel.error + 2e-15);
        }
        assert_eq!(raised(|x| (100.0 * x).sin(), 1e-6).degree, Degree::Third);
    }

    #[test]
    fn a_jump_blocks_raising() {
        assert_eq!(raised(|x| f64::from(x > 0.3), 1e-9).degree, Degree::Blocked);
    }

    #[test]
    fn a_spike_at_a_new_node_becomes_a_witness() {
        let at = Span::linear(0.0, 1.0).points(&Kronrod::get().second().insets)[7];
        let panel = raised(|x| 1.0 / (x + 0.1) + f64::from(x == at), 1e-12);
        assert!(panel.trouble == Trouble::Inner && panel.inner.unwrap().x == at);
    }

    #[test]
    fn a_hump_is_hidden_if_it_is_low_and_stands_out() {
        let hump = |valley: f64, unseen: f64| hidden_hump(&[1.0, valley, 1e-9, 0.0], unseen);
        assert_eq!(
            [hump(0.9e-12, 1e-8), hump(1.1e-12, 1e-8), hump(0.0, 1e-10)],
            [Some(2), None, None]
        );
    }

    #[test]
    fn calming_is_sixfold_and_a_wave_turns_nine_times() {
        assert!(has_calmed(6.1, 1.0) && !has_calmed(5.9, 1.0));
        let zigzag = [0.0, 1.0].repeat(6);
        assert!(is_wave(&zigzag[..11]) && !is_wave(&zigzag[..10]));
    }
}
