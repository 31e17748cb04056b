//! Locating a feature inside a panel.
//!
//! Five even samples give three bends. The half of the window around the largest is kept, at two
//! evaluations for each bit.

use std::ops::Range;

use super::marks::{Mark, Shape};
use super::trace::{Kind, Trace};
use super::trend::{MEMORY, Trend};
use crate::adaptive::panel::Panel;
use crate::adaptive::sampling::{
    Edges, Row, Sampler, Span, Store, Vector, Witness, is_finite, size,
};
use crate::error::Result;
use crate::real::{Order, Real, epsilons, midpoint, ulp};
use crate::side::Sides;

/// Enough to reach the spacing of any type's numbers from a window near the origin.
const MOST_HALVINGS: usize = 400;
/// Nodes are about 0.15·√(1 − t²) apart. The first window reaches this far, so past the next ones.
const FIRST_REACH: f64 = 0.2;
/// It covers at most this share of the way to an end, where the integrand must not be called.
const MOST_OF_THE_WAY: f64 = 0.98;
/// A window that still holds 0 after this many halvings is closing in on it.
const HALVINGS_AT_ZERO: usize = 2 * MEMORY;
/// A smooth feature is as wide as the window was when the bends began to fall: this many last ones.
const SMOOTH_WIDTHS: f64 = 4.0;
/// The error from a bounded feature whose place is known only to a window, in weights of that.
const BOUNDED_WEIGHTS: f64 = 2.0;
/// The slope beside a jump moves a sample by less than this share of it, once the bends are steady.
const LEVEL_SHARE: f64 = 0.02;
/// The bends that a logarithm gains in [`MEMORY`] halvings. A jump gains one at most, and a slope many more.
const CLIMB: Range<f64> = 1.05..8.0;
/// The last look goes this many quarters of an [`ulp`] each way, which takes in a whole last window.
const LAST_LOOK: i32 = 6;
/// A bend within this many roundings of its samples is no sign of anything.
const STRAIGHT_ROUNDINGS: f64 = 128.0;
/// A window of this many grains has only steps left to show.
const GRAINS: f64 = 4.0;
/// A jump is believed once this many samples in its bracket have been on one of its levels. On a slope none is.
const SURE_JUMP: usize = 3;

pub(crate) enum Feature<T: Real, S: Store> {
    /// A smooth peak or bend.
    Smooth { top: Witness<T, S>, width: T },
    /// A jump or kink between two witnesses. A cut at `x` leaves this `error` at most.
    Bounded { x: T, witnesses: Edges<T, S>, error: T, is_jump: bool, mark: Option<Mark<T>> },
    /// The integrand is unbounded at this point, or looks so.
    Singular { x: T },
}

impl<T: Real, S: Store> Feature<T, S> {
    pub fn place(&self) -> T {
        match self {
            Self::Smooth { top, .. } => top.x,
            Self::Bounded { x, .. } | Self::Singular { x } => *x,
        }
    }

    /// Whether it lies strictly between the `rims`, as far as the `last` window shows.
    fn is_between(&self, rims: Sides<T>, last: Sides<T>) -> bool {
        let ends = match self {
            Self::Singular { x } if x.is_zero() || *x == midpoint(rims.low, rims.high) => {
                Sides::both(*x)
            }
            _ => self.jump().unwrap_or(last),
        };
        rims.low < ends.low && ends.high < rims.high
    }

    /// What a neighbouring integral can start from, if the zoom was on this `component`.
    pub fn trace(&self, component: usize) -> Trace<T> {
        let (blur, kind) = match self {
            Self::Smooth { width, .. } => (*width, Kind::Peak),
            Self::Singular { .. } => (T::zero(), Kind::Singular),
            Self::Bounded { x, witnesses, is_jump, .. } => {
                let blur = witnesses
                    .iter()
                    .flatten()
                    .fold(T::zero(), |sum, witness| sum + (witness.x - *x).abs());
                (blur, if *is_jump { Kind::Jump } else { Kind::Bend })
            }
        };
        Trace::new(self.place(), blur, kind, component)
    }

    /// Whether it is a jump below this `share` of the integrand. The steps of a formula's rounding are no features.
    pub fn is_lost_in(&self, share: T) -> bool {
        let Self::Bounded {
            witnesses, mark: Some(Mark { shape: Shape::Jump(height), .. }), ..
        } = self
        else {
            return false;
        };
        witnesses.iter().flatten().any(|witness| *height < share * size(&witness.value))
    }

