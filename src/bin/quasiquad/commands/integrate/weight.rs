//! `--weight`.

use quasiquad::{Toward, Weight};

use crate::formula::constants;
use crate::outcome::{Problem, Result};

const USAGE: &str = "--weight is one of sin:W, cos:W, cauchy:C, alg:P,Q, alg-loga:P,Q, alg-logb:P,Q and alg-log:P,Q";

/// The names are those of SciPy's `quad`.
pub fn parse(text: &str) -> Result<Weight> {
    let (name, values) = text.split_once(':').ok_or_else(|| Problem::input(USAGE))?;
    Ok(match (name.trim(), &constants("--weight", &[values.into()])?[..]) {
        ("sin", &[frequency]) => Weight::Sine(frequency),
        ("cos", &[frequency]) => Weight::Cosine(frequency),
        ("cauchy", &[pole]) => Weight::Cauchy(pole),
        ("alg", &[p, q]) => Weight::Algebraic(p, q),
        ("alg-loga", &[p, q]) => Weight::AlgebraicLog(p, q, Toward::Start),
        ("alg-logb", &[p, q]) => Weight::AlgebraicLog(p, q, Toward::End),
        ("alg-log", &[p, q]) => Weight::AlgebraicLog(p, q, Toward::Both),
        _ => return Err(Problem::input(USAGE)),
    })
}

/// The `weight` at `x`, on the range from `a` to `b`, for a picture.
pub fn at(weight: Weight, x: f64, (a, b): (f64, f64)) -> f64 {
    let (start, end) = ((x - a).abs(), (b - x).abs());
    match weight {
        Weight::Sine(frequency) => (frequency * x).sin(),
        Weight::Cosine(frequency) => (frequency * x).cos(),
        Weight::Cauchy(pole) => (x - pole).recip(),
        Weight::Algebraic(p, q) => start.powf(p) * end.powf(q),
        Weight::AlgebraicLog(p, q, toward) => {
            let logarithm = match toward {
                Toward::Start => start.ln(),
                Toward::End => end.ln(),
                _ => start.ln() * end.ln(),
            };
            start.powf(p) * end.powf(q) * logarithm
        }
        _ => f64::NAN,
    }
}
