//! The probability that two correlated standard normal variables are both positive. Sheppard's formula
//! for it is 1/4 + arcsin(ρ)/2π.

use std::f64::consts::TAU;

use quasiquad::{Error, Region, integrate_over};

fn main() -> Result<(), Error> {
    let quadrant = Region::new([(0.0, f64::INFINITY); 2]);
    println!("      ρ  probability        error  estimate  evaluations");
    for rho in [-0.9, 0.0, 0.5, 0.9999f64] {
        let spread = 1.0 - rho * rho;
        let density = |[x, y]: [f64; 2]| {
            (-(x * x - 2.0 * rho * x * y + y * y) / (2.0 * spread)).exp() / (TAU * spread.sqrt())
        };
        let r = integrate_over(density, &quadrant)?;
        let error = (r.value - (0.25 + rho.asin() / TAU)).abs();
        println!("{rho:7}  {:.12}  {error:8.0e}  {:8.0e}  {:11}", r.value, r.error, r.evaluations);
        assert!(error <= r.error);
    }
    Ok(())
}

#[test]
fn the_probabilities_are_sheppards() -> Result<(), Error> {
    main()
}