    /// The points just before and after it, if it is a jump.
    pub fn jump(&self) -> Option<Sides<T>> {
        let Self::Bounded { witnesses, is_jump: true, .. } = self else { return None };
        Some(Sides::new(witnesses.low.as_ref()?.x, witnesses.high.as_ref()?.x))
    }
}

pub(crate) struct Zoom<T: Real, S: Store> {
    pub feature: Feature<T, S>,
    /// Whether it turned out much stronger than the panel's samples showed.
    pub has_grown: bool,
    /// Whether it lies inside the first window. If not, the zoom has only climbed a flank, or found nothing.
    pub is_inside: bool,
    /// That of the window in which it was recognised.
    pub width: T,
}

/// Zooms in on `center`. A faint feature is measured against the `background` samples. A bounded
/// one is followed until it can matter by no more than `negligible`.
pub(crate) fn zoom<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    panel: &Panel<T, S>,
    center: T,
    background: Option<Row<T>>,
    negligible: T,
) -> Result<Zoom<T, S>> {
    let mut lens = Lens { sampler, span: panel.span, component: panel.worst, background };
    let window = lens.first_window(center)?;
    close_in(&mut lens, window, negligible)
}

/// Zooms in on the feature of a `trace`, within `radius` of `center`. There is none if that window is
/// straight, or if the feature lies outside it.
pub(super) fn zoom_within<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    center: T,
    radius: T,
    trace: &Trace<T>,
    negligible: T,
) -> Result<Option<Zoom<T, S>>> {
    let span = Span::linear(center - radius, center + radius);
    let mut lens = Lens { sampler, span, component: trace.component, background: None };
    let window = lens.window(center, radius)?;
    let first = bend(&window.left, &window.middle, &window.right);
    if first.is_finite() {
        if window.is_straight(first, lens.sampler) {
            return Ok(None);
        }
        if trace.kind == Kind::Jump
            && let Some(jump) = lens.pin_jump(&window, negligible)?
        {
            let rims = Sides::new(window.left.x, window.right.x);
            let is_inside = jump.is_between(rims, rims);
            return Ok(is_inside.then_some(Zoom {
                feature: jump,
                has_grown: false,
                is_inside,
                width: T::infinity(),
            }));
        }
    }
    let found = close_in(&mut lens, window, negligible)?;
    Ok(found.is_inside.then_some(found))
}

/// The peak of a `trace`, if the samples a width to each side show that its top is there.
pub(super) fn pin_peak<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    trace: &Trace<T>,
) -> Result<Option<Feature<T, S>>> {
    let span = Span::linear(trace.x - trace.blur, trace.x + trace.blur);
    let mut lens = Lens { sampler, span, component: trace.component, background: None };
    let window = lens.window(trace.x, trace.blur)?;
    let bend = bend(&window.left, &window.middle, &window.right);
    let is_top = !window.is_straight(bend, lens.sampler)
        && (window.right.height - window.left.height).abs() < bend;
    Ok(window
        .middle
        .witness()
        .filter(|_| is_top)
        .map(|top| Feature::Smooth { top, width: trace.blur }))
}

/// Closes in on a bend that is known to lie within `radius` of its `trace`, until it is `negligible`.
/// There is none if the bends do not bear that out.
pub(super) fn pin_bend<T: Real, S: Store>(
    sampler: &mut Sampler<'_, T, S>,
    radius: T,
    trace: &Trace<T>,
    negligible: T,
) -> Result<Option<Feature<T, S>>> {
    let span = Span::linear(trace.x - radius, trace.x + radius);
    let mut lens = Lens { sampler, span, component: trace.component, background: None };
    let mut window = lens.window(trace.x, radius)?;
    let mut trend = Trend::new(bend(&window.left, &window.middle, &window.right));
    while trend.bend.is_finite()
        && !window.is_straight(trend.bend, lens.sampler)
        && !trend.has_turned_smooth()
        && !trend.has_grown
    {
        let weight = trend.bend * window.width();
        if weight <= negligible && trend.halvings > 0 && !trend.looks_smooth() {
            return Ok(Some(window.bounded(T::of(2.0 * BOUNDED_WEIGHTS) * weight, &trend)));
        } else if window.is_at_rounding() || trend.is_jump() {
            break;
        }
        window = lens.halve(window, &mut trend)?;
    }
    Ok(None)
}

