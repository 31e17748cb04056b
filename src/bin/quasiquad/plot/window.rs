//! The heights that a picture of an integrand shows, so that a singularity does not flatten the rest.

/// A top that grows by this factor under a closer look is taken for a singularity.
const SINGULAR_GROWTH: f64 = 2.0;
/// That look halves its step this often.
const HALVINGS: usize = 30;
/// The picture then has room for all but this share of the points, and this many times as much again.
const CUT_SHARE: f64 = 0.03;
const HEADROOM: f64 = 1.5;

/// The lowest and highest value to show of `f`, which has these `points`. Zero lies between them.
pub fn window(f: &dyn Fn(f64) -> f64, points: &[(f64, f64)]) -> (f64, f64) {
    let [low, high] = [-1.0, 1.0].map(|sign| {
        let mut heights: Vec<f64> =
            points.iter().map(|point| sign * point.1).filter(|height| height.is_finite()).collect();
        heights.sort_by(|a, b| b.total_cmp(a));
        let Some(&top) = heights.first().filter(|&&top| top > 0.0) else { return 0.0 };
        let typical = heights[(heights.len() as f64 * CUT_SHARE) as usize];
        let is_cut = typical > 0.0
            && closer_top(&|x| sign * f(x), points, sign * top) > SINGULAR_GROWTH * top;
        sign * if is_cut { top.min(HEADROOM * typical) } else { top }
    });
    (low, high)
}

/// The highest value of `f` near the one of the `points` that has this `value`.
fn closer_top(f: &dyn Fn(f64) -> f64, points: &[(f64, f64)], value: f64) -> f64 {
    let (first, last) = (points[0].0, points[points.len() - 1].0);
    let mut top =
        (points.iter().find(|point| point.1 == value).map_or(first, |point| point.0), value.abs());
    let mut step = (last - first) / points.len() as f64;
    for _ in 0..HALVINGS {
        step *= 0.5;
        let near = [top.0 - step, top.0 + step].into_iter().filter(|&x| first < x && x < last);
        top =
            near.map(|x| (x, f(x))).fold(top, |top, next| if next.1 > top.1 { next } else { top });
    }
    top.1
}

#[test]
fn a_singularity_is_cut_off_and_a_peak_is_not() {
    let shown = |f: fn(f64) -> f64| {
        window(&f, &Vec::from_iter((0..=800).map(|k| f64::from(k) / 800.0).map(|x| (x, f(x)))))
    };
    assert!((8.0..9.0).contains(&shown(|x| x.powf(-0.5)).1));
    assert!((-150.0..-50.0).contains(&shown(|x| -1.0 / (x - 0.3001).abs()).0));
    assert_eq!(shown(|x| 1.0 / (1.0 + (400.0 * (x - 0.5)).powi(2))), (0.0, 1.0));
}
