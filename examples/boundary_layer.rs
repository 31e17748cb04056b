//! A boundary layer by collocation: −εu″ − u′ = 0 on [0, 1], with u(0) = 0 and u(1) = 1.
//!
//! The quadratic operator's differentiation matrices stand for the derivatives at its sites. The
//! partition is graded toward the layer at 0, and the error falls at order 2.

use faer::prelude::*;
use quasiquad::{Partition, QuasiInterpolant, Toward};

const EPSILON: f64 = 0.01;

fn largest_error(cells: usize) -> quasiquad::Result<f64> {
    let operator =
        QuasiInterpolant::quadratic(&Partition::graded(0.0, 1.0, cells, 3.0, Toward::Start)?);
    let slope = operator.differentiation_matrix(1)?.to_dense()?;
    let curvature = operator.differentiation_matrix(2)?.to_dense()?;

    let last = cells + 1;
    let matrix = Mat::from_fn(last + 1, last + 1, |i, k| {
        if i == 0 || i == last {
            f64::from(i == k)
        } else {
            -EPSILON * curvature[(i, k)] - slope[(i, k)]
        }
    });
    let u = matrix.partial_piv_lu().solve(Col::from_fn(last + 1, |i| f64::from(i == last)));

    let exact = operator.sites().mapv(|x| (-x / EPSILON).exp_m1() / (-1.0 / EPSILON).exp_m1());
    let errors = u.iter().zip(exact).map(|(u, exact)| (u - exact).abs());
    // Unlike `f64::max`, this order lets a NaN through.
    Ok(errors.max_by(f64::total_cmp).unwrap_or(f64::NAN))
}

fn main() -> quasiquad::Result<()> {
    println!("cells  largest error  order");
    let mut previous = largest_error(16)?;
    for cells in [32, 64, 128, 256, 512] {
        let error = largest_error(cells)?;
        println!("{cells:5}  {error:13.3e}  {:5.2}", (previous / error).log2());
        previous = error;
    }
    Ok(())
}

#[test]
fn the_observed_order_is_two() {
    assert!(((largest_error(128).unwrap() / largest_error(256).unwrap()).log2() - 2.0).abs() < 0.1);
}
