//! What the densities before a frontier say of the rest: how much it can be, or that it diverges.

use super::path::Path;
use crate::adaptive::sampling::{Sampler, Store};
use crate::adaptive::tail::Rung;
use crate::error::Result;
use crate::real::{Order, Real};

/// The look back starts at this many bits, and doubles them. A part that overflows has fallen by a
/// factor of 10¹⁵⁰ or so, which takes longer.
const FIRST_BITS: f64 = 1.0 / 1024.0;
const LOOKS: i32 = 20;
/// The first looks stand in for the density at the frontier, which may be noisy or near a zero.
const ENVELOPE_LOOKS: usize = 3;
/// The rate of decay is taken over a rise of at least this factor, which noise cannot feign.
const LEAST_RISE: f64 = 8.0;
/// The safety factor on the bound. It covers a decay that slows down as 1/(x ln²x) does.
const SAFETY: f64 = 4.0;
/// The law before a frontier is judged on looks so many bits apart.
const LAW_BITS: f64 = 0.25;
/// A rate whose changes shrink at least like this power of the distance is settling.
const SETTLING_POWER: f64 = 0.4;
/// Successive changes of a rate that follows a law have ratios within this share of each other.
const STEADY_SHARE: f64 = 0.05;
/// An integrand above this power of the largest number overflows as a whole.
const WHOLE_POWER: f64 = 0.99;

/// A bound on the integral from `start` on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound<T> {
    pub start: T,
    pub error: T,
    /// Whether that is far below the mass that lies before.
    pub is_negligible: bool,
}

/// The bound from the earliest point at which it is below this `share` of the mass before, or else
/// from the `frontier`.
pub(super) fn bound<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    path: &Path<T>,
    frontier: T,
    share: T,
) -> Result<Bound<T>> {
    let (room, mut looks) = (path.room(frontier), Vec::new());
    let first = T::of(FIRST_BITS) * room.smaller(T::one());
    for bits in (0..LOOKS).map(|k| first * T::of(2.0).powi(k)).take_while(|&bits| bits < room) {
        let rung = Rung::take(sampler, path.origin, path.shift(frontier, -bits) - path.origin)?;
        if !rung.density.is_finite() {
            break;
        }
        looks.push((bits * T::LN_2(), rung));
    }
    let mass = looks
        .iter()
        .fold(T::zero(), |max, (back, rung)| max.larger(rung.density * back.smaller(T::one())));
    let mut best = Bound { start: frontier, error: T::infinity(), is_negligible: false };
    let mut envelope = T::zero();
    for (index, (back, rung)) in looks.iter().enumerate() {
        envelope = envelope.larger(rung.density);
        let risen =
            looks[index..].iter().find(|look| look.1.density > envelope * T::of(LEAST_RISE));
        let (true, Some((far, high))) = (index + 1 >= ENVELOPE_LOOKS, risen) else { continue };
        let decay_length = *far / (high.density.ln() - envelope.ln());
        let error = envelope * (*back + T::of(SAFETY) * decay_length);
        let is_negligible = error < share * mass;
        if is_negligible || best.error.is_infinite() {
            best = Bound { start: rung.x, error, is_negligible };
        }
    }
    Ok(best)
}

/// Whether the densities up to the point `sound`, whose relative error is `noise`, follow a law
/// under which the integral diverges.
pub(super) fn diverges_before<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    path: &Path<T>,
    sound: T,
    noise: T,
) -> Result<bool> {
    let mut logs = [T::zero(); 5];
    let stride = (path.room(sound) / T::from_count(logs.len())).smaller(T::of(LAW_BITS));
    for (k, log) in logs.iter_mut().rev().enumerate() {
        let x = path.shift(sound, -stride * T::from_count(k));
        let rung = Rung::take(sampler, path.origin, x - path.origin)?;
        *log = rung.height().ln() + rung.factor.abs().ln();
    }
    let is_whole = logs[4] > T::max_value().ln() * T::of(WHOLE_POWER) && logs[4] > logs[3];
    Ok(is_whole || never_falls(logs, stride, noise * T::of(LEAST_RISE)))
}

/// Whether a sequence with these `logs`, so many `bits` apart, is level or rises, and will go on so.
/// x¹⁵⁰e⁻ˣ and 200ˣ/x! still rise where they overflow, but less and less.
fn never_falls<T: Real>(logs: [T; 5], bits: T, noise: T) -> bool {
    let rates: [T; 4] = std::array::from_fn(|k| logs[k + 1] - logs[k]);
    let [first, before, last]: [T; 3] = std::array::from_fn(|k| rates[k + 1] - rates[k]);
    let ratio = last / before;
    if last.abs() <= noise {
        return rates[3] >= -noise && before.abs() <= noise + noise;
    }
    let is_steady = (ratio - before / first).abs()
        < T::of(STEADY_SHARE) * bits + T::of(4.0) * noise / last.abs();
    if is_steady && T::zero() < ratio && ratio < (-bits * T::of(SETTLING_POWER)).exp2() {
        // The changes still to come may fall a little more slowly, so their sum is doubtful.
        let to_come = (last * ratio / (T::one() - ratio)).smaller(T::zero());
        return rates[3] + to_come * T::of(0.5) >= -noise;
    }
    // That of an exponential grows like the distance, and any that grows faster is as sure.
    last > T::zero() && rates[3] > T::zero() && ratio + T::of(4.0) * noise / last >= bits.exp2()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;
    use crate::side::Side;

    const PATH: Path<f64> =
        Path { origin: 0.0, toward: Side::High, is_inward: false, wall: 2.0, limit: f64::INFINITY };

    fn bound_of(f: impl Fn(f64) -> f64, frontier: f64) -> Bound<f64> {
        with_sampler(f, |sampler| bound(sampler, &PATH, frontier, 1e-12)).unwrap()
    }

    #[test]
    fn the_bound_covers_an_exponential_a_power_and_a_logarithm() {
        let fast = bound_of(|x| (-x).exp(), 700.0);
        assert!(fast.is_negligible && fast.start < 400.0 && fast.error > (-fast.start).exp());
        let power = bound_of(|x| x.powf(-1.5), 1e9);
        assert!(
            !power.is_negligible && (1.0..9.0).contains(&(power.error * power.start.sqrt() / 2.0))
        );
        assert!(bound_of(|x| 1.0 / (x * x.ln().powi(2)), 1e30).error > 1.0 / 1e30f64.ln());
        assert_eq!(bound_of(f64::recip, 1e9).error, f64::INFINITY);
    }

    #[test]
    fn a_rise_that_is_slowing_down_is_no_divergence() {
        let diverges = |f: fn(f64) -> f64| {
            with_sampler(f, |s| diverges_before(s, &PATH, 100.0, 1e-13)).unwrap()
        };
        assert!(diverges(f64::recip) && diverges(f64::exp) && diverges(|x| 1.0 / (1.0 + x)));
        assert!(!diverges(|x| x.powi(150) * (-x).exp()) && !diverges(|x| x * (-x / 1e9).exp()));
        assert!(
            !diverges(|x| x.powf(-1.001)) && !diverges(|x| 200f64.powf(x) / libm::tgamma(x + 1.0))
        );
    }
}