fn close_in<T: Real, S: Store>(
    lens: &mut Lens<'_, '_, T, S>,
    mut window: Window<T, S>,
    negligible: T,
) -> Result<Zoom<T, S>> {
    let rims = Sides::new(window.left.x, window.right.x);
    let mut trend = Trend::new(bend(&window.left, &window.middle, &window.right));
    let mut heights = [window.middle.height; MEMORY];
    let feature = loop {
        if let Some(x) = window.hole() {
            trend.has_grown = true;
            break Feature::Singular { x };
        } else if window.is_at_rounding()
            || window.width() <= T::of(GRAINS) * lens.sampler.grain_at(window.middle.x)
                && !window.holds_zero()
        {
            break lens.settle(&window, &trend)?;
        } else if closes_in_on_zero(window.left.x, window.right.x, trend.halvings) {
            trend.has_grown = true;
            break Feature::Singular { x: T::zero() };
        } else if trend.halvings == MOST_HALVINGS {
            break Feature::Singular { x: window.middle.x };
        }
        let width = window.width();
        window = lens.halve(window, &mut trend)?;
        let earlier =
            std::mem::replace(&mut heights[trend.halvings % MEMORY], window.middle.height);
        let is_unsettled = (keeps_climbing(window.middle.height - earlier, trend.bend)
            && !trend.is_kink())
            || (lens.sampler.is_nested && !trend.is_sharp());
        let negligible = if is_unsettled { T::zero() } else { negligible };
        if let Some(feature) = recognize(&window, &trend, width, negligible) {
            break feature;
        } else if trend.bend < window.doubt(lens.sampler) {
            break lens.in_doubt(&window, &trend);
        } else if trend.has_just_shown_jump()
            && let Some(feature) = lens.pin_jump(&window, negligible)?
        {
            break feature;
        }
    };
    let is_inside = feature.is_between(rims, Sides::new(window.left.x, window.right.x))
        && !trend.was_always_smooth();
    Ok(Zoom { feature, has_grown: trend.has_grown, is_inside, width: window.width() })
}

/// Whether the top has gained about a `bend` with each of the last halvings, as that of a logarithm
/// does. It is then followed to its point, however little it weighs, since a cut beside that is no help.
fn keeps_climbing<T: Real>(gain: T, bend: T) -> bool {
    T::of(CLIMB.start) * bend < gain.abs() && gain.abs() < T::of(CLIMB.end) * bend
}

/// Numbers are so dense around 0 that no zoom could reach a singularity there.
fn closes_in_on_zero<T: Real>(left: T, right: T, halvings: usize) -> bool {
    left <= T::zero() && T::zero() <= right && halvings >= HALVINGS_AT_ZERO
}

/// The feature, if the trend shows one that needs no more halving. `width` is that of the window before.
fn recognize<T: Real, S: Store>(
    window: &Window<T, S>,
    trend: &Trend<T>,
    width: T,
    negligible: T,
) -> Option<Feature<T, S>> {
    if trend.has_turned_smooth()
        && let Some(top) = window.middle.witness()
    {
        return Some(Feature::Smooth { top, width: width * T::of(SMOOTH_WIDTHS) });
    }
    trend
        .has_faded_to(negligible)
        .then(|| window.bounded(T::of(BOUNDED_WEIGHTS) * trend.weight, trend))
}

/// Whether a sample with this `offset` from one level of a jump is on that level.
fn is_on_level<T: Real>(offset: T, jump: T) -> bool {
    offset.abs() < jump * T::of(LEVEL_SHARE)
}

struct Sample<T: Real, S: Store> {
    x: T,
    value: Vector<T, S>,
    /// The component that is followed, less the background.
    height: T,
}

impl<T: Real, S: Store> Clone for Sample<T, S> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), ..*self }
    }
}

impl<T: Real, S: Store> Sample<T, S> {
    fn witness(&self) -> Option<Witness<T, S>> {
        Witness::new(self.x, self.value.clone())
    }
}

fn bend<T: Real, S: Store>(a: &Sample<T, S>, b: &Sample<T, S>, c: &Sample<T, S>) -> T {
    ((a.height - b.height) + (c.height - b.height)).abs()
}

/// Three even samples.
struct Window<T: Real, S: Store> {
    left: Sample<T, S>,
    middle: Sample<T, S>,
    right: Sample<T, S>,
}

impl<T: Real, S: Store> Window<T, S> {
    fn width(&self) -> T {
        self.right.x - self.left.x
    }

    fn quarters(&self) -> [T; 2] {
        let (left, middle, right) = (self.left.x, self.middle.x, self.right.x);
        [left + (middle - left) * T::of(0.5), middle + (right - middle) * T::of(0.5)]
    }

    fn hole(&self) -> Option<T> {
        let samples = [&self.left, &self.middle, &self.right];
        samples.into_iter().find(|sample| !is_finite(&sample.value)).map(|sample| sample.x)
    }

