//! Tables: the samples, the curve through them, its area, and below that the running integral.

use plotters::prelude::*;

use super::panel::{KEY_WIDTH, Layer, Panel, Points, Scale, draw_key};
use super::{Drawn, SIZE, laid_out};

const RUNNING_HEIGHT: u32 = 260;
/// An axis is logarithmic only if its values span this factor.
const LEAST_LOG_SPAN: f64 = 100.0;

/// One series.
pub struct Trace {
    pub name: String,
    pub result: String,
    pub samples: Points,
    pub curve: Points,
    /// The part of the curve that was integrated.
    pub shaded: Points,
    pub running: Option<Points>,
}

pub struct Areas {
    pub title: String,
    pub axes: [String; 2],
    pub has_log_x: bool,
    pub traces: Vec<Trace>,
}

/// Whether the middle one of sorted `sites` is more central on a logarithmic axis than on a plain one.
pub fn is_log_spaced(sites: &[f64]) -> bool {
    let (first, last) = (sites[0], sites[sites.len() - 1]);
    let (low, middle, high) = (first.min(last), sites[sites.len() / 2], first.max(last));
    let off_centre =
        |map: fn(f64) -> f64| ((map(middle) - map(low)) / (map(high) - map(low)) - 0.5).abs();
    low > 0.0 && high >= LEAST_LOG_SPAN * low && off_centre(f64::ln) < off_centre(|x| x)
}

impl Areas {
    pub(super) fn draw(&self, svg: &mut String) -> Drawn {
        let running: Vec<Layer> = self
            .traces
            .iter()
            .filter_map(|trace| Some(Layer { line: trace.running.as_ref()?, ..Layer::default() }))
            .collect();
        let lower_height = if running.is_empty() { 0 } else { RUNNING_HEIGHT };
        let page =
            SVGBackend::with_string(svg, (SIZE.0, SIZE.1 + lower_height)).into_drawing_area();
        let result = if let [only] = &self.traces[..] { Some(&only.result[..]) } else { None };
        let (panels, key) =
            laid_out(&page, &self.title, result, if result.is_some() { 0 } else { KEY_WIDTH })?;
        let (upper, lower) = panels.split_vertically(panels.dim_in_pixel().1 - lower_height);

        let samples = || self.traces.iter().flat_map(|trace| &trace.samples);
        let across = Scale::new(samples().map(|point| point.0), self.has_log_x, 0.02);
        let (low, high) = samples()
            .fold((f64::INFINITY, 0.0), |(low, high), point| (point.1.min(low), point.1.max(high)));
        let has_log_y = self.has_log_x && low > 0.0 && high >= LEAST_LOG_SPAN * low;
        let layers: Vec<Layer> = self
            .traces
            .iter()
            .map(|trace| Layer {
                shaded: &trace.shaded,
                line: &trace.curve,
                dots: &trace.samples,
                ..Layer::default()
            })
            .collect();
        let panel = Panel {
            across: &across,
            axes: [&self.axes[0], &self.axes[1]],
            has_log_y,
            shows_zero: true,
            cut_off: None,
        };
        panel.draw(&upper, &layers)?;
        if !running.is_empty() {
            Panel { axes: [&self.axes[0], "running integral"], has_log_y: false, ..panel }
                .draw(&lower, &running)?;
        }
        if result.is_none() {
            draw_key(&key, self.traces.iter().map(|trace| [&trace.name[..], &trace.result]))?;
        }
        Ok(page.present()?)
    }
}

#[test]
fn only_sites_that_crowd_towards_zero_over_two_decades_are_log_spaced() {
    assert!(
        is_log_spaced(&[1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0]) && is_log_spaced(&[1e4, 1e2, 1.0])
    );
    assert!(!is_log_spaced(&[1.0, 250.0, 500.0, 750.0, 1000.0]));
    assert!(!is_log_spaced(&[1.0, 4.0, 16.0]) && !is_log_spaced(&[0.0, 1.0, 1000.0]));
}
