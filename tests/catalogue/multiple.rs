//! Double and triple integrals. Values are closed forms, or from quadrature in one variable. Each has
//! the evaluations of SciPy 1.17's `nquad` at both tolerances, where that is right.

use std::f64::consts::{E, PI};

use quasiquad::Region;

pub const TOLERANCES: [f64; 2] = [1e-4, 1e-8];
const INF: f64 = f64::INFINITY;

/// The limits of the variable after those that are given.
pub type Limits<'l> = &'l (dyn Fn(&[f64]) -> (f64, f64) + Sync);

pub struct Domain<'l, const N: usize> {
    pub limits: Limits<'l>,
    pub region: Region<'l, N>,
}

pub fn double(limits: Limits<'_>) -> Domain<'_, 2> {
    Domain { limits, region: Region::new([limits(&[])]).nest(|outer| limits(&outer)) }
}

pub fn triple(limits: Limits<'_>) -> Domain<'_, 3> {
    Domain { limits, region: double(limits).region.nest(|outer| limits(&outer)) }
}

/// Takes each integrand by its own type, so that a benchmark can have it inlined.
pub trait Visitor {
    /// The `value` is NaN if the integral diverges.
    fn case<const N: usize>(
        &mut self,
        id: &str,
        f: impl Fn([f64; N]) -> f64 + Copy + Sync,
        domain: &Domain<'_, N>,
        value: f64,
        nquad: [Option<usize>; 2],
    );
}

#[rustfmt::skip]
#[allow(clippy::excessive_precision)]
pub fn visit(v: &mut impl Visitor) {
    let (square, cube, plane) = (double(&|_| (0.0, 1.0)), triple(&|_| (0.0, 1.0)), double(&|_| (-INF, INF)));
    let both = |coarse, fine| [Some(coarse), Some(fine)];
    v.case("wave", |[x, y]| (1.0 + 17.0 * x + 9.0 * y).cos(), &square, -0.002_790_315_803_703_763_6, both(441, 1323));
    v.case("wave-3d", |[x, y, z]| (0.5 + 5.0 * x + 3.0 * y + 7.0 * z).cos(), &cube, 0.002_321_438_937_640_941, both(9261, 9261));
    v.case("catalan", |[x, y]| 1.0 / (1.0 + x * x * y * y), &square, 0.915_965_594_177_219, both(441, 441));
    v.case("inner-cancels", |[x, y]| (x + y).cos(), &double(&|_| (0.0, PI)), -4.0, both(441, 441));
    v.case("product-peak", |[x, y]| 1.0 / ((1e-4 + (x - 0.31).powi(2)) * (4e-4 + (y - 0.77).powi(2))), &square, 46_869.802_225_289_353, both(43_659, 99_225));
    v.case("gauss-peak-3d", |[x, y, z]| (-100.0 * (x - 0.4).powi(2) - 64.0 * (y - 0.7).powi(2) - 144.0 * (z - 0.55).powi(2)).exp(), &cube, 0.005_798_344_810_748_743, both(416_745, 2_268_945));
    v.case("kinks", |[x, y]| (-7.0 * (x - 0.37).abs() - 4.0 * (y - 0.58).abs()).exp(), &square, 0.117_184_594_758_558_39, both(74_529, 297_675));
    v.case("basket", |[x, y]| (x + 2.0 * y - 1.0).max(0.0), &square, 7.0 / 12.0, both(4557, 27_363));
    v.case("disc", |[x, y]| f64::from(x * x + y * y < 1.0), &double(&|_| (-2.0, 2.0)), PI, [Some(1_218_819), None]);
    v.case("hyperbola", |[x, y]| f64::from(x * y < 0.25), &square, (1.0 + 4f64.ln()) / 4.0, [Some(180_957), None]);
    v.case("corner-1/r", |[x, y]| 1.0 / (x * x + y * y).sqrt(), &square, 2.0 * 1f64.asinh(), both(19_341, 27_783));
    v.case("zeta-2", |[x, y]| 1.0 / (1.0 - x * y), &square, PI * PI / 6.0, both(16_233, 43_491));
    v.case("diagonal-log", |[x, y]| (x - y).abs().ln(), &square, -1.5, [None; 2]);
    v.case("edges", |[x, y]| 1.0 / (x * y).sqrt(), &square, 4.0, both(53_235, 53_235));
    v.case("normal", |[x, y]| (-x * x - y * y).exp(), &plane, PI, both(20_340, 66_180));
    v.case("correlated", |[x, y]| (-(x * x - 1.998 * x * y + y * y) / (2.0 * 0.001_999)).exp(), &plane, 0.280_922_332_311_104_3, both(71_460, 140_820));
    v.case("far-normal", |[x, y]| (-(x - 40.0).powi(2) / 2.0 - (y + 25.0).powi(2) / 8.0).exp(), &plane, 4.0 * PI, [None; 2]);
    v.case("nanometres", |[x, y]| (-(x * x + y * y).sqrt() / 5e-11).exp(), &plane, 2.0 * PI * 25e-22, [None; 2]);
    v.case("triangle", |[x, _]| (x * x).exp(), &double(&|outer| (0.0, outer.first().map_or(1.0, |&x| x))), (E - 1.0) / 2.0, both(441, 441));
    v.case("simplex", |[x, y, z]| x * y * z, &triple(&|outer| (0.0, outer.iter().fold(1.0, |rest, x| rest - x))), 1.0 / 720.0, both(9261, 9261));
    v.case("ordered", |[x, y]| (-x - 2.0 * y).exp(), &double(&|outer| (outer.first().map_or(0.0, |&x| x), INF)), 1.0 / 6.0, both(3315, 10_665));
    v.case("corner-1/r2", |[x, y]| 1.0 / (x * x + y * y), &square, f64::NAN, [None; 2]);
}
