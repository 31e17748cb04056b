//! Finding where a formula's digits run out.
//!
//! The top coefficients of ln|f| on a window are the relative noise there, if they do not decay.
//! Cancellation shows as noise that grows along a path, from fine to coarse. Steps that the caller
//! wrote, an oscillation or a steady noise do not pass through those levels in that order.

use super::path::Path;
use crate::adaptive::panel::roughness;
use crate::adaptive::sampling::{NODES, Row, Sampler, Span, Store};
use crate::error::Result;
use crate::real::{Order, Real, epsilons};

/// A window spans this many bits.
const WINDOW: f64 = 2.0;
/// A look at one place spans this many.
const SHORT_WINDOW: f64 = 0.25;
/// Noise grows from rounding to the size of the integrand within this many windows, unless it grows
/// more slowly than the distance.
const MOST_WINDOWS: usize = 26;
/// A window is halved at most this often. Underflow takes the last digits of e⁻ˣ within 2% of x.
const MOST_HALVINGS: usize = 10;
/// A frontier has noise between these powers of ε: 10⁻⁵ and 10⁻² for `f64`. With less there would be
/// digits to spare, and with more a window holds too few steps to show them.
const FRONTIER_POWERS: [f64; 2] = [0.32, 0.125];
/// Noise below this power of ε, 10⁻⁶ for `f64`, is finer than any steps that one would write.
const FINE_POWER: f64 = 0.375;
/// Noise has grown if it is this many times what it was. A steady one varies by less.
const GROWTH: f64 = 16.0;
/// A look for steps narrows its window by this factor, this many times.
const NARROWING: f64 = 4.0;
const NARROWINGS: usize = 6;
/// In a window with fewer numbers than this, the rounding of the nodes hides any steps.
const FEWEST_NUMBERS: f64 = 1024.0;
/// Taking the logarithm adds up to this many roundings.
const LOGARITHM_ROUNDINGS: f64 = 1e3;
/// Noise within this factor of what rounding the nodes explains is not the formula's.
const DRIFT_MARGIN: f64 = 8.0;

/// What a window shows.
#[derive(Clone, Copy, Debug)]
struct Reading<T> {
    /// Infinite if the integrand is not alive throughout.
    level: T,
    is_noise: bool,
}

impl<T: Real> Reading<T> {
    fn has_digits_to_spare(&self) -> bool {
        self.level < T::epsilon().powf(T::of(FRONTIER_POWERS[0]))
    }

    fn is_coarse_noise(&self) -> bool {
        self.is_noise
            && !self.has_digits_to_spare()
            && self.level < T::epsilon().powf(T::of(FRONTIER_POWERS[1]))
    }

    fn is_fine(&self) -> bool {
        self.level < T::epsilon().powf(T::of(FINE_POWER))
    }
}

/// The place at which a formula has few digits left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fraying<T> {
    pub frontier: T,
    /// An earlier point, up to which the relative noise is below `noise`.
    pub sound: T,
    pub noise: T,
}

/// Reads windows along a path. Places are in bits after the point `anchor`.
pub(super) struct Meter<'m, 'a, T: Real, S> {
    pub sampler: &'m mut Sampler<'a, T, S>,
    pub path: Path<T>,
    pub anchor: T,
}

impl<T: Real, S: Store> Meter<'_, '_, T, S> {
    fn point(&self, place: T) -> T {
        self.path.shift(self.anchor, place)
    }

    fn read(&mut self, from: T, to: T) -> Result<Reading<T>> {
        let span = Span::around(Some(self.path.origin), self.point(from), self.point(to));
        let unusable = Reading { level: T::infinity(), is_noise: false };
        if !(span.width() > T::zero() && span.width().is_finite()) {
            return Ok(unusable);
        }
        let mut samples = S::filled([T::zero(); NODES], self.sampler.width);
        let points = span.nodes(self.sampler.rule);
        self.sampler.sample(&points, samples.as_flattened_mut())?;
        let size =
            |i: usize| samples[1..].iter().fold(samples[0][i].abs(), |size, g| size.hypot(g[i]));
        let logs: Row<T> = std::array::from_fn(|i| size(i).ln());
        if logs.iter().any(|log| !log.is_finite()) {
            return Ok(unusable);
        }
        let (level, is_rough) = roughness(self.sampler.rule, &logs);
        let rounding = epsilons::<T>(LOGARITHM_ROUNDINGS).smaller(T::epsilon().sqrt());
        let variation =
            logs.windows(2).fold(T::zero(), |sum, pair| sum + (pair[1] - pair[0]).abs());
        let drift = T::of(DRIFT_MARGIN) * (span.blur() + self.sampler.blur(&span)) * variation;
        let doubt = (0..NODES)
            .fold(T::zero(), |max, i| max.larger(self.sampler.error_at(points[i]) / size(i)));
        Ok(Reading { level, is_noise: is_rough && level > rounding + drift + doubt })
    }

