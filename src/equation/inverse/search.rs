//! Finding the priors that the data leave probable, and a weight for each.
//!
//! Strengths lie on the whole numbers. For each shape they are climbed to a peak; for each order, lengths
//! are walked in both directions until the peaks fall away.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::fit::{Fit, Model, Sign};
use super::prior::{LONGEST, ORDERS, Prior, Shape};
use crate::equation::operator::for_each_row;
use crate::error::{Error, Result};
use crate::real::Real;

/// The strengths run from a signal that just shows in the noise to one whose rounding does.
pub(super) const STRONGEST: i32 = 36;
/// The first look takes every so many. The evidence can have two peaks, as detail is signal or noise.
const SCAN_STEP: i32 = 3;
/// Lengths are this many doublings apart. Closer ones cost more fits, and change the estimate little.
const LENGTH_STEP: i32 = 2;
/// A fit this many nats below the best does not count.
const NEGLIGIBLE: f64 = 6.0;
/// A walk goes on below that while each step gains this much.
const LEAST_GAIN: f64 = 0.25;
/// A peak with a larger second difference is too narrow for whole numbers. One fit at its top stands for it.
const SHARP_BEND: f64 = 2.0;

/// The fits of one shape.
struct Profile {
    prior: Prior,
    sign: Sign,
    fits: BTreeMap<i32, Option<Fit>>,
    /// The whole number with the most evidence.
    peak: i32,
    /// The fit at the top of a sharp peak, and that peak's width.
    top: Option<(Fit, f64)>,
}

impl Profile {
    fn new<T: Real>(model: &Model<'_, T>, shape: Shape, sign: Sign) -> Self {
        Self {
            prior: Prior::new(shape, model.size()),
            sign,
            fits: BTreeMap::new(),
            peak: 0,
            top: None,
        }
    }

    fn evidence<T: Real>(&mut self, model: &Model<'_, T>, strength: i32) -> f64 {
        let fit = self.fits.entry(strength).or_insert_with(|| {
            let is_allowed = (0..=STRONGEST).contains(&strength);
            is_allowed.then(|| model.fit(&self.prior, strength.into(), self.sign)).flatten()
        });
        fit.as_ref().map_or(f64::NEG_INFINITY, |fit| fit.evidence)
    }

    /// Climbs from the best of a first look at all strengths.
    fn scan<T: Real>(mut self, model: &Model<'_, T>) -> Option<Self> {
        let strengths = (0..=STRONGEST).step_by(SCAN_STEP as usize);
        let looks = strengths.map(|strength| (strength, self.evidence(model, strength)));
        let start = looks.max_by(|a, b| a.1.total_cmp(&b.1))?.0;
        self.climb(model, start)
    }

    /// `None` if there is no sound fit near the `start`.
    fn climb<T: Real>(mut self, model: &Model<'_, T>, start: i32) -> Option<Self> {
        let mut near = [0, 1, -1, 2, -2].into_iter().map(|steps| start + SCAN_STEP * steps);
        let mut peak = near.find(|&strength| self.evidence(model, strength).is_finite())?;
        for step in [1, -1] {
            while self.evidence(model, peak + step) > self.evidence(model, peak) {
                peak += step;
            }
        }
        let [below, own, above] = [-1, 0, 1].map(|step| self.evidence(model, peak + step));
        let bend = 2.0 * own - below - above;
        if bend.is_finite() && bend > SHARP_BEND {
            let top =
                model.fit(&self.prior, f64::from(peak) + 0.5 * (above - below) / bend, self.sign);
            let top = top.filter(|top| top.evidence > own).or(self.fits[&peak].clone());
            self.top = top.map(|top| (top, (TAU / bend).sqrt()));
        }
        Some(Self { peak, ..self })
    }

    fn best(&self) -> &Fit {
        let top = self.top.as_ref().map(|top| &top.0).or(self.fits[&self.peak].as_ref());
        top.unwrap_or_else(|| unreachable!("a climb ends on a fit"))
    }

