//! Whether an integrand oscillates for ever under a falling power law, and from where.

use crate::adaptive::sampling::{Sampler, Store, is_finite};
use crate::error::Result;
use crate::real::{Real, max_modulus};

/// Samples in one look at the integrand between x and 2x.
const LOOK: usize = 48;
/// The turning points in a look that show an oscillation, not just a bump.
const TURNS: usize = 6;
/// The envelope is checked at this many scales, which span nine decades.
const ENVELOPE_SCALES: i32 = 6;
const ENVELOPE_RATIO: f64 = 64.0;
/// The largest of one look's samples is within this logarithm of the envelope.
const ENVELOPE_SLACK: f64 = 1.0;
/// The most doublings in the search for the oscillation. Beyond them x has no digits left for a phase.
const MOST_DOUBLINGS: usize = 64;

/// The distance from which the integrand oscillates under a falling power law, from `x` outward.
pub(super) fn onset<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    mut x: T,
) -> Result<Option<T>> {
    for _ in 0..MOST_DOUBLINGS {
        let Some(sizes) = look(sampler, x)? else { break };
        if swings(&sizes) {
            let mut logs = Vec::new();
            for scale in 1..=ENVELOPE_SCALES {
                let sizes = look(sampler, x * T::of(ENVELOPE_RATIO.powi(scale)))?;
                logs.push(sizes.map_or(T::nan(), |sizes| max_modulus(&sizes).ln()));
            }
            return Ok(falls_like_a_power(&logs).then_some(x.abs()));
        }
        x *= T::of(2.0);
    }
    Ok(None)
}

/// The sizes of samples between `x` and 2·`x`, or `None` if one is not finite. Their cubes are
/// even, so that no period fits their spacing.
fn look<T: Real, S: Store>(sampler: &mut Sampler<'_, T, S>, x: T) -> Result<Option<Vec<T>>> {
    let points: Vec<T> =
        (0..LOOK).map(|i| x * T::of((1.0 + i as f64 / LOOK as f64 * 7.0).cbrt())).collect();
    let mut samples = vec![T::zero(); LOOK * sampler.width];
    sampler.sample(&points, &mut samples)?;
    let size = |i: usize| {
        samples[i..].iter().step_by(LOOK).fold(samples[i].abs(), |sum, part| sum + part.abs())
    };
    Ok(is_finite(&samples).then(|| (0..LOOK).map(size).collect()))
}

fn swings<T: Real>(sizes: &[T]) -> bool {
    sizes.windows(3).filter(|s| (s[1] > s[0]) != (s[2] > s[1])).count() >= TURNS
}

/// Whether the `logs` of the envelope lie on a straight line that falls.
fn falls_like_a_power<T: Real>(logs: &[T]) -> bool {
    let slack = T::of(ENVELOPE_SLACK);
    logs.iter().all(|log| log.is_finite())
        && logs.windows(3).all(|l| (l[0] + l[2] - l[1] - l[1]).abs() < slack)
        && logs[logs.len() - 1] < logs[0] - slack
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::sampling::with_sampler;

    fn onset_of(f: impl Fn(f64) -> f64) -> Option<f64> {
        with_sampler(f, |sampler| onset(sampler, 1.0)).unwrap()
    }

    #[test]
    fn the_onset_is_where_a_look_holds_three_arches() {
        assert_eq!(onset_of(|x| x.sin() / x), Some(16.0));
        assert_eq!(onset_of(|x| (x / 1024.0).sin() / x), Some(16384.0));
        assert_eq!(onset_of(|x| 1.0 / (1.0 + (x - 100.0).powi(2))), None);
    }

    #[test]
    fn an_envelope_that_is_level_or_changes_its_law_has_none() {
        assert_eq!(onset_of(f64::sin), None);
        assert_eq!(onset_of(|x| x.sin() / (x * (1.0 + x * 1e-7))), None);
        assert_eq!(onset_of(|x| x.sin() / x * (-x * 1e-7).exp()), None);
    }
}