    /// The windows before `end`, the nearest first.
    fn windows_before(&self, end: T) -> impl Iterator<Item = [T; 2]> + use<T, S> {
        let first = -self.path.room(self.anchor);
        let ends = (0..MOST_WINDOWS).map(move |k| end - T::of(WINDOW * k as f64));
        ends.take_while(move |&end| end > first)
            .map(move |end| [(end - T::of(WINDOW)).larger(first), end])
    }

    /// Looks back from the anchor over all that is rough, and at least over so many `bits`.
    pub fn look_back(&mut self, bits: T) -> Result<Option<Fraying<T>>> {
        let (mut rough, mut faint) = (None, None);
        for [from, to] in self.windows_before(T::zero()) {
            let reading = self.read(from, to)?;
            if !reading.has_digits_to_spare() {
                rough = Some([from, to]);
                continue;
            }
            if let Some(window) = rough.take()
                && let Some(found) = self.close_in(window)?
            {
                return Ok(Some(found));
            }
            faint = faint.or(reading.is_noise.then_some((to, reading)));
            if from <= -bits {
                break;
            }
        }
        match (rough, faint) {
            (Some(window), _) if window[0] <= -self.path.room(self.anchor) => self.close_in(window),
            (_, Some((end, reading))) => self.look_ahead(end, reading),
            _ => Ok(None),
        }
    }

    /// Follows noise that is still faint at `from`, for as long as it grows.
    fn look_ahead(&mut self, mut from: T, first: Reading<T>) -> Result<Option<Fraying<T>>> {
        let last = self.path.bits(self.anchor, self.path.limit);
        let mut earlier = [T::zero(), first.level];
        for _ in 0..MOST_WINDOWS {
            let to = (from + T::of(WINDOW)).smaller(last);
            let reading = self.read(from, to)?;
            if !reading.has_digits_to_spare() {
                return self.close_in([from, to]);
            }
            if to == last || reading.level < earlier[0] * T::of(2.0) {
                break;
            }
            (from, earlier) = (to, [earlier[1], reading.level]);
        }
        Ok(None)
    }

    /// Looks in a window for the first place with no digits to spare, and whether noise is why.
    fn close_in(&mut self, [mut from, mut to]: [T; 2]) -> Result<Option<Fraying<T>>> {
        for _ in 0..MOST_HALVINGS {
            let middle = (from + to) * T::of(0.5);
            let early = self.read(from, middle)?;
            if !early.has_digits_to_spare() && !early.is_coarse_noise() {
                to = middle;
                continue;
            }
            if early.is_noise {
                let late = self.read(middle, to)?;
                if late.is_coarse_noise()
                    && self.is_widespread(middle, to)?
                    && self.has_steps(middle, to - middle)?
                {
                    return self.confirm(from, to, late.level);
                }
            }
            *(if early.has_digits_to_spare() { &mut from } else { &mut to }) = middle;
        }
        Ok(None)
    }

    /// Whether a window is rough at both its ends. A singular point is at one place only.
    fn is_widespread(&mut self, from: T, to: T) -> Result<bool> {
        let part = (to - from) / T::of(NARROWING);
        Ok(self.read(from, from + part)?.is_noise && self.read(to - part, to)?.is_noise)
    }

