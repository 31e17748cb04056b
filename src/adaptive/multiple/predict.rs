//! Where the features of a section will be, by those of its neighbours.

use super::stack::{Around, Entry};
use crate::adaptive::control::{Guesses, Lead};
use crate::adaptive::locate::{Guess, Kind, Trace};
use crate::real::{Order, Real, midpoint};
use crate::side::{Side, Sides};

/// A feature's path is taken from at most this many neighbours, so it is a cubic.
const MOST_NEIGHBOURS: usize = 4;
/// A guess may be off by this many times its last correction.
const CORRECTIONS: f64 = 2.0;
/// Two sides show one feature if it is expected within this share of the way between their places.
const ONE_PATH: f64 = 0.25;

/// A section's place and its traces.
type Known<'k, T> = (T, &'k [Trace<T>]);

/// Sections with like traces, the nearest first.
#[derive(Clone, Copy)]
struct Chain<'k, T> {
    members: [Known<'k, T>; MOST_NEIGHBOURS],
    count: usize,
}

impl<'k, T: Real> Chain<'k, T> {
    /// The first of the `neighbours`, for as long as they show the same features.
    fn new(neighbours: impl Iterator<Item = Known<'k, T>>) -> Self {
        let mut chain = Self { members: [(T::zero(), &[]); MOST_NEIGHBOURS], count: 0 };
        for known in neighbours.take(MOST_NEIGHBOURS) {
            if known.1.is_empty() || (chain.count > 0 && !are_alike(chain.traces(), known.1)) {
                break;
            }
            chain.members[chain.count] = known;
            chain.count += 1;
        }
        chain
    }

    /// Those of the nearest.
    fn traces(&self) -> &'k [Trace<T>] {
        self.members[0].1
    }

    fn distance(&self, member: usize, x: T) -> T {
        if member < self.count { (self.members[member].0 - x).abs() } else { T::infinity() }
    }

    /// The nearest to `x` of two chains that are alike.
    fn merged(x: T, chains: &Sides<Self>) -> Self {
        let mut next = Sides::both(0);
        let mut both = Self {
            count: (chains.low.count + chains.high.count).min(MOST_NEIGHBOURS),
            ..chains.low
        };
        for member in &mut both.members[..both.count] {
            let is_low = next.high == chains.high.count
                || chains.low.distance(next.low, x) < chains.high.distance(next.high, x);
            let side = if is_low && next.low < chains.low.count { Side::Low } else { Side::High };
            *member = chains[side].members[next[side]];
            next[side] += 1;
        }
        both
    }

    /// Adds its guesses for `x` to the others.
    fn guess(&self, x: T, guesses: &mut Guesses<T>) {
        let (first, mut members) = (guesses.len(), &self.members[..self.count]);
        for (index, trace) in self.traces().iter().enumerate() {
            if trace.kind == Kind::Guide && trace.depth == 0 {
                // Where a guide has moved, a line through two keeps it and its traces on one surface.
                let steady = self.members[..self.count]
                    .iter()
                    .take_while(|known| known.1[index].x == trace.x)
                    .count();
                members = &self.members[..steady.max(2).min(self.count)];
            }
            let (place, reach) =
                extrapolate(x, members.iter().map(|(at, traces)| (*at, traces[index].x)));
            let mut guess = Guess {
                trace: Trace { x: place, ..*trace },
                reach,
                ..Guess::seed(x, trace.kind, 0)
            };
            if let Some(before) = guesses[first..].last_mut()
                && before.trace.depth == trace.depth
                && before.trace.kind.is_inner()
                && trace.kind.is_inner()
            {
                let between = midpoint(before.trace.x, place);
                (before.room.high, guess.room.low) = (between, between);
            }
            guesses.push(guess);
        }
    }
}

pub(super) fn are_alike<T: Real>(a: &[Trace<T>], b: &[Trace<T>]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_like(b))
}

