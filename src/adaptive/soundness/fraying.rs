//! The zone in which a formula has lost its digits: where it starts, which way it lies, and where it ends.

use super::bridge::Frontier;
use super::edge::{self, Height};
use super::examine::{Examiner, SOUND_ROUNDINGS, doubting_break_points};
use super::noise::{Fraying, Meter};
use super::path::{Path, precedes};
use super::{Flaw, Zone};
use crate::adaptive::sampling::Store;
use crate::error::Result;
use crate::real::{Order, Real, epsilons};
use crate::side::Side;

/// A look for noise goes back at least this many bits. The last step of a formula that cancels like
/// x^0.3 is that long.
const LEAST_LOOK: f64 = 5.0;
/// Noise is put down to an underflow that starts within this many bits before it shows.
const UNDERFLOW_BITS: f64 = 16.0;
/// Beyond a frontier of noise, this many samples look for a new bump, each this many bits further.
const CREST_LOOKS: usize = 32;
const CREST_BITS: f64 = 0.25;
/// Windows that start so many looks after a crest overlap, and cover its neighbours.
const CREST_WINDOWS: [f64; 3] = [-1.25, -0.5, 0.25];

impl<T: Real, S: Store> Examiner<'_, '_, T, S> {
    /// The zone that starts where noise has grown coarse, on the way through `x` from at least as
    /// far back as `before`. A ladder's `origin` is a landmark too.
    #[cold]
    pub(super) fn frayed(
        &mut self,
        x: T,
        toward: Side,
        origin: Option<T>,
        before: T,
    ) -> Result<Option<Zone<T, S>>> {
        let terrain = (self.terrain)();
        let landmark = terrain.landmark(x, toward);
        let near = origin
            .filter(|&origin| precedes(x, origin, toward) && precedes(origin, landmark, toward));
        let inward =
            near.into_iter().chain([landmark]).find_map(|origin| terrain.inward(x, origin));
        let path = inward.unwrap_or_else(|| terrain.outward(x, toward, terrain.limits[toward]));
        let Some(mut frontier) = self.fraying(path, x, before)? else { return Ok(None) };
        if !path.is_inward {
            frontier.path.limit = self.start_of_new_bump(&frontier)?.unwrap_or(path.limit);
        }
        Ok(Some(doubting_break_points(frontier.bridge(self.sampler, &terrain)?, &terrain)))
    }

    fn fraying(&mut self, path: Path<T>, x: T, before: T) -> Result<Option<Frontier<T>>> {
        let mut meter = Meter { sampler: self.sampler, path, anchor: x };
        let Some(found) = meter.look_back(path.bits(before, x).larger(T::of(LEAST_LOOK)))? else {
            return Ok(None);
        };
        let Fraying { frontier, sound, noise } = found;
        // Underflow takes digits away one by one too. Something else may have underflowed long before.
        let earlier =
            path.shift(sound, -T::of(UNDERFLOW_BITS).smaller(path.room(sound) * T::of(0.5)));
        Ok(Some(match edge::onset_of_underflow(self.sampler, frontier, earlier)? {
            Some(x) => Frontier {
                path,
                flaw: Flaw::Overflow,
                x,
                sound: x,
                noise: epsilons(SOUND_ROUNDINGS),
            },
            None => Frontier { path, flaw: Flaw::Cancellation, x: frontier, sound, noise },
        }))
    }

    /// The lowest point before a smooth crest beyond the frontier. What cancellation leaves is
    /// jagged or monotone, so such a crest is another part of the integrand.
    fn start_of_new_bump(&mut self, frontier: &Frontier<T>) -> Result<Option<T>> {
        let (path, stride) = (frontier.path, T::of(CREST_BITS));
        let points = (1..=CREST_LOOKS).map(|k| path.shift(frontier.x, stride * T::from_count(k)));
        let inside = points.take_while(|&x| precedes(x, path.limit, path.toward));
        let heights: Vec<_> =
            inside.map(|x| Height::take(self.sampler, x)).collect::<Result<_>>()?;
        let crests = (1..heights.len().saturating_sub(1))
            .filter(|&k| heights[k].size > heights[k - 1].size.larger(heights[k + 1].size));
        let Some(crest) =
            crests.reduce(|a, b| if heights[b].size > heights[a].size { b } else { a })
        else {
            return Ok(None);
        };
        let mut meter = Meter { sampler: self.sampler, path, anchor: heights[crest].x };
        for start in CREST_WINDOWS {
            if !meter.is_sound_at(stride * T::of(start))? {
                return Ok(None);
            }
        }
        Ok(heights[..crest]
            .iter()
            .reduce(|a, b| if b.size <= a.size { b } else { a })
            .map(|lowest| lowest.x))
    }
}