    /// Whether its `bend` is no more than rounding and doubts could make it.
    fn is_straight(&self, bend: T, sampler: &Sampler<'_, T, S>) -> bool {
        let level =
            self.left.height.abs().larger(self.middle.height.abs()).larger(self.right.height.abs());
        let slope = (self.right.height - self.left.height).abs() / self.width();
        let drift = slope * T::of(GRAINS) * ulp(self.middle.x).larger(sampler.grain);
        bend <= epsilons::<T>(STRAIGHT_ROUNDINGS) * level + drift + self.doubt(sampler)
    }

    fn holds_zero(&self) -> bool {
        self.left.x <= T::zero() && T::zero() <= self.right.x
    }

    /// The most that its samples' doubts can put into a bend.
    fn doubt(&self, sampler: &Sampler<'_, T, S>) -> T {
        let errors = [&self.left, &self.middle, &self.middle, &self.right]
            .map(|sample| sampler.error_at(sample.x));
        errors.into_iter().fold(T::zero(), |sum, error| sum + error)
    }

    /// Whether the type has no numbers between the samples.
    fn is_at_rounding(&self) -> bool {
        self.width() <= T::of(2.0) * ulp(self.middle.x) || self.quarters().contains(&self.middle.x)
    }

    fn bounded(&self, error: T, trend: &Trend<T>) -> Feature<T, S> {
        let witnesses = Sides::new(self.left.witness(), self.right.witness());
        let (x, blur) = (self.middle.x, self.width());
        let kink = trend.is_kink().then_some(Shape::Kink(trend.bend / blur));
        let shape = if trend.is_jump() { Some(Shape::Jump(trend.bend)) } else { kink };
        let mark = shape.map(|shape| Mark { x, blur, shape });
        Feature::Bounded { x, witnesses, error, is_jump: trend.is_jump(), mark }
    }
}

/// Takes samples of one component on one span.
struct Lens<'s, 'a, T: Real, S> {
    sampler: &'s mut Sampler<'a, T, S>,
    span: Span<T>,
    component: usize,
    background: Option<Row<T>>,
}

impl<T: Real, S: Store> Lens<'_, '_, T, S> {
    fn take(&mut self, x: T) -> Result<Sample<T, S>> {
        let value = self.sampler.value(x)?;
        let base = self.background.as_ref().map_or(T::zero(), |g| {
            self.sampler.rule.interpolate(g, self.span.coordinate(x))
                / self.sampler.factor(&self.span, x)
        });
        Ok(Sample { x, height: value[self.component] - base, value })
    }

    fn first_window(&mut self, center: T) -> Result<Window<T, S>> {
        let (span, t) = (self.span, self.span.coordinate(center));
        let gap = span.stretch(center) * T::of(FIRST_REACH) * (T::one() - t * t).abs().sqrt();
        let room = (center - span.low).smaller(span.high - center);
        self.window(center, gap.smaller(room * T::of(MOST_OF_THE_WAY)))
    }

    fn window(&mut self, center: T, reach: T) -> Result<Window<T, S>> {
        self.sampler.expect(&[center - reach, center, center + reach])?;
        Ok(Window {
            left: self.take(center - reach)?,
            middle: self.take(center)?,
            right: self.take(center + reach)?,
        })
    }

    /// The half of the window with the largest bend, which goes into the `trend`.
    fn halve(&mut self, window: Window<T, S>, trend: &mut Trend<T>) -> Result<Window<T, S>> {
        let (quarters, width) = (window.quarters(), window.width());
        self.sampler.expect(&quarters)?;
        let (a, b) = (self.take(quarters[0])?, self.take(quarters[1])?);
        let Window { left, middle, right } = window;
        let [lower, central, upper] =
            [bend(&left, &a, &middle), bend(&a, &middle, &b), bend(&middle, &b, &right)]
                .map(|bend| if bend.is_nan() { T::infinity() } else { bend });
        let largest = lower.larger(central).larger(upper);
        trend.record(largest, width);
        Ok(if central == largest {
            Window { left: a, middle, right: b }
        } else if lower == largest {
            Window { left, middle: a, right: middle }
        } else {
            Window { left: middle, middle: b, right }
        })
    }

