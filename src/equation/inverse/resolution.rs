//! Choosing the basis: its spacing by the evidence, and its cells by doubling until the data have no use for more.

use std::sync::Arc;

use super::data::Data;
use super::design::Design;
use super::fit::Model;
use super::knots::{FIRST_CELLS, Spacing};
use super::residuals::Residuals;
use super::search::Search;
use super::transform::SUPPORT;
use crate::approx::narrowest_at;
use crate::error::Result;
use crate::linalg::Band;
use crate::real::{Real, max_modulus};

/// A basis is crowded if a fit has more parameters than this share of the places that the data see.
/// Below it, the shortest wave in the fit has five cells.
const CROWDED_SHARE: f64 = 0.4;
/// A basis is preferred to a simpler one if it gains this many nats.
const TELLING_GAIN: f64 = 3.0;
/// Halving the cells must show this many times as many places. Otherwise the kernel has no more to show.
const LEAST_GROWTH: f64 = 1.5;
/// There is no use for more places than this many to each sample.
const PLACES_PER_SAMPLE: f64 = 2.0;
/// Detail may be this many times as high as what a coarse fit shows, as a line is that fills a part of a cell.
const HIDDEN_HEIGHT: f64 = 10.0;
/// The finest detail that a basis has: an eighth difference, scaled to a height of 1.
const DETAIL: [f64; 9] = [1.0, -8.0, 28.0, -56.0, 70.0, -56.0, 28.0, -8.0, 1.0];
/// The most multiplications in one fit: those of 2,048 cells that all see each other, a tenth of a second.
const MOST_WORK: f64 = 2e9;
const MOST_CELLS: usize = 1 << 16;
/// Beyond this many, a constrained fit keeps the shape of the free one. Each takes some twenty free fits.
const MOST_WORK_TO_RESHAPE: f64 = 1e7;
/// A line is as narrow as its basis allows if the coefficients two places off are below this share of its own.
const SPIKE_SHARE: f64 = 0.1;

/// Gives the design on so many cells.
pub(super) type Designs<'s, T> = dyn Fn(Spacing<T>, usize) -> Result<Arc<Design<T>>> + 's;

/// A spacing, and whether u is a density on it: as large as its cells are narrow.
#[derive(Clone, Copy)]
struct Layout<T> {
    spacing: Spacing<T>,
    is_density: bool,
}

/// The search on one basis.
pub(super) struct Level<'d, T> {
    layout: Layout<T>,
    pub model: Model<'d, T>,
    pub search: Search,
    /// Whether it was crowded, but a finer one would have been too much work.
    pub is_too_coarse: bool,
}

impl<'d, T: Real> Level<'d, T> {
    fn new(
        data: &'d Data,
        designs: &Designs<'_, T>,
        layout: Layout<T>,
        cells: usize,
        length: i32,
    ) -> Result<Self> {
        let design = designs(layout.spacing, cells)?;
        let sizes =
            if layout.is_density { layout.spacing } else { Spacing::Even }.density(&design.basis);
        let model = Model::new(data, design, sizes)?;
        Ok(Self { layout, search: Search::new(&model, length)?, model, is_too_coarse: false })
    }

    /// The coarsest basis, with even knots unless `graded` ones explain the data better.
    pub fn first(
        data: &'d Data,
        designs: &Designs<'_, T>,
        graded: Option<Spacing<T>>,
    ) -> Result<Self> {
        let level = |spacing, is_density| {
            Self::new(data, designs, Layout { spacing, is_density }, FIRST_CELLS, -1)
        };
        let even = level(Spacing::Even, false)?;
        let Some(graded) = graded else { return Ok(even) };
        let (plain, density) = (level(graded, false)?, level(graded, true)?);
        let graded = if density.merit() > plain.merit() { density } else { plain };
        Ok(if graded.merit() > even.merit() { graded } else { even })
    }

    fn merit(&self) -> f64 {
        self.search.best().merit()
    }

    pub fn cells(&self) -> usize {
        self.model.design.basis.partition().cells()
    }

    /// The level with twice the cells, unless that is too much work or too fine for the type.
    pub fn halved(&self, designs: &Designs<'_, T>) -> Result<Option<Self>> {
        let (cells, knots) = (2 * self.cells(), self.model.design.basis.partition().points());
        let is_possible = cells <= MOST_CELLS
            && Band::work(cells, 2 * self.model.gram.width()) <= MOST_WORK
            && knots.windows(2).all(|pair| pair[1] - pair[0] >= narrowest_at(pair[1]));
        let length = self.search.best().shape.length.min(0);
        is_possible
            .then(|| Self::new(self.model.data, designs, self.layout, cells, length))
            .transpose()
    }

