//! Tables: the samples, the curve through them, its area, and below that the running integral.

use plotters::prelude::*;

use super::axis::Axis;
use super::{COLORS, Drawn, GRID, MOST_LABELS, Page, SIZE, laid_out, short};

const RUNNING_HEIGHT: u32 = 260;
const KEY_WIDTH: u32 = 230;
/// An axis is logarithmic only if its values span this factor.
const LEAST_LOG_SPAN: f64 = 100.0;
/// More samples than this are drawn as small dots, so that the curve still shows.
const MOST_LARGE_DOTS: usize = 200;

type Points = Vec<(f64, f64)>;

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

struct Scale {
    axis: Axis,
    is_log: bool,
}

impl Scale {
    fn new(values: impl Iterator<Item = f64> + Clone, is_log: bool, margin: f64) -> Self {
        let mapped = values.map(move |value| if is_log { value.log10() } else { value });
        Self { axis: Axis::new(mapped.filter(|value| value.is_finite()), margin), is_log }
    }

    fn place(&self, value: f64) -> f64 {
        let place = if self.is_log { value.max(0.0).log10() } else { value / self.axis.unit };
        place.clamp(self.axis.low, self.axis.high)
    }

    /// On a logarithmic axis, so few that each is a whole power of ten.
    fn ticks(&self) -> usize {
        if self.is_log { ((self.axis.high - self.axis.low) as usize + 1).min(8) } else { 8 }
    }

    fn tick(&self, place: f64) -> String {
        match place.round() {
            _ if !self.is_log => self.axis.tick(place),
            power if (power - place).abs() > 1e-9 => String::new(),
            power @ -3.0..=4.0 => format!("{:.*}", (-power).max(0.0) as usize, 10f64.powf(power)),
            power => format!("1e{power}"),
        }
    }
}

/// What one series shows in a panel.
struct Layer<'l> {
    shaded: &'l [(f64, f64)],
    line: &'l [(f64, f64)],
    dots: &'l [(f64, f64)],
}

impl Areas {
    pub(super) fn draw(&self, svg: &mut String) -> Drawn {
        let running: Vec<Layer> = self
            .traces
            .iter()
            .filter_map(|trace| {
                Some(Layer { shaded: &[], line: trace.running.as_ref()?, dots: &[] })
            })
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
            .map(|trace| Layer { shaded: &trace.shaded, line: &trace.curve, dots: &trace.samples })
            .collect();
        self.panel(&upper, &across, (&self.axes[1], has_log_y), &layers)?;
        if !running.is_empty() {
            self.panel(&lower, &across, ("running integral", false), &running)?;
        }
        if result.is_none() {
            self.key(&key)?;
        }
        Ok(page.present()?)
    }

    fn panel(
        &self,
        page: &Page,
        across: &Scale,
        (name, is_log): (&str, bool),
        layers: &[Layer],
    ) -> Drawn {
        let heights = layers
            .iter()
            .flat_map(|layer| layer.line.iter().chain(layer.dots))
            .map(|point| point.1);
        let up = Scale::new(heights.chain([0.0]), is_log, 0.05);
        let mut chart = ChartBuilder::on(page)
            .margin(12)
            .x_label_area_size(48)
            .y_label_area_size(84)
            .build_cartesian_2d(across.axis.low..across.axis.high, up.axis.low..up.axis.high)?;
        chart
            .configure_mesh()
            .x_labels(across.ticks())
            .y_labels(up.ticks())
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(("sans-serif", 15))
            .axis_desc_style(("sans-serif", 17))
            .x_desc(across.axis.label(&short(&self.axes[0])))
            .y_desc(up.axis.label(&short(name)))
            .x_label_formatter(&|&x| across.tick(x))
            .y_label_formatter(&|&y| up.tick(y))
            .draw()?;
        let place = |&(x, y): &(f64, f64)| (across.place(x), up.place(y));
        let opacity = 0.25 / (layers.len() as f64).sqrt();
        for (layer, color) in layers.iter().zip(COLORS.iter().cycle()) {
            if let (Some(first), Some(last)) = (layer.shaded.first(), layer.shaded.last()) {
                let outline: Points = layer
                    .shaded
                    .iter()
                    .chain(&[(last.0, 0.0), (first.0, 0.0)])
                    .map(place)
                    .collect();
                chart.draw_series([Polygon::new(outline, color.mix(opacity))])?;
            }
            chart.draw_series(LineSeries::new(
                layer.line.iter().map(place),
                color.stroke_width(2),
            ))?;
            let radius = if layer.dots.len() > MOST_LARGE_DOTS { 1 } else { 4 };
            chart.draw_series(
                layer.dots.iter().map(|point| Circle::new(place(point), radius, color.filled())),
            )?;
        }
        Ok(())
    }

    fn key(&self, page: &Page) -> Drawn {
        let font = ("sans-serif", 14).into_text_style(page);
        let shown = self.traces.iter().zip(COLORS.iter().cycle()).take(MOST_LABELS * 2 / 3);
        for (top, (trace, color)) in (14..).step_by(44).zip(shown) {
            page.draw(&Rectangle::new([(2, top + 6), (24, top + 18)], color.mix(0.25).filled()))?;
            page.draw(&PathElement::new([(2, top + 6), (24, top + 6)], color.stroke_width(2)))?;
            page.draw(&Circle::new((13, top + 6), 4, color.filled()))?;
            page.draw_text(&trace.name.chars().take(24).collect::<String>(), &font, (32, top))?;
            page.draw_text(&trace.result, &font, (2, top + 22))?;
        }
        Ok(())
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
