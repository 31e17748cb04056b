//! The average run length of a two-sided EWMA control chart: how many samples pass before it
//! signals a shift of one standard deviation. The SAS/QC manual (1999) gives 11.154267016.

use quasiquad::{Fredholm, Partition, Rule};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let smoothing: f64 = 0.25;
    let limit = 3.0 * (smoothing / (2.0 - smoothing)).sqrt();
    let density = |z: f64| (-(z - 1.0).powi(2) / 2.0).exp() / std::f64::consts::TAU.sqrt();

    // From x, the chart moves to t = (1 − smoothing)·x + smoothing·z, for a normal observation z.
    let step = |x: f64, t: f64| density((t - (1.0 - smoothing) * x) / smoothing) / smoothing;
    let rule = Rule::gauss(&Partition::uniform(-limit, limit, 2)?, 20)?;
    let run_length = Fredholm::new(step, |_| 1.0, -limit, limit).solve_with(&rule)?;

    println!("average run length {:.9}", run_length.eval(0.0));
    println!("published          11.154267016");
    Ok(())
}
