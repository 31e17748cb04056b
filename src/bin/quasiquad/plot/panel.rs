//! One panel of dots, lines and shades, on plain or logarithmic axes.

use plotters::prelude::*;

use super::axis::Axis;
use super::{COLORS, Drawn, GRID, MOST_LABELS, Page, short};

pub const KEY_WIDTH: u32 = 230;
/// More samples than this are drawn as small dots, so that the curve still shows.
const MOST_LARGE_DOTS: usize = 200;

pub type Points = Vec<(f64, f64)>;

pub struct Scale {
    axis: Axis,
    is_log: bool,
}

impl Scale {
    pub fn new(values: impl Iterator<Item = f64> + Clone, is_log: bool, margin: f64) -> Self {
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
#[derive(Default)]
pub struct Layer<'l> {
    /// A curve whose area down to zero is shaded.
    pub shaded: &'l [(f64, f64)],
    /// The outline of a band, which is shaded too.
    pub band: &'l [(f64, f64)],
    pub line: &'l [(f64, f64)],
    pub dots: &'l [(f64, f64)],
    /// A thin line over the dots, which would hide one of their own colour.
    pub fit: &'l [(f64, f64)],
}

#[derive(Clone, Copy)]
pub struct Panel<'p> {
    pub across: &'p Scale,
    pub axes: [&'p str; 2],
    pub has_log_y: bool,
    pub shows_zero: bool,
    /// The frame reaches no further from 0.
    pub cut_off: Option<f64>,
}

impl Panel<'_> {
    pub fn draw(&self, page: &Page, layers: &[Layer]) -> Drawn {
        let across = self.across;
        let most = self.cut_off.unwrap_or(f64::INFINITY);
        let points =
            layers.iter().flat_map(|layer| [layer.line, layer.dots, layer.band, layer.fit]);
        let heights = points.flatten().map(|point| point.1.clamp(-most, most));
        let up = Scale::new(heights.chain(self.shows_zero.then_some(0.0)), self.has_log_y, 0.05);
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
            .x_desc(across.axis.label(&short(self.axes[0])))
            .y_desc(up.axis.label(&short(self.axes[1])))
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
            if !layer.band.is_empty() {
                let outline: Points = layer.band.iter().map(place).collect();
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
            chart.draw_series(LineSeries::new(layer.fit.iter().map(place), BLACK))?;
        }
        Ok(())
    }
}

/// A key with the name and the result of each series.
pub fn draw_key<'k>(page: &Page, entries: impl Iterator<Item = [&'k str; 2]>) -> Drawn {
    let font = ("sans-serif", 14).into_text_style(page);
    let shown = entries.zip(COLORS.iter().cycle()).take(MOST_LABELS * 2 / 3);
    for (top, ([name, result], color)) in (14..).step_by(44).zip(shown) {
        page.draw(&Rectangle::new([(2, top + 6), (24, top + 18)], color.mix(0.25).filled()))?;
        page.draw(&PathElement::new([(2, top + 6), (24, top + 6)], color.stroke_width(2)))?;
        page.draw(&Circle::new((13, top + 6), 4, color.filled()))?;
        page.draw_text(&name.chars().take(24).collect::<String>(), &font, (32, top))?;
        page.draw_text(result, &font, (2, top + 22))?;
    }
    Ok(())
}