/// What the sections `around` the place `x` lead one to expect there.
pub(super) fn lead<T: Real>(x: T, around: Around<'_, T>) -> Lead<T> {
    let mut lead = Lead::none();
    if let Some(own) = around.own {
        Chain::new([(x, own.traces())].into_iter()).guess(x, &mut lead.guesses);
        lead.guesses.iter_mut().for_each(|guess| guess.reach = T::zero());
    }
    let chains = Sides::from_fn(|side| {
        let usable =
            around.beside(side).take(2 * MOST_NEIGHBOURS).filter(|entry| entry.section.is_usable());
        Chain::new(usable.map(|entry| (entry.x, entry.traces())))
    });
    add_guesses(x, &chains, &mut lead.guesses);
    if around.own.is_some() {
        // Between very close neighbours, a path can be all jitter. A revision also looks where they did.
        for chain in chains.iter() {
            let own = chain.traces().iter().take_while(|trace| trace.kind != Kind::Guide).count();
            Chain::new([(x, &chain.traces()[..own])].into_iter()).guess(x, &mut lead.guesses);
        }
    }
    let weight = |entry: &Entry<T>| Some(entry.section.weight()).filter(|&mass| mass > T::zero());
    let least = || around.neighbours().filter_map(weight).reduce(T::smaller);
    lead.mass = around.own.and_then(weight).or_else(least).unwrap_or(T::zero());
    lead.grain = around
        .neighbours()
        .fold(T::zero(), |grain, entry| grain.larger(entry.section.outline.grain));
    lead
}

/// Whether a ridge has run so far out that x − y has lost half its digits across it. It would soon be lost.
pub(super) fn outruns_the_type<T: Real>(guesses: &[Guess<T>]) -> bool {
    guesses.iter().any(|Guess { trace, .. }| {
        trace.kind == Kind::Peak
            && T::zero() < trace.blur
            && trace.blur < T::epsilon().sqrt() * trace.x.abs()
    })
}

/// Adds the guesses for `x`, the best first. Two sides with like traces may still show different
/// features, and each then has its own say.
fn add_guesses<T: Real>(x: T, chains: &Sides<Chain<'_, T>>, guesses: &mut Guesses<T>) {
    let (first, low, high) = (guesses.len(), chains.low.traces(), chains.high.traces());
    let mut is_agreed = are_alike(low, high);
    if is_agreed && !low.is_empty() {
        Chain::merged(x, chains).guess(x, guesses);
        for ((guess, low), high) in guesses[first..].iter_mut().zip(low).zip(high) {
            let blurs = Sides::new(low.blur.smaller(high.blur), low.blur.larger(high.blur));
            guess.is_flanked = guess.reach
                <= T::of(ONE_PATH) * (high.x - low.x).abs() + T::of(2.0 * CORRECTIONS) * blurs.high;
            is_agreed &= guess.is_flanked
                || guess.trace.depth > 0
                || !guess.trace.kind.is_inner()
                || chains.low.count + chains.high.count == 2;
            guess.is_flanked &=
                guess.trace.kind != Kind::Peak || blurs.high <= blurs.low + blurs.low;
        }
    }
    let nearer =
        if chains.high.distance(0, x) < chains.low.distance(0, x) { Side::High } else { Side::Low };
    for chain in [&chains[nearer], &chains[nearer.opposite()]] {
        if !is_agreed {
            chain.guess(x, guesses);
        }
        // A guide that is taken as it stands is right once the neighbour is near enough.
        if let Some(start) = chain.traces().iter().position(|trace| trace.kind == Kind::Guide) {
            Chain::new([(x, &chain.traces()[start..])].into_iter()).guess(x, guesses);
        }
    }
}