    /// For each place, whether the basis's finest detail would show above the noise there.
    fn places_seen(&self) -> Vec<bool> {
        let (model, fit) = (&self.model, self.search.best());
        let trace: f64 = (0..model.size()).map(|i| model.gram.row(i)[0]).sum();
        let typical = (model.data.total / (trace * model.gram.width() as f64)).sqrt();
        let height = HIDDEN_HEIGHT * typical.max(max_modulus(&fit.coefficients));
        let detail = DETAIL.map(|entry| entry * height / DETAIL[DETAIL.len() / 2]);
        let starts = 0..=model.size() - detail.len();
        starts.map(|start| model.gram.form(start, &detail) > fit.variance).collect()
    }

    /// Halves the cells while the fit crowds them, or leaves a pattern that the kernel could explain.
    pub fn refined(self, designs: &Designs<'_, T>) -> Result<Self> {
        // `kept` is a coarser level that no finer one has beaten, while a pattern is being followed up.
        let (mut level, mut kept, mut seen_before) = (self, None::<Self>, 0.0);
        loop {
            let (model, fit, places) = (&level.model, level.search.best(), level.places_seen());
            let seen = places.iter().filter(|&&is_seen| is_seen).count() as f64;
            if seen <= LEAST_GROWTH * seen_before || seen >= PLACES_PER_SAMPLE * model.data.count()
            {
                break;
            }
            let parameters = model.parameters_of(fit);
            // Detail that a limit cuts off shows through any kernel, so it is no sign of a sharp one.
            let is_sharp = places[SUPPORT - 1..=places.len() - SUPPORT].contains(&true);
            let is_crowded = is_sharp && crowds(parameters, seen);
            let residuals =
                || Residuals::new(model.data, model.residuals(&fit.coefficients), parameters);
            if !is_crowded && residuals().pattern().is_none() {
                break;
            }
            let Some(finer) = level.halved(designs)? else {
                level.is_too_coarse = is_crowded;
                break;
            };
            let coarser = std::mem::replace(&mut level, finer);
            kept = if is_crowded { None } else { kept.or(Some(coarser)) };
            kept = kept.filter(|kept| level.merit() < kept.merit() + TELLING_GAIN);
            seen_before = seen;
        }
        Ok(kept.unwrap_or(level))
    }

    fn constrained_search(&self) -> Result<Search> {
        let search = Search::nonnegative(&self.model, self.search.best())?;
        if self.model.work() > MOST_WORK_TO_RESHAPE {
            Ok(search)
        } else {
            search.widened(&self.model)
        }
    }

    /// The nonnegative fits, and their level. The constraint resolves lines that the kernel alone does not,
    /// so the cells are halved while a line is as narrow as they allow and that gains evidence.
    pub fn constrained(mut self, designs: &Designs<'_, T>) -> Result<(Self, Search)> {
        let mut search = self.constrained_search()?;
        while has_spike(&search.best().coefficients)
            && let Some(finer) = self.halved(designs)?
        {
            let next = finer.constrained_search()?;
            if next.best().merit() < search.best().merit() + TELLING_GAIN {
                break;
            }
            (self, search) = (finer, next);
        }
        Ok((self, search))
    }
}

pub(super) fn crowds(parameters: f64, places: f64) -> bool {
    parameters > CROWDED_SHARE * places
}

fn has_spike(coefficients: &[f64]) -> bool {
    let least = SPIKE_SHARE * max_modulus::<f64, _>(coefficients);
    coefficients.windows(5).any(|run| run[2] > least && run[0].max(run[4]) < SPIKE_SHARE * run[2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_parameters_to_five_places_crowd_them() {
        assert!(crowds(41.0, 100.0) && !crowds(39.0, 100.0));
    }

    #[test]
    fn a_spike_is_narrow_and_not_faint() {
        assert!(has_spike(&[0.09, 0.9, 1.0, 0.9, 0.09]) && !has_spike(&[0.11, 0.9, 1.0, 0.9, 0.0]));
        assert!(!has_spike(&[0.0, 0.0, 0.09, 0.0, 0.0, 1.0]));
    }
}
