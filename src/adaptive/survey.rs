//! The integrator as a surveyor: where a function is smooth, and where its features lie. The
//! equation solvers lay their own rules on what it finds.

use std::cell::RefCell;
use std::collections::HashMap;

use num_complex::Complex;

use super::control::{Driver, Goal, Unseen, search_and_retry};
use super::locate::Search;
use super::panel::Panel;
use super::sampling::{Cut, Doubt, Kronrod, Many, NODES, One, Sampler, Source, Store, size};
use super::soundness::Zone;
use super::tail::Tail;
use crate::error::{Error, Result};
use crate::real::{Order, Real, Scalar};
use crate::tolerance::Tolerance;

/// The error of a panel whose coefficients decay is that of a rule of degree 20. The solvers' rules
/// have degree 31, and are taken to make this share of it. Tuned.
const HIGH_ORDER_SHARE: f64 = 0.01;

/// However little a function weighs, `error <= LOOSEST * mass`. Otherwise the faint flank of a narrow peak, such as
/// one sample of 10⁻²³ beside exp(−10⁶(t − 1)²), passes for all that there is. Any share well below 1 does that.
const LOOSEST: f64 = 0.01;

/// A mass below this power of the least normal number is near underflow: 10⁻²⁴⁶ for `f64`.
const FAINT_POWER: f64 = 0.8;

/// An interval on which the function is smooth, in x or in the logarithm of a distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch<T, V> {
    pub low: T,
    pub high: T,
    /// The point that distance is measured from. It is an end if the function is singular there.
    pub origin: Option<T>,
    /// The integral.
    pub value: V,
    pub error: T,
    /// Whether a plain rule would miss `value`, through a singularity or the rounding of its nodes.
    pub is_delicate: bool,
    /// Whether it has a feature that was too faint to be followed up.
    pub is_rough: bool,
    /// Whether the formula has broken down on it, so that `value` is extrapolated.
    pub is_unsound: bool,
    /// The sample point at which the function is largest.
    pub peak: T,
}

impl<T: Real, V> Stretch<T, V> {
    pub fn singular_end(&self) -> Option<T> {
        self.origin.filter(|&x| x == self.low || x == self.high)
    }
}

impl<T: Real, V: Scalar<T>> Stretch<T, V> {
    fn on_panel<S: Store>(panel: &Panel<T, S>, effort: Effort<T>) -> Self {
        let (span, g) = (panel.span, &panel.samples[panel.worst]);
        let largest =
            || (0..NODES).fold(0, |best, i| if g[i].abs() > g[best].abs() { i } else { best });
        Self {
            low: span.low,
            high: span.high,
            origin: span.origin(),
            value: scalar(&panel.value),
            error: panel.error,
            is_delicate: !panel.is_troubled() && panel.drifts_visibly(),
            is_rough: panel.is_troubled(),
            is_unsound: false,
            peak: if effort.pinpoints {
                span.nodes(Kronrod::get())[largest()]
            } else {
                panel.center
            },
        }
    }

    fn on_tail<S: Store>(tail: &Tail<T, S>) -> Self {
        let reached = tail.reached;
        Self {
            low: reached.smaller(tail.limit),
            high: reached.larger(tail.limit),
            origin: Some(tail.limit),
            value: scalar(&tail.value),
            error: tail.error,
            is_delicate: size(&tail.value) > T::zero(),
            is_rough: false,
            is_unsound: false,
            peak: reached,
        }
    }

    fn on_zone<S: Store>(zone: &Zone<T, S>) -> Self {
        Self {
            low: zone.ends().low,
            high: zone.ends().high,
            origin: Some(zone.limit),
            value: scalar(&zone.value),
            error: zone.error,
            is_delicate: size(&zone.value) > T::zero(),
            is_rough: false,
            is_unsound: true,
            peak: zone.start,
        }
    }
}

/// What a survey has run out of, if it ends with [`Error::BudgetExhausted`].
pub(crate) const ROW_EVALUATIONS: &str = "evaluations of the kernel on one row";

pub(crate) struct Survey<T, V> {
    /// In increasing order.
    pub stretches: Vec<Stretch<T, V>>,
    /// Jumps, kinks, singularities and narrow peaks that were located.
    pub features: Vec<T>,
    pub total: V,
    pub mass: T,
    /// The error of a rule that is of high order on each stretch.
    pub error: T,
    /// The part of that which is the samples' own.
    pub doubt: T,
    /// Why the survey ended early, if it did. Rounding is no such reason.
    pub fault: Option<Error>,
    pub evaluations: usize,
}

