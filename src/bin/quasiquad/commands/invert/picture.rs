//! What the picture of an inversion shows.

use quasiquad::Estimate;

use crate::args::Invert;
use crate::commands::CURVE_POINTS;
use crate::plot::{Estimates, Fitted, Picture, is_log_spaced, thinned};
use crate::table::{Series, Table};

pub fn of(request: &Invert, table: &Table, estimates: &[Estimate]) -> Picture {
    let series =
        Vec::from_iter(table.series.iter().zip(estimates).map(|(series, u)| fitted(series, u)));
    let has_log_x = |series: &Series| {
        let mut sites = series.x.clone();
        sites.sort_by(f64::total_cmp);
        is_log_spaced(&sites)
    };
    let has_log_t = |u: &Estimate| is_log_spaced(&u.spline().basis().partition().knots().to_vec());
    Picture::Estimates(Estimates {
        title: format!("An estimate of u for the kernel {}", request.kernel),
        axes: [table.x_label(), table.y_names.join(", ")],
        has_deviations: request.noise_column.is_some(),
        has_log_x: table.series.iter().all(has_log_x),
        has_log_t: estimates.iter().all(has_log_t),
        series,
    })
}

fn fitted(series: &Series, u: &Estimate) -> Fitted {
    let mut order = Vec::from_iter(0..series.x.len());
    order.sort_by(|&i, &j| series.x[i].total_cmp(&series.x[j]));
    let at_sites = |height: &dyn Fn(usize) -> f64| {
        thinned(order.len(), |k| (series.x[order[k]], height(order[k])))
    };
    let knots = u.spline().basis().partition().knots().to_vec();
    let steps = CURVE_POINTS.div_ceil(knots.len());
    let within = |cell: &[f64]| {
        let (start, width) = (cell[0], cell[1] - cell[0]);
        (0..steps).map(move |step| start + width * (step as f64 / steps as f64))
    };
    let places = Vec::from_iter(knots.windows(2).flat_map(within).chain(knots.last().copied()));
    let curve =
        |height: &dyn Fn(f64) -> f64| thinned(places.len(), |k| (places[k], height(places[k])));
    let is_firm = |(lower, upper): (f64, f64)| lower > 0.0 || upper < 0.0;
    let doubt = if u.warnings().is_empty() { "" } else { "; see the warnings" };
    Fitted {
        name: series.name.clone(),
        result: format!("noise {:.1e}, {:.1} parameters{doubt}", u.noise(), u.parameters()),
        samples: at_sites(&|i| series.y[i]),
        fit: at_sites(&|i| u.fitted()[i]),
        residuals: at_sites(&|i| {
            u.residuals()[i] / series.deviations.as_ref().map_or(1.0, |all| all[i])
        }),
        firm_height: places
            .iter()
            .filter(|&&t| is_firm(u.band(t)))
            .map(|&t| u.eval(t).abs())
            .fold(0.0, f64::max),
        u: curve(&|t| u.eval(t)),
        band: curve(&|t| u.band(t).0)
            .into_iter()
            .chain(curve(&|t| u.band(t).1).into_iter().rev())
            .collect(),
    }
}
