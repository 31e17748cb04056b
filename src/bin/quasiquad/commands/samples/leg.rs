//! One method on a run of samples whose sites do not turn back.

use std::ops::Range;

use quasiquad::{Interpolant, Interpolation, LoweredOrder, PiecewiseSpline, Samples};

use crate::args::Method;
use crate::outcome::Result;

pub struct Leg<'s> {
    pub x: &'s [f64],
    pub y: &'s [f64],
    curve: Curve,
}

#[allow(clippy::large_enum_variant, reason = "the large one is the usual one")]
enum Curve {
    Following(Interpolant),
    Linear(Samples),
}

#[derive(Default)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    pub lowered: Vec<LoweredOrder>,
}

/// The runs of a path that only rise or only fall. Each starts at the last sample of the one before.
pub fn runs(x: &[f64]) -> Vec<Range<usize>> {
    let (mut runs, mut start, mut direction) = (Vec::new(), 0, 0.0);
    for k in (1..x.len()).filter(|&k| x[k] != x[k - 1]) {
        let step = (x[k] - x[k - 1]).signum();
        if step == -direction {
            runs.push(start..k);
            start = k - 1;
        }
        direction = step;
    }
    runs.push(start..x.len());
    runs
}

impl<'s> Leg<'s> {
    pub fn new(x: &'s [f64], y: &'s [f64], method: Method) -> Result<Self> {
        let following =
            |interpolation| Interpolant::with(x, y, interpolation).map(Curve::Following);
        let curve = match method {
            Method::Auto => following(Interpolation::Auto),
            Method::Trapezoid => following(Interpolation::Trapezoid),
            Method::LogTrapezoid => following(Interpolation::LogTrapezoid),
            Method::Hold => following(Interpolation::Hold),
            Method::Spline => Samples::new(x).map(Curve::Linear),
        };
        Ok(Self { x, y, curve: curve? })
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.x[0], self.x[self.x.len() - 1])
    }

    pub fn integral(&self, (a, b): (f64, f64)) -> Result<Estimate> {
        let is_whole = (a, b) == self.ends();
        match &self.curve {
            Curve::Following(curve) => {
                let area =
                    if is_whole { curve.integral() } else { curve.integral_between(a, b)? };
                Ok(Estimate { value: area.value, error: area.error, lowered: Vec::new() })
            }
            Curve::Linear(grid) if is_whole => {
                let area = grid.integrate_with_error(self.y)?;
                Ok(Estimate { value: area.value, error: area.error, lowered: area.lowered })
            }
            // The linear rule has no estimate for a part, so it is judged as the prescribed rules are.
            Curve::Linear(grid) => {
                let value = self.spline(grid)?.integral_between(a, b)?;
                let other = Interpolant::new(self.x, self.y)?.integral_between(a, b)?;
                Ok(Estimate {
                    value,
                    error: (value - other.value).abs() + other.error,
                    lowered: Vec::new(),
                })
            }
        }
    }

    fn spline(&self, grid: &Samples) -> Result<PiecewiseSpline> {
        Ok(grid.spline(self.y)?)
    }

    /// The integral from the first site to each.
    pub fn cumulative(&self) -> Result<Vec<f64>> {
        let sums = match &self.curve {
            Curve::Following(curve) => curve.cumulative()?,
            Curve::Linear(grid) => grid.cumulative(self.y)?,
        };
        Ok(sums.into_raw_vec_and_offset().0)
    }

    pub fn values(&self, points: &[f64]) -> Result<Vec<f64>> {
        match &self.curve {
            Curve::Following(curve) => Ok(curve.eval_many(points)?.to_vec()),
            Curve::Linear(grid) => {
                self.spline(grid).map(|spline| points.iter().map(|&x| spline.eval(x)).collect())
            }
        }
    }

    pub fn gaps(&self) -> Result<Vec<Range<f64>>> {
        Ok(match &self.curve {
            Curve::Following(curve) => curve.gaps(),
            Curve::Linear(_) => Interpolant::new(self.x, self.y)?.gaps(),
        })
    }

    /// The trapezoid rule between two places, for comparison.
    pub fn trapezoid(&self, (a, b): (f64, f64)) -> f64 {
        let cell = |(x, y): (&[f64], &[f64])| {
            let [from, to] = [a, b].map(|limit| limit.clamp(x[0].min(x[1]), x[0].max(x[1])));
            let share = ((from - x[0]) / (x[1] - x[0]) + (to - x[0]) / (x[1] - x[0])) / 2.0;
            if from == to { 0.0 } else { (to - from) * ((1.0 - share) * y[0] + share * y[1]) }
        };
        self.x.windows(2).zip(self.y.windows(2)).map(cell).sum()
    }
}

#[test]
fn a_path_is_cut_where_it_turns() {
    assert_eq!(runs(&[0.0, 0.0, 1.0, 3.0, 3.0, 2.0, 4.0]), [0..5, 4..6, 5..7]);
}