    /// The fits that count, each with the width in strength that it stands for.
    fn spread<T: Real>(&self, model: &Model<'_, T>, record: Record) -> Vec<(Fit, f64)> {
        if !record.admits(self.best()) {
            return Vec::new();
        } else if let Some(top) = &self.top {
            return vec![top.clone()];
        }
        let fit = |strength: i32| match self.fits.get(&strength) {
            Some(known) => known.clone(),
            None => model.fit(&self.prior, strength.into(), self.sign),
        };
        let counted = |strength: i32| fit(strength).filter(|fit| record.admits(fit));
        let below = (0..self.peak).rev().map_while(counted);
        below.chain((self.peak..=STRONGEST).map_while(counted)).map(|fit| (fit, 1.0)).collect()
    }
}

/// The most evidence and the most merit so far.
#[derive(Clone, Copy)]
struct Record {
    evidence: f64,
    merit: f64,
}

impl Record {
    fn of(fit: &Fit) -> Self {
        Self { evidence: fit.evidence, merit: fit.merit() }
    }

    fn with(self, fit: &Fit) -> Self {
        Self { evidence: self.evidence.max(fit.evidence), merit: self.merit.max(fit.merit()) }
    }

    /// Whether a fit counts in the estimate, or in the band. Constrained fits have no part in that.
    fn admits(self, fit: &Fit) -> bool {
        fit.merit() > self.merit - NEGLIGIBLE
            || (fit.sign == Sign::Any && fit.evidence > self.evidence - NEGLIGIBLE)
    }
}

/// The peaks of the shapes that were tried: at least one.
pub(super) struct Search(Vec<Profile>);

impl Search {
    /// Searches without a constraint, from a guess at the `length`.
    pub fn new<T: Real>(model: &Model<'_, T>, length: i32) -> Result<Self> {
        let lengths = [length, shortest_beside(length, model.size())];
        let scanned = in_parallel(model, lengths.len(), &|k| {
            Profile::new(model, Shape { order: ORDERS[1], length: lengths[k] }, Sign::Any)
                .scan(model)
        })?;
        let best = scanned
            .into_iter()
            .flatten()
            .max_by(|a, b| a.best().merit().total_cmp(&b.best().merit()));
        Self::of(best)?.widened(model)
    }

    /// Searches the strengths of nonnegative fits, with the shape of a `free` one.
    pub fn nonnegative<T: Real>(model: &Model<'_, T>, free: &Fit) -> Result<Self> {
        Self::of(
            Profile::new(model, free.shape, Sign::Nonnegative).climb(model, free.strength as i32),
        )
    }

    fn of(first: Option<Profile>) -> Result<Self> {
        let failure = Error::Unrepresentable { what: "a fit to these data" };
        Ok(Self(vec![first.ok_or(failure)?]))
    }

    /// Goes on from one shape to the others.
    pub fn widened<T: Real>(mut self, model: &Model<'_, T>) -> Result<Self> {
        let first = &self.0[0];
        let walks = in_parallel(model, ORDERS.len(), &|k| walk(model, first, ORDERS[k]))?;
        self.0.extend(walks.into_iter().flatten());
        // Data that settle the strength so closely also tell apart the lengths between the steps.
        let best = self.0.iter().find(|own| own.prior.shape == self.best().shape);
        if let Some(best) = best.filter(|best| best.top.is_some()) {
            let Shape { order, length } = best.prior.shape;
            let between = in_parallel(model, 2, &|k| {
                let shape = Shape { order, length: length + [-1, 1][k] };
                Profile::new(model, shape, best.sign).climb(model, best.peak)
            })?;
            self.0.extend(between.into_iter().flatten());
        }
        Ok(self)
    }

    /// The fit of most merit.
    pub fn best(&self) -> &Fit {
        let fits = self.0.iter().map(Profile::best);
        fits.fold(self.0[0].best(), |best, fit| if fit.merit() > best.merit() { fit } else { best })
    }

