//! The picture of an integrand, or of its inner integrals as a function of x.

use quasiquad::Integrator;

use super::{Task, weight};
use crate::commands::{CURVE_POINTS, PARTS, curves, points};
use crate::formula::Number;
use crate::plot::{Plot, Style, window};

/// A curve of inner integrals has this many points, each to about a pixel and within this budget.
const SECTION_POINTS: usize = 201;
const SECTION_TOLERANCE: f64 = 1e-3;
const SECTION_BUDGET: usize = 100_000;

pub(super) fn plot<V: Number>(task: &Task<'_>, result: String) -> Plot {
    let Task { request, formula, domain, .. } = task;
    let (a, b) = domain.x;
    let integrator = Integrator::new().rel_tol(SECTION_TOLERANCE).max_evaluations(SECTION_BUDGET);
    let f = |x: f64| {
        domain.section::<V>(&integrator, formula, x)
            * task.weight.map_or(1.0, |given| weight::at(given, x, (a, b)))
    };
    let (name, axis, count) = match domain.variables().len() {
        1 if request.log => ("ln f(x)", "ln f(x)", CURVE_POINTS),
        1 if task.weight.is_some() => ("f(x)", "f(x) times the weight", CURVE_POINTS),
        1 => ("f(x)", "f(x)", CURVE_POINTS),
        2 => ("f(x, y)", "∫ f dy", SECTION_POINTS),
        _ => ("f(x, y, z)", "∫∫ f dz dy", SECTION_POINTS),
    };
    let curves = curves(points((a.min(b), a.max(b)), count), &f);
    let windows = curves
        .iter()
        .zip(PARTS)
        .map(|(curve, (_, part))| window(&|x| part(&f(x).into()), &curve.points));
    let (low, mut high) =
        windows.fold((0.0, 0.0), |(low, high), next| (next.0.min(low), next.1.max(high)));
    if request.log {
        high = curves[0]
            .points
            .iter()
            .map(|point| point.1)
            .filter(|y| y.is_finite())
            .fold(low, f64::max)
            .min(high);
    }
    let weight = request
        .weight
        .as_ref()
        .map_or(String::new(), |weight| format!(", with the weight {weight}"));
    Plot {
        title: format!("{name} = {}{weight}", request.formula),
        axes: ["x", axis].map(String::from),
        curves,
        style: Style::Integrand { window: (low, high), is_shaded: !request.log, result },
    }
}
