//! Pictures, as SVG.

mod areas;
mod axis;
mod curves;
mod estimates;
mod panel;
mod window;

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::outcome::{Problem, Result};
pub use areas::{Areas, Trace, is_log_spaced};
pub use curves::{Curve, Plot, Style};
pub use estimates::{Estimates, Fitted};
pub use window::window;

const SIZE: (u32, u32) = (820, 500);
/// Okabe and Ito's colours, which stay distinct for colour-blind readers, and then seven more.
const COLORS: [RGBColor; MOST_LABELS] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
    RGBColor(140, 140, 140),
    RGBColor(17, 119, 51),
    RGBColor(238, 51, 119),
    RGBColor(102, 51, 0),
];
const GRID: RGBColor = RGBColor(228, 228, 228);
/// A longer curve keeps only the lowest and highest point of each of this many runs.
const MOST_RUNS: usize = 2000;
pub const MOST_POINTS: usize = 2 * MOST_RUNS;
const MOST_LABELS: usize = 14;
/// The room for the last tick's label, where there is no key.
const MARGIN: u32 = 20;

type Drawn = std::result::Result<(), Box<dyn std::error::Error>>;

pub enum Picture {
    Curves(Plot),
    Areas(Areas),
    Estimates(Estimates),
}

impl From<Plot> for Picture {
    fn from(plot: Plot) -> Self {
        Self::Curves(plot)
    }
}

impl Picture {
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut svg = String::new();
        let drawn = match self {
            Self::Curves(plot) => plot.draw(&mut svg),
            Self::Areas(areas) => areas.draw(&mut svg),
            Self::Estimates(estimates) => estimates.draw(&mut svg),
        };
        drawn
            .and_then(|()| Ok(std::fs::write(path, svg)?))
            .map_err(|error| Problem::input(format!("cannot write {}: {error}", path.display())))
    }
}

/// As many of `count` points as a picture can show.
pub fn thinned(count: usize, point: impl Fn(usize) -> (f64, f64)) -> Vec<(f64, f64)> {
    let length = count.div_ceil(MOST_RUNS).max(1);
    let extremes = |start: usize| {
        let (run, by_height) = (start..count.min(start + length), |&a: &usize, &b: &usize| {
            point(a).1.total_cmp(&point(b).1)
        });
        let (low, high) = (
            run.clone().min_by(by_height).unwrap_or(start),
            run.clone().max_by(by_height).unwrap_or(start),
        );
        [point(low.min(high)), point(low.max(high))].into_iter().take(run.len())
    };
    (0..count)
        .step_by(length)
        .flat_map(extremes)
        .filter(|point| point.0.is_finite() && point.1.is_finite())
        .collect()
}

type Page<'p> = DrawingArea<SVGBackend<'p>, Shift>;

/// What is left of a `page` below its `title` and any `result`, split into the chart and a key of this `width`.
fn laid_out<'p>(
    page: &Page<'p>,
    title: &str,
    result: Option<&str>,
    width: u32,
) -> std::result::Result<(Page<'p>, Page<'p>), Box<dyn std::error::Error>> {
    page.fill(&WHITE)?;
    let mut rest = page.titled(&short(title), ("sans-serif", 21))?;
    if let Some(result) = result {
        rest = rest.titled(&short(result), ("sans-serif", 17))?;
    }
    Ok(rest.split_horizontally(SIZE.0 - width.max(MARGIN)))
}

fn short(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.chars().count() <= 80 { text } else { text.chars().take(79).chain(['…']).collect() }
}
