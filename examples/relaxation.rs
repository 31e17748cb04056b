//! The relaxation times behind a decay that was read to three decimals: 30% of it has 0.02 s, and 70% has 0.5 s.

use quasiquad::Inversion;

fn main() -> quasiquad::Result<()> {
    let decay = |x: f64| 0.3 * (-x / 0.02).exp() + 0.7 * (-x / 0.5).exp();
    let times = Vec::from_iter((0..120).map(|i| 1e-3 * 1.07_f64.powi(i)));
    let values = Vec::from_iter(times.iter().map(|&x| (1e3 * decay(x)).round() / 1e3));

    // u is a density in the logarithm t of the relaxation time.
    let kernel = |x: f64, t: f64| (-x / t.exp()).exp();
    let u = Inversion::new(kernel, &times, -6.0, 2.0).nonnegative().estimate(&values)?;

    println!("noise {:.1e}, {:.1} effective parameters", u.noise(), u.parameters());
    for (name, from, to) in [("below", -6.0, 0.1_f64.ln()), ("above", 0.1_f64.ln(), 2.0)] {
        let share = u.integral_between(from, to)?;
        println!("{name} 0.1 s: {:.3} ± {:.3}", share.value, share.deviation);
    }
    u.warnings().iter().for_each(|warning| println!("warning: {warning}"));
    Ok(())
}