impl<T: Real, V: Scalar<T>> Survey<T, V> {
    /// The survey of no range.
    pub fn empty() -> Self {
        Self {
            stretches: Vec::new(),
            features: Vec::new(),
            total: V::zero(),
            mass: T::zero(),
            error: T::zero(),
            doubt: T::zero(),
            fault: None,
            evaluations: 0,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Effort<T> {
    /// Relative to the mass.
    pub tolerance: T,
    /// An absolute error that is always accepted.
    pub negligible: T,
    pub budget: usize,
    /// The evaluations to spend on looking for mass if none shows.
    pub search: usize,
    /// Whether to locate features to rounding, however little they add to the integral.
    pub pinpoints: bool,
}

/// Surveys `f`, which fills a slice with its values at some points, between increasing `cuts`.
pub(crate) fn survey<T: Real, V: Scalar<T>>(
    f: &mut dyn FnMut(&[T], &mut [V]),
    cuts: &[T],
    effort: Effort<T>,
) -> Result<Survey<T, V>> {
    survey_from(f, None, cuts, effort)
}

fn survey_from<T: Real, V: Scalar<T>>(
    f: &mut dyn FnMut(&[T], &mut [V]),
    source: Option<&dyn Source<T>>,
    cuts: &[T],
    effort: Effort<T>,
) -> Result<Survey<T, V>> {
    if V::COMPLEX {
        survey_in::<T, V, Many>(f, source, cuts, effort)
    } else {
        survey_in::<T, V, One>(f, source, cuts, effort)
    }
}

/// The same error in every sample.
struct Noise<T>(T);

impl<T: Real> Source<T> for Noise<T> {
    fn doubt(&self, _: T) -> Doubt<T> {
        Doubt { error: self.0, mass: T::zero() }
    }
}

/// As [`survey`], for a function with this much `noise`. Roughness within that is not followed up.
pub(crate) fn survey_noisy<T: Real, V: Scalar<T>>(
    f: &mut dyn FnMut(&[T], &mut [V]),
    noise: T,
    cuts: &[T],
    effort: Effort<T>,
) -> Result<Survey<T, V>> {
    let found = survey_from(f, Some(&Noise(noise)), cuts, effort)?;
    // Noise averages out over the samples.
    let share = T::from_count(NODES * found.stretches.len().max(1)).sqrt().recip();
    Ok(Survey {
        error: (found.error - found.doubt).larger(T::zero()) + found.doubt * share,
        ..found
    })
}

/// The errors of the samples so far, by their places.
struct Errors<T>(RefCell<HashMap<u64, T>>);

impl<T: Real> Source<T> for Errors<T> {
    fn doubt(&self, x: T) -> Doubt<T> {
        Doubt {
            error: self.0.borrow().get(&x.as_f64().to_bits()).copied().unwrap_or(T::zero()),
            mass: T::zero(),
        }
    }
}

/// As [`survey_function`], for one that gives an error with each value. Roughness within that is not followed up.
pub(crate) fn survey_inexact<T: Real, V: Scalar<T>>(
    f: &mut dyn FnMut(T) -> (V, T),
    cuts: &[T],
    effort: Effort<T>,
) -> Result<Survey<T, V>> {
    let errors = Errors(RefCell::default());
    let mut row = |points: &[T], values: &mut [V]| {
        for (value, &x) in values.iter_mut().zip(points) {
            let error;
            (*value, error) = f(x);
            errors
                .0
                .borrow_mut()
                .insert(x.as_f64().to_bits(), if error.is_finite() { error } else { T::zero() });
        }
    };
    survey_from(&mut row, Some(&errors), cuts, effort)
}

/// As [`survey`], for a function of one point.
pub(crate) fn survey_function<T: Real, V: Scalar<T>>(
    f: &mut dyn FnMut(T) -> V,
    cuts: &[T],
    effort: Effort<T>,
) -> Result<Survey<T, V>> {
    let mut row = |points: &[T], values: &mut [V]| {
        values.iter_mut().zip(points).for_each(|(value, &x)| *value = f(x))
    };
    survey(&mut row, cuts, effort)
}

fn survey_in<T: Real, V: Scalar<T>, S: Store>(
    f: &mut dyn FnMut(&[T], &mut [V]),
    source: Option<&dyn Source<T>>,
    cuts: &[T],
    effort: Effort<T>,
) -> Result<Survey<T, V>> {
    let mut evaluations = 0;
    let mut values = [V::zero(); NODES];
    let mut integrand = |points: &[T], samples: &mut [T]| {
        evaluations += points.len();
        if evaluations > effort.budget {
            return Err(Error::BudgetExhausted { what: ROW_EVALUATIONS, limit: effort.budget });
        }
        f(points, &mut values[..points.len()]);
        let (real, imaginary) = samples.split_at_mut(points.len());
        real.iter_mut().zip(&values).for_each(|(part, value)| *part = value.to_complex().re);
        imaginary.iter_mut().zip(&values).for_each(|(part, value)| *part = value.to_complex().im);
        Ok(())
    };
    let width = 1 + usize::from(V::COMPLEX);
    let mut sampler =
        Sampler::<T, S>::new(&mut integrand, width, None, T::epsilon(), effort.budget);
    (sampler.source, sampler.is_survey) = (source, true);
    sampler.features = effort.pinpoints.then(Vec::new);
    let tolerance = Tolerance { relative: T::zero(), absolute: effort.negligible };
    let goal = Goal {
        tolerance,
        of_mass: effort.tolerance,
        loosest: Some(T::of(LOOSEST)),
        has_floor: false,
        is_thorough: false,
        is_as_computed: false,
    };

    let attempt = |sampler: &mut Sampler<'_, T, S>, cuts: &[Cut<T, S>]| {
        let mut driver = Driver::new(sampler, cuts)?;
        let outcome = driver.run(sampler, goal, &Unseen::nothing);
        Ok((driver, outcome))
    };
    let cuts: Vec<Cut<T, S>> = cuts.iter().map(|&x| Cut::bare(x)).collect();
    let (mut driver, mut outcome) = attempt(&mut sampler, &cuts)?;
    if outcome.as_ref().is_ok_and(|estimate| estimate.mass.is_zero())
        && let Some(retried) =
            search_and_retry(&mut sampler, &cuts, Search::Mass { most: effort.search }, attempt)?
    {
        (driver, outcome) = retried;
    }

    let (panels, tails, zones) =
        (&driver.pieces.panels, &driver.pieces.tails, &driver.pieces.zones);
    let errors = panels.iter().map(error_at_high_order).chain(tails.iter().map(|tail| tail.error));
    let error = errors
        .chain(zones.iter().map(|zone| zone.error))
        .fold(driver.pieces.settled_error(), |sum, error| sum + error);
    let is_counted = |cause: &Error| {
        matches!(cause, Error::ToleranceUnreachable { .. } | Error::Cancellation { .. })
            || zones
                .iter()
                .any(|zone| zone.error.is_finite() && zone.cause().as_ref() == Some(cause))
    };
    let on_panels = panels.iter().map(|panel| Stretch::on_panel(panel, effort));
    let mut stretches: Vec<_> = on_panels.chain(tails.iter().map(Stretch::on_tail)).collect();
    stretches.extend(zones.iter().map(Stretch::on_zone));
    stretches.sort_unstable_by(|a, b| crate::real::compare(a.low, b.low));
    let mass = driver.estimate(width, goal, Unseen::nothing()).mass;
    let is_lost = is_near_underflow(mass) && !matches!(outcome, Err(Error::NonFiniteValue { .. }));
    Ok(Survey {
        total: crate::sum::sum(stretches.iter().map(|stretch| stretch.value)),
        stretches,
        features: sampler.features.take().unwrap_or_default(),
        mass,
        error: if is_lost { error.smaller(mass) } else { error },
        doubt: panels.iter().fold(T::zero(), |sum, panel| sum + panel.doubt.error),
        fault: outcome.err().filter(|cause| !is_lost && !is_counted(cause)),
        evaluations,
    })
}

/// Whether a function is so faint that its flanks underflow. Its formula is then bound to show symptoms.
fn is_near_underflow<T: Real>(mass: T) -> bool {
    mass > T::zero() && mass < T::min_positive_value().powf(T::of(FAINT_POWER))
}

fn error_at_high_order<T: Real, S: Store>(panel: &Panel<T, S>) -> T {
    panel.doubt.error
        + if panel.is_troubled() { panel.error } else { panel.error * T::of(HIGH_ORDER_SHARE) }
}

fn scalar<T: Real, V: Scalar<T>>(parts: &[T]) -> V {
    V::from_complex(Complex::new(parts[0], parts.get(1).copied().unwrap_or(T::zero())))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn survey_of(mut f: impl Fn(f64) -> f64) -> Survey<f64, f64> {
        let effort = Effort {
            tolerance: 1e-10,
            negligible: 0.0,
            budget: 10_000,
            search: 1024,
            pinpoints: true,
        };
        survey_function(&mut f, &[0.0, 1.0], effort).unwrap()
    }

    #[test]
    fn the_stretches_tile_the_range_and_meet_at_a_singular_point() {
        let found = survey_of(|x| (x - 0.3).abs().powf(-0.5));
        assert_eq!(found.features, [0.3]);
        assert!(found.stretches.windows(2).all(|pair| pair[0].high == pair[1].low));
        assert_eq!(
            found
                .stretches
                .iter()
                .filter(|s| s.is_delicate && s.singular_end() == Some(0.3))
                .count(),
            2
        );
        assert!((found.total - 2.0 * (0.3f64.sqrt() + 0.7f64.sqrt())).abs() <= 1e-10 * found.mass);
    }

    #[test]
    fn a_row_that_looks_empty_is_searched() {
        let found = survey_of(|x| f64::from((0.31..0.32).contains(&x)));
        assert!((found.total - 0.01).abs() < 1e-12);
    }
}
