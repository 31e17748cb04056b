//! Inverts one table, set-up included. Prints its seconds, its peak kilobytes on Linux, and u at 1,001 even points.
//! Usage: inverse NAME FILE, where the file has all sites and then all values, as little-endian doubles.

mod measure;

use quasiquad::{Inversion, Singularity};

fn posed(name: &str, sites: &[f64]) -> Inversion<'static> {
    let slit = |width: f64| move |x: f64, t: f64| (-0.5 * ((x - t) / width).powi(2)).exp();
    match name {
        "blur" => Inversion::new(slit(0.05), sites, 0.0, 1.0),
        "lines" => Inversion::new(slit(0.003), sites, 0.0, 1.0),
        "decay" => Inversion::new(|x: f64, t: f64| (-x * (-t).exp()).exp(), sites, -6.0, 2.0),
        "abel" => {
            Inversion::volterra(|_, _| 1.0, sites, 0.0, 1.0).singularity(Singularity::Power(0.5))
        }
        _ => panic!("no problem is called {name}"),
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let bytes = std::fs::read(&arguments[2]).unwrap();
    let numbers = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes));
    let (sites, values) = numbers.split_at(numbers.len() / 2);
    let u = measure::report(|| posed(&arguments[1], sites).estimate(values).unwrap());
    let (a, b) = u.spline().basis().partition().range();
    (0..=1000).for_each(|k| println!("{}", u.eval(a + (b - a) * (f64::from(k) / 1e3))));
}
