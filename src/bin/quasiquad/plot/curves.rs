//! Curves in one panel, with a key.

use plotters::prelude::*;

use super::axis::Axis;
use super::{COLORS, Drawn, GRID, MOST_LABELS, SIZE, short, thinned};

pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Plot {
    pub title: String,
    pub axes: [String; 2],
    pub curves: Vec<Curve>,
    /// Whether both axes are logarithmic, with the sign of each y marked.
    pub shows_errors: bool,
}

impl Plot {
    pub(super) fn draw(&self, svg: &mut String) -> Drawn {
        let place = |(x, y): (f64, f64)| {
            if self.shows_errors { (x.log10(), y.abs().log10()) } else { (x, y) }
        };
        let curves: Vec<Vec<(f64, f64)>> = self
            .curves
            .iter()
            .map(|curve| thinned(curve.points.len(), |k| curve.points[k]))
            .collect();
        let placed = || curves.iter().flatten().map(|&point| place(point));
        let (across, up) = (
            Axis::new(placed().map(|p| p.0), if self.shows_errors { 0.05 } else { 0.0 }),
            Axis::new(placed().map(|p| p.1), 0.06),
        );
        let scaled = |point: (f64, f64)| (place(point).0 / across.unit, place(point).1 / up.unit);

        let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        page.fill(&WHITE)?;
        let (area, side) =
            page.titled(&short(&self.title), ("sans-serif", 21))?.split_horizontally(SIZE.0 - 190);
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
            .x_label_area_size(48)
            .y_label_area_size(84)
            .build_cartesian_2d(across.low..across.high, up.low..up.high)?;
        let x_tick = |&x: &f64| {
            if self.shows_errors { format!("{:.0}", 10f64.powf(x)) } else { across.tick(x) }
        };
        let y_tick = |&y: &f64| {
            if self.shows_errors { format!("{:.0e}", 10f64.powf(y)) } else { up.tick(y) }
        };
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(8)
            .y_labels(9)
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(("sans-serif", 15));
        mesh.x_desc(across.label(&short(&self.axes[0])))
            .y_desc(up.label(&short(&self.axes[1])))
            .axis_desc_style(("sans-serif", 17));
        mesh.x_label_formatter(&x_tick).y_label_formatter(&y_tick).draw()?;

        let marker = |at: (i32, i32), is_positive: bool, color: RGBColor| {
            let tip = if is_positive { -7 } else { 7 };
            let corners = vec![
                (at.0, at.1 + tip),
                (at.0 - 6, at.1 - tip * 2 / 3),
                (at.0 + 6, at.1 - tip * 2 / 3),
                (at.0, at.1 + tip),
            ];
            (
                Polygon::new(
                    corners.clone(),
                    if is_positive { color.filled() } else { WHITE.filled() },
                ),
                PathElement::new(corners, color.stroke_width(2)),
            )
        };
        let key = |row: usize, label: &str| {
            side.draw_text(
                label,
                &("sans-serif", 16).into_text_style(&side),
                (34, 14 + 24 * row as i32),
            )
        };
        for (index, (curve, points)) in self.curves.iter().zip(&curves).enumerate() {
            let color = COLORS[index % COLORS.len()];
            chart.draw_series(LineSeries::new(
                points.iter().map(|&point| scaled(point)),
                color.stroke_width(2),
            ))?;
            for &point in points.iter().filter(|_| self.shows_errors) {
                let (face, outline) =
                    marker(chart.backend_coord(&scaled(point)), point.1 > 0.0, color);
                page.draw(&face).and_then(|()| page.draw(&outline))?;
            }
            if index < MOST_LABELS {
                side.draw(&PathElement::new(
                    [4, 26].map(|x| (x, 20 + 24 * index as i32)),
                    color.stroke_width(3),
                ))?;
                key(index, &curve.label.chars().take(20).collect::<String>())?;
            }
        }
        for (row, (is_positive, label)) in (self.curves.len() + 1..)
            .zip([(true, "error > 0: too low"), (false, "error < 0: too high")])
            .filter(|_| self.shows_errors)
        {
            let (face, outline) = marker((15, 20 + 24 * row as i32), is_positive, BLACK);
            side.draw(&face).and_then(|()| side.draw(&outline)).and_then(|()| key(row, label))?;
        }
        Ok(page.present()?)
    }
}