    /// Whether the roughness around a `place` stays as strong in ever narrower windows. Rounding makes
    /// jumps. The kinks of a table and the zeros of a wave do not.
    fn has_steps(&mut self, mut place: T, width: T) -> Result<bool> {
        let mut radius = width / T::of(NARROWING);
        let first = self.read(place - radius, place + radius)?;
        'narrowing: for _ in 0..NARROWINGS {
            radius /= T::of(NARROWING);
            if !Span::around(None, self.point(place - radius), self.point(place + radius))
                .holds(FEWEST_NUMBERS)
            {
                return Ok(first.is_noise);
            }
            for offset in [0.0, 2.0, -2.0, 1.0, -1.0, 3.0, -3.0, 4.0, -4.0] {
                let center = place + radius * T::of(offset);
                let reading = self.read(center - radius, center + radius)?;
                let ratio = reading.level / first.level;
                if first.is_noise && reading.is_noise && ratio.larger(ratio.recip()) < T::of(GROWTH)
                {
                    place = center;
                    continue 'narrowing;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Accepts a window with coarse noise of this `level`, if that has grown from fine noise.
    fn confirm(&mut self, from: T, to: T, level: T) -> Result<Option<Fraying<T>>> {
        let (first, mut end, mut width) = (-self.path.room(self.anchor), from, to - from);
        for _ in 0..MOST_HALVINGS {
            let reading = self.read((end - width).larger(first), end)?;
            if has_grown(reading, level) {
                let noise = reading.level.larger(epsilons(LOGARITHM_ROUNDINGS));
                return Ok(Some(Fraying {
                    frontier: self.point(to),
                    sound: self.point(end),
                    noise,
                }));
            }
            (end, width) = (end - width, (width + width).smaller(T::of(WINDOW)));
            if !reading.is_noise || end <= first {
                break;
            }
        }
        Ok(None)
    }

    /// Whether the formula is sound in a short window that starts so many `bits` after the anchor.
    pub fn is_sound_at(&mut self, bits: T) -> Result<bool> {
        Ok(self.read(bits, bits + T::of(SHORT_WINDOW))?.has_digits_to_spare())
    }

    /// The same for one that ends at the anchor.
    pub fn is_sound_before(&mut self) -> Result<bool> {
        self.is_sound_at(-T::of(SHORT_WINDOW))
    }

    /// Whether there is noise of any level in the last so many `bits` before the anchor.
    pub fn is_noisy_before(&mut self, bits: T) -> Result<bool> {
        Ok(self.read(-bits.smaller(T::of(SHORT_WINDOW)), T::zero())?.is_noise)
    }
}

/// Whether noise of this `level` has grown from what an `earlier` window shows.
fn has_grown<T: Real>(earlier: Reading<T>, level: T) -> bool {
    earlier.is_fine() && earlier.level * T::of(GROWTH) < level
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;
    use crate::side::Side;

    /// The frontier of `f` on the way to infinity, from a symptom at `anchor`.
    fn frontier(f: impl Fn(f64) -> f64, anchor: f64) -> Option<f64> {
        let path = Path {
            origin: 0.0,
            toward: Side::High,
            is_inward: false,
            wall: 1.0,
            limit: f64::INFINITY,
        };
        let found = with_sampler(f, |sampler| Meter { sampler, path, anchor }.look_back(0.0));
        found.unwrap().map(|found| found.frontier)
    }

    #[test]
    fn the_frontier_leaves_two_to_five_digits_at_any_rate_of_loss() {
        for power in [1.0, 3.0, 9.0] {
            let f = |x: f64| 1.0 - (-x.powf(-power)).exp();
            for noise in [1.0, 1e-7] {
                let found = frontier(f, (noise / f64::EPSILON).powf(1.0 / power)).unwrap();
                assert!((1e-5..1.0).contains(&(f64::EPSILON * found.powf(power))), "{power}");
            }
        }
        assert!((730.0..=745.0).contains(&frontier(|x| (-x).exp().powf(0.01), 745.0).unwrap()));
    }

    #[test]
    fn steps_waves_and_steady_noise_have_none() {
        assert_eq!(frontier(|x| (1e4 / x).floor(), 9e3), None);
        assert_eq!(frontier(|x| x.floor() / x.powi(3), 50.0), None);
        assert_eq!(frontier(|x| x.sin() / x, 65536.0), None);
        let table = |y: f64| y.floor().sqrt() * (1.0 - y.fract()) + y.ceil().sqrt() * y.fract();
        assert_eq!(frontier(|x| table(1e5 / x), 5e4), None);
        assert_eq!(frontier(|x| f64::from(x.powf(-1.5) as f32), 100.0), None);
    }
}
