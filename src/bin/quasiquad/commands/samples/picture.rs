//! What the picture of a series shows.

use super::area::{Area, Running};
use super::leg::Leg;
use crate::commands::CURVE_POINTS;
use crate::digits;
use crate::outcome::Result;
use crate::plot::{MOST_POINTS, Trace, thinned};
use crate::table::require_room;

/// Beyond so many series, the curves share the points that those would have.
const FULL_CURVES: usize = 50;
/// The bytes of a sample's dot, and of a point on a curve: as numbers, and in the SVG text while that grows.
const DOT_BYTES: usize = 400;
const POINT_BYTES: usize = 100;
const TRACE_BYTES: usize = 1500;

/// The number of evenly spaced points on each curve, if the picture fits in memory.
pub fn even_points(areas: &[Area]) -> Result<usize> {
    let count = CURVE_POINTS.min(CURVE_POINTS * FULL_CURVES / areas.len());
    let bytes = |area: &Area| {
        let on_curves = count + 2 * area.legs.len();
        TRACE_BYTES + on_curves * POINT_BYTES + area.series.x.len().min(MOST_POINTS) * DOT_BYTES
    };
    require_room(areas.iter().map(bytes).sum()).map(|()| count)
}

pub fn trace(
    area: &Area,
    name: &str,
    running: Option<&Running>,
    even_points: usize,
    has_log_x: bool,
) -> Result<Trace> {
    let series = area.series;
    let (mut curve, mut shaded) = (Vec::new(), Vec::new());
    for (leg, limits) in &area.legs {
        let count = (even_points * leg.x.len() / series.x.len()).max(2);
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