    /// Closes in on a jump at one evaluation for each bit. There is none if a sample lies between its
    /// two levels, as on a steep ramp.
    fn pin_jump(&mut self, window: &Window<T, S>, negligible: T) -> Result<Option<Feature<T, S>>> {
        let Window { left, middle, right } = window;
        let is_early = (middle.height - left.height).abs() > (right.height - middle.height).abs();
        let (mut low, mut high) =
            if is_early { (left.clone(), middle.clone()) } else { (middle.clone(), right.clone()) };
        let height = (high.height - low.height).abs();
        for halvings in 0..MOST_HALVINGS {
            let (x, blur) = (midpoint(low.x, high.x), high.x - low.x);
            if (height * blur <= negligible && halvings >= SURE_JUMP) || x == low.x || x == high.x {
                let (witnesses, mark) = (
                    Sides::new(low.witness(), high.witness()),
                    Some(Mark { x, blur, shape: Shape::Jump(height) }),
                );
                return Ok(Some(Feature::Bounded {
                    x,
                    witnesses,
                    error: height * blur,
                    is_jump: true,
                    mark,
                }));
            }
            let sample = self.take(x)?;
            match [&mut low, &mut high]
                .into_iter()
                .find(|side| is_on_level(sample.height - side.height, height))
            {
                Some(side) => *side = sample,
                None => break,
            }
        }
        Ok(None)
    }

    /// The feature in a window whose bend is lost in the doubts of inner integrals. Beside a singular
    /// point those grow until the type cannot resolve them, and that is then the point's grain.
    fn in_doubt(&mut self, window: &Window<T, S>, trend: &Trend<T>) -> Feature<T, S> {
        let x = window.middle.x;
        if window.width() < T::epsilon().sqrt() * x.abs() && !trend.is_sharp() {
            self.sampler.grain = self.sampler.grain.larger(window.width());
            return Feature::Singular { x };
        }
        let witnesses = Sides::both(window.middle.witness());
        Feature::Bounded { x, witnesses, error: T::zero(), is_jump: false, mark: None }
    }

    /// The feature in a window that cannot be halved: a jump, or else a singularity at the number
    /// where the integrand is largest.
    fn settle(&mut self, window: &Window<T, S>, trend: &Trend<T>) -> Result<Feature<T, S>> {
        if trend.is_jump() {
            return Ok(window.bounded(trend.bend * window.width(), trend));
        }
        let start = window.middle.x;
        let (mut peak, mut largest) = (start, window.middle.value[self.component].abs());
        for quarter in -LAST_LOOK..=LAST_LOOK {
            let x = start + ulp(start) * T::of(f64::from(quarter) / 4.0);
            let size = self.take(x)?.value[self.component].abs();
            if !size.is_finite() {
                return Ok(Feature::Singular { x });
            }
            if size > largest {
                (peak, largest) = (x, size);
            }
        }
        Ok(Feature::Singular { x: peak })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adaptive::panel::panel_of;
    use crate::adaptive::sampling::{One, with_sampler};

    fn feature(f: impl Fn(f64) -> f64, negligible: f64) -> Feature<f64, One> {
        with_sampler(&f, |s| zoom(s, &panel_of(&f), 0.28, None, negligible)).unwrap().feature
    }

    #[test]
    fn a_jump_is_located_within_its_error() {
        for negligible in [1e-6, 0.0] {
            let Feature::Bounded { x, error, .. } = feature(|x| f64::from(x > 0.3), negligible)
            else {
                panic!("not bounded")
            };
            assert!((x - 0.3).abs() <= error && error <= 2.0 * negligible + 2e-16);
        }
    }

    #[test]
    fn a_singularity_is_located_to_the_very_number() {
        let one_sided = |x: f64| if x > 0.3 { (x - 0.3).powf(-0.5) } else { 0.0 };
        assert!(matches!(
            feature(|x| (x - 0.3).abs().powf(-0.5), 1e-9),
            Feature::Singular { x: 0.3 }
        ));
        assert!(
            matches!(feature(one_sided, 1e-9), Feature::Singular { x } if x == 0.3f64.next_up())
        );
    }

    #[test]
    fn a_smooth_peak_is_given_its_width() {
        let Feature::Smooth { top, width } = feature(|x| 1.0 / (1e-10 + (x - 0.3).powi(2)), 0.0)
        else {
            panic!("not smooth")
        };
        assert!((top.x - 0.3).abs() < 1e-5 && (1e-6..1e-4).contains(&width));
    }

    #[test]
    fn zero_is_taken_for_the_place_after_twelve_halvings_around_it() {
        assert!(closes_in_on_zero(-1e-5, 1e-5, 12));
        assert!(!closes_in_on_zero(-1e-5, 1e-5, 11) && !closes_in_on_zero(1e-9, 1e-5, 12));
    }
}