    /// All fits that count, each with the width in strength that it stands for.
    pub fn fits<T: Real>(&self, model: &Model<'_, T>) -> Result<Vec<(Fit, f64)>> {
        let record = self.0.iter().map(Profile::best).fold(Record::of(self.best()), Record::with);
        Ok(in_parallel(model, self.0.len(), &|k| self.0[k].spread(model, record))?.concat())
    }
}

/// The shortest length that steps from a guess at it reach. Only so short a one tells a fast wave from noise.
fn shortest_beside(length: i32, size: usize) -> i32 {
    length - (length - Shape::shortest(size)) / LENGTH_STEP * LENGTH_STEP
}

/// The profiles of one `order`, outward from the length of the `first`, and without that one itself.
fn walk<T: Real>(model: &Model<'_, T>, first: &Profile, order: usize) -> Vec<Profile> {
    let (Shape { length, .. }, sign) = (first.prior.shape, first.sign);
    let climb = |length: i32, start: i32| {
        Profile::new(model, Shape { order, length }, sign).climb(model, start)
    };
    let own = (order != first.prior.shape.order).then(|| climb(length, first.peak)).flatten();
    let middle = own.as_ref().unwrap_or(first);
    let (mut record, mut found) = (Record::of(first.best()).with(middle.best()), Vec::new());
    for step in [-LENGTH_STEP, LENGTH_STEP] {
        let (mut start, mut drift, mut before) = (middle.peak, 0, middle.best().evidence);
        let lengths = (1..).map(|count| length + step * count);
        for length in
            lengths.take_while(|length| (Shape::shortest(model.size())..=LONGEST).contains(length))
        {
            let Some(next) = climb(length, (start + drift).clamp(0, STRONGEST)) else { break };
            let goes_on = record.admits(next.best()) || next.best().evidence > before + LEAST_GAIN;
            (start, drift, before) = (next.peak, next.peak - start, next.best().evidence);
            record = record.with(next.best());
            found.push(next);
            if !goes_on {
                break;
            }
        }
    }
    found.extend(own);
    found
}

/// `work` on each index below `count`, where each takes at least one fit of the `model`.
pub(super) fn in_parallel<T: Real, R: Send>(
    model: &Model<'_, T>,
    count: usize,
    work: &(dyn Fn(usize) -> R + Sync),
) -> Result<Vec<R>> {
    for_each_row(count, model.size() * model.gram.width(), &|k| Ok(work(k)))
}

#[cfg(test)]
mod tests {
    use super::super::data::Data;
    use super::super::design::Design;
    use super::super::knots::Spacing;
    use super::super::transform::{Reach, transform_of};
    use super::*;
    use crate::linalg::noise;

    #[test]
    fn the_search_finds_nine_tenths_of_the_weight_on_its_grid() {
        let sites = Vec::from_iter((1..=60).map(|k| f64::from(k) / 60.0));
        let values = Vec::from_iter((0..60).map(|k| (9.0 * sites[k]).sin() + 0.01 * noise(k)));
        let (data, basis) =
            (Data::new(&values, None).unwrap(), Spacing::Even.basis((0.0, 1.0), 32));
        let design =
            Design::new(&transform_of(|_, _| 1.0, Reach::Below), &sites, basis.unwrap(), None);
        let model = Model::new(&data, design.unwrap().into(), vec![1.0; 35]).unwrap();
        let mut search = Search::new(&model, -1).unwrap();
        search.0.retain(|own| own.prior.shape.length % 2 != 0);
        let weight = |fit: &Fit| (fit.merit() - search.best().merit()).exp();
        let found: f64 =
            search.fits(&model).unwrap().iter().map(|(fit, width)| width * weight(fit)).sum();
        let mut all = 0.0;
        for order in ORDERS {
            for length in (-5..=LONGEST).step_by(LENGTH_STEP as usize) {
                let prior = Prior::new(Shape { order, length }, model.size());
                let fits =
                    (0..=STRONGEST).filter_map(|own| model.fit(&prior, own.into(), Sign::Any));
                all += fits.map(|fit| weight(&fit)).sum::<f64>();
            }
        }
        assert!((found / all - 1.0).abs() < 0.1, "{found} {all}");
    }
}
