//! Five equations of the first kind, each with six noisy tables: those of Phillips (1962), Baart (1982) and
//! Shaw (1972), a spread of relaxation times, and Abel's.
//!
//! A line of `inversions.txt` has the name, the deviation of the noise, the relative error of Tikhonov's method
//! with its order and parameter picked by knowing the answer, and then the values.

use std::f64::consts::{FRAC_PI_2, PI};

use super::equations::sinc;

pub struct Case {
    pub name: &'static str,
    pub kernel: fn(f64, f64) -> f64,
    pub exact: fn(f64) -> f64,
    pub range: (f64, f64),
    pub noise: f64,
    pub tikhonov_error: f64,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

fn bump(x: f64) -> f64 {
    if x.abs() < 3.0 { 1.0 + (PI * x / 3.0).cos() } else { 0.0 }
}

fn case(line: &'static str) -> Case {
    let (name, numbers) = line.split_once(' ').unwrap();
    let numbers = Vec::from_iter(numbers.split(' ').map(|number| number.parse::<f64>().unwrap()));
    // The last function gives a site from its share of the way through the table.
    #[rustfmt::skip]
    let (kernel, exact, range, site): (fn(f64, f64) -> f64, fn(f64) -> f64, _, fn(f64) -> f64) = match name {
        "phillips" => (|x, t| bump(x - t), bump, (-6.0, 6.0), |s| 12.0 * s - 6.0),
        "baart" => (|x, t| (x * t.cos()).exp(), f64::sin, (0.0, PI), |s| FRAC_PI_2 * s),
        "shaw" => (
            |x, t| ((x.cos() + t.cos()) * sinc(PI * (x.sin() + t.sin()))).powi(2),
            |t| 2.0 * (-6.0 * (t - 0.8).powi(2)).exp() + (-2.0 * (t + 0.5).powi(2)).exp(),
            (-FRAC_PI_2, FRAC_PI_2), |s| PI * (s - 0.5),
        ),
        "relaxation" => (
            |x, t| (-x * (-t).exp()).exp(),
            |t| (-(t + 3.5).powi(2) / 0.8).exp() + 0.7 * (-(t + 0.8).powi(2) / 0.6).exp(),
            (-6.0, 2.0), |s| 1e-3 * 2e4_f64.powf(s),
        ),
        // From 0 to x, and times 1/√(x − t).
        _ => (|_, _| 1.0, |t| 1.0 + (5.0 * t).cos(), (0.0, 1.0), |s| (1.0 + 79.0 * s) / 80.0),
    };
    let y = numbers[2..].to_vec();
    let x = (0..y.len()).map(|i| site(i as f64 / (y.len() - 1) as f64)).collect();
    Case { name, kernel, exact, range, noise: numbers[0], tikhonov_error: numbers[1], x, y }
}

pub fn all() -> Vec<Case> {
    include_str!("inversions.txt").lines().map(case).collect()
}
