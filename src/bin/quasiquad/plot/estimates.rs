//! Inversions: the data with the fit, the residuals, and u with its band.

use plotters::prelude::*;

use super::panel::{KEY_WIDTH, Layer, Panel, Points, Scale, draw_key};
use super::{Drawn, SIZE, laid_out};

/// Of the data, the residuals and u.
const HEIGHTS: [u32; 3] = [300, 200, 360];
const TITLE_HEIGHT: u32 = 60;
/// The frame cuts u and its band off at this many times the height of what is known, so that this still shows.
const FRAME_HEIGHTS: f64 = 2.0;

/// One series.
pub struct Fitted {
    pub name: String,
    pub result: String,
    pub samples: Points,
    pub fit: Points,
    pub residuals: Points,
    pub u: Points,
    /// The largest |u| where the band excludes 0.
    pub firm_height: f64,
    /// Along the lower end, and back along the upper.
    pub band: Points,
}

pub struct Estimates {
    pub title: String,
    /// The names of the sites and the values.
    pub axes: [String; 2],
    /// If so, each residual is divided by its own.
    pub has_deviations: bool,
    pub has_log_x: bool,
    pub has_log_t: bool,
    pub series: Vec<Fitted>,
}

impl Estimates {
    pub(super) fn draw(&self, svg: &mut String) -> Drawn {
        let height = TITLE_HEIGHT + HEIGHTS.iter().sum::<u32>();
        let page = SVGBackend::with_string(svg, (SIZE.0, height)).into_drawing_area();
        let result = if let [only] = &self.series[..] { Some(&only.result[..]) } else { None };
        let (panels, key) =
            laid_out(&page, &self.title, result, if result.is_some() { 0 } else { KEY_WIDTH })?;
        let (upper, rest) = panels.split_vertically(HEIGHTS[0]);
        let (middle, lower) = rest.split_vertically(HEIGHTS[1]);
        let across = |points: fn(&Fitted) -> &Points, is_log: bool| {
            Scale::new(self.series.iter().flat_map(points).map(|point| point.0), is_log, 0.02)
        };
        let layers =
            |layer: fn(&Fitted) -> Layer<'_>| Vec::from_iter(self.series.iter().map(layer));

        let (sites, x_name) = (across(|own| &own.samples, self.has_log_x), &self.axes[0][..]);
        let values = format!("{}, and the fit", self.axes[1]);
        let panel = Panel {
            across: &sites,
            axes: [x_name, &values],
            has_log_y: false,
            shows_zero: false,
            cut_off: None,
        };
        panel.draw(
            &upper,
            &layers(|own| Layer { fit: &own.fit, dots: &own.samples, ..Layer::default() }),
        )?;
        let residuals = if self.has_deviations { "residual / deviation" } else { "residuals" };
        Panel { axes: [x_name, residuals], shows_zero: true, ..panel }
            .draw(&middle, &layers(|own| Layer { dots: &own.residuals, ..Layer::default() }))?;
        let firm_height = self.series.iter().map(|own| own.firm_height).fold(0.0, f64::max);
        Panel {
            cut_off: (firm_height > 0.0).then_some(FRAME_HEIGHTS * firm_height),
            across: &across(|own| &own.u, self.has_log_t),
            axes: ["t", "u(t), and its 95% band"],
            ..panel
        }
        .draw(&lower, &layers(|own| Layer { line: &own.u, band: &own.band, ..Layer::default() }))?;
        if result.is_none() {
            draw_key(&key, self.series.iter().map(|own| [&own.name[..], &own.result]))?;
        }
        Ok(page.present()?)
    }
}
