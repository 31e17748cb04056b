//! The limits of x, y and z, and the integrals between them.

use quasiquad::{Failure, Integral, Integrator, Region};

use crate::args::Integrate;
use crate::commands::limits;
use crate::formula::{Formula, Number, SPACE, constants};
use crate::outcome::{Problem, Result};

pub type Outcome<V> = std::result::Result<Integral<f64, V>, Failure<Integral<f64, V>>>;

/// A variable after x.
struct Inner {
    limits: [Formula; 2],
    breaks: Vec<f64>,
}

impl Inner {
    fn limits(&self, x: f64, y: f64) -> (f64, f64) {
        self.limits.each_ref().map(|limit| limit.eval([x, y, 0.0])).into()
    }
}

pub struct Domain {
    pub x: (f64, f64),
    inner: Vec<Inner>,
}

impl Domain {
    pub fn new(request: &Integrate) -> Result<Self> {
        let mut inner = Vec::new();
        for (index, (texts, breaks)) in
            (1..).zip([(&request.y, &request.break_y), (&request.z, &request.break_z)])
        {
            let [low, high] = &texts[..] else { break };
            if let Some(option) = texts.iter().find(|text| text.starts_with("--")) {
                let name = SPACE[index];
                return Err(Problem::input(format!(
                    "--{name} needs two limits, but has {option} for one"
                )));
            }
            let limit = |which: &str, text| {
                Formula::limit(
                    &format!("the {which} limit of {}", SPACE[index]),
                    text,
                    &SPACE[..index],
                )
            };
            let breaks = constants(&format!("--break-{}", SPACE[index]), breaks)?;
            let limits = [limit("lower", low)?, limit("upper", high)?];
            if let [Some(c), Some(d)] = limits.each_ref().map(Formula::fixed_value)
                && let Some(outside) = breaks.iter().find(|x| !(c.min(d)..=c.max(d)).contains(x))
            {
                let name = SPACE[index];
                return Err(Problem::input(format!(
                    "--break-{name} has {outside}, which is outside the range from {c} to {d}"
                )));
            }
            inner.push(Inner { limits, breaks });
        }
        Ok(Self { x: limits(&request.a, &request.b)?, inner })
    }

    pub fn variables(&self) -> &'static [&'static str] {
        &SPACE[..=self.inner.len()]
    }

    pub fn integral<V: Number>(&self, integrator: &Integrator, formula: &Formula) -> Outcome<V> {
        let [y, rest @ ..] = &self.inner[..] else {
            return integrator.integrate(|x| formula.value([x]), self.x.0, self.x.1);
        };
        let region = Region::new([self.x]).nest(|[x]| y.limits(x, 0.0)).break_points(1, &y.breaks);
        match rest.first() {
            None => integrator.integrate_over(|point| formula.value(point), &region),
            Some(z) => integrator.integrate_over(
                |point| formula.value(point),
                &region.nest(|[x, y]| z.limits(x, y)).break_points(2, &z.breaks),
            ),
        }
    }

    /// The integral over the variables after `x`. There are none if it is the only one.
    pub fn section<V: Number>(&self, integrator: &Integrator, formula: &Formula, x: f64) -> V {
        let [y, rest @ ..] = &self.inner[..] else { return formula.value([x]) };
        let (low, high) = y.limits(x, 0.0);
        let inside: Vec<f64> =
            y.breaks.iter().copied().filter(|&y| low.min(high) < y && y < low.max(high)).collect();
        let integrator = integrator.clone().break_points(inside);
        let outcome = match rest.first() {
            None => integrator.integrate(|y| formula.value([x, y]), low, high),
            Some(z) => {
                let region = Region::new([(low, high)])
                    .nest(|[y]| z.limits(x, y))
                    .break_points(1, &z.breaks);
                integrator.integrate_over(|[y, z]| formula.value([x, y, z]), &region)
            }
        };
        outcome
            .or_else(|failure| failure.into_best().filter(|best| best.error.is_finite()).ok_or(()))
            .map_or(f64::NAN.into(), |section| section.value)
    }
}
