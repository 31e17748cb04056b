//! What the picture of a series shows.

use super::area::{Area, Running};
use super::leg::Leg;
use crate::commands::CURVE_POINTS;
use crate::digits;
use crate::outcome::Result;
use crate::plot::{Trace, thinned};

pub fn trace(area: &Area, name: &str, running: Option<&Running>, has_log_x: bool) -> Result<Trace> {
    let series = area.series;
    let (mut curve, mut shaded) = (Vec::new(), Vec::new());
    for (leg, limits) in &area.legs {
        let count = (CURVE_POINTS * leg.x.len() / series.x.len()).max(2);
        curve.extend(outline(leg, leg.ends(), count, has_log_x)?);
        shaded.extend(outline(leg, *limits, count, has_log_x)?);
    }
    let pairs = |x: &[f64], y: &[f64]| thinned(x.len(), |k| (x[k], y[k]));
    Ok(Trace {
        name: name.into(),
        result: digits::with_error(area.value, area.error),
        samples: pairs(&series.x, &series.y),
        curve: thinned(curve.len(), |k| curve[k]),
        shaded: thinned(shaded.len(), |k| shaded[k]),
        running: running.map(|running| pairs(&running.x, &running.sums)),
    })
}

/// The curve from `a` to `b`, at `count` even places and at the samples that are shown.
fn outline(
    leg: &Leg,
    (a, b): (f64, f64),
    count: usize,
    has_log_x: bool,
) -> Result<Vec<(f64, f64)>> {
    let (low, high) = (a.min(b), a.max(b));
    let even = (0..count).map(|k| k as f64 / (count - 1) as f64).map(|share| {
        if has_log_x {
            (low.ln() * (1.0 - share) + high.ln() * share).exp()
        } else {
            low * (1.0 - share) + high * share
        }
    });
    let sites = thinned(leg.x.len(), |k| (leg.x[k], leg.y[k])).into_iter().map(|point| point.0);
    let mut x: Vec<f64> = even.chain(sites).map(|x| x.clamp(low, high)).collect();
    x.sort_by(f64::total_cmp);
    let mut points: Vec<(f64, f64)> = x.iter().copied().zip(leg.values(&x)?).collect();
    if b < a {
        points.reverse();
    }
    Ok(points)
}
