//! The area of one series, with what was asked for beside it.

use quasiquad::LoweredOrder;

use super::leg::{self, Leg};
use crate::args::Samples;
use crate::digits;
use crate::outcome::{Problem, Result};
use crate::table::{Series, require_room};

/// A limit this close to an end, in parts of the end's size, differs from it only by rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

pub struct Area<'s> {
    pub series: &'s Series,
    /// Each with the limits between which it is integrated.
    pub legs: Vec<(Leg<'s>, (f64, f64))>,
    pub value: f64,
    pub error: f64,
    pub trapezoid: f64,
    pub lowered: Vec<LoweredOrder>,
}

/// The running integral at the limits and at each sample between them.
#[derive(Default)]
pub struct Running {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub sums: Vec<f64>,
}

impl<'s> Area<'s> {
    pub fn new(series: &'s Series, limits: [Option<f64>; 2], request: &Samples) -> Result<Self> {
        let runs = leg::runs(&series.x);
        require_room(runs.len() * size_of::<(Leg, [f64; 32])>())?;
        let mut area = Self {
            series,
            legs: Vec::with_capacity(runs.len()),
            value: 0.0,
            error: 0.0,
            trapezoid: 0.0,
            lowered: Vec::new(),
        };
        for run in runs {
            let leg = Leg::new(&series.x[run.clone()], &series.y[run], request.method)?;
            let limit = |flag: &str, given: Option<f64>, end: f64| {
                given.map_or(Ok(end), |given| within(flag, given, leg.ends(), series))
            };
            let limits = (
                limit("--from", limits[0], leg.ends().0)?,
                limit("--to", limits[1], leg.ends().1)?,
            );
            let estimate = leg.integral(limits)?;
            area.value += estimate.value;
            area.error = area.error.hypot(estimate.error);
            area.trapezoid += leg.trapezoid(limits);
            area.lowered.extend(estimate.lowered);
            area.legs.push((leg, limits));
        }
        if !area.value.is_finite() {
            let message = "the integral overflows; rescale the table".into();
            return Err(Problem { status: "unrepresentable", message, exit_code: 1 });
        }
        Ok(area)
    }

    pub fn running(&self) -> Result<Running> {
        require_room(self.series.x.len() * 6 * size_of::<f64>())?;
        let mut running = Running::default();
        for (leg, limits) in &self.legs {
            let part = if *limits == leg.ends() {
                Running { x: leg.x.into(), y: leg.y.into(), sums: leg.cumulative()? }
            } else {
                part_of(leg, *limits)?
            };
            let (before, shared) = running.sums.last().map_or((0.0, 0), |&sum| (sum, 1));
            running.x.extend(&part.x[shared..]);
            running.y.extend(&part.y[shared..]);
            running.sums.extend(part.sums[shared..].iter().map(|sum| before + sum));
        }
        Ok(running)
    }

    /// What the user should know about the sites.
    pub fn notes(&self, x_name: &str) -> Result<Vec<String>> {
        let (x, mut gaps) = (&self.series.x, Vec::new());
        for (leg, (a, b)) in &self.legs {
            gaps.extend(
                leg.gaps()?.into_iter().filter(|gap| gap.start < a.max(*b) && gap.end > a.min(*b)),
            );
        }
        let width = |gap: &&std::ops::Range<f64>| gap.end - gap.start;
        let gap = gaps.iter().max_by(|a, b| width(a).total_cmp(&width(b))).map(|gap| {
            let others = if gaps.len() > 1 { format!(", the longest of {}", gaps.len()) } else { String::new() };
            let [from, to] = [gap.start, gap.end].map(digits::exact);
            format!("there is a long gap from {x_name} = {from} to {to}{others}; the error estimate cannot know what happened there")
        });
        let repeats = x.windows(2).filter(|x| x[0] == x[1]).count();
        let repeats = (repeats > 1 && 3 * repeats >= x.len()).then(|| {
            format!("{repeats} rows repeat the site before them, and each was taken as a jump; if the rows are several series, give --by")
        });
        let missing = (self.series.missing > 0)
            .then(|| format!("{} row(s) with a missing value were left out", self.series.missing));
        let within = if self.series.name.is_empty() {
            String::new()
        } else {
            format!("{}: ", self.series.name)
        };
        Ok([missing, gap, repeats]
            .into_iter()
            .flatten()
            .map(|note| format!("{within}{note}"))
            .collect())
    }
}

fn within(flag: &str, limit: f64, (first, last): (f64, f64), series: &Series) -> Result<f64> {
    let nearest = limit.clamp(first.min(last), first.max(last));
    if (limit - nearest).abs() <= ROUNDING * nearest.abs() {
        return Ok(nearest);
    }
    let of = if series.name.is_empty() { String::new() } else { format!(" of `{}`", series.name) };
    let [limit, first, last] = [limit, first, last].map(digits::exact);
    Err(Problem::input(format!(
        "{flag} is at {limit}, but the sites{of} only reach from {first} to {last}"
    )))
}

fn part_of(leg: &Leg, (a, b): (f64, f64)) -> Result<Running> {
    let (sums, before) = (leg.cumulative()?, leg.integral((leg.ends().0, a))?.value);
    let mut inner: Vec<usize> =
        (0..leg.x.len()).filter(|&k| a.min(b) < leg.x[k] && leg.x[k] < a.max(b)).collect();
    if (a < b) != (leg.ends().0 < leg.ends().1) {
        inner.reverse();
    }
    let column = |ends: [f64; 2], entry: &dyn Fn(usize) -> f64| {
        [ends[0]].into_iter().chain(inner.iter().map(|&k| entry(k))).chain([ends[1]]).collect()
    };
    let heights = leg.values(&[a, b])?;
    Ok(Running {
        x: column([a, b], &|k| leg.x[k]),
        y: column([heights[0], heights[1]], &|k| leg.y[k]),
        sums: column([0.0, leg.integral((a, b))?.value], &|k| sums[k] - before),
    })
}
