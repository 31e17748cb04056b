//! An equation of any kind with its answer, as the field set and the seeded families pose it.

use std::sync::Arc;

use super::equations::{self, Factor};

pub type Function = Arc<dyn Fn(f64) -> f64 + Send + Sync>;
pub type Kernel = Arc<dyn Fn(f64, f64, f64) -> f64 + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Fredholm,
    Volterra,
    Nonlinear,
    NonlinearVolterra,
    /// With the number of eigenvalues.
    Spectrum(usize),
    Determinant,
}

/// A kind with a kernel that captures nothing.
pub enum Form {
    Fredholm(fn(f64, f64) -> f64),
    Volterra(fn(f64, f64) -> f64),
    Nonlinear(fn(f64, f64, f64) -> f64),
    NonlinearVolterra(fn(f64, f64, f64) -> f64),
    Spectrum(fn(f64, f64) -> f64, usize),
    Determinant(fn(f64, f64) -> f64),
}

#[derive(Clone)]
pub enum Answer {
    Exact(fn(f64) -> f64),
    Closure(Function),
    Points(&'static [(f64, f64)]),
    /// Some of them, each with its rank.
    Eigenvalues(&'static [(usize, f64)]),
    /// All that are asked for.
    Leading(Vec<f64>),
    /// Ranks and moduli of eigenvalues on the imaginary axis.
    Imaginary(&'static [(usize, f64)]),
    /// The first eigenvalue, and the ratio of each to the one before.
    Geometric(f64, f64),
    Value(f64),
    /// There is no bounded solution, or there are many.
    Refusal,
}

#[derive(Clone)]
pub struct Posed {
    pub id: &'static str,
    pub kind: Kind,
    /// A linear one ignores u.
    pub kernel: Kernel,
    pub range: (f64, f64),
    pub answer: Answer,
    pub rhs: Function,
    pub lambda: f64,
    pub factor: Factor,
    pub guess: Option<f64>,
    /// Points that a check must not pass over.
    pub at: Vec<f64>,
    pub max_unknowns: Option<usize>,
}

pub fn exact(u: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Answer {
    Answer::Closure(Arc::new(u))
}

pub fn posed(
    id: &'static str,
    kind: Kind,
    kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    range: (f64, f64),
    answer: Answer,
) -> Posed {
    let (kernel, rhs) = (Arc::new(move |x, t, _| kernel(x, t)), Arc::new(|_| 0.0));
    Posed {
        id,
        kind,
        kernel,
        range,
        answer,
        rhs,
        lambda: 1.0,
        factor: Factor::One,
        guess: None,
        at: Vec::new(),
        max_unknowns: None,
    }
}

pub fn case(id: &'static str, form: Form, range: (f64, f64), answer: Answer) -> Posed {
    let linear = |kind, kernel: fn(f64, f64) -> f64| posed(id, kind, kernel, range, answer.clone());
    let whole = |kind, kernel: fn(f64, f64, f64) -> f64| Posed {
        kernel: Arc::new(kernel),
        ..linear(kind, |_, _| 0.0)
    };
    match form {
        Form::Fredholm(kernel) => linear(Kind::Fredholm, kernel),
        Form::Volterra(kernel) => linear(Kind::Volterra, kernel),
        Form::Nonlinear(kernel) => whole(Kind::Nonlinear, kernel),
        Form::NonlinearVolterra(kernel) => whole(Kind::NonlinearVolterra, kernel),
        Form::Spectrum(kernel, count) => linear(Kind::Spectrum(count), kernel),
        Form::Determinant(kernel) => linear(Kind::Determinant, kernel),
    }
}

impl From<equations::Case> for Posed {
    fn from(listed: equations::Case) -> Self {
        use equations::{Answer as Known, Form as Listed};

        let form = match (listed.form, listed.answer) {
            (Listed::Fredholm(kernel), _) => Form::Fredholm(kernel),
            (Listed::Volterra(kernel), _) => Form::Volterra(kernel),
            (Listed::Nonlinear(kernel), _) => Form::Nonlinear(kernel),
            (Listed::Operator(kernel), Known::Eigenvalues(all)) => {
                Form::Spectrum(kernel, all.len())
            }
            (Listed::Operator(kernel), _) => Form::Determinant(kernel),
        };
        let answer = match listed.answer {
            Known::Exact(u) => Answer::Exact(u),
            Known::Points(points) => Answer::Points(points),
            Known::Eigenvalues(all) => Answer::Leading(all.to_vec()),
            Known::Determinant(value) => Answer::Value(value),
            Known::NoSolution => Answer::Refusal,
        };
        let plain =
            case(listed.id, form, listed.range, answer).rhs(listed.rhs).lambda(listed.lambda);
        Self { factor: listed.factor, ..plain }
    }
}

impl Posed {
    pub fn rhs(self, rhs: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { rhs: Arc::new(rhs), ..self }
    }

    pub fn lambda(self, lambda: f64) -> Self {
        Self { lambda, ..self }
    }

    pub fn power(self, alpha: f64) -> Self {
        Self { factor: Factor::Power(alpha), ..self }
    }

    pub fn guess(self, constant: f64) -> Self {
        Self { guess: Some(constant), ..self }
    }

    pub fn at(self, points: &[f64]) -> Self {
        Self { at: points.to_vec(), ..self }
    }
}

pub fn exp(x: f64) -> f64 {
    x.exp()
}

pub fn log(x: f64) -> f64 {
    x.ln()
}

pub fn sqrt(x: f64) -> f64 {
    x.sqrt()
}

pub fn pow(x: f64, power: f64) -> f64 {
    x.powf(power)
}

pub fn square(x: f64) -> f64 {
    x * x
}

pub fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}
