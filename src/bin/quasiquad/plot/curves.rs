//! Curves in one panel, with a key if there are several.

use plotters::prelude::*;

use super::axis::Axis;
use super::{COLORS, Drawn, GRID, MOST_LABELS, SIZE, laid_out, short, thinned};

pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Plot {
    pub title: String,
    pub axes: [String; 2],
    pub curves: Vec<Curve>,
    pub style: Style,
}

#[derive(PartialEq)]
pub enum Style {
    Lines,
    /// Both axes are logarithmic, with the sign of each y marked.
    Errors,
    /// An integrand: only the heights in the `window` are shown, with the `result` above them.
    Integrand {
        window: (f64, f64),
        is_shaded: bool,
        result: String,
    },
}

/// The key has room for this many characters.
const KEY_LETTERS: usize = 26;

impl Plot {
    pub(super) fn draw(&self, svg: &mut String) -> Drawn {
        let shows_errors = self.style == Style::Errors;
        let (window, is_shaded, result) = match &self.style {
            Style::Integrand { window, is_shaded, result } => {
                (Some(*window), *is_shaded, Some(&result[..]))
            }
            _ => (None, false, None),
        };
        let place =
            |(x, y): (f64, f64)| if shows_errors { (x.log10(), y.abs().log10()) } else { (x, y) };
        let curves: Vec<Vec<(f64, f64)>> = self
            .curves
            .iter()
            .map(|curve| thinned(curve.points.len(), |k| curve.points[k]))
            .collect();
        let placed = || curves.iter().flatten().map(|&point| place(point));
        let (across, up) = (
            Axis::new(placed().map(|p| p.0), if shows_errors { 0.05 } else { 0.0 }),
            window.map_or_else(
                || Axis::new(placed().map(|p| p.1), 0.06),
                |(low, high)| Axis::new([low, high].into_iter(), 0.06),
            ),
        );
        let scaled = |point: (f64, f64)| {
            (place(point).0 / across.unit, (place(point).1 / up.unit).clamp(up.low, up.high))
        };

        let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        let letters =
            self.curves.iter().map(|curve| curve.label.chars().count()).max().unwrap_or(0);
        let has_key = self.curves.len() > 1 || shows_errors;
        let width = if has_key { 190.max(44 + 9 * letters.min(KEY_LETTERS) as u32) } else { 0 };
        let (area, side) = laid_out(&page, &self.title, result, width)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(12)
            .x_label_area_size(48)
            .y_label_area_size(84)
            .build_cartesian_2d(across.low..across.high, up.low..up.high)?;
        let x_tick = |&x: &f64| {
            if shows_errors { format!("{:.0}", 10f64.powf(x)) } else { across.tick(x) }
        };
        let y_tick = |&y: &f64| {
            if shows_errors { format!("{:.0e}", 10f64.powf(y)) } else { up.tick(y) }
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
            let line: Vec<_> = points.iter().map(|&point| scaled(point)).collect();
            if let (true, Some(first), Some(last)) = (is_shaded, line.first(), line.last()) {
                let outline = [&line[..], &[(last.0, 0.0), (first.0, 0.0)]].concat();
                chart.draw_series([Polygon::new(outline, color.mix(0.22))])?;
            }
            // A line along the frame would pass for values there.
            let is_outside = |y: f64| y == up.low || y == up.high;
            for part in line
                .chunk_by(|a, b| !(is_outside(a.1) && is_outside(b.1)))
                .filter(|part| part.len() > 1)
            {
                chart.draw_series(LineSeries::new(part.iter().copied(), color.stroke_width(2)))?;
            }
            for &point in points.iter().filter(|_| shows_errors) {
                let (face, outline) =
                    marker(chart.backend_coord(&scaled(point)), point.1 > 0.0, color);
                page.draw(&face).and_then(|()| page.draw(&outline))?;
            }
            if has_key && index < MOST_LABELS {
                side.draw(&PathElement::new(
                    [4, 26].map(|x| (x, 20 + 24 * index as i32)),
                    color.stroke_width(3),
                ))?;
                key(index, &curve.label.chars().take(KEY_LETTERS).collect::<String>())?;
            }
        }
        for (row, (is_positive, label)) in (self.curves.len() + 1..)
            .zip([(true, "error > 0: too low"), (false, "error < 0: too high")])
            .filter(|_| shows_errors)
        {
            let (face, outline) = marker((15, 20 + 24 * row as i32), is_positive, BLACK);
            side.draw(&face).and_then(|()| side.draw(&outline)).and_then(|()| key(row, label))?;
        }
        Ok(page.present()?)
    }
}
