//! Peak memory, counted by the allocator. This is a program of its own, with a single test, so that
//! nothing else allocates meanwhile.
#![cfg(feature = "equations")]

use std::f64::consts::FRAC_1_PI;

use cap::Cap;
use peak_alloc::PeakAlloc;
use quasiquad::{Error, Fredholm, Partition, Rule, Volterra, integrate, invert};

#[global_allocator]
static ALLOCATOR: Cap<PeakAlloc> = Cap::new(PeakAlloc, usize::MAX);

fn peak_bytes(work: impl FnOnce()) -> f64 {
    PeakAlloc.reset_peak_usage();
    let before = PeakAlloc.current_usage();
    work();
    (PeakAlloc.peak_usage() - before) as f64
}

#[test]
fn solvers_stay_within_their_memory() {
    let rule = |cells| Rule::quasi_interpolant(&Partition::uniform(-1.0, 1.0, cells).unwrap());
    let love = Fredholm::new(|x: f64, t: f64| 0.1 / (0.01 + (x - t).powi(2)), |_| 1.0, -1.0, 1.0)
        .lambda(FRAC_1_PI);
    for (unknowns, most) in [(1026, 1.045), (4002, 0.15)] {
        let peak = peak_bytes(|| drop(love.solve_with(&rule(unknowns - 2)).unwrap()));
        let matrices = peak / (8 * unknowns * unknowns) as f64;
        println!("{unknowns} unknowns: {matrices:.3} matrices");
        assert!(matrices <= most);
    }

    let love =
        Fredholm::convolution(|d: f64| 0.1 / (0.01 + d * d), |_| 1.0, -1.0, 1.0).lambda(FRAC_1_PI);
    let peak = peak_bytes(|| drop(love.solve_with(&rule(1 << 20)).unwrap()));
    println!("convolution on 2^20 cells: {:.0} MB", peak / 1e6);
    assert!(peak < 500e6);

    let oscillator = |b: f64| {
        peak_bytes(|| drop(Volterra::new(|x: f64, t: f64| t - x, |_| 1.0, 0.0, b).solve().unwrap()))
    };
    assert!(oscillator(400.0) < 12.0 * oscillator(40.0));

    let inversion = |count: u32| {
        let x = Vec::from_iter((0..count).map(|i| f64::from(i) / f64::from(count)));
        let y = Vec::from_iter(x.iter().map(|x| x.exp() + (1e9 * x * x).sin() / 99.0));
        peak_bytes(|| drop(invert(|x: f64, t: f64| (x * t).exp(), &x, &y, 0.0, 2.0).unwrap()))
    };
    // The check that a large table fits reserves 1,280 bytes a sample for a moment. The work must stay within that.
    for (count, most) in [(10_000, 400.0), (100_000, 1300.0)] {
        let bytes = inversion(count) / f64::from(count);
        println!("an inversion of {count} samples: {bytes:.0} bytes each");
        assert!(bytes < most);
    }

    ALLOCATOR.set_limit(300_000_000).unwrap();
    for (width, is_kinked, fits) in
        [(300_000, false, false), (1000, true, false), (1000, false, true)]
    {
        let place = |k: u32| if is_kinked { (f64::from(k) + 0.5) / f64::from(width) } else { 0.0 };
        match integrate(|x: f64| Vec::from_iter((0..width).map(|k| (x - place(k)).abs())), 0.0, 1.0)
        {
            Ok(r) => assert!((r.value[0] - 0.5 + place(0) * (1.0 - place(0))).abs() <= r.tolerance),
            Err(failure) => {
                assert!(!fits && matches!(failure.cause(), Error::TooLarge { .. }), "{failure}")
            }
        }
    }
}
