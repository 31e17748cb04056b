//! Integrals from other libraries' tests, from tables and from applications, typed as they are printed.
//! Each value was computed in two ways, to 15 digits.
//!
//! `quadpack` is the record of SciPy 1.17's `quad` (limit 1000, no absolute tolerance) at each of
//! [`TOLERANCES`], with its number of evaluations.

use std::f64::consts::{E, PI};

use libm::{erf, erfc, tgamma};

use super::integrals::Verdict::{self, *};

pub const TOLERANCES: [f64; 3] = [1e-4, 1e-8, 1e-12];
const INF: f64 = f64::INFINITY;

/// Receives each integrand under its own type. The value is NaN if the integral diverges.
pub trait Visitor {
    fn case(
        &mut self,
        id: &'static str,
        f: impl Fn(f64) -> f64 + Copy + 'static,
        range: (f64, f64),
        value: f64,
        quadpack: [(Verdict, usize); 3],
    );
}

#[rustfmt::skip]
pub fn visit(visitor: &mut impl Visitor) {
    // After the tests of Boost.Math's quadrature.
    visitor.case("boost-001-log-ends", |x| x.ln() * (1.0 - x).ln(),
        (0.0, 1.0), 0.35506593315177354, [(Right, 189), (Right, 399), (Right, 483)]);
    visitor.case("boost-003-smooth", |x| (x.powi(2) + 1.0).sqrt().atan() / (x.powi(2) + 1.0).powf(1.5),
        (0.0, 1.0), 0.590489270886385, [(Right, 21), (Right, 21), (Right, 21)]);
    visitor.case("boost-005-infinite", |x| 1.0 / x.cosh(),
        (-INF, INF), 3.141592653589793, [(Right, 150), (Right, 270), (Right, 390)]);
    visitor.case("boost-007-oscillatory", |x| x * (2.0 * (2.0 * (2.0 * (2.0 * x).exp()).sin()).exp()).sin(),
        (-1.0, 1.0), 0.33673283478172755, [(Right, 483), (Right, 735), (Right, 987)]);
    visitor.case("boost-009-singular-infinite", |x| x.powf(-2.0 / 7.0) * (-x.powi(2)).exp(),
        (0.0, INF), 1.246631334954062, [(Right, 195), (Right, 345), (Right, 435)]);
    visitor.case("boost-011-log-ends", |x| x.powi(2) * (1.0 / x).ln().powi(3),
        (0.0, 1.0), 0.07407407407407407, [(Right, 105), (Right, 231), (Right, 273)]);
    visitor.case("boost-013-infinite", |x| 1.0 / (2.0 * (x + 2.0).sqrt() * (x + 3.0)),
        (0.0, INF), 0.6154797086703874, [(Right, 165), (Right, 255), (Right, 345)]);
    visitor.case("boost-015-smooth", |x| x.powf(99.0) * (1.0 - x).powf(14.0) * tgamma(115.0) / (tgamma(100.0) * tgamma(15.0)),
        (0.0, 0.25), 3.6337240075845673e-45, [(Right, 105), (Right, 147), (Right, 147)]);
    visitor.case("boost-017-infinite", |x| x.powf(11.0) * (-x).exp(),
        (0.0, INF), 39916800.0, [(Right, 165), (Right, 255), (Right, 375)]);
    visitor.case("boost-019-damped-oscillation", |x| (20.0 * x).cos() * (-x).exp(),
        (0.0, INF), 0.0024937655860349127, [(Right, 1395), (Right, 2655), (Flagged, 4965)]);
    visitor.case("boost-021-oscillating-tail", |x| x.sin() / x,
        (-INF, INF), 3.141592653589793, [(Flagged, 59970), (Flagged, 59970), (Flagged, 59970)]);
    visitor.case("boost-023-oscillating-tail", |x| (3.0 * x).sin() / x.sqrt(),
        (0.0, INF), 0.7236012545582676, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("boost-025-oscillating-tail", |x| (7.0 * x.cos()).cos() * x.sin() / x,
        (0.0, INF), 0.47136341587941005, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    // After GSL's tests, with some parameters varied.
    visitor.case("gsl-001-log-ends", |x| x.powf(2.6) * (1.0 / x).ln(),
        (0.0, 1.0), 0.07716049382716049, [(Right, 21), (Right, 105), (Right, 231)]);
    visitor.case("gsl-003-smooth", |x| (1.0 / x).ln(),
        (1.0, 1000.0), -5908.7552789821375, [(Right, 231), (Right, 315), (Right, 357)]);
    visitor.case("gsl-005-infinite", |x| 1.0 / (1.0 + 10.0 * x).powi(2),
        (99.9, INF), 0.0001, [(Right, 165), (Right, 195), (Right, 315)]);
    visitor.case("gsl-007-infinite", |x| x.exp(),
        (-INF, 1.0), 2.718281828459045, [(Right, 75), (Right, 135), (Right, 195)]);
    visitor.case("gsl-009-log-ends", |x| x.ln() / (1.0 + x.ln().powi(2)).powi(2),
        (0.0, 1.0), -0.18927518788209333, [(Right, 105), (Right, 273), (Right, 483)]);
    visitor.case("gsl-011-singular-interior", |x| (x - PI / 4.0).abs().powf(-0.9),
        (0.0, 1.0), 18.334932324438988, [(Flagged, 2163), (Flagged, 5271), (Flagged, 4431)]);
    visitor.case("gsl-013-singular-end", |x| (1.0 / x).ln().powf(-0.9),
        (0.0, 1.0), 9.513507698668732, [(Right, 483), (Right, 819), (Flagged, 1659)]);
    visitor.case("gsl-015-singular-infinite", |x| x.powf(-0.9) / (1.0 + 10.0 * x).powi(2),
        (0.0, INF), 7.267917988189314, [(Right, 225), (Right, 435), (Flagged, 1005)]);
    visitor.case("gsl-017-damped-oscillation", |x| (-x / 256.0).exp() * x.cos() / x.sqrt(),
        (0.0, INF), 1.255754821704202, [(Right, 10365), (Right, 23985), (Flagged, 29985)]);
    visitor.case("gsl-018-singular-end", |x| (256.0 * x).cos() / (x * (1.0 - x)).sqrt(),
        (0.0, 1.0), -0.003204728299101804, [(Right, 1491), (Right, 1995), (Flagged, 2289)]);
    // After SciPy's tests.
    visitor.case("scipy-002-jump", |x| if x < 2.5 { x.sin() } else if x <= 5.0 { (-x).exp() } else { 0.0 },
        (0.0, 10.0), 1.876490667171747, [(Right, 105), (Right, 105), (Right, 105)]);
    visitor.case("scipy-004-damped-oscillation", |x| (2.5 * x).exp() * (2.3 * x).cos(),
        (-INF, 0.0), 0.21663778162911612, [(Right, 105), (Right, 165), (Right, 255)]);
    visitor.case("scipy-006-infinite", |x| 2.0 * (-3.0 * x).exp(),
        (INF, 0.0), -0.6666666666666666, [(Right, 45), (Right, 105), (Right, 165)]);
    // After mpmath's tests.
    visitor.case("mpmath-002-infinite", |x| x.exp(),
        (0.0, -INF), -1.0, [(Right, 75), (Right, 135), (Right, 195)]);
    visitor.case("mpmath-004-jump", |x| x.signum(),
        (-0.5, 1.0), 0.5, [(Right, 189), (Right, 189), (Right, 189)]);
    visitor.case("mpmath-006-singular-infinite", |x| x.ln().powi(2) / (1.0 + x.powi(2)),
        (0.0, INF), 3.8757845850374775, [(Right, 345), (Right, 525), (Right, 705)]);
    visitor.case("mpmath-008-singular-infinite", |x| x.ln() / x.cosh().powi(2),
        (0.0, INF), -0.8187801401720233, [(Right, 195), (Right, 315), (Right, 435)]);
    visitor.case("mpmath-010-log-ends", |x| x.ln().powi(2) / (x.powi(2) + x + 1.0),
        (0.0, 1.0), 1.7680476235001596, [(Right, 231), (Right, 399), (Right, 483)]);
    visitor.case("mpmath-012-removable", |x| x.powi(2) / x.sin().powi(2),
        (0.0, PI / 2.0), 2.177586090303602, [(Right, 21), (Right, 21), (Right, 21)]);
    visitor.case("mpmath-014-cancellation", |x| x * (-x).exp() * (1.0 - (-2.0 * x).exp()).sqrt(),
        (0.0, INF), 0.9370956042746247, [(Right, 105), (Right, 285), (Right, 435)]);
    visitor.case("mpmath-016-cancellation", |x| (1.0 + x.powi(2)).ln() / x.powi(2),
        (0.0, 1.0), 0.8776491462349513, [(Right, 21), (Right, 21), (Right, 21)]);
    // After the examples of FLINT's Arb.
    visitor.case("arb-001-oscillatory", |x| x.sin(),
        (0.0, 100.0), 0.13768112771231605, [(Right, 315), (Right, 525), (Flagged, 1071)]);
    visitor.case("arb-003-many-jumps", |x| x.floor(),
        (1.0, 101.0), 5050.0, [(Right, 147), (Right, 147), (Right, 147)]);
    visitor.case("arb-005-essential", |x| (1.0 / x).sin(),
        (0.0, 1.0), 0.5040670619069284, [(Right, 7371), (Flagged, 41979), (Flagged, 41979)]);
    visitor.case("arb-007-peak", |x| 1.0 / (10.0 * (x - 0.2)).cosh().powi(2) + 1.0 / (100.0 * (x - 0.4)).cosh().powi(4) + 1.0 / (1000.0 * (x - 0.6)).cosh().powf(6.0),
        (0.0, 1.0), 0.2108027355005493, [(Wrong, 231), (Wrong, 315), (Wrong, 399)]);
    visitor.case("arb-009-log-ends", |x| -x.ln() / (1.0 + x),
        (0.0, 1.0), 0.8224670334241132, [(Right, 231), (Right, 315), (Right, 315)]);
    visitor.case("arb-011-kink", |x| x.sin().max(x.cos()),
        (0.0, PI), 2.414213562373095, [(Right, 105), (Right, 105), (Right, 105)]);
    visitor.case("arb-013-many-jumps", |x| (x - x.floor() - 1.0 / 2.0) * x.sin().max(x.cos()),
        (0.0, 10.0), -0.14281864202632807, [(Right, 3423), (Flagged, 7287), (Flagged, 9849)]);
    visitor.case("arb-015-smooth", |x| x * x.sin() / (1.0 + x.cos().powi(2)),
        (0.0, PI), 2.4674011002723395, [(Right, 63), (Right, 63), (Right, 147)]);
    // After Octave's tests.
    visitor.case("octave-001-oscillatory", |x| x * (1.0 / x).sin() * (1.0 - x).abs().sqrt(),
        (0.001, 3.0), 1.9819412025303624, [(Right, 693), (Right, 3381), (Right, 4893)]);
    visitor.case("octave-003-damped-oscillation", |x| x.powf(5.0) * (-x).exp() * x.sin(),
        (0.0, INF), -15.0, [(Right, 225), (Right, 435), (Right, 615)]);
    visitor.case("octave-005-infinite", |x| (-x.powi(2)).exp(),
        (-INF, 0.0), 0.886226925452758, [(Right, 75), (Right, 135), (Right, 195)]);
    // After Chebfun's tests.
    visitor.case("chebfun-002-jump", |x| if x < 2.0 { x.powi(2) * (-x.powi(2)).exp() } else { (1.0 - (-x.powi(2)).exp()) / x.powi(2) },
        (-INF, INF), 1.3649717691551613, [(Right, 450), (Right, 690), (Right, 990)]);
    // After QuadGK.jl's tests.
    visitor.case("quadgk-002-infinite", |x| (-2.0 * x).exp(),
        (0.0, INF), 0.5, [(Right, 75), (Right, 105), (Right, 165)]);
    // After Burkardt's `test_int` and `test_int_laguerre`.
    visitor.case("burkardt-002-removable", |x| x.sin() / x,
        (0.0, 10.0), 1.6583475942188741, [(Right, 21), (Right, 21), (Right, 21)]);
    visitor.case("burkardt-004-smooth", |x| x / (x.exp() + 1.0),
        (0.0, 1.0), 0.1705573495024382, [(Right, 21), (Right, 21), (Right, 21)]);
    visitor.case("burkardt-006-essential", |x| (1.0 / x).sin() / x,
        (0.0, 1.0), 0.6247132564277136, [(Flagged, 41979), (Flagged, 41979), (Flagged, 41979)]);
    visitor.case("burkardt-007-singular-interior", |x| (x - 0.7).abs().ln(),
        (0.0, 1.0), -1.6108643020548934, [(Right, 399), (Right, 399), (Right, 735)]);
    visitor.case("burkardt-009-singular-end", |x| 1.0 / (x.powf(1.0 / 2.0) + x.powf(1.0 / 3.0)),
        (0.0, 1.0), 0.8411169166403282, [(Right, 231), (Right, 399), (Right, 735)]);
    visitor.case("burkardt-011-jump", |x| if x < E - 2.0 { 1.0 / (x + 2.0) } else { 0.0 },
        (0.0, 1.0), 0.3068528194400547, [(Right, 483), (Right, 1113), (Right, 1659)]);
    visitor.case("burkardt-013-singular-end", |x| (-x.ln()).sqrt(),
        (0.0, 1.0), 0.886226925452758, [(Right, 357), (Right, 735), (Right, 903)]);
    visitor.case("burkardt-015-singular-interior", |x| 1.0 / x.abs().sqrt(),
        (-9.0, 100.0), 26.0, [(Right, 1071), (Right, 1827), (Right, 2289)]);
    visitor.case("burkardt-017-singular-interior", |x| 1.0 / (x.powi(2) + 2.0 * x - 2.0).abs().sqrt(),
        (0.0, 1.0), 1.5046227624585642, [(Wrong, 903), (Wrong, 2121), (Flagged, 2919)]);
    visitor.case("burkardt-018-smooth", |x| 1.0 / (x.powf(6.0) + 0.9),
        (-1.0, 1.0), 1.9922524079504, [(Right, 21), (Right, 63), (Right, 147)]);
    visitor.case("burkardt-020-log-tail", |x| 1.0 / (x * x.ln().powi(3).sqrt()),
        (2.0, INF), 2.4022448175728996, [(Wrong, 5745), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("burkardt-022-oscillating-tail", |x| x.sin() / x,
        (2.0, INF), -0.034616650007798226, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("burkardt-025-infinite", |x| ((-x).exp() + (-4.0 * x).exp()).sin(),
        (0.0, INF), 1.06346181017224, [(Right, 75), (Right, 135), (Right, 195)]);
    // Classical tables, in the style of Gradshteyn and Ryzhik.
    visitor.case("table-002-frullani", |x| ((5.0 * x).atan() - (2.0 * x).atan()) / x,
        (0.0, INF), 1.4393061159041303, [(Right, 45), (Right, 75), (Right, 105)]);
    visitor.case("table-004-frullani", |x| ((2.0 * x).cos() - (3.0 * x).cos()) / x,
        (0.0, INF), 0.4054651081081644, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-007-frullani", |x| ((-x.powi(2)).exp() - (-x).exp()) / x,
        (0.0, INF), 0.28860783245076643, [(Right, 75), (Right, 135), (Right, 255)]);
    visitor.case("table-009-frullani", |x| ((3.0 * x).tanh() - x.tanh()) / x,
        (0.0, INF), 1.0986122886681098, [(Right, 45), (Right, 135), (Right, 165)]);
    visitor.case("table-011-frullani", |x| (x - 1.0) / x.ln(),
        (0.0, 1.0), 0.6931471805599453, [(Right, 231), (Right, 315), (Right, 483)]);
    visitor.case("table-013-chirp", |x| x.powi(2).sin(),
        (0.0, INF), 0.6266570686577502, [(Flagged, 16395), (Flagged, 18915), (Flagged, 10755)]);
    visitor.case("table-015-chirp", |x| (x.powi(3) / 3.0 + x).cos() / PI,
        (0.0, INF), 0.13529241631288141, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-017-chirp", |x| x.powi(2).sin() / x.powi(2),
        (0.0, INF), 1.2533141373155003, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-019-dirichlet", |x| x.sin().powi(2) / x.powi(2),
        (0.0, INF), 1.5707963267948966, [(Right, 3375), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-020-dirichlet", |x| (1.0 - x.cos()) / x.powi(2),
        (0.0, INF), 1.5707963267948966, [(Right, 4725), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-022-dirichlet", |x| x.sin().powi(4) / x.powi(4),
        (0.0, INF), 1.0471975511965979, [(Right, 195), (Right, 2655), (Right, 25695)]);
    visitor.case("table-024-dirichlet", |x| x.sin().powi(4) / x.powi(2),
        (0.0, INF), 0.7853981633974483, [(Right, 12165), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-025-dirichlet", |x| (x - x.sin()) / x.powi(3),
        (0.0, INF), 0.7853981633974483, [(Right, 375), (Right, 23265), (Flagged, 29985)]);
    visitor.case("table-028-dirichlet", |x| (2.0 * x).sin() * (3.0 * x).sin() / x.powi(2),
        (0.0, INF), 3.141592653589793, [(Right, 7185), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-031-dirichlet", |x| x.sin() / x.powf(0.1),
        (0.0, INF), 1.0554721095085662, [(Flagged, 5565), (Flagged, 7065), (Flagged, 10905)]);
    visitor.case("table-033-dirichlet", |x| x.sin() * x.ln() / x,
        (0.0, INF), -0.9066882461958018, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-034-dirichlet", |x| (1.0 - x.cos()) / x.powf(2.5),
        (0.0, INF), 1.671085516420667, [(Right, 1335), (Flagged, 29985), (Flagged, 29145)]);
    visitor.case("table-036-dirichlet", |x| x.sin() / (x * (1.0 + x.powi(2))),
        (0.0, INF), 0.9929326518994358, [(Right, 285), (Right, 22125), (Flagged, 29985)]);
    visitor.case("table-038-dirichlet", |x| x.sin().powi(2) / (1.0 + x.powi(2)),
        (0.0, INF), 0.6791060805005392, [(Right, 4725), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-039-dirichlet", |x| x.sin().abs() / (1.0 + x.powi(2)),
        (0.0, INF), 0.9071810874479298, [(Right, 8595), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-041-fourier", |x| (5.0 * x).cos() / (1.0 + x.powi(2)),
        (-INF, INF), 0.021167884792604296, [(Flagged, 59970), (Flagged, 59970), (Flagged, 59970)]);
    visitor.case("table-043-fourier", |x| x.cos() / (1.0 + x.powi(2)).sqrt(),
        (0.0, INF), 0.42102443824070834, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-045-fourier", |x| (3.0 * x).cos() / x.cosh(),
        (0.0, INF), 0.02821956377185693, [(Right, 255), (Right, 495), (Right, 855)]);
    visitor.case("table-047-fourier", |x| x.sin() / ((2.0 * PI * x).exp() - 1.0),
        (0.0, INF), 0.04098835343466321, [(Right, 45), (Right, 75), (Right, 165)]);
    visitor.case("table-049-fourier", |x| x.sin() / (1.0 + x),
        (0.0, INF), 0.6214496242358134, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-052-fourier", |x| (PI * x / 2.0).cos() / (1.0 - x.powi(2)),
        (0.0, INF), 1.5707963267948966, [(Wrong, 15), (Wrong, 15), (Wrong, 15)]);
    visitor.case("table-054-fourier", |x| (0.01 * x).cos() / (1.0 + x.powi(2)),
        (0.0, INF), 1.5551666421970913, [(Right, 465), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("table-055-fourier", |x| x.sin() / x.ln(),
        (2.0, INF), -0.09643770492506484, [(Flagged, 2715), (Flagged, 3315), (Flagged, 5385)]);
    visitor.case("table-057-log-trig", |x| x * x.sin().ln(),
        (0.0, PI), -3.420544231928558, [(Right, 315), (Right, 399), (Right, 399)]);
    visitor.case("table-059-log-trig", |x| x.tan().ln().powi(2),
        (0.0, PI / 2.0), 3.8757845850374775, [(Right, 483), (Right, 567), (Right, 735)]);
    visitor.case("table-061-log-trig", |x| (1.0 + x.tan()).ln(),
        (0.0, PI / 4.0), 0.27219826128795027, [(Right, 21), (Right, 21), (Right, 21)]);
    visitor.case("table-063-log-trig", |x| (1.0 + x.cos()).ln(),
        (0.0, PI), -2.177586090303602, [(Right, 231), (Right, 231), (Right, 231)]);
    visitor.case("table-067-log-trig", |x| (5.0 - 4.0 * x.cos()).ln(),
        (0.0, PI), 4.355172180607204, [(Right, 21), (Right, 63), (Right, 63)]);
    visitor.case("table-069-log-trig", |x| x.tan().ln().ln(),
        (PI / 4.0, PI / 2.0), -0.2604428063009884, [(Right, 399), (Right, 651), (Right, 1155)]);
    visitor.case("table-071-log-trig", |x| (x.cos() / (1.0 + 2.0 * x.cos())).acos(),
        (0.0, PI / 2.0), 2.056167583560283, [(Right, 21), (Right, 21), (Right, 63)]);
    visitor.case("table-073-log-trig", |x| x.tan().powf(0.9),
        (0.0, PI / 2.0), 10.041242039539872, [(Right, 231), (Right, 525), (Flagged, 1239)]);
    visitor.case("table-075-log-trig", |x| 1.0 / (x.sin() * x.cos()).sqrt(),
        (0.0, PI / 2.0), 3.7081493546027438, [(Right, 399), (Right, 399), (Right, 567)]);
    visitor.case("table-076-log-trig", |x| (1.0 - x.cos()).powf(-0.25),
        (0.0, PI), 4.409757595986331, [(Right, 231), (Right, 231), (Flagged, 693)]);
    visitor.case("table-078-log-end", |x| 1.0 / x.ln() + 1.0 / (1.0 - x),
        (0.0, 1.0), 0.5772156649015329, [(Right, 231), (Right, 315), (Right, 525)]);
    visitor.case("table-080-log-end", |x| (1.0 - x).ln() / x,
        (0.0, 1.0), -1.6449340668482264, [(Right, 231), (Right, 315), (Right, 315)]);
    visitor.case("table-082-log-end", |x| x.ln() * (1.0 - x).ln() / (x * (1.0 - x)),
        (0.0, 1.0), 2.4041138063191885, [(Right, 399), (Right, 567), (Right, 651)]);
    visitor.case("table-084-log-end", |x| x.ln() / (x * (1.0 - x)).sqrt(),
        (0.0, 1.0), -4.355172180607204, [(Right, 399), (Right, 819), (Right, 1239)]);
    visitor.case("table-087-log-end", |x| x.ln().powf(10.0),
        (0.0, 1.0), 3628800.0, [(Right, 651), (Right, 903), (Right, 1365)]);
    visitor.case("table-089-log-end", |x| x.powf(-x),
        (0.0, 1.0), 1.2912859970626636, [(Right, 105), (Right, 231), (Right, 315)]);
    visitor.case("table-091-log-end", |x| x.ln().sin() / x.ln(),
        (0.0, 1.0), 0.7853981633974483, [(Right, 273), (Right, 525), (Right, 819)]);
    visitor.case("table-093-log-end", |x| (1.0 / x).ln().ln() / (1.0 + x),
        (0.0, 1.0), -0.24022650695910072, [(Right, 399), (Right, 735), (Right, 1155)]);
    visitor.case("table-095-log-end", |x| ((1.0 + x) / (1.0 - x)).sqrt() * ((2.0 * x.powi(2) + 2.0 * x + 1.0) / (2.0 * x.powi(2) - 2.0 * x + 1.0)).ln() / x,
        (-1.0, 1.0), 8.372211626601276, [(Flagged, 2625), (Flagged, 2625), (Flagged, 2625)]);
    visitor.case("table-097-log-end", |x| 1.0 / (x * (1.0 / x).ln()).sqrt(),
        (0.0, 1.0), 2.5066282746310007, [(Right, 399), (Right, 1071), (Flagged, 2163)]);
    visitor.case("table-099-mellin", |x| x.ln().powi(2) / (x - 1.0).powi(2),
        (0.0, INF), 6.579736267392906, [(Flagged, 3075), (Flagged, 3075), (Flagged, 3075)]);
    visitor.case("table-101-mellin", |x| x.powf(-0.02) / (1.0 + x),
        (0.0, INF), 50.03291384017231, [(Right, 405), (Right, 525), (Right, 1245)]);
    visitor.case("table-104-mellin", |x| (1.0 + x.powi(2)).ln() / x.powi(2),
        (0.0, INF), 3.141592653589793, [(Right, 165), (Right, 225), (Right, 285)]);
    visitor.case("table-105-mellin", |x| (1.0 + 1.0 / x.powi(2)).ln(),
        (0.0, INF), 3.141592653589793, [(Right, 165), (Right, 225), (Right, 285)]);
    visitor.case("table-107-mellin", |x| ((1.0 + x) / (1.0 - x)).abs().ln() / x,
        (0.0, INF), 4.934802200544679, [(Wrong, 15), (Wrong, 15), (Wrong, 15)]);
    visitor.case("table-109-mellin", |x| ((-x).exp() - 1.0 + x) / x.powf(2.5),
        (0.0, INF), 2.363271801207355, [(Right, 285), (Right, 465), (Flagged, 975)]);
    visitor.case("table-110-mellin", |x| (1.0 - (-x.powi(2)).exp()) / x.powi(2),
        (0.0, INF), 1.772453850905516, [(Right, 45), (Right, 75), (Right, 165)]);
    visitor.case("table-112-mellin", |x| (PI / 2.0 - x.atan()).powi(2),
        (0.0, INF), 2.177586090303602, [(Right, 15), (Right, 45), (Right, 105)]);
    visitor.case("table-114-mellin", |x| 1.0 - x * (1.0 / x).atan(),
        (0.0, INF), 0.7853981633974483, [(Right, 15), (Right, 45), (Right, 75)]);
    visitor.case("table-116-mellin", |x| ((x.powi(2) + 1.0).sqrt() - x).powi(2),
        (0.0, INF), 0.6666666666666666, [(Right, 15), (Right, 45), (Right, 75)]);
    visitor.case("table-119-mellin", |x| 1.0 / (1.0 + x.powf(100.0)),
        (0.0, INF), 1.0001645123493128, [(Right, 285), (Right, 405), (Right, 435)]);
    visitor.case("table-121-mellin", |x| 1.0 / ((1.0 + x.powi(2)) * (1.0 + x.powf(PI))),
        (0.0, INF), 0.7853981633974483, [(Right, 15), (Right, 105), (Right, 225)]);
    visitor.case("table-122-mellin", |x| 1.0 / (x * (PI.powi(2) + x.ln().powi(2)) * (1.0 + x)),
        (0.0, INF), 0.5, [(Wrong, 1185), (Flagged, 2235), (Flagged, 2805)]);
    visitor.case("table-124-mellin", |x| (-x.powf(0.1)).exp(),
        (0.0, INF), 3628800.0, [(Flagged, 765), (Flagged, 1485), (Flagged, 1065)]);
    visitor.case("table-126-mellin", |x| 1.0 - erf(x),
        (0.0, INF), 0.5641895835477563, [(Right, 75), (Right, 105), (Right, 195)]);
    visitor.case("table-128-mellin", |x| (1.0 / x.tanh()).ln(),
        (0.0, INF), 1.2337005501361697, [(Right, 195), (Right, 315), (Right, 375)]);
    visitor.case("table-131-bose-fermi", |x| x.sqrt() / (x.exp() - 1.0),
        (0.0, INF), 2.315157373394117, [(Right, 165), (Right, 375), (Flagged, 735)]);
    visitor.case("table-133-bose-fermi", |x| x.powi(4) * x.exp() / (x.exp() - 1.0).powi(2),
        (0.0, INF), 25.975757609067315, [(Flagged, 465), (Flagged, 465), (Flagged, 465)]);
    visitor.case("table-135-bose-fermi", |x| x.powi(2) * (1.0 - (-x).exp()).ln(),
        (0.0, INF), -2.1646464674222763, [(Right, 105), (Right, 225), (Right, 375)]);
    visitor.case("table-137-bose-fermi", |x| (1.0 + x.exp()).ln() - x,
        (0.0, INF), 0.8224670334241132, [(Wrong, 75), (Wrong, 75), (Wrong, 75)]);
    visitor.case("table-139-bose-fermi", |x| 1.0 / (x.sqrt() * (x.exp() + 1.0)),
        (0.0, INF), 1.0721549299401913, [(Right, 195), (Right, 375), (Right, 585)]);
    visitor.case("table-140-bose-fermi", |x| 1.0 / (x.exp() - 1.0) - (-x).exp() / x,
        (0.0, INF), 0.5772156649015329, [(Right, 105), (Right, 135), (Right, 225)]);
    visitor.case("table-141-bose-fermi", |x| (1.0 / 2.0 - 1.0 / x + 1.0 / (x.exp() - 1.0)) * (-x).exp() / x,
        (0.0, INF), 0.08106146679532726, [(Right, 75), (Right, 105), (Flagged, 615)]);
    visitor.case("table-143-bose-fermi", |x| x.sinh() / (2.0 * x).sinh(),
        (0.0, INF), 0.7853981633974483, [(Flagged, 435), (Flagged, 435), (Flagged, 435)]);
    visitor.case("table-146-bose-fermi", |x| (0.3 * x).exp() / (1.0 + x.exp()),
        (-INF, INF), 3.883222077450933, [(Flagged, 1050), (Flagged, 1050), (Flagged, 1050)]);
    visitor.case("table-147-bose-fermi", |x| (0.97 * x).exp() / (1.0 + x.exp()),
        (-INF, INF), 33.382732543052974, [(Flagged, 870), (Flagged, 870), (Flagged, 870)]);
    visitor.case("table-150-bose-fermi", |x| (1.0 / x - 1.0 / x.sinh()) / x,
        (0.0, INF), 0.6931471805599453, [(Right, 75), (Right, 105), (Right, 135)]);
    visitor.case("table-152-beta", |x| x.powf(-1.0 / 3.0) * (1.0 - x).powf(-2.0 / 3.0),
        (0.0, 1.0), 3.6275987284684357, [(Right, 567), (Right, 819), (Flagged, 2583)]);
    visitor.case("table-154-beta", |x| (1.0 - x.powi(2)).powf(-0.75),
        (-1.0, 1.0), 5.244115108584239, [(Right, 399), (Right, 567), (Flagged, 1239)]);
    visitor.case("table-155-beta", |x| 1.0 / (1.0 - x.powi(4)).sqrt(),
        (0.0, 1.0), 1.3110287771460598, [(Right, 231), (Right, 315), (Right, 399)]);
    visitor.case("table-157-beta", |x| 1.0 / ((x - 2.0) * (5.0 - x)).sqrt(),
        (2.0, 5.0), 3.141592653589793, [(Right, 399), (Right, 567), (Right, 735)]);
    visitor.case("table-160-beta", |x| 1.0 / (0.09 - x.powi(2)).sqrt(),
        (-0.3, 0.3), 3.141592653589793, [(Right, 399), (Right, 567), (Right, 735)]);
    visitor.case("table-162-beta", |x| 1.0 / (x * (x.powi(2) - 1.0).sqrt()),
        (1.0, INF), 1.5707963267948966, [(Right, 165), (Right, 225), (Right, 405)]);
    visitor.case("table-164-beta", |x| 1.0 / (1.0 - x.sqrt()).sqrt(),
        (0.0, 1.0), 2.6666666666666665, [(Right, 273), (Right, 567), (Right, 1071)]);
    visitor.case("table-165-beta", |x| 1.0 / (x.exp() - 1.0).sqrt(),
        (0.0, INF), 3.141592653589793, [(Right, 255), (Right, 435), (Right, 555)]);
    visitor.case("table-168-beta", |x| x.powf(500.0) * (1.0 - x).powf(300.0),
        (0.0, 1.0), 6.0463714678283265e-232, [(Right, 147), (Right, 189), (Right, 315)]);
    visitor.case("table-170-beta", |x| 1.0 / x.sin().abs().sqrt(),
        (0.0, 10.0), 17.25769573888623, [(Right, 4095), (Flagged, 8127), (Flagged, 10269)]);
    visitor.case("table-172-periodic", |x| ((50.0 * x).sin() / x.sin()).powi(2),
        (0.0, PI), 157.07963267948966, [(Right, 651), (Right, 1323), (Right, 1323)]);
    visitor.case("table-174-periodic", |x| x.cos().powf(1000.0),
        (0.0, 2.0 * PI), 0.15849346359161456, [(Right, 651), (Right, 819), (Right, 861)]);
    // Statistics.
    visitor.case("stat-001-lognormal", |x| x.powi(1) * (-(x.ln() - 0.0).powi(2) / (2.0 * f64::powi(1.0, 2))).exp() / (x * 1.0 * (2.0 * PI).sqrt()),
        (0.0, INF), 1.6487212707001282, [(Right, 135), (Right, 255), (Right, 375)]);
    visitor.case("stat-003-lognormal", |x| x.powi(2) * (-(x.ln() - 0.0).powi(2) / (2.0 * f64::powi(3.0, 2))).exp() / (x * 3.0 * (2.0 * PI).sqrt()),
        (0.0, INF), 65659969.13733051, [(Flagged, 555), (Flagged, 825), (Flagged, 1095)]);
    visitor.case("stat-005-lognormal", |x| x.powi(1) * (-(x.ln() - 12.0).powi(2) / (2.0 * f64::powi(0.1, 2))).exp() / (x * 0.1 * (2.0 * PI).sqrt()),
        (0.0, INF), 163570.60320595914, [(Wrong, 15), (Wrong, 15), (Wrong, 15)]);
    visitor.case("stat-007-lognormal", |x| (-(x.ln() + 7.0).powi(2) / (2.0 * f64::powi(0.2, 2))).exp() / (x * 0.2 * (2.0 * PI).sqrt()),
        (0.0, INF), 1.0, [(Right, 345), (Right, 465), (Right, 585)]);
    visitor.case("stat-009-overflow", |x| x.powf(60.0) * (-x).exp(),
        (0.0, INF), 8.32098711274139e81, [(Right, 285), (Right, 345), (Right, 555)]);
    visitor.case("stat-012-overflow", |x| x.powf(150.0) * (-x).exp(),
        (0.0, INF), 5.713383956445855e262, [(Wrong, 15), (Wrong, 15), (Wrong, 15)]);
    visitor.case("stat-013-gamma-law", |x| x.powf(-0.999) * (-x).exp() / tgamma(0.001),
        (0.0, INF), 1.0, [(Right, 195), (Flagged, 765), (Flagged, 825)]);
    visitor.case("stat-015-gamma-law", |x| x.powf(99.0) * (-x / 2.0).exp() / (f64::powf(2.0, 100.0) * tgamma(100.0)),
        (0.0, INF), 1.0, [(Flagged, 615), (Flagged, 615), (Flagged, 615)]);
    visitor.case("stat-017-gamma-law", |x| x * x.powi(-4) * (-2.0 / x).exp() * 8.0 / tgamma(3.0),
        (0.0, INF), 1.0, [(Right, 75), (Right, 105), (Right, 225)]);
    visitor.case("stat-019-gamma-law", |x| x * 20.0 / 100.0 * (x / 100.0).powf(19.0) * (-(x / 100.0).powf(20.0)).exp(),
        (0.0, INF), 97.35042655627757, [(Right, 345), (Right, 495), (Right, 705)]);
    visitor.case("stat-021-student", |x| x.powi(4) * tgamma((5.0 + 1.0) / 2.0) / ((5.0 * PI).sqrt() * tgamma(5.0 / 2.0)) * (1.0 + x.powi(2) / 5.0).powf(-(5.0 + 1.0) / 2.0),
        (-INF, INF), 25.0, [(Right, 90), (Right, 150), (Right, 330)]);
    visitor.case("stat-023-student", |x| x * tgamma((3.0 + 1.0) / 2.0) / ((3.0 * PI).sqrt() * tgamma(3.0 / 2.0)) * (1.0 + x.powi(2) / 3.0).powf(-(3.0 + 1.0) / 2.0) / 0.01,
        (4.5407, INF), 7.003089733718856, [(Right, 45), (Right, 75), (Right, 105)]);
    visitor.case("stat-025-heavy-tail", |x| (PI * (1.0 + x.powi(2))).ln() / (PI * (1.0 + x.powi(2))),
        (-INF, INF), 2.5310242469692907, [(Right, 330), (Right, 450), (Right, 630)]);
    visitor.case("stat-027-heavy-tail", |x| x * 1.16 * f64::powf(50000.0, 1.16) / x.powf(2.16),
        (50000.0, INF), 362500.0, [(Flagged, 435), (Flagged, 615), (Flagged, 765)]);
    visitor.case("stat-029-heavy-tail", |x| (-x.powf(0.5)).exp() * (2.0 * x).cos() / PI,
        (0.0, INF), 0.03914285804965134, [(Right, 1905), (Right, 5775), (Right, 12525)]);
    visitor.case("stat-032-order-statistic", |x| 5.0 * x * ((1.0 + erf(x / f64::sqrt(2.0))) / 2.0).powi(4) * (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt(),
        (-INF, INF), 1.1629644736405196, [(Right, 210), (Right, 390), (Right, 510)]);
    visitor.case("stat-034-order-statistic", |x| 1.0 - ((1.0 + erf(x / f64::sqrt(2.0))) / 2.0).powf(10.0) - (1.0 - (1.0 + erf(x / f64::sqrt(2.0))) / 2.0).powf(10.0),
        (-INF, INF), 3.077505461670346, [(Right, 150), (Right, 270), (Right, 450)]);
    visitor.case("stat-036-order-statistic", |x| (1.0 + x / 365.0).powf(365.0) * (-x).exp(),
        (0.0, INF), 24.616585894598852, [(Flagged, 525), (Flagged, 525), (Flagged, 495)]);
    visitor.case("stat-038-extreme-value", |x| x * (-x - (-x).exp()).exp(),
        (-INF, INF), 0.5772156649015329, [(Right, 210), (Right, 390), (Right, 630)]);
    visitor.case("stat-040-extreme-value", |x| x.powi(2) * (-x).exp() / (1.0 + (-x).exp()).powi(2),
        (-INF, INF), 3.289868133696453, [(Flagged, 810), (Flagged, 810), (Flagged, 810)]);
    visitor.case("stat-042-entropy", |x| -(-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt() * ((-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt()).ln(),
        (-INF, INF), 1.4189385332046727, [(Flagged, 930), (Flagged, 930), (Flagged, 930)]);
    visitor.case("stat-044-entropy", |x| (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt() * ((-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt() / ((-(x - 1.0).powi(2) / 8.0).exp() / (8.0 * PI).sqrt())).ln(),
        (-INF, INF), 0.4431471805599453, [(Flagged, 990), (Flagged, 990), (Flagged, 990)]);
    visitor.case("stat-046-entropy", |x| (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt() * ((1.0 + erf(x / f64::sqrt(2.0))) / 2.0).ln(),
        (-INF, INF), -1.0, [(Flagged, 930), (Flagged, 930), (Flagged, 930)]);
    visitor.case("stat-047-entropy", |x| (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt() * (1.0 + (3.0 * x).exp()).ln(),
        (-INF, INF), 1.3940780431585997, [(Flagged, 870), (Flagged, 870), (Flagged, 870)]);
    visitor.case("stat-049-normal", |x| (20.0 * x).exp() * (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt(),
        (-INF, INF), 7.225973768125749e86, [(Flagged, 2430), (Flagged, 2430), (Flagged, 2430)]);
    visitor.case("stat-050-normal", |x| (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt(),
        (8.0, INF), 6.220960574271784e-16, [(Right, 45), (Right, 75), (Right, 135)]);
    visitor.case("stat-052-normal", |x| (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt(),
        (-INF, 38.0), 1.0, [(Wrong, 45), (Wrong, 45), (Wrong, 45)]);
    visitor.case("stat-054-normal", |x| x * (-(x - 170.0).powi(2) / (2.0 * f64::powi(7.0, 2))).exp() / (7.0 * (2.0 * PI).sqrt()),
        (-INF, INF), 170.0, [(Wrong, 90), (Wrong, 90), (Wrong, 90)]);
    visitor.case("stat-056-mixture", |x| (0.5 * (-x.powi(2) / 2.0).exp() + 0.5 * (-(x - 100.0).powi(2) / 2.0).exp()) / (2.0 * PI).sqrt(),
        (-INF, INF), 1.0, [(Wrong, 150), (Wrong, 270), (Wrong, 450)]);
    visitor.case("stat-058-mixture", |x| x * (0.95 * (-x).exp() + 0.05 * (-(x - 500.0).powi(2) / (2.0 * f64::powi(20.0, 2))).exp() / (20.0 * (2.0 * PI).sqrt())),
        (0.0, INF), 25.95, [(Wrong, 105), (Right, 555), (Right, 675)]);
    visitor.case("stat-060-quantile", |x| -(1.0 - x).ln() / 0.025,
        (0.975, 1.0), 4.688879454113937, [(Right, 231), (Right, 231), (Right, 231)]);
    visitor.case("stat-062-quantile", |x| ((-x.ln()).powf(-0.4) - 1.0) / 0.4,
        (0.0, 1.0), 1.2229806220320427, [(Right, 399), (Right, 735), (Right, 1659)]);
    visitor.case("stat-064-likelihood", |x| x.powi(3) * (1.0 - x).powf(99997.0),
        (0.0, 1.0), 6.00012000300006e-20, [(Flagged, 34167), (Flagged, 34167), (Flagged, 34167)]);
    visitor.case("stat-066-likelihood", |x| (3.0 / (2.0 * PI * x.powi(3))).sqrt() * (-3.0 * (x - 2.0).powi(2) / (8.0 * x)).exp(),
        (0.0, INF), 1.0, [(Right, 105), (Right, 225), (Right, 285)]);
    // Physics and chemistry, in natural or SI units.
    visitor.case("phys-001-planck", |x| 2.0 * 6.62607015e-34 * f64::powi(299792458.0, 2) / x.powf(5.0) / ((6.62607015e-34 * 299792458.0 / (x * 1.380649e-23 * 5772.0)).exp() - 1.0),
        (0.0, INF), 20033976.205800623, [(Flagged, 1125), (Flagged, 1125), (Flagged, 1125)]);
    visitor.case("phys-003-planck", |x| 1.0 / (x.powf(5.0) * ((0.014387769 / (x * 300.0)).exp() - 1.0)),
        (8e-6, 1.4e-5), 4.612214564881537e17, [(Right, 21), (Right, 21), (Right, 21)]);
    visitor.case("phys-006-planck", |x| x.powf(5.0) / ((x.exp() - 1.0) * (1.0 - (-x).exp())),
        (0.0, 20.0), 124.4227015563255, [(Right, 63), (Right, 63), (Right, 105)]);
    visitor.case("phys-008-kinetic", |x| x.sqrt() * (-x / 4.14e-21).exp(),
        (0.0, INF), 2.3607252888902382e-31, [(Wrong, 15), (Wrong, 15), (Wrong, 15)]);
    visitor.case("phys-010-kinetic", |x| x * (x.powi(2) - 1.0).sqrt() * (-x / 0.01).exp(),
        (1.0, INF), 4.75022530388864e-47, [(Right, 195), (Right, 315), (Right, 435)]);
    visitor.case("phys-012-kinetic", |x| x.sqrt() / (((x - 7.0) / 0.0259).exp() + 1.0),
        (0.0, INF), 12.347047984323344, [(Right, 465), (Right, 735), (Right, 915)]);
    visitor.case("phys-014-kinetic", |x| x.powi(2) / (4.0 * 0.001 * ((x - 5.0) / 0.002).cosh().powi(2)),
        (0.0, 10.0), 25.000003289868133, [(Right, 819), (Right, 903), (Right, 1911)]);
    visitor.case("phys-017-virial", |x| ((-(-x).exp() / x).exp() - 1.0) * x.powi(2),
        (0.0, INF), -0.8664372170644623, [(Right, 105), (Right, 165), (Right, 315)]);
    visitor.case("phys-019-quantum", |x| x.powi(3) * (2.0 / (81.0 * f64::sqrt(3.0)) * (27.0 - 18.0 * x + 2.0 * x.powi(2)) * (-x / 3.0).exp()).powi(2),
        (0.0, INF), 13.5, [(Right, 165), (Right, 255), (Right, 405)]);
    visitor.case("phys-021-quantum", |x| (1.0 / x - 1.0 / 30.0).sqrt(),
        (1.0, 30.0), 6.614773153286299, [(Right, 231), (Right, 357), (Right, 483)]);
    visitor.case("phys-023-quantum", |x| x.powi(2) * (1.0 / (x.powi(4) + 2.0 * x.powi(2)).sqrt() * (x.powi(2) + 1.0) - 1.0),
        (0.0, INF), 0.4714045207910317, [(Right, 45), (Flagged, 585), (Flagged, 615)]);
    visitor.case("phys-025-quantum", |x| x * (1.0 / 2.0 + (1.0 - x.powi(2)) / (4.0 * x) * ((1.0 + x) / (1.0 - x)).abs().ln()),
        (0.0, 2.0), 0.6666666666666666, [(Flagged, 2037), (Flagged, 2037), (Flagged, 2037)]);
    visitor.case("phys-027-quantum", |x| x / (x.powi(2) - 1.0).sqrt() * (1.0 / ((x / 0.3).exp() + 1.0)),
        (1.0, INF), 0.0264019315948969, [(Right, 165), (Right, 285), (Right, 585)]);
    visitor.case("phys-029-turning-point", |x| 1.0 / (x.cos() - f64::cos(3.1)).sqrt(),
        (0.0, 3.1), 7.438488863255229, [(Right, 273), (Right, 441), (Flagged, 945)]);
    visitor.case("phys-031-turning-point", |x| 1.0 / (2.0 / x - 1.0 - 0.64 / x.powi(2)).sqrt(),
        (0.4, 1.6), 3.141592653589793, [(Right, 399), (Right, 567), (Right, 1239)]);
    visitor.case("phys-033-turning-point", |x| 1.0 / (0.5 - (1.0 - (-x).exp()).powi(2)).sqrt(),
        (-f64::ln(1.0 + f64::sqrt(0.5)), -f64::ln(1.0 - f64::sqrt(0.5))), 4.442882938158366, [(Right, 399), (Right, 567), (Right, 1071)]);
    visitor.case("phys-035-astro", |x| 1.0 / (9e-5 * (1.0 + x).powi(4) + 0.3 * (1.0 + x).powi(3) + 0.7).sqrt(),
        (1090.0, INF), 0.06411693651192164, [(Right, 315), (Right, 345), (Right, 465)]);
    visitor.case("phys-037-astro", |x| ((1.0 + x).ln() - x / (1.0 + x)) / (1.0 + x).powi(2),
        (0.0, INF), 0.5, [(Right, 165), (Right, 165), (Right, 165)]);
    visitor.case("phys-039-astro", |x| (3.0 * (x.sin() - x * x.cos()) / x.powi(3)).powi(2) * x.powi(2),
        (0.0, INF), 4.71238898038469, [(Right, 4755), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("phys-040-astro", |x| (3.0 * (x.sin() - x * x.cos()) / x.powi(3)).powi(2),
        (0.0, INF), 1.8849555921538759, [(Right, 225), (Right, 2955), (Flagged, 29985)]);
    visitor.case("phys-042-line-shape", |x| 1.0 / ((x.powi(2) - f64::powi(91.19, 2)).powi(2) + f64::powi(91.19, 2) * f64::powi(2.495, 2)),
        (0.0, INF), 7.568904552847171e-5, [(Right, 435), (Right, 585), (Right, 915)]);
    visitor.case("phys-044-line-shape", |x| (PI / 2.0 * x.cos()).cos().powi(2) / x.sin(),
        (0.0, PI), 1.2188266965286123, [(Right, 21), (Right, 63), (Right, 63)]);
    visitor.case("phys-046-line-shape", |x| x.powi(2).exp() * erfc(x),
        (0.0, 20.0), 2.244408855840398, [(Right, 63), (Right, 105), (Right, 147)]);
    visitor.case("phys-048-line-shape", |x| x.powi(2).exp() * erfc(x) / (1.0 + x.powi(2)),
        (0.0, INF), 0.7027532254602882, [(Flagged, 345), (Flagged, 345), (Flagged, 345)]);
    // Finance.
    visitor.case("fin-002-option", |x| (100.0 * (-0.005 + 0.1 * x).exp() - 200.0).max(0.0) * (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt(),
        (-INF, INF), 4.08296663158787e-12, [(Wrong, 330), (Wrong, 390), (Wrong, 570)]);
    visitor.case("fin-004-option", |x| (60.0 - x).max(0.0) * (-(x.ln() - 4.6).powi(2) / (2.0 * f64::powi(0.2, 2))).exp() / (x * 0.2 * (2.0 * PI).sqrt()),
        (0.0, INF), 0.02078506623228214, [(Right, 465), (Right, 705), (Right, 1725)]);
    visitor.case("fin-006-option", |x| (if x > 1.5 { 1.0 } else { 0.0 }) * (-x.powi(2) / 2.0).exp() / (2.0 * PI).sqrt(),
        (-INF, INF), 0.06680720126885807, [(Right, 870), (Right, 990), (Right, 1290)]);
    visitor.case("fin-008-option", |x| (0.3 * x).sin() * (-0.0002 * x.powi(2)).exp() / x,
        (0.0, INF), 1.5707963267948966, [(Right, 405), (Right, 675), (Right, 1125)]);
    visitor.case("fin-010-option", |x| (x - 1000000.0).max(0.0).min(4000000.0) * 2.5 * f64::powf(100000.0, 2.5) / (x + 100000.0).powf(3.5),
        (0.0, INF), 1644.298334050521, [(Wrong, 15), (Wrong, 15), (Wrong, 15)]);
    visitor.case("fin-012-annuity", |x| f64::powf(1.04, -x) * (-0.00022 * x - 2.7e-6 * f64::powf(1.124, 65.0) * (f64::powf(1.124, x) - 1.0) / f64::ln(1.124)).exp(),
        (0.0, INF), 14.370858054741092, [(Right, 195), (Right, 285), (Right, 465)]);
    visitor.case("fin-014-annuity", |x| (0.04 * x).exp() * (-0.05 * x).exp(),
        (0.0, INF), 100.0, [(Flagged, 705), (Flagged, 705), (Flagged, 675)]);
    visitor.case("fin-017-annuity", |x| ((1.0 - (-0.001 * x).exp()) / 0.001).powi(2),
        (0.0, 1.0), 0.33308344995834566, [(Right, 21), (Right, 21), (Right, 21)]);
    // Divergent, by comparison with a known integral.
    visitor.case("div-001-divergent", |x| 1.0 / (x * x.ln()),
        (2.0, INF), f64::NAN, [(Wrong, 17145), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("div-003-divergent", |x| 1.0 / x.ln(),
        (0.0, 1.0), f64::NAN, [(Flagged, 1995), (Flagged, 1995), (Flagged, 1995)]);
    visitor.case("div-005-divergent", |x| x.sin().powi(2) / x,
        (0.0, INF), f64::NAN, [(Flagged, 29985), (Flagged, 29985), (Flagged, 29985)]);
    visitor.case("div-007-divergent", |x| x.sin(),
        (0.0, INF), f64::NAN, [(Flagged, 5565), (Flagged, 6915), (Flagged, 3105)]);
    visitor.case("div-009-divergent", |x| x / (PI * (1.0 + x.powi(2))),
        (-INF, INF), f64::NAN, [(Wrong, 30), (Wrong, 30), (Wrong, 30)]);
    visitor.case("div-011-divergent", |x| (-x).exp() / x,
        (0.0, INF), f64::NAN, [(Flagged, 1395), (Flagged, 1425), (Flagged, 1425)]);
    visitor.case("div-013-divergent", |x| 1.0 / (x * (5.0 * x.powi(3) + 6.0)),
        (-1.0, 5.0), f64::NAN, [(Flagged, 315), (Flagged, 441), (Flagged, 777)]);
    visitor.case("div-015-divergent", |x| (0.1 * x).exp() * (-x.ln().powi(2) / 2.0).exp() / x,
        (0.0, INF), f64::NAN, [(Wrong, 165), (Wrong, 165), (Wrong, 165)]);
    visitor.case("div-017-divergent", |x| 1.0 / (1.0 + x.cos()).sqrt(),
        (0.0, PI), f64::NAN, [(Wrong, 861), (Wrong, 861), (Wrong, 861)]);
    visitor.case("div-019-divergent", |x| 1.0 / (1.0 - x).powf(1.001),
        (0.0, 1.0), f64::NAN, [(Flagged, 231), (Flagged, 567), (Flagged, 567)]);
    visitor.case("div-021-divergent", |x| x.sin() / (x.sqrt() + x.sin()),
        (2.0, INF), f64::NAN, [(Flagged, 29355), (Flagged, 29595), (Flagged, 29745)]);
}