/// The value at `x` of Newton's polynomial through the first `points`, for as long as its corrections
/// shrink, and how far off that may be.
#[inline(always)]
fn extrapolate<T: Real>(x: T, points: impl ExactSizeIterator<Item = (T, T)>) -> (T, T) {
    let (mut sites, mut differences, count) =
        ([x; MOST_NEIGHBOURS], [x; MOST_NEIGHBOURS], points.len());
    points.enumerate().for_each(|(k, point)| (sites[k], differences[k]) = point);
    let (mut value, mut last, mut product) = (differences[0], T::infinity(), T::one());
    for order in 1..count {
        for k in (order..count).rev() {
            differences[k] = (differences[k] - differences[k - 1]) / (sites[k] - sites[k - order]);
        }
        product *= x - sites[order - 1];
        let correction = differences[order] * product;
        if !(correction.abs() < last && (value + correction).is_finite()) {
            break;
        }
        (value, last) = (value + correction, correction.abs());
    }
    (value, last * T::of(CORRECTIONS))
}

/// The traces of the guide that is first in `guesses`, as its own section sees them.
pub(super) fn under_guide<T: Real>(guesses: &[Guess<T>]) -> Guesses<T> {
    let lift = |guess: &Guess<T>| Guess {
        trace: Trace { depth: guess.trace.depth - 1, ..guess.trace },
        is_flanked: false,
        ..*guess
    };
    guesses[1..].iter().take_while(|guess| guess.trace.depth > 0).map(lift).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The guesses at 0, from two sections on each side with one jump each at these `places`.
    fn guesses_between(places: [f64; 4]) -> Guesses<f64> {
        let traces = places.map(|x| [Trace::new(x, 1e-12, Kind::Jump, 0)]);
        let chain = |sign: f64, near: usize, far: usize| {
            Chain::new([(sign, &traces[near][..]), (2.0 * sign, &traces[far][..])].into_iter())
        };
        let mut guesses = Guesses::new();
        add_guesses(0.0, &Sides::new(chain(-1.0, 1, 0), chain(1.0, 2, 3)), &mut guesses);
        guesses
    }

    #[test]
    fn a_path_is_continued_within_its_reach() {
        let points = [0.3, 0.2, 0.1, 0.0].map(|x: f64| (x, x.exp()));
        for count in 2..=4 {
            let (value, reach) = extrapolate(0.35, points.into_iter().take(count));
            assert!(
                (value - 0.35f64.exp()).abs() < reach && reach < 0.2 / 12f64.powi(count as i32 - 2)
            );
        }
        assert_eq!(extrapolate(9.0, points.into_iter().take(1)), (0.3f64.exp(), f64::INFINITY));
        assert_eq!(extrapolate(9.0, [(0.0, 0.5), (1.0, 0.5), (2.0, 0.5)].into_iter()), (0.5, 0.0));
    }

    #[test]
    fn a_ridge_outruns_the_type_once_half_the_digits_are_gone() {
        let outruns = |x: f64| {
            outruns_the_type(&[Guess {
                trace: Trace::new(x, 1.0, Kind::Peak, 0),
                ..Guess::seed(x, Kind::Peak, 0)
            }])
        };
        assert!(outruns(7e7) && !outruns(6e7));
    }

    #[test]
    fn the_edges_of_a_pulse_each_keep_to_their_half() {
        let (traces, mut guesses) =
            ([1.0, 2.0].map(|x| Trace::new(x, 0.0, Kind::Jump, 0)), Guesses::new());
        Chain::new([(1.0, &traces[..])].into_iter()).guess(0.0, &mut guesses);
        assert_eq!((guesses[0].room.high, guesses[1].room.low), (1.5, 1.5));
    }

    #[test]
    fn two_sides_give_one_guess_on_one_path_and_their_own_on_two() {
        let places =
            |guesses: Guesses<f64>| Vec::from_iter(guesses.iter().map(|guess| guess.trace.x));
        assert_eq!(places(guesses_between([1.0, 2.0, 4.0, 5.0])), [3.0]);
        assert_eq!(places(guesses_between([1.0, 1.0, 5.0, 5.0]))[1..], [1.0, 5.0]);
    }
}
