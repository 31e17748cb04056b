//! `eigen` and `det`.

use quasiquad::{Complex, IntegralOperator, Spectrum};
use serde_json::json;

use super::{CURVE_POINTS, limits, points, with_options};
use crate::args::{Det, Eigen, Kernel};
use crate::digits;
use crate::formula::{Formula, constant};
use crate::outcome::{Problem, Result};
use crate::plot::{Curve, Plot};
use crate::progress::Ticker;
use crate::report::{Column, Report};

fn operator(given: &Kernel) -> Result<IntegralOperator<'static>> {
    let (kernel, (a, b)) =
        (Formula::new("the kernel", &given.kernel, 2)?, limits(&given.from, &given.to)?);
    Ok(IntegralOperator::new(move |x, t| kernel.eval([x, t, 0.0]), a, b))
}

pub fn eigen(request: &Eigen, progress: &Ticker) -> Result<Report> {
    let operator = with_options!(
        operator(&request.kernel)?,
        request.tolerances,
        request.singular.as_deref(),
        progress
    );
    let (spectrum, problem) = Problem::beside(operator.spectrum(request.count))?;
    let (values, errors) = (spectrum.values(), spectrum.errors());
    let line = |(n, (value, &error)): (usize, (&Complex<f64>, &f64))| {
        let imaginary = (value.im != 0.0).then(|| {
            format!(
                " {} {}i",
                if value.im > 0.0 { '+' } else { '-' },
                digits::certain(value.im.abs(), error)
            )
        });
        format!(
            "\n{n:3}  {}{} ± {}",
            digits::certain(value.re, error),
            imaginary.unwrap_or_default(),
            digits::error(error)
        )
    };
    let kind = if spectrum.is_hermitian() { "symmetric" } else { "not symmetric" };
    let text = format!("{} unknowns; the kernel is {kind}\n", spectrum.unknowns())
        + &(1..).zip(values.iter().zip(errors)).map(line).collect::<String>();
    Ok(Report {
        text,
        fields: vec![
            ("eigenvalues", values.iter().map(|z| json!([z.re, z.im])).collect()),
            ("unknowns", spectrum.unknowns().into()),
        ],
        columns: vec![
            Column::numbers("re", None, values.iter().map(|z| z.re).collect(), None),
            Column::numbers("im", None, values.iter().map(|z| z.im).collect(), None),
            Column::numbers("error", Some("errors"), errors.to_vec(), None),
        ],
        hides_columns: true,
        plot: request
            .plot
            .plot
            .clone()
            .map(|path| (path, plot(&spectrum, operator.range(), &request.kernel.kernel).into())),
        problem,
        ..Report::default()
    })
}

type Eigenfunction = quasiquad::Solution<f64, Complex<f64>>;

fn plot(spectrum: &Spectrum, range: (f64, f64), kernel: &str) -> Plot {
    let curve = |(n, (function, value)): (usize, (&Eigenfunction, &Complex<f64>))| Curve {
        label: if value.im == 0.0 {
            format!("{n}: {:.4e}", value.re)
        } else {
            format!("{n}: real part")
        },
        points: points(range, CURVE_POINTS).into_iter().map(|x| (x, function.eval(x).re)).collect(),
    };
    let curves = (1..).zip(spectrum.functions().iter().zip(spectrum.values())).map(curve).collect();
    Plot {
        title: format!("Eigenfunctions of {kernel}"),
        axes: ["x", "φ(x)"].map(String::from),
        curves,
        shows_errors: false,
    }
}

pub fn det(request: &Det, progress: &Ticker) -> Result<Report> {
    let operator = with_options!(operator(&request.kernel)?, request.tolerances, None, progress);
    let (det, problem) =
        Problem::beside(operator.determinant(constant("--lambda", &request.lambda)?))?;
    Ok(Report {
        text: format!("{}\n{} unknowns", digits::with_error(det.value, det.error), det.unknowns),
        fields: vec![
            ("value", det.value.into()),
            ("error", det.error.into()),
            ("unknowns", det.unknowns.into()),
        ],
        problem,
        ..Report::default()
    })
}
